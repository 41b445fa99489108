"""Finds the dose that each sample belongs to, from its clock, its planned time and its labels."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.matching.regrouping import (
    FEWEST_IN_PROFILE,
    NEAR_DOSE,
    gather_strays,
    label_of,
    split_at_later_doses,
)
from sdtm_nca.study.matching.treatments import Dosing
from sdtm_nca.study.matching.visit_links import link_undated
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import (
    NONE,
    Rows,
    count_in_group,
    first_number,
    group_numbers,
    known,
    only,
    per_group,
    taken,
)
from sdtm_nca.study.times.clocks import DAY, HALF_DAY, HOUR, midnight

# For a predose sample, in hours: how late it can be, how early, and how long after a last dose its trough.
_LATEST_PREDOSE, _EARLIEST_PREDOSE, _LATEST_TROUGH = 9.0, 30.0, 36.0
_MUCH_NEARER = 10  # times as near to one dose as to the other


@dataclass(frozen=True)
class Assignment(Rows):
    dose: Ints  # NONE where there is none
    other_dose: Bools  # the sample follows placebo, a missed dose or another drug
    predose: Bools
    shift: Floats  # hours to add to the planned time, where that counted from another dose


def assign_doses(pc: Domain, draws: Draws, dosing: Dosing, notes: Notes) -> Assignment:
    doses, stream = dosing.own, dosing.stream
    dose = doses.nearest(stream, draws.dose_time)[0]
    predose_of, trough_at = _dose_of_predose(draws, doses, stream)
    unscheduled = np.isnan(draws.nominal) & draws.timed
    unscheduled_of, just_before = _dose_of_unscheduled(draws, doses, stream)
    dose = np.select([draws.predose, unscheduled], [predose_of, unscheduled_of], dose)
    trough = draws.predose & known(trough_at)

    stated, misfit = doses.nearest(stream, draws.reference)
    dose = np.where((misfit <= HALF_DAY) & ~trough & _reference_holds(draws, doses, stated), stated, dose)
    label = label_of(pc)
    dose, elsewhere = link_undated(pc, draws, dosing, dose, label)
    elsewhere |= _follows_other_dose(draws, dosing, dose) | _follows_placebo(draws, dosing, dose, unscheduled)
    dose = gather_strays(draws, doses, np.where(elsewhere, NONE, dose), label)
    dose = np.where(_has_no_dose(draws, doses, dose), NONE, dose)
    dose, shift = split_at_later_doses(draws, doses, stream, dose)
    notes.assume(
        "time-origin",
        shift < 0,
        "The planned times run on past later doses, which were sampled too. Counted each from its own dose.",
        "If those doses were not given, correct EX.",
    )
    _note_troughs(draws, dose, trough, notes)
    predose = (
        (draws.predose & ~trough) | (unscheduled & just_before) | ((shift < 0) & (draws.nominal == -shift))
    )
    return Assignment(dose, elsewhere, predose, np.where(trough, trough_at - draws.nominal, shift))


def _note_troughs(draws: Draws, dose: Ints, trough: Bools, notes: Notes) -> None:
    """A profile with no other predose sample may have lost its own to a wrong date."""
    has_predose = count_in_group(draws.predose & ~trough, group_numbers(draws.series, dose)) > 0
    used = trough & (dose != NONE) & draws.has_result
    said = "No dose follows the predose sample. Took it as the trough of the dose before."
    remedy = "If it was drawn before a dose, correct its time or add that dose to EX."
    notes.assume("predose-as-trough", used & has_predose, said, remedy)
    notes.warn("predose-as-trough", used & ~has_predose, said, remedy)


def _dose_of_predose(draws: Draws, doses: Doses, stream: Ints) -> tuple[Ints, Floats]:
    """The next dose, unless the sample is a little late. With none to come, it is the last one's trough.

    Returns the dose, and the planned time of such a trough.
    """
    before, after = doses.around(stream, draws.dose_time)
    since, until = doses.hours_from(before, draws.dose_time), doses.hours_from(after, draws.dose_time)
    late = (_MUCH_NEARER * since < until) & (since < _LATEST_PREDOSE)
    in_reach = (until <= np.fmax(_EARLIEST_PREDOSE, (since + until) / 4)) & (after != NONE)
    passed = (draws.dose_time - taken(doses.clock, before)) / HOUR
    trough = ~late & ~in_reach & (passed <= _LATEST_TROUGH)
    dose = np.select([late | trough, in_reach], [before, after], NONE)
    return dose, only(trough, np.round(passed / HALF_DAY) * HALF_DAY)


def _dose_of_unscheduled(draws: Draws, doses: Doses, stream: Ints) -> tuple[Ints, Bools]:
    """The dose before the sample; or the next, for a sample just before that."""
    before, after = doses.around(stream, draws.clock - 1)
    since, until = draws.clock - taken(doses.clock, before), taken(doses.clock, after) - draws.clock
    just_before = (before == NONE) | ((until <= NEAR_DOSE * HOUR) & (_MUCH_NEARER * until <= since + until))
    return np.where(just_before, after, before), just_before


def _reference_holds(draws: Draws, doses: Doses, stated: Ints) -> Bools:
    """PCRFTDTC counts unless the sample's own date or time contradicts it."""
    days = (midnight(draws.clock) - midnight(taken(doses.clock, stated))) / DAY
    # The dose can be in the afternoon, and the sample late by a quarter of its planned time.
    most = np.floor((np.fmax(draws.nominal, 0) * 1.25 + HALF_DAY) / 24)
    by_date = (days >= np.where(draws.predose, -1, 0)) & (days <= most)
    by_time = doses.hours_from(stated, draws.dose_time) <= NEAR_DOSE
    return np.isnan(draws.clock) | np.where(draws.timed, by_time, by_date)


def _misfit(draws: Draws, doses: Doses, dose: Ints) -> Floats:
    return only(known(draws.dose_time), doses.hours_from(dose, draws.dose_time))


def _follows_other_dose(draws: Draws, dosing: Dosing, dose: Ints) -> Bools:
    other, misfit = dosing.all.nearest(draws.subject, draws.dose_time)
    nearer = (_misfit(draws, dosing.own, dose) > misfit + HALF_DAY) & (misfit <= draws.leeway)
    # One late sample can land on another dose by chance; the first hours of a profile cannot.
    return nearer & (count_in_group(nearer & draws.early, group_numbers(draws.series, other)) > 0)


def _follows_placebo(draws: Draws, dosing: Dosing, dose: Ints, unscheduled: Bools) -> Bools:
    """Without planned times, a placebo period shows in the many samples of its first hours."""
    every = dosing.all
    if not unscheduled.any():
        return unscheduled
    last = _dose_of_unscheduled(draws, every, draws.subject)[0]
    given = taken(every.clock, last)
    apart = np.abs(given - taken(dosing.own.clock, dose)) > DAY + HALF_DAY * HOUR
    after_placebo = unscheduled & apart & ~taken(dosing.exposure.active[every.exposure], last, True)
    early = after_placebo & (draws.clock - given <= HALF_DAY * HOUR)
    sampled: Bools = count_in_group(early, group_numbers(draws.series, last)) >= FEWEST_IN_PROFILE
    follows: Bools = after_placebo & sampled
    return follows


def _has_no_dose(draws: Draws, doses: Doses, dose: Ints) -> Bools:
    """Samples far from their nearest dose, which has its own sample at that planned time."""
    misfit, profile = _misfit(draws, doses, dose), group_numbers(draws.series, dose)
    far = (misfit > draws.leeway) & draws.after_dose
    best = per_group(only(draws.has_result, misfit), group_numbers(profile, draws.nominal), "min")
    doubled = far & (first_number(best, np.inf) <= draws.leeway)
    return doubled | (far & (count_in_group(doubled, profile) >= FEWEST_IN_PROFILE))
