"""Applies the plan's judgements on samples, terminal fits and whole profiles."""

from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, FitRole
from sdtm_nca.plan import Override, Plan, Record, toml_value
from sdtm_nca.rows import Texts, count_in_group, first_number, group_numbers, only
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.analytes import no_match
from sdtm_nca.study.profiles.selection import (
    require_match,
    samples_at,
    samples_within,
    select,
    time_tolerance,
)
from sdtm_nca.study.profiles.tables import NcaData, SampleRows


def apply_overrides(data: NcaData, plan: Plan, notes: Notes) -> NcaData:
    read = data.samples
    data = data.with_rows(samples=replace(read, nominal_as_read=read.nominal))
    named = np.zeros(len(read), dtype=bool)
    for number, override in enumerate(plan.override, start=1):
        place = f"override {number}"
        require_match(data, override, place)
        whole, selected = select(data, override)
        dropped = _dropped(data, override, selected, place, plan.is_of_stored_run)
        samples = _with_fit_roles(data, override, selected, place)
        named |= samples_at(data, selected, override.lambda_z_samples or (), place)
        if dropped.any():  # a trough that serves two doses leaves both
            dropped = count_in_group(dropped, samples.record) > 0
        if override.exclude_profile:
            data, dropped = data.not_done(whole, f"Excluded: {override.reason}"), dropped | selected
        touched = data.any_sample(dropped | (samples.fit_role != data.samples.fit_role)) | (
            whole & _on_all(override)
        )
        earlier = data.profiles.judgement
        judgement = np.where(earlier == "", "", earlier + "; ") + override.reason
        data = data.with_rows(
            data.profiles.changed(touched, judgement=judgement), samples.excluding(dropped, override.reason)
        )
    _check_named(data, named & (data.samples.fit_role == FitRole.CHOSEN), notes)
    return data


def _check_named(data: NcaData, named: Bools, notes: Notes) -> None:
    samples = data.samples
    point = group_numbers(samples.profile, samples.nominal, only(np.isnan(samples.nominal), samples.actual))
    measured = count_in_group(samples.has_result & (samples.conc > 0), point) > 0
    data.sample_notes(notes).warn(
        "fit-sample-unmeasured",
        named & ~measured & (data.profiles.not_done == "")[samples.profile],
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


def _dropped(data: NcaData, override: Override, selected: Bools, place: str, is_stored: bool) -> Bools:
    dropped = samples_at(data, selected, override.exclude_samples or (), place)
    for record in override.exclude_records or ():
        dropped |= _named_record(data, record, selected, place, is_stored)
    return dropped


def _named_record(data: NcaData, record: Record, selected: Bools, place: str, is_stored: bool) -> Bools:
    """A new transfer can renumber PCSEQ, so a number alone may only choose between results at one time."""
    samples = data.samples
    sequence = data.source.text("PCSEQ")[samples.record]
    numbered: Bools = selected & (sequence == record.pcseq)
    if not numbered.any():
        raise no_match(
            place, "selected sample with PCSEQ", record.pcseq, sorted(set(sequence[selected]) - {""})
        )
    if record.time is None:
        point = group_numbers(samples.profile, samples.subject, first_number(samples.nominal, samples.actual))
        wrong = (
            numbered
            & (not is_stored)
            & ~samples.copied
            & (count_in_group(np.ones(len(samples), dtype=bool), point) == 1)
        )
        cause = "and is the only result at its time. A new transfer may have renumbered it"
        remedy = "If that is the sample, write exclude_records = [{}]."
    else:
        holds = selected & _holds(samples, record)
        wrong = numbered & (count_in_group(holds, samples.record) == 0)
        cause = f"but the plan expects {record.time:g} h with {record.result}. The data have changed"
        now = f"That sample is now PCSEQ {sequence[holds][0]}. " if holds.any() else ""
        remedy = now + "Check that the exclusion still stands, and correct the override."
    if wrong.any():
        found = record_at(data, int(wrong.argmax()))
        spelt = (
            f"{{ pcseq = {found.pcseq}, time = {found.time or 0:g}, result = {toml_value(found.result)} }}"
        )
        raise InputError(
            "plan-record-changed",
            f"the plan, {place}",
            f"PCSEQ {found.pcseq} is the sample at {found.time or 0:g} h with {found.result}, {cause}.",
            remedy.format(spelt),
        )
    return numbered


def _holds(samples: SampleRows, record: Record) -> Bools:
    assert record.time is not None
    times = (samples.nominal, samples.actual, np.nan_to_num(first_number(samples.nominal, samples.actual)))
    at_time = np.any([np.abs(each - record.time) <= time_tolerance(record.time) for each in times], axis=0)
    if isinstance(record.result, str):
        return np.asarray(at_time & (_result_words(samples) == record.result))
    return np.asarray(at_time & np.isclose(samples.conc, record.result or 0, rtol=1e-9, atol=0))


def _result_words(samples: SampleRows) -> Texts:
    words = np.select([samples.blq, samples.above, np.isnan(samples.conc)], ["BLQ", "ALQ", "NONE"], "")
    return words.astype(object)


def record_at(data: NcaData, row: int) -> Record:
    sample = data.samples.take(np.array([row]))
    return Record.model_construct(
        pcseq=data.source.text("PCSEQ")[sample.record[0]],
        time=round(float(first_number(sample.nominal, sample.actual, 0.0)[0]), 4),
        result=_result_words(sample)[0] or float(sample.conc[0]),
    )


def _with_fit_roles(data: NcaData, override: Override, selected: Bools, place: str) -> SampleRows:
    samples = data.samples
    chosen = samples_at(data, selected, override.lambda_z_samples or (), place)
    if override.lambda_z_range is not None:
        chosen = samples_within(data, selected, override.lambda_z_range)
        if not chosen.any():
            raise InputError(
                "plan-no-match",
                f"the plan, {place}",
                f"No selected profile has a sample within {list(override.lambda_z_range)}.",
                "Give the first and the last time of the fit, in hours from the dose.",
            )
    if chosen.any():
        # A profile with none of the named samples gets no fit; it must not fall back on the search.
        lacks = selected & ~data.any_sample(chosen)[samples.profile]
        samples = samples.changed(selected & (samples.fit_role == FitRole.CHOSEN), fit_role=FitRole.AUTOMATIC)
        samples = samples.changed(chosen & (samples.fit_role == FitRole.AUTOMATIC), fit_role=FitRole.CHOSEN)
        samples = samples.changed(lacks, fit_role=FitRole.REFUSED)
    excluded = samples_at(data, selected, override.exclude_from_lambda_z or (), place)
    samples = samples.changed(excluded & (samples.fit_role != FitRole.REFUSED), fit_role=FitRole.EXCLUDED)
    return samples.changed(selected & bool(override.refuse_lambda_z), fit_role=FitRole.REFUSED)
