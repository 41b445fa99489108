"""Finds the dose that each sample belongs to, from its clock, its planned time and its labels."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.matching.regrouping import gather_strays, label_of, split_at_later_doses
from sdtm_nca.study.rows import (
    NONE,
    Rows,
    Texts,
    commonest,
    count_in_group,
    first_number,
    group_numbers,
    known,
    match,
    only,
    per_distinct,
    per_group,
    taken,
)
from sdtm_nca.study.times.clocks import DAY, HOUR, midnight


@dataclass(frozen=True)
class Assignment(Rows):
    dose: Ints  # NONE where there is none
    other_dose: Bools  # the sample follows placebo, a missed dose or another drug
    predose: Bools
    shift: Floats  # hours to add to the planned time, where that counted from another dose


@dataclass(frozen=True)
class Dosing:
    """What the samples are matched against."""

    own: Doses  # a stream for each subject and analyte
    stream: Ints  # of each draw
    all: Doses  # a stream for each subject
    exposure: Exposure
    ex: Domain


def assign_doses(pc: Domain, draws: Draws, dosing: Dosing) -> Assignment:
    doses, stream = dosing.own, dosing.stream
    dose = doses.nearest(stream, draws.dose_time)[0]
    predose_of, trough_at = _dose_of_predose(draws, doses, stream)
    unscheduled = np.isnan(draws.nominal) & draws.timed
    unscheduled_of, just_before = _dose_of_unscheduled(draws, doses, stream)
    dose = np.select([draws.predose, unscheduled], [predose_of, unscheduled_of], dose)
    trough = draws.predose & known(trough_at)

    stated, misfit = doses.nearest(stream, draws.reference)
    dose = np.where((misfit <= 12) & ~trough & _reference_holds(draws, doses, stated), stated, dose)
    label = label_of(pc)
    dose, elsewhere = _dose_of_undated(pc, draws, dosing, dose, label)
    elsewhere |= _follows_other_dose(draws, dosing, dose)
    dose = gather_strays(draws, doses, np.where(elsewhere, NONE, dose), label)
    dose = np.where(_has_no_dose(draws, doses, dose), NONE, dose)
    dose, shift = split_at_later_doses(draws, doses, stream, dose)
    shift = np.where(trough, trough_at - draws.nominal, shift)
    return Assignment(dose, elsewhere, (draws.predose & ~trough) | (unscheduled & just_before), shift)


def _dose_of_predose(draws: Draws, doses: Doses, stream: Ints) -> tuple[Ints, Floats]:
    """The next dose, unless the sample is a little late. With none to come, it is the last one's trough."""
    before, after = doses.around(stream, draws.dose_time)
    since, until = doses.hours_from(before, draws.dose_time), doses.hours_from(after, draws.dose_time)
    late = (10 * since < until) & (since < 9)
    in_reach = (until <= np.fmax(30, (since + until) / 4)) & (after != NONE)
    passed = (draws.dose_time - taken(doses.clock, before)) / HOUR
    trough = ~late & ~in_reach & (passed <= 36)
    return np.select([late | trough, in_reach], [before, after], NONE), only(
        trough, np.round(passed / 12) * 12
    )


def _dose_of_unscheduled(draws: Draws, doses: Doses, stream: Ints) -> tuple[Ints, Bools]:
    """The dose before the sample; or the next, for a sample just before that."""
    before, after = doses.around(stream, draws.clock - 1)
    since, until = draws.clock - taken(doses.clock, before), taken(doses.clock, after) - draws.clock
    just_before = (before == NONE) | ((until <= 2 * HOUR) & (until <= since / 9))
    return np.where(just_before, after, before), just_before


def _reference_holds(draws: Draws, doses: Doses, stated: Ints) -> Bools:
    """PCRFTDTC counts unless the sample's own date or time contradicts it."""
    days = (midnight(draws.clock) - midnight(taken(doses.clock, stated))) / DAY
    most = np.floor((np.fmax(draws.nominal, 0) * 1.25 + 12) / 24)
    by_date = (days >= np.where(draws.predose, -1, 0)) & (days <= most)
    by_time = doses.hours_from(stated, draws.dose_time) <= 2
    return np.isnan(draws.clock) | np.where(draws.timed, by_time, by_date)


def _dose_of_undated(pc: Domain, draws: Draws, dosing: Dosing, dose: Ints, label: Ints) -> tuple[Ints, Bools]:
    """Where no dates join PC to EX: by the visit or epoch, by dated neighbours, or as the only dose."""
    own, every, ex = dosing.own, dosing.all, dosing.ex
    dated_stream = count_in_group(own.nearest(dosing.stream, draws.clock)[0] != NONE, dosing.stream) > 0
    undated = (dose == NONE) & (
        np.isnan(draws.clock) | ~dated_stream | (np.isnan(draws.nominal) & ~draws.timed)
    )
    elsewhere = np.zeros(len(draws), dtype=bool)
    if not undated.any():
        return dose, elsewhere
    visit = group_numbers(dosing.stream, label)
    neighbour = commonest(dose, visit, len(draws), (dose != NONE) & (label != NONE))[visit]
    found = taken(dose, neighbour, NONE)
    for ours, recorded in zip(_visits(pc), _visits(ex), strict=True):
        theirs = recorded[dosing.exposure.record]
        unfound = (found == NONE) & ~elsewhere & (ours != "")
        same = match([dosing.stream, ours], [own.stream, theirs[own.exposure]])
        other = match([draws.subject, ours], [every.stream, theirs[every.exposure]])
        found, elsewhere = (
            np.where(unfound, same, found),
            elsewhere | (unfound & (same == NONE) & (other != NONE)),
        )
    sole = match([dosing.stream], [own.stream], count_in_group(own.stream >= 0, own.stream) == 1)
    found = np.where((found == NONE) & ~elsewhere, sole, found)
    return np.where(undated, found, dose), undated & elsewhere


def _visits(domain: Domain) -> list[Texts]:
    number = per_distinct(
        domain.number("VISITNUM"), lambda value: "" if np.isnan(value) else str(value), object
    )
    return [number, domain.upper("VISIT"), domain.upper("EPOCH")]


def _misfit(draws: Draws, doses: Doses, dose: Ints) -> Floats:
    return only(known(draws.dose_time), doses.hours_from(dose, draws.dose_time))


def _follows_other_dose(draws: Draws, dosing: Dosing, dose: Ints) -> Bools:
    other, misfit = dosing.all.nearest(draws.subject, draws.dose_time)
    nearer = (_misfit(draws, dosing.own, dose) > misfit + 12) & (misfit <= draws.leeway)
    # One late sample can land on another dose by chance; the first hours of a profile cannot.
    early = nearer & draws.after_dose & (draws.nominal <= 12)
    return nearer & (count_in_group(early, group_numbers(draws.series, other)) > 0)


def _has_no_dose(draws: Draws, doses: Doses, dose: Ints) -> Bools:
    """Samples far from their nearest dose, which has its own sample at that planned time."""
    misfit, profile = _misfit(draws, doses, dose), group_numbers(draws.series, dose)
    far = (misfit > draws.leeway) & draws.after_dose
    best = per_group(only(draws.has_result, misfit), group_numbers(profile, draws.nominal), "min")
    doubled = far & (first_number(best, np.inf) <= draws.leeway)
    return doubled | (far & (count_in_group(doubled, profile) >= 3))
