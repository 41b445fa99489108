"""Stage 3: each sample goes to its dose. The first rule of `LINK_RULES` that gives one decides."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.rows import (
    NONE,
    Texts,
    by_group,
    commonest,
    count_in_group,
    first_number,
    first_rows,
    group_numbers,
    known,
    look_up,
    match,
    only,
    per_distinct,
    per_group,
    representatives,
    taken,
)
from sdtm_nca.study.doses.table import Doses
from sdtm_nca.study.parsing.clocks import (
    DAY,
    HOUR,
    MINUTE,
    MORNING,
    date_of,
    day_named,
    midnight,
    without_day,
)
from sdtm_nca.study.parsing.records import Draws, Records
from sdtm_nca.study.rules import Rule, answer, decide
from sdtm_nca.study.thresholds import (
    AT_ONE_TIME_MINUTES,
    DAILY_HOURS,
    FEWEST_IN_PROFILE,
    MOST,
    NEAR_DOSE_HOURS,
    ON_SCHEDULE_MINUTES,
    ONE_DOSE_HOURS,
    SOON_AFTER_DOSE_HOURS,
)

_MUCH_NEARER = 10  # times as near to one dose as to the other
_DOSE_NUMBER = re.compile(r"(?:DOSE (\d{1,4})|(FIRST) DOSE)")


@dataclass(frozen=True)
class Search:
    """What the rules ask. A sample looks among the doses of its own stream, unless a rule says otherwise."""

    draws: Draws
    doses: Doses
    first_day: Floats  # of each sample's subject

    def nearest(self, clock: Floats) -> tuple[Ints, Floats]:
        return self.doses.of_streams.nearest(self.draws.stream, clock)

    def misfit(self, dose: Ints) -> Floats:
        """The hours by which the sample's own times miss a dose."""
        return only(known(self.draws.dose_time), self.doses.hours_from(dose, self.draws.dose_time))

    def in_company(self, where: Bools, *keys: Ints | Floats) -> Ints:
        """How many samples of the same subject, analyte and specimen meet the condition with the same
        keys."""
        return count_in_group(where, group_numbers(self.draws.series, *keys))

    @cached_property
    def unscheduled(self) -> Bools:
        return np.isnan(self.draws.nominal) & self.draws.timed

    @cached_property
    def around_predose(self) -> tuple[Ints, Ints]:
        """The dose that a predose sample comes before, or else the one whose trough it is."""
        doses, time = self.doses, self.draws.dose_time
        before, after = doses.of_streams.around(self.draws.stream, time)
        since, until = doses.hours_from(before, time), doses.hours_from(after, time)
        late = (_MUCH_NEARER * since < until) & (since < MOST * ONE_DOSE_HOURS)
        in_reach = (until <= np.fmax(DAILY_HOURS - SOON_AFTER_DOSE_HOURS, (since + until) / 4)) & (
            after != NONE
        )
        ends = ~late & ~in_reach & (time - taken(doses.clock, before) <= DAILY_HOURS * HOUR)
        return np.select([late, in_reach], [before, after], NONE), answer(ends, before)

    @cached_property
    def around_unscheduled(self) -> tuple[Ints, Bools]:
        """The dose of a sample with only a clock time, and whether it is that dose's predose sample."""
        draws, doses = self.draws, self.doses
        before, after = doses.of_streams.around(draws.stream, draws.clock - 1)
        since, until = draws.clock - taken(doses.clock, before), taken(doses.clock, after) - draws.clock
        just_before = (before == NONE) | (
            (until <= NEAR_DOSE_HOURS * HOUR) & (_MUCH_NEARER * until <= since + until)
        )
        # A trough can be clocked a little after its dose: by more, if no profile follows that it could be
        # part of.
        alone = self.in_company(~just_before & (since <= SOON_AFTER_DOSE_HOURS * HOUR), before) == 1
        absorbed = taken(doses.route, before, Route.BOLUS) == Route.EXTRAVASCULAR
        grace = np.select(
            [alone & ~taken(doses.starts_stream, before, True), absorbed],
            [2 * ON_SCHEDULE_MINUTES, AT_ONE_TIME_MINUTES / 2],
            0,
        )
        just_after = (
            ~just_before
            & (since <= grace * MINUTE)
            & (self.in_company(just_before, np.where(just_before, after, before)) == 0)
        )
        return np.where(just_before, after, before), just_before | just_after

    @cached_property
    def by_time(self) -> Ints:
        """The dose that the sample's own date, time and planned time lead to."""
        planned = self.nearest(self.draws.dose_time)[0]
        if not self.unscheduled.any():
            return np.where(self.draws.predose, self.around_predose[0], planned)
        return np.select(
            [self.draws.predose, self.unscheduled],
            [self.around_predose[0], self.around_unscheduled[0]],
            planned,
        )

    @cached_property
    def undated(self) -> Bools:
        """No date joins the sample to a dose."""
        draws = self.draws
        return np.asarray((self.nearest(draws.clock)[0] == NONE) | (np.isnan(draws.nominal) & ~draws.timed))

    def unless_contradicted(self, stated: Ints) -> Ints:
        """The stated dose, unless the sample's own times lead elsewhere and no slip of a date explains
        that."""
        draws, other, misfit = self.draws, self.by_time, self.misfit(stated)
        if (stated == NONE).all():
            return stated
        dose_dated = ~draws.timed & (draws.clock == midnight(taken(self.doses.clock, stated)))
        off = (misfit > np.where(draws.timed, NEAR_DOSE_HOURS, ONE_DOSE_HOURS)) & ~dose_dated
        elsewhere = (other != stated) & (other != NONE) & (off | self.unscheduled)
        elsewhere &= ~(self.misfit(other) > draws.leeway)
        alone = draws.predose | self.unscheduled | (misfit > DAILY_HOURS)
        many = self.in_company(elsewhere, stated, other) >= FEWEST_IN_PROFILE
        has_point = self.in_company(~off & draws.has_result, stated, draws.nominal) > 0
        contradicted = (elsewhere & (alone | many | has_point)) | ((misfit > draws.leeway) & off & has_point)
        return answer(~contradicted, stated)

    def by_label(self, ours: Texts, theirs: Texts, *, sole: bool) -> Ints:
        """The subject's dose with the same label: of the sample's drug, or else of another or placebo."""
        draws, doses = self.draws, self.doses
        own = match([draws.stream, ours], [doses.stream, theirs])
        other = match([draws.subject, ours], [doses.subject, theirs])
        several = count_in_group(doses.active, group_numbers(doses.stream, theirs)) > 1
        found = np.where(own == NONE, other, answer(~(sole & taken(several, own, False)), own))
        return answer(self.undated & (ours != ""), found)


def _stated(search: Search) -> Ints:
    """An ADNCA record names its dose."""
    draws, doses = search.draws, search.doses
    if (draws.exposure == NONE).all():
        return draws.exposure
    own = match([draws.stream, draws.exposure], [doses.stream, doses.exposure])
    return answer(draws.exposure != NONE, np.where(own == NONE, look_up(draws.exposure, doses.exposure), own))


def _other_treatment(search: Search) -> Ints:
    """If the subject never had the analyte's drug, or the early samples of a profile lead back to placebo, a
    missed dose or another drug, the samples go to that dose and are in no profile."""
    draws, doses = search.draws, search.doses
    time = np.where(search.unscheduled, draws.clock, draws.dose_time)
    other, misfit = doses.of_subjects.nearest(draws.subject, time)
    last = doses.of_subjects.around(draws.subject, time + NEAR_DOSE_HOURS * HOUR)[0]
    other, given = np.where(search.unscheduled, last, other), taken(doses.clock, last)
    # One late sample can land on another dose by chance; the first hours of a profile cannot.
    nearer = (search.misfit(search.by_time) > misfit + ONE_DOSE_HOURS) & (misfit <= draws.leeway)
    nearer &= search.in_company(nearer & draws.early, other) > 0
    apart = np.abs(given - taken(doses.clock, search.by_time)) > DAILY_HOURS * HOUR
    after_placebo = search.unscheduled & apart & ~taken(doses.active, last, True)
    after_placebo &= (
        search.in_company(after_placebo & (time - given <= ONE_DOSE_HOURS * HOUR), other) >= FEWEST_IN_PROFILE
    )
    never = draws.stream == NONE
    return answer(
        nearer | after_placebo | never,
        np.where(never & (other == NONE), look_up(draws.subject, doses.subject), other),
    )


def _last_trough(search: Search) -> Ints:
    """A predose sample with no dose to come is the trough of a dose on the day before."""
    return answer(search.draws.predose, search.around_predose[1])


def _reference_time(search: Search) -> Ints:
    """A sample has the dose that PCRFTDTC names. If its own times fit another dose, it goes to that one in
    three cases: the named dose already has a sample at that time point, three samples fit the other dose, or
    the named dose is over a day and a half away."""
    draws = search.draws
    time = draws.reference + draws.usual_time * ~draws.reference_timed
    (own, off), (other, other_off) = (
        search.nearest(time),
        search.doses.of_subjects.nearest(draws.subject, time),
    )
    other = answer(search.undated & (other_off <= ONE_DOSE_HOURS), other)  # placebo, or another drug
    return search.unless_contradicted(np.where(off <= ONE_DOSE_HOURS, own, other))


def _same_visit(search: Search) -> Ints:
    """A sample with no date has the dose of the dated samples of its visit."""
    draws, dose = search.draws, search.by_time
    if not search.undated.any():
        return answer(search.undated, NONE)
    visit = group_numbers(draws.stream, draws.occasion)
    return answer(
        search.undated,
        taken(
            dose, commonest(dose, visit, len(draws), (dose != NONE) & (draws.occasion != NONE))[visit], NONE
        ),
    )


def _visit_in_ex(search: Search) -> Ints:
    """A sample with no date has the first dose of the same VISITNUM or VISIT in EX, or else the only dose of
    its period or EPOCH."""
    found = np.full(len(search.draws), NONE)
    if search.undated.any():
        for (ours, sole), (theirs, _) in zip(_labels(search.draws), _labels(search.doses), strict=True):
            found = np.where(found == NONE, search.by_label(ours, theirs, sole=sole), found)
    return found


def _labels(rows: Draws | Doses) -> list[tuple[Texts, bool]]:
    """From the narrowest to the widest, each with whether it must have one dose only."""
    visit, epoch = (per_distinct(each, str.upper, object) for each in (rows.visit, rows.epoch))
    number = per_distinct(rows.visit_number, lambda n: "" if np.isnan(n) else str(n), object)
    both = np.where((visit != "") & (epoch != ""), epoch + "\n" + visit, "")
    return [
        (number, False),
        (both, False),
        (visit, False),
        (per_distinct(visit, without_day, object), True),
        (epoch, True),
    ]


def _reference_name(search: Search) -> Ints:
    """A sample has the dose that PCTPTREF names by its day or its number, as in `Day 28 dose`. Its own times
    can overrule that as they can PCRFTDTC."""
    draws, doses = search.draws, search.doses
    name = per_distinct(draws.reference_name, str.upper, object)
    of_day, off = search.nearest(date_of(per_distinct(name, day_named), search.first_day) + draws.usual_time)
    number = per_distinct(
        name, lambda text: (found[1] or 1) if (found := _DOSE_NUMBER.fullmatch(text)) else "nan"
    )
    numbered = match([draws.stream, number], [doses.stream, doses.dose_number.astype(float)])
    return search.unless_contradicted(np.where(off < ONE_DOSE_HOURS, of_day, numbered))


def _profile_of_visit(search: Search) -> Ints:
    """If fewer than three samples lead to a dose, and the profile of their visit lacks their time points,
    they join that profile. So do samples that carry the date of their dose in place of their own."""
    draws, dose = search.draws, search.by_time
    after = draws.after_dose & (dose != NONE)
    only_late = ~draws.timed & (
        per_group(only(after, draws.nominal), group_numbers(draws.series, dose), "min") >= 24
    )
    stray = after & ((search.in_company(after, dose) < FEWEST_IN_PROFILE) | only_late)
    if not (stray.any() and (settled := after & ~stray).any()):
        return answer(stray, NONE)
    visit = group_numbers(draws.series, draws.occasion)
    sole = (per_group(only(settled, dose), visit, "nunique") == 1) & (draws.occasion != NONE)
    target = taken(dose, first_rows(visit, len(draws), settled & sole)[visit], NONE)
    of_that_date = search.nearest(draws.clock + draws.usual_time)[0]
    has_profile = match([draws.series, of_that_date], [draws.series, dose], settled) != NONE
    target = np.where((draws.occasion == NONE) & ~draws.timed & has_profile, of_that_date, target)
    lacks = match([draws.series, target, draws.nominal], [draws.series, dose, draws.nominal], settled) == NONE
    is_trough = draws.timed & (
        np.abs(draws.clock - taken(search.doses.clock, target)) <= NEAR_DOSE_HOURS * HOUR
    )
    return answer(stray & lacks & ~is_trough, target)


def _next_dose(search: Search) -> Ints:
    """A predose sample has the next dose. If it was drawn only a little after a dose, it has that one."""
    return answer(search.draws.predose, search.by_time)


def _clock_time(search: Search) -> Ints:
    """A sample with no planned time has the dose before it. One drawn just before or just after a dose is
    that dose's predose sample."""
    return answer(search.unscheduled, search.by_time)


def _planned_time(search: Search) -> Ints:
    """The planned time is subtracted from the sample's clock time, and the sample has the dose nearest to the
    result. It gets no dose if that dose is half a day away and already has a sample at that time point."""
    draws, dose = search.draws, search.by_time
    far = (search.misfit(dose) > draws.leeway) & draws.after_dose
    doubled = far & (search.in_company(~far & draws.has_result, dose, draws.nominal) > 0)
    return answer(~doubled & ~(far & (search.in_company(doubled, dose) >= FEWEST_IN_PROFILE)), dose)


def _only_dose(search: Search) -> Ints:
    """A sample with no date has the subject's only dose of the drug."""
    doses = search.doses
    sole = count_in_group(doses.active, group_numbers(doses.stream)) == 1
    return answer(search.undated, match([search.draws.stream], [doses.stream], sole))


LINK_RULES = [
    Rule("stated", _stated),
    Rule("other-treatment", _other_treatment),
    Rule("last-trough", _last_trough),
    Rule("reference-time", _reference_time),
    Rule("same-visit", _same_visit),
    Rule("visit-in-ex", _visit_in_ex),
    Rule("reference-name", _reference_name),
    Rule("profile-of-visit", _profile_of_visit),
    Rule("next-dose", _next_dose),
    Rule("clock-time", _clock_time),
    Rule("planned-time", _planned_time),
    Rule("only-dose", _only_dose),
]


def link(draws: Draws, doses: Doses, records: Records) -> Draws:
    search = Search(draws, doses, records.first_day[draws.subject])
    dose, rule = decide(LINK_RULES[:1] if records.is_adnca else LINK_RULES, search, len(draws))
    hours = (draws.dose_time - taken(doses.clock, dose)) / HOUR
    draws = replace(draws, dose=dose, linked_by=rule).changed(
        rule == "last-trough", predose=False, said_predose=False, nominal=np.round(hours / 12) * 12
    )
    if search.unscheduled.any():
        nearest, is_predose = search.around_unscheduled
        draws = draws.changed(search.unscheduled & is_predose & (dose == nearest), predose=True)
    return draws


def with_habits(draws: Draws, doses: Doses, subjects: int) -> Draws:
    """What the subject's dosing means for reading its samples, before any is linked.

    That is the hour of the day of its doses, the length of its infusions, and whether a study's collections
    are dated at their start or their end.
    """
    first = first_rows(doses.subject, subjects, doses.active)[draws.subject]
    infusion = (
        draws.from_infusion_end
        * np.nan_to_num(by_group(doses.duration, doses.subject, subjects, "median"))[draws.subject]
    )
    draws = replace(
        draws,
        usual_time=first_number(taken(doses.clock, first) % DAY, MORNING),
        nominal=draws.nominal + infusion,
        nominal_end=draws.nominal_end + infusion,
        infusion_added=infusion,
    )
    if (one_date := known(draws.nominal_end + draws.clock) & np.isnan(draws.end_clock)).any():
        start, end = (
            doses.of_subjects.nearest(draws.subject, draws.dose_time_by(t))[1]
            for t in (draws.nominal, draws.nominal_end)
        )
        draws = replace(
            draws,
            dated_at_end=one_date & (per_group(only(one_date, end <= start), draws.study, "mean") >= MOST),
        )
    unclocked = ~taken(doses.scheduled, first, False) & ~draws.timed & known(draws.clock)
    return replace(
        draws,
        usual_time=_hour_of_fewest_days(draws, unclocked & draws.after_dose & (draws.nominal < 24), subjects),
    )


def _hour_of_fewest_days(draws: Draws, dated: Bools, subjects: int) -> Floats:
    """After a dose at bedtime the 4 h sample has tomorrow's date, and must not go to tomorrow's dose."""
    rows = np.flatnonzero(dated & np.isnan(draws.nominal_end))
    if not len(rows):
        return draws.usual_time
    some = draws.take(
        rows[representatives(group_numbers(draws.subject[rows], draws.clock[rows], draws.nominal[rows]))]
    )
    choices = [some.usual_time, *(np.full(len(some), hour * HOUR) for hour in range(9, 24))]
    days = [
        by_group(replace(some, usual_time=each).dose_time // DAY, some.subject, subjects, "nunique")
        for each in choices
    ]
    best = np.nan_to_num(days).argmin(axis=0)[draws.subject]
    return np.where(best > 0, (8 + best) * HOUR, draws.usual_time)
