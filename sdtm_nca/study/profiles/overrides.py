"""Applies the plan's judgements on samples, terminal fits and whole profiles."""

from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, FitRole
from sdtm_nca.plan import Override, Plan, Record, toml_value
from sdtm_nca.rows import Texts, count_in_group, first_number, group_numbers, only
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.analytes import no_match
from sdtm_nca.study.profiles.in_force import Authors, listing, with_overrides_in_force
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
    result = np.select([read.blq, read.above], [-np.inf, np.inf], read.conc)
    data = data.with_rows(samples=replace(read, nominal_as_read=read.nominal, result_as_read=result))
    named, authors = np.zeros(len(read), dtype=bool), Authors.of(data)
    for number, override in enumerate(plan.override, start=1):
        place = f"override {number}"
        require_match(data, override, place)
        whole, selected = select(data, override)
        dropped = _dropped(data, override, selected, place, plan.is_of_stored_run)
        chosen, barred, refused = _named_for_fit(data, override, selected, place)
        samples, given = _with_fit_roles(data.samples, selected, chosen, barred, refused)
        if chosen.any():
            named = named & ~selected | samples_at(data, selected, override.lambda_z_samples or (), place)
        if dropped.any():  # a trough that serves two doses leaves both
            dropped = count_in_group(dropped, samples.record) > 0
        if override.exclude_profile:
            data, dropped = data.not_done(whole, f"Excluded: {override.reason}"), dropped | selected
        authors.record(number, override, whole, given, dropped)
        profiles = listing(data.profiles, "reached_by", data.any_sample(selected | dropped), number)
        profiles = listing(profiles, "refused_by", data.any_sample(refused), number)
        samples = listing(listing(samples, "dropped_by", dropped, number), "barred_by", barred, number)
        data = data.with_rows(profiles, samples.excluding(dropped, override.reason))
    _check_named(data, named & (data.samples.fit_role == FitRole.CHOSEN), notes)
    return with_overrides_in_force(data, plan, *authors.in_force(data))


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


def _named_for_fit(
    data: NcaData, override: Override, selected: Bools, place: str
) -> tuple[Bools, Bools, Bools]:
    """The samples that it chooses, those that it keeps out, and those whose fit it refuses."""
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
    # A profile with none of the named samples gets no fit; it must not fall back on the search.
    lacks = chosen.any() & ~data.any_sample(chosen)[data.samples.profile]
    barred = samples_at(data, selected, override.exclude_from_lambda_z or (), place)
    return chosen, barred, selected & (lacks | bool(override.refuse_lambda_z))


def _with_fit_roles(
    samples: SampleRows, selected: Bools, chosen: Bools, barred: Bools, refused: Bools
) -> tuple[SampleRows, Bools]:
    """The second result says which samples now have their role from this override."""
    if chosen.any():
        samples = samples.changed(selected & (samples.fit_role == FitRole.CHOSEN), fit_role=FitRole.AUTOMATIC)
    chosen = chosen & (samples.fit_role == FitRole.AUTOMATIC)
    barred = barred & (samples.fit_role != FitRole.REFUSED)
    samples = samples.changed(chosen, fit_role=FitRole.CHOSEN).changed(barred, fit_role=FitRole.EXCLUDED)
    return samples.changed(refused, fit_role=FitRole.REFUSED), chosen | barred | refused
