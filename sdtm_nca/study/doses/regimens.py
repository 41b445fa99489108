"""Where each dose stands in its regimen: alone, the first of many, a later one, or possibly at steady
state."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Array,
    count_in_group,
    first_number,
    group_numbers,
    known,
    numbered,
    only,
    per_distinct,
    per_group,
    taken,
)
from sdtm_nca.study.doses.table import Doses, planned_gap
from sdtm_nca.study.parsing.clocks import HOUR
from sdtm_nca.study.rules import Rule, answer, decide
from sdtm_nca.study.thresholds import (
    DAILY_HOURS,
    LATE_INTERVALS,
    LIKE_DOSES_BEFORE_STEADY_STATE,
    MISSED_INTERVALS,
    MOST_PERIODS,
    ONE_DOSE_HOURS,
    UNEVEN_SHARE,
)
from sdtm_nca.terms import Regimen

STARTS, CONTINUES = 0, 1
_WEEK = 168.0


@dataclass(frozen=True)
class History:
    """What the rules ask about each dose and the one before it. All of it is the subject's own."""

    doses: Doses
    planned_periods: Ints  # by the subject's ARM or ADSL

    @cached_property
    def gap(self) -> Floats:
        return (self.doses.clock - self.doses.of_neighbour(self.doses.last_clock)) / HOUR

    @cached_property
    def stated_interval(self) -> Floats:
        return first_number(self.doses.of_neighbour(self.doses.interval), self.doses.interval)

    @cached_property
    def interval(self) -> Floats:
        """As stated, or else the usual gap if the doses are daily."""
        usual = per_group(self.gap, self.doses.stream, "median")
        return first_number(self.stated_interval, only(usual <= DAILY_HOURS, np.maximum(usual, 24)))

    @cached_property
    def on_time(self) -> Bools:
        return self.gap <= np.fmax(LATE_INTERVALS * self.stated_interval, DAILY_HOURS)

    @cached_property
    def other_treatment(self) -> Bools:
        doses = self.doses
        treatment = group_numbers(doses.product, doses.form, doses.fasting, doses.category, doses.element)
        return np.abs(treatment - doses.of_neighbour(treatment.astype(float))) > 0

    @cached_property
    def other_period(self) -> Bools:
        doses = self.doses
        epoch = only(doses.epoch != "", group_numbers(doses.epoch))
        numbers = (np.abs(each - doses.of_neighbour(each)) > 0 for each in (doses.stated_period, epoch))
        return np.asarray(np.any([*numbers], axis=0))

    def in_rhythm(self, changes: Bools) -> Bools:
        """Whether a change comes amid regular doses, with drug still there."""
        regular = (self.on_time & ~changes).astype(float)
        beside = (self.doses.of_neighbour(regular) == 1) | (self.doses.of_neighbour(regular, 1) == 1)
        return np.asarray(self.on_time & beside & (self.doses.trough != 0))

    @cached_property
    def drug_left(self) -> Bools:
        """Where the drug is measurable before the dose, and was not so before the subject's first."""
        doses = self.doses
        endogenous = count_in_group(doses.starts_stream & (doses.trough == 1), doses.stream) > 0
        return np.asarray((doses.trough == 1) & ~endogenous)

    def in_stream(self, where: Bools) -> Ints:
        return count_in_group(where, self.doses.stream)


def _stated(history: History) -> Ints:
    """The variable REGIMEN of an ADNCA dataset states the regimen."""
    stated = history.doses.stated_regimen
    return answer(known(stated), stated >= Regimen.REPEATED)


def _first_dose(history: History) -> Ints:
    """The subject's first dose of a drug starts a regimen."""
    return answer(history.doses.starts_stream, STARTS)


def _same_record(history: History) -> Ints:
    """A later dose of one EX record continues the regimen."""
    doses = history.doses
    return answer(doses.exposure == doses.of_neighbour(doses.exposure.astype(float)), CONTINUES)


def _new_route(history: History) -> Ints:
    """A dose by another route starts a regimen. Within half a day of the one before it does not, because its
    samples hold both."""
    doses = history.doses
    return answer(doses.route != doses.of_neighbour(doses.route.astype(float)), history.gap < ONE_DOSE_HOURS)


def _planned_sequence(history: History) -> Ints:
    """If ARM or ADSL plans several periods, and the subject's doses or stretches of dosing are no more than
    those periods, each of them starts a regimen. A dose that comes at its stated frequency, or in a cycle,
    does not."""
    every, washout = np.ones(len(history.gap), dtype=bool), ~history.on_time
    each_dose = history.in_stream(every) <= history.planned_periods
    each_dose &= (_frequency(history) == NONE) & (_cycle(history) == NONE)
    return answer(
        each_dose
        | (washout & (_cycle(history) == NONE) & (history.in_stream(washout) <= history.planned_periods)),
        STARTS,
    )


def _new_treatment(history: History) -> Ints:
    """Another product, form, meal, category or element starts a regimen, however short the gap. It does not
    if it comes amid regular doses with drug still there."""
    return answer(history.other_treatment, history.in_rhythm(history.other_treatment))


def _frequency(history: History) -> Ints:
    """A dose that comes when EXDOSFRQ says continues the regimen. `ONCE` says nothing of the regimen."""
    interval, undated = history.stated_interval, np.isnan(history.gap) & ~history.other_period
    return answer(known(interval) & ((history.gap <= LATE_INTERVALS * interval) | undated), CONTINUES)


def _cycle(history: History) -> Ints:
    """A dose whose epoch or visit names a cycle continues the regimen, however late it is."""
    doses = history.doses
    return answer(per_distinct(doses.epoch + " " + doses.visit, names_cycle, bool), CONTINUES)


def _new_period(history: History) -> Ints:
    """Another period or epoch starts a regimen, unless it comes amid regular doses with drug still there."""
    return answer(history.other_period, history.in_rhythm(history.other_period))


def _daily(history: History) -> Ints:
    """A dose within a day and a half of the one before continues the regimen."""
    return answer(history.on_time, CONTINUES)


def _missed_doses(history: History) -> Ints:
    """A few missed doses do not end a regimen that is under way, nor does a delayed weekly or rarer dose."""
    doses, interval = history.doses, history.interval
    so_far = np.cumsum(history.on_time)
    under_way = (so_far > per_group(so_far, doses.stream, "min")) | (interval > DAILY_HOURS)
    return answer(under_way & (planned_gap(history.gap) <= MISSED_INTERVALS * interval), CONTINUES)


def _long_break(history: History) -> Ints:
    """After a longer break in regular doses, the regimen continues only if drug is left."""
    return answer(known(history.interval), history.drug_left)


def _unsampled_doses(history: History) -> Ints:
    """Like doses with no stated frequency are one regimen if two of them have no profile, because a crossover
    has a profile after every dose."""
    return answer(known(history.gap) & (history.in_stream(~history.doses.profiled) > 1), CONTINUES)


def _drug_left(history: History) -> Ints:
    """Like doses with no stated frequency are one regimen if two things hold. Drug is left before most of
    them, apart from any that was there before the first dose. And they do not look like a crossover: one of
    them has no profile, or there are more of them than a crossover has periods."""
    doses, later = history.doses, ~history.doses.starts_stream
    mostly = 2 * history.in_stream(history.drug_left) > history.in_stream(later & known(doses.trough))
    no_crossover = (history.in_stream(~doses.profiled) > 0) | (history.in_stream(later) >= MOST_PERIODS)
    return answer(mostly & no_crossover & ~_amount_changes(doses), CONTINUES)


def _washout(history: History) -> Ints:
    """Any other dose starts a regimen. Drug that is left from the one before is carry-over, and is
    flagged."""
    return np.full(len(history.gap), STARTS)


REGIMEN_RULES = [
    Rule("stated", _stated),
    Rule("first-dose", _first_dose),
    Rule("same-record", _same_record),
    Rule("new-route", _new_route),
    Rule("planned-sequence", _planned_sequence),
    Rule("new-treatment", _new_treatment),
    Rule("frequency", _frequency),
    Rule("cycle", _cycle),
    Rule("new-period", _new_period),
    Rule("daily", _daily),
    Rule("missed-doses", _missed_doses),
    Rule("long-break", _long_break),
    Rule("unsampled-doses", _unsampled_doses),
    Rule("drug-left", _drug_left),
    Rule("washout", _washout),
]


def names_cycle(text: str) -> bool:
    return bool(re.search(r"CYCLE|COURSE|\bC\d+ ?D\d", text.upper()))


def _amount_changes(doses: Doses) -> Bools:
    return np.abs(doses.dose / doses.of_neighbour(only(doses.dose > 0, doses.dose)) - 1) > UNEVEN_SHARE


def with_regimens(doses: Doses, planned_periods: Ints, source: str) -> Doses:
    history = History(doses, planned_periods[doses.subject])
    found, rule = decide(REGIMEN_RULES, history, len(doses))
    continues = (found == CONTINUES) & ~doses.starts_stream
    run, gap = np.cumsum(~continues) - 1, only(continues, history.gap)
    tau, uneven, tau_from = _intervals(replace(doses, stream=run), gap, source)

    earlier_tau = doses.of_neighbour(tau)
    breaks = (
        (gap > LATE_INTERVALS * np.fmax(tau, earlier_tau)) | _amount_changes(doses) | (tau != earlier_tau)
    )
    like_before = numbered(np.cumsum(~continues | breaks) - 1) - 1
    steady = (like_before >= LIKE_DOSES_BEFORE_STEADY_STATE) & ~uneven
    # A frequency makes a lone dose the first of its regimen, unless its samples outlast the second that never
    # came.
    is_due = known(doses.interval) & (
        (source == "ADNCA") | ~(doses.sampled_for > LATE_INTERVALS * doses.interval)
    )
    alone = (count_in_group(continues | (doses.count > 1), run) == 0) & ~is_due
    # A single dose ahead of repeated ones has their interval, so that accumulation can be measured.
    later_tau = per_group(only(~alone, tau), doses.stream, "last")
    leads = alone & doses.starts_stream & known(later_tau)
    regimen = np.select(
        [steady, continues, ~alone | leads], [Regimen.STEADY, Regimen.REPEATED, Regimen.FIRST]
    )
    stated = known(doses.stated_regimen)
    return replace(
        doses,
        regimen=first_number(doses.stated_regimen, regimen).astype(np.int8),
        regimen_from=np.where(stated, "ADNCA", rule),
        tau=np.select([stated, leads, alone], [doses.interval, later_tau, np.nan], tau),
        tau_from=np.where(leads & ~stated, "later-doses", tau_from).astype(object),
        dosed_for=first_number(doses.stated_dosed_for, like_before * tau),
        interrupted=continues & ~steady & ~uneven & ~stated & (like_before + 1 < numbered(run)),
        uneven=uneven & ~stated,
        next_dose=only(np.roll(doses.active, -1) & (source != "ADNCA"), doses.of_neighbour(history.gap, 1)),
        next_timed=np.roll(doses.timed, -1),
    )


def _intervals(runs: Doses, gap: Floats, source: str) -> tuple[Floats, Bools, Array]:
    """τ: as stated, or else the usual gap nearby. `runs` has a stream for each regimen.

    Where the gaps differ and recur each day or week, as 8 and 16 hours do, each dose has its own.
    """
    nearby = np.sort([runs.of_neighbour(gap, steps) for steps in range(-1, 4)], axis=0)
    lower_middle = np.maximum(known(nearby).sum(axis=0) - 1, 0) // 2
    usual = planned_gap(nearby[lower_middle, np.arange(len(gap))])
    weeks = np.round(usual / _WEEK) * _WEEK
    wanders = per_group(planned_gap(gap), runs.stream, "nunique") > 1
    usual = np.where(wanders & (np.abs(usual - weeks) <= UNEVEN_SHARE * weeks), weeks, only(usual > 0, usual))
    # Two daily records, for the morning and the evening, are twice as frequent as either says.
    is_stated = known(runs.interval) & ~(usual * LATE_INTERVALS < runs.interval)
    tau = np.where(is_stated, runs.interval, usual)

    cycle = np.where(per_group(gap, runs.stream, "mean") < 20, 24, _WEEK) * HOUR
    following = planned_gap(runs.of_neighbour(gap, 1))
    earlier, off = runs.of_streams.nearest(runs.stream, runs.clock - cycle)
    recurring = only((off <= 1) & (earlier != np.arange(len(gap))), taken(following, earlier))
    differs = (recurring == following) & (
        np.abs(following - planned_gap(gap)) > UNEVEN_SHARE * planned_gap(gap)
    )
    compared = count_in_group(known(recurring + following), runs.stream)
    uneven = 2 * count_in_group(differs, runs.stream) > compared
    own = first_number(recurring, following, tau)
    return np.where(uneven, own, tau), uneven, np.where(is_stated & ~uneven, source, "gaps")
