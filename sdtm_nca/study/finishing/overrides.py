"""Applies the plan's judgements on samples, terminal fits and whole profiles."""

from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, FitRole
from sdtm_nca.plan import Override, Plan
from sdtm_nca.study.finishing.selection import require_match, samples_at, samples_within, select
from sdtm_nca.study.measurements.analytes import no_match
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import Profiles, SampleRows
from sdtm_nca.study.rows import count_in_group, group_numbers, only


def apply_overrides(study: Profiles, plan: Plan, notes: Notes) -> Profiles:
    read = study.samples
    study = study.with_rows(samples=replace(read, nominal_as_read=read.nominal, actual_as_read=read.actual))
    named = np.zeros(len(read), dtype=bool)
    for number, override in enumerate(plan.override, start=1):
        place = f"override {number}"
        require_match(study, override, place)
        whole, selected = select(study, override)
        dropped = _dropped(study, override, selected, place)
        samples = _with_fit_roles(study, override, selected, place)
        named |= samples_at(study, selected, override.lambda_z_samples or (), place)
        if dropped.any():  # a trough that serves two doses leaves both
            dropped = count_in_group(dropped, samples.record) > 0
        if override.exclude_profile:
            study, dropped = study.not_done(whole, f"Excluded: {override.reason}"), dropped | selected
        touched = study.any_sample(dropped | (samples.fit_role != study.samples.fit_role)) | (
            whole & _on_all(override)
        )
        earlier = study.profiles.judgement
        judgement = np.where(earlier == "", "", earlier + "; ") + override.reason
        study = study.with_rows(
            study.profiles.changed(touched, judgement=judgement), samples.excluding(dropped, override.reason)
        )
    _check_named(study, named & (study.samples.fit_role == FitRole.CHOSEN), notes)
    return study


def _check_named(study: Profiles, named: Bools, notes: Notes) -> None:
    samples = study.samples
    point = group_numbers(samples.profile, samples.nominal, only(np.isnan(samples.nominal), samples.actual))
    measured = count_in_group(samples.has_result & (samples.conc > 0), point) > 0
    study.sample_notes(notes).warn(
        "fit-sample-unmeasured",
        named & ~measured & (study.profiles.not_done == "")[samples.profile],
        "lambda_z_samples names a sample that is BLQ, has no result or is excluded. "
        "Unless the BLQ rule gives it a positive value, the fit is through the others.",
        "Name only samples with a measurable result.",
    )


def _on_all(override: Override) -> bool:
    """Does it change every profile that it selects, whichever samples they have?"""
    on_samples = {
        "exclude_samples",
        "exclude_records",
        "exclude_from_lambda_z",
        "reason",
        *override.selection,
    }
    return bool(set(override.given()) - on_samples)


def _dropped(study: Profiles, override: Override, selected: Bools, place: str) -> Bools:
    dropped = samples_at(study, selected, override.exclude_samples or (), place)
    sequence = study.source.text("PCSEQ")[study.samples.record]
    for name in override.exclude_records or ():
        if not (record := selected & (sequence == name)).any():
            raise no_match(place, "selected sample with PCSEQ", name, sorted(set(sequence[selected]) - {""}))
        dropped |= record
    return dropped


def _with_fit_roles(study: Profiles, override: Override, selected: Bools, place: str) -> SampleRows:
    samples = study.samples
    chosen = samples_at(study, selected, override.lambda_z_samples or (), place)
    if override.lambda_z_range is not None:
        chosen = samples_within(study, selected, override.lambda_z_range)
        if not chosen.any():
            raise InputError(
                "plan-no-match",
                f"the plan, {place}",
                f"No selected profile has a sample within {list(override.lambda_z_range)}.",
                "Give the first and the last time of the fit, in hours from the dose.",
            )
    if chosen.any():
        # A profile with none of the named samples gets no fit; it must not fall back on the search.
        lacks = selected & ~study.any_sample(chosen)[samples.profile]
        samples = samples.changed(selected & (samples.fit_role == FitRole.CHOSEN), fit_role=FitRole.AUTOMATIC)
        samples = samples.changed(chosen & (samples.fit_role == FitRole.AUTOMATIC), fit_role=FitRole.CHOSEN)
        samples = samples.changed(lacks, fit_role=FitRole.REFUSED)
    excluded = samples_at(study, selected, override.exclude_from_lambda_z or (), place)
    samples = samples.changed(excluded & (samples.fit_role != FitRole.REFUSED), fit_role=FitRole.EXCLUDED)
    return samples.changed(selected & bool(override.refuse_lambda_z), fit_role=FitRole.REFUSED)
