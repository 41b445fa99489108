"""Mends the first matching of samples to doses where the sampling design says otherwise."""

import numpy as np

from sdtm_nca.nca import Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.intervals import planned_gap
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.rows import (
    NONE,
    count_in_group,
    first_rows,
    group_numbers,
    known,
    match,
    only,
    per_group,
    previous_rows,
    taken,
)
from sdtm_nca.study.times.clocks import HOUR


def label_of(pc: Domain) -> Ints:
    """Equal for records with the same visit and reference; NONE for those that state neither."""
    words = [pc.text(name) for name in ("PCRFTDTC", "PCTPTREF", "VISIT", "EPOCH")]
    numbers = [pc.number(name) for name in ("VISITNUM", "VISITDY", "PCNOMDY")]
    stated = np.any([*(text != "" for text in words), *map(known, numbers)], axis=0)
    return np.where(stated, group_numbers(*words, *numbers), NONE)


def gather_strays(draws: Draws, doses: Doses, dose: Ints, label: Ints) -> Ints:
    """Returns a sample that its date puts alone under another dose to the profile of its visit."""
    after = draws.after_dose & (dose != NONE)
    profile = group_numbers(draws.series, dose)
    only_late = ~draws.timed & (per_group(only(after, draws.nominal), profile, "min") >= 24)
    stray = after & ((count_in_group(after, profile) < 3) | only_late)
    settled = after & ~stray
    if not (stray.any() and settled.any()):
        return dose

    visit = group_numbers(draws.series, label)
    sole = per_group(only(settled, dose), visit, "nunique") == 1
    by_label = taken(dose, first_rows(visit, len(draws), settled & sole & (label != NONE))[visit], NONE)
    # A sample without a time of day may carry the date of its dose and not its own.
    of_that_date = doses.nearest(
        taken(doses.stream, dose, NONE), draws.dose_time + _days(draws.nominal) * HOUR
    )[0]
    has_profile = match([draws.series, of_that_date], [draws.series, dose], settled) != NONE
    target = np.where(
        (by_label == NONE) & ~draws.timed & has_profile & (label == NONE), of_that_date, by_label
    )

    lacks = match([draws.series, target, draws.nominal], [draws.series, dose, draws.nominal], settled) == NONE
    is_trough = draws.timed & (np.abs(draws.clock - taken(doses.clock, target)) <= 2 * HOUR)
    # What many subjects have is a planned extra sample, and no wrong date.
    point = group_numbers(draws.analyte, draws.nominal)
    rare = count_in_group(stray & (target != NONE), point) <= np.maximum(
        1, count_in_group(settled, point) / 4
    )
    return np.where(stray & (target != NONE) & lacks & ~is_trough & (rare | ~draws.timed), target, dose)


def _days(hours: Floats) -> Floats:
    whole: Floats = np.floor((hours + 8) / 24) * 24
    return whole


def split_at_later_doses(draws: Draws, doses: Doses, stream: Ints, dose: Ints) -> tuple[Ints, Floats]:
    """Where planned times run on from the first dose, each dose that is sampled densely again gets its own.

    Returns each sample's dose, and the hours to add to its planned time.
    """
    after, start = draws.after_dose & (dose != NONE), taken(doses.clock, dose)
    following, latest = doses.nearest(stream, start + draws.nominal * HOUR)[0], dose
    for candidate in (following - 1, following):
        passed = planned_gap((taken(doses.clock, np.maximum(candidate, NONE)) - start) / HOUR)
        latest = np.where(after & (candidate > dose) & (passed < draws.nominal), candidate, latest)
    moved = latest != dose
    if not moved.any():
        return dose, np.zeros(len(draws))

    profile, part = group_numbers(draws.series, dose), group_numbers(draws.series, dose, latest)
    previous = previous_rows(profile, draws.nominal, where=after)
    step = draws.nominal - taken(draws.nominal, previous)
    widest_before = per_group(only(taken(part, previous, NONE) != part, step), part, "max")
    longest = per_group(only(~moved, step), profile, "max")
    narrowest = per_group(only((taken(part, previous, NONE) == part) & (step > 0), step), part, "min")
    dense = moved & (count_in_group(after, part) >= 3) & (narrowest < np.fmax(widest_before, longest) / 2)
    splits = moved & (count_in_group(dense, profile) > 0)
    shift = np.where(splits, -planned_gap((taken(doses.clock, latest) - start) / HOUR), 0.0)
    return np.where(splits, latest, dose), shift
