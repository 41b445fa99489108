"""Mends the first matching of samples to doses where the sampling design says otherwise."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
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
from sdtm_nca.study.times.clocks import HOUR, MORNING

FEWEST_IN_PROFILE = 3  # fewer samples than this under one dose may have strayed there
NEAR_DOSE = 2.0  # hours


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
    stray = after & ((count_in_group(after, profile) < FEWEST_IN_PROFILE) | only_late)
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
    is_trough = draws.timed & (np.abs(draws.clock - taken(doses.clock, target)) <= NEAR_DOSE * HOUR)
    # What many subjects have is a planned extra sample, and no wrong date.
    point = group_numbers(draws.analyte, draws.nominal)
    stray &= target != NONE
    rare = is_rare(count_in_group(stray, point), count_in_group(settled, point))
    return np.where(stray & lacks & ~is_trough & (rare | ~draws.timed), target, dose)


def is_rare(strays: Ints, in_place: Ints) -> Bools:
    rare: Bools = strays <= np.maximum(1, in_place / 4)
    return rare


def _days(hours: Floats) -> Floats:
    whole: Floats = np.floor((hours + MORNING / HOUR) / 24) * 24
    return whole


def split_at_later_doses(draws: Draws, doses: Doses, stream: Ints, dose: Ints) -> tuple[Ints, Floats]:
    """Where planned times run on from the first dose, each dose that is sampled densely again gets its own.

    Returns each sample's dose, and the hours to add to its planned time.
    """
    after, start = draws.after_dose & (dose != NONE), taken(doses.clock, dose)
    nearest, latest = doses.nearest(stream, start + draws.nominal * HOUR)[0], dose

    def hours_to(later: Ints) -> Floats:
        return planned_gap((taken(doses.clock, np.maximum(later, NONE)) - start) / HOUR)

    for candidate in (nearest - 1, nearest):
        latest = np.where(
            after & (candidate > dose) & (hours_to(candidate) < draws.nominal), candidate, latest
        )
    moved = latest != dose
    if not moved.any():
        return dose, np.zeros(len(draws))

    profile, part = group_numbers(draws.series, dose), group_numbers(draws.series, dose, latest)
    previous = previous_rows(profile, draws.nominal, where=after)
    step = draws.nominal - taken(draws.nominal, previous, 0.0)
    within_part = taken(part, previous, NONE) == part
    # The steps between samples widen after a dose, and narrow again only if the next one is sampled.
    widest = np.fmax(
        per_group(only(~within_part, step), part, "max"), per_group(only(~moved, step), profile, "max")
    )
    narrowest = per_group(only(within_part & (step > 0), step), part, "min")
    dense = (count_in_group(after, part) >= FEWEST_IN_PROFILE) & (narrowest < widest / 2)
    soon_after = (latest > dose + 1) & (draws.nominal - hours_to(latest) < widest / 2)
    splits = count_in_group(moved & (dense | soon_after), profile) > 0

    # A sample that is due with a sampled dose is its predose sample.
    sampled = match([profile, nearest], [profile, latest], moved) != NONE
    latest = np.where(after & sampled & (hours_to(nearest) == draws.nominal), nearest, latest)
    splits &= latest != dose
    return np.where(splits, latest, dose), np.where(splits, -hours_to(latest), 0.0)
