"""Leaves one usable result for each time of a profile."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    count_in_group,
    first_number,
    first_rows,
    group_numbers,
    known,
    only,
    per_group,
    taken,
    texts,
)
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles.tables import BEFORE_TIME_ZERO, NcaData, SampleRows
from sdtm_nca.study.readings import among_predose

_CONFLICT = "Different results at one time"


def settle_duplicates(data: NcaData, plan: Plan, notes: Notes) -> NcaData:
    samples, notes = data.samples, data.sample_notes(notes)
    # A second aliquot or a re-assay has the time of the first.
    time = np.where(samples.predose & ~(samples.time < 0), 0.0, samples.time)
    point = group_numbers(
        samples.profile, samples.subject, time, samples.end, only(samples.nominal > 0, samples.nominal)
    )
    samples = _without_undiluted(samples, point, notes)
    has_original = count_in_group(samples.has_result & ~samples.imputed, point) > 0
    samples = samples.excluding(samples.imputed & has_original, "The record that it copies stands for it")
    results = count_in_group(samples.has_result, point)
    present = samples.excluded == ""
    spare = present & ~samples.has_result & ((results > 0) | ~_is_first(point, present))
    samples = samples.excluding(spare, "Another record stands for this time")
    twice = samples.has_result & (results > 1)
    if twice.any():
        samples, conflict = _one_result(samples, _sequence(data), point, twice, plan, notes)
        data = data.not_done(data.any_sample(conflict), _CONFLICT)
    return data.with_rows(samples=_one_per_planned_time(samples, notes))


def _without_undiluted(samples: SampleRows, point: Ints, notes: Notes) -> SampleRows:
    """A result above the upper limit gives way to the number that its re-assay gave."""
    measured = count_in_group(samples.has_result & known(samples.conc), point) > 0
    replaced = samples.has_result & samples.above & measured
    notes.warn(
        "above-uloq",
        replaced,
        "The result is above the upper limit of quantitation, and another at its time is a number. "
        "Took that as the diluted result.",
        "If it is not, exclude it with an [[override]].",
    )
    return samples.excluding(replaced, "Above the upper limit, and assayed again")


def _sequence(data: NcaData) -> Floats:
    """PCSEQ, so that the order of the file's rows decides nothing."""
    return first_number(data.source.sequence_numbers[data.samples.record], data.samples.record)


def _is_first(groups: Ints, where: Bools, by: Floats | None = None) -> Bools:
    first: Bools = first_rows(groups, len(groups), where, by)[groups] == np.arange(len(groups))
    return first


def _one_result(
    samples: SampleRows, sequence: Floats, point: Ints, twice: Bools, plan: Plan, notes: Notes
) -> tuple[SampleRows, Bools]:
    value = only(twice, np.where(samples.above, np.inf, np.nan_to_num(samples.conc)))
    differ = twice & (per_group(value, point, "nunique") > 1)
    rule = plan.duplicates or "not-done"
    kept = _is_first(point, twice, -sequence if rule == "last" else sequence)
    notes.warn(
        "sample-repeated",
        twice & ~differ & ~kept,
        "The record repeats the time and the result of another. Counted it once.",
        "Remove it.",
    )
    done = {"not-done": "The profile's values are NOT DONE.", "mean": "Used their mean, as the plan says."}
    (notes.warn if rule == "not-done" else notes.assume)(
        "duplicate-time",
        differ,
        "The records have one time and different results. "
        f"{done.get(rule, f'Used the {rule}, as the plan says.')}",
        'Exclude one with an [[override]], or set duplicates = "first", "last" or "mean" in the plan.',
    )
    conflict = differ & (rule == "not-done")
    if rule == "mean":  # a BLQ result counts as 0
        mean = per_group(value, point, "mean")
        samples = samples.changed(
            differ & kept, conc=only(mean < np.inf, mean), blq=False, above=mean == np.inf, averaged=True
        )
    return samples.excluding(twice & ~kept & ~conflict, "Duplicate"), conflict


def _one_per_planned_time(samples: SampleRows, notes: Notes) -> SampleRows:
    """The last predose sample stands for time 0. Of other samples, the nearest keeps its planned time."""
    owner, present = group_numbers(samples.profile, samples.subject), samples.excluded == ""
    predose = present & samples.predose & np.isnan(samples.end)
    just_after, last = np.zeros((2, len(samples)), dtype=bool)
    just_after[predose], last[predose] = among_predose(
        owner[predose], samples.time[predose], samples.has_result[predose]
    )
    samples = samples.changed(just_after, predose=False, nominal=np.nan)
    predose &= ~just_after
    samples = samples.excluding(predose & ~last, BEFORE_TIME_ZERO)
    samples = samples.changed(
        last,
        nominal=0.0,
        time=np.where(known(samples.actual) & (samples.time == samples.actual), samples.time, 0.0),
    )

    planned = present & ~samples.predose & known(samples.nominal)
    point = group_numbers(owner, samples.nominal, samples.nominal_end)
    extra = planned & ~_is_first(
        point, planned, np.where(samples.has_result, np.abs(samples.time - samples.nominal), np.inf)
    )
    extra &= samples.time != per_group(only(planned & ~extra, samples.time), point, "max")
    notes.warn(
        "time-point-repeated",
        extra & samples.has_result,
        "Two samples have one planned time and different clock times. Used both, the farther as unscheduled.",
        "If one is a mistake, correct its time point or exclude it with an [[override]].",
    )
    return samples.changed(extra, nominal=np.nan)


def without_unusable_profiles(data: NcaData, plan: Plan, notes: Notes) -> NcaData:
    """Marks as not done those whose peak is unknown, and those with no sample left after the dose."""
    samples = data.samples
    above = samples.above & samples.has_result
    stand_in = (
        "give the limit in PCULOQ" if plan.above_uloq else 'set above_uloq = "missing" or "uloq" in the plan'
    )
    data.sample_notes(notes).warn(
        "above-uloq",
        above,
        "The result is above the upper limit of quantitation, so the profile's values are NOT DONE.",
        f"Supply the diluted result, or {stand_in}.",
    )
    data = data.not_done(data.any_sample(above), "A concentration is above the upper limit of quantitation")
    first = first_rows(
        samples.profile, len(data), ~samples.predose, by=first_number(samples.nominal, samples.actual)
    )
    emptied = ~data.any_sample(~samples.predose & (samples.excluded == "")) & (data.profiles.outside == "")
    return data.not_done(emptied, texts(len(data), "Excluded: ") + taken(samples.excluded, first, ""))
