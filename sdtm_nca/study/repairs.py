"""Stage 4: each known error of the data is found and mended by a named step, which the plan can switch off.

`RECORD_REPAIRS` mend what the links rest on, and so come before them. `LINK_REPAIRS` come after.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from sdtm_nca.nca import Bools, Floats
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    NONE,
    by_group,
    count_in_group,
    group_numbers,
    known,
    match,
    occurring,
    only,
    per_group,
    previous_rows,
    taken,
)
from sdtm_nca.study.doses.expansion import expand
from sdtm_nca.study.doses.table import Doses, planned_gap
from sdtm_nca.study.notes import Notes, examples, hours
from sdtm_nca.study.parsing.clocks import DAY, HOUR, midnight
from sdtm_nca.study.parsing.planned_times import agree, differ_by_whole_days
from sdtm_nca.study.parsing.records import Draws, Records
from sdtm_nca.study.rules import Rule
from sdtm_nca.study.thresholds import (
    FEWEST_IN_PROFILE,
    LATE_INTERVALS,
    MOST,
    ON_SCHEDULE_MINUTES,
    ONE_DOSE_HOURS,
    RISE_AFTER_NEXT_DOSE,
    SHIFTED_HOURS,
    SOON_AFTER_DOSE_HOURS,
)

_ON_SCHEDULE = ON_SCHEDULE_MINUTES / 60


@dataclass(frozen=True)
class Sampling:
    """The samples and the doses, as the steps pass them on. `notes` are about the samples."""

    records: Records
    draws: Draws
    doses: Doses
    plan: Plan
    notes: Notes
    repair: str = ""  # the one that is under way

    def mended(self, where: Bools, **values: Any) -> Self:
        """With other values for some samples, each of which keeps the name of the repair."""
        if not where.any():
            return self
        repairs = self.draws.repairs.copy()
        repairs[where] = np.where(repairs[where] == "", "", repairs[where] + "; ") + self.repair
        return replace(self, draws=self.draws.changed(where, repairs=repairs, **values))

    def of_dose(self, values: Floats) -> Floats:
        return taken(values, self.draws.dose)

    def by_dose(self, values: Floats, statistic: Any = "median") -> Floats:
        return by_group(values, self.draws.dose, len(self.doses), statistic)

    @property
    def own_dose(self) -> Bools:
        """The samples that have a dose of their own drug."""
        return np.asarray(
            (self.draws.dose != NONE) & (taken(self.doses.stream, self.draws.dose, NONE) == self.draws.stream)
        )

    @property
    def lateness(self) -> Floats:
        """The hours by which each blood sample is off schedule, beyond any window."""
        draws, doses = self.draws, self.doses
        late = (draws.clock - self.of_dose(only(doses.timed, doses.clock))) / HOUR - draws.nominal
        late = only(draws.timed & draws.after_dose & np.isnan(draws.nominal_end) & self.own_dose, late)
        return late - np.clip(late, -np.nan_to_num(draws.window), np.nan_to_num(draws.window))

    def misfit(self, nominal: Floats) -> Floats:
        """By how many hours a planned time misses the subject's nearest dose."""
        return self.doses.of_subjects.nearest(self.draws.subject, self.draws.dose_time_by(nominal))[1]


def _placeholder_time(sampling: Sampling) -> Sampling:
    """A time of day that three time points of one date share is no reading of a clock. Only the date is
    kept."""
    draws = sampling.draws
    point, time_of_day = (
        only(draws.timed, group_numbers(draws.label, draws.nominal)),
        only(draws.timed, draws.clock % DAY),
    )

    def shared_within(owner: Any) -> Bools:
        on_one_clock = per_group(point, group_numbers(owner, draws.clock), "nunique") >= FEWEST_IN_PROFILE
        return count_in_group(on_one_clock, group_numbers(owner, time_of_day)) > 0

    # With few samples from each animal, it shows where most of the study's samples have one time of day.
    usual = count_in_group(draws.timed, group_numbers(draws.study, time_of_day)) > MOST * count_in_group(
        draws.timed, draws.study
    )
    placeholder = draws.timed & (
        shared_within(draws.series) | (usual.any() and usual & shared_within(draws.study))
    )
    sampling.notes.warn(
        "placeholder-time",
        placeholder,
        "PCDTC gives different time points the same time of day. Used their dates and nominal times.",
        "For actual times, record them in PCDTC.",
    )
    return sampling.mended(placeholder, clock=midnight(draws.clock), timed=False)


def _planned_time(sampling: Sampling) -> Sampling:
    """PCTPT or PCTPTNUM may give another planned time than PCELTM does. The time that fits the clock times of
    the sample and of a dose is used. If the clock does not decide, PCTPT is used, unless PCTPTNUM agrees with
    PCELTM. PCTPTNUM is then used only if PCELTM has the same number in another unit."""
    draws, pc = sampling.draws, sampling.records.source
    if not (disputed := known(draws.rival)).any():
        return sampling
    elapsed, rival = draws.nominal, draws.rival + draws.infusion_added
    dispute = group_numbers(draws.study, elapsed, rival)
    by_elapsed, by_rival = (
        per_group(np.minimum(sampling.misfit(t), 1e6), dispute, "median") for t in (elapsed, rival)
    )
    clock_tells = np.abs(by_elapsed - by_rival) > np.abs(elapsed - rival) / 2
    whole_days, worded = differ_by_whole_days(elapsed, rival), pc.text("PCTPT")[draws.record]
    unit_slip = np.any([agree(elapsed * factor, rival) for factor in (60, 24, 1 / 24, 1 / 60)], axis=0)
    sided = np.where(draws.rival_in_words, agree(pc.number("PCTPTNUM")[draws.record], elapsed), ~unit_slip)
    kept = np.where(clock_tells, by_elapsed < by_rival, whole_days | sided)
    for variable, from_it in (("PCTPT", draws.rival_in_words), ("PCTPTNUM", ~draws.rival_in_words)):
        for used, other, which in ((elapsed, variable, kept), (rival, "PCELTM", ~kept)):
            where = disputed & ~whole_days & from_it & which
            said = f" {examples(worded[where], 1)}" if variable == "PCTPT" else ""
            sampling.notes.warn(
                "time-conflict",
                where,
                f"PCELTM {examples(pc.text('PCELTM')[draws.record[where]], 1)} says {hours(elapsed[where])}, "
                f"but {variable}{said} says {hours(rival[where])}. Used {hours(used[where])}.",
                f'To use {other}, set nominal_time_from = "{other}" in the plan.',
            )
    sampling.notes.assume(
        "time-origin",
        disputed & whole_days,
        "PCELTM and PCTPT differ by whole days. Used the one that leads back to a dose.",
        "To choose, set nominal_time_from in the plan.",
    )
    return sampling.mended(disputed & ~kept, nominal=rival, predose=rival <= 0)


def _day_without_dose(sampling: Sampling) -> Sampling:
    """`Day 3, 0 h` or `Day 8` counts from the last dose, if that day has no dose and was not meant to have
    one."""
    draws, doses = sampling.draws, sampling.doses
    if not draws.names_day.any():
        return sampling
    within_day = np.nan_to_num(draws.nominal)
    start = draws.dose_time_by(within_day)
    days = (
        np.round((start - taken(doses.clock, doses.of_subjects.around(draws.subject, start)[0])) / DAY) * 24
    )
    soon = (draws.nominal > 0) & (draws.nominal <= SOON_AFTER_DOSE_HOURS)
    meant_dosed = (
        sum(count_in_group(soon, group_numbers(draws.series, each)) for each in (days, draws.day_named)) > 0
    )
    undosed = (days > 0) & (sampling.misfit(within_day) > ONE_DOSE_HOURS / 2) & ~meant_dosed
    later: Bools = np.asarray(draws.names_day & undosed & (within_day >= 0) & (within_day < 24))
    sampling.notes.assume(
        "time-origin",
        later,
        "The time point names a day that has no dose. Added the whole days since the last dose to it.",
        "To state the time from the dose, fill in PCELTM.",
    )
    window = np.where(np.isnan(draws.nominal), ONE_DOSE_HOURS, draws.window)
    return sampling.mended(later, nominal=days + within_day, window=window, predose=False)


def _missing_end(sampling: Sampling) -> Sampling:
    """If a subject's only open EX record has a frequency and no end, dosing goes on for as long as samples
    count from its doses."""
    draws, given = sampling.draws, sampling.records.exposure
    is_open = given.repeats & np.isnan(given.end_clock)
    last = (
        is_open
        & (given.clock == per_group(given.clock, given.course, "max"))
        & (count_in_group(is_open, given.course) == 1)
    )
    if not last.any():
        return sampling
    undosed = draws.early & draws.has_result & (sampling.misfit(draws.nominal) > ONE_DOSE_HOURS)
    # One sample can have a wrong date.
    day = group_numbers(draws.series, midnight(draws.dose_time))
    undosed &= count_in_group(undosed | (draws.predose & draws.measurable), day) > 1
    subjects = len(sampling.records.subjects)
    until = midnight(by_group(only(undosed, draws.dose_time), draws.subject, subjects, "max"))[given.subject]
    if not (ongoing := last & (until + DAY > given.clock + given.interval * HOUR)).any():
        return sampling
    sampling.notes.on(sampling.records.dose_source, given.record).warn(
        "dose-end-missing",
        ongoing & given.active,
        "The record has a frequency and no end, and samples count from later doses. "
        "Took dosing as unbroken up to the last of them.",
        "Fill in EXENDTC, or add the later doses to EX.",
    )
    records = replace(sampling.records, exposure=given.changed(ongoing, end_clock=until, end_timed=False))
    # What the records say of each other is already noted.
    doses = expand(records, Notes(records.dose_source))
    return replace(
        sampling.mended(undosed & np.isin(draws.subject, given.subject[ongoing])),
        records=records,
        doses=doses,
    )


def _run_on_times(sampling: Sampling) -> Sampling:
    """Where planned times run on from the first dose, and a later dose was sampled soon after it, each sample
    counts from the last dose before it."""
    draws, doses = sampling.draws, sampling.doses
    after, start = (
        draws.after_dose & sampling.own_dose & np.isnan(draws.nominal_end),
        sampling.of_dose(doses.clock),
    )
    nearest = doses.of_streams.nearest(draws.stream, start + draws.nominal * HOUR)[0]

    def hours_to(later: Any) -> Floats:
        return planned_gap((taken(doses.clock, np.maximum(later, NONE)) - start) / HOUR)

    latest = draws.dose
    for candidate in (nearest - 1, nearest):
        latest = np.where(
            after & (candidate > draws.dose) & (hours_to(candidate) < draws.nominal), candidate, latest
        )
    if not (moved := latest != draws.dose).any():
        return sampling
    profile, since = group_numbers(draws.series, draws.dose), draws.nominal - hours_to(latest)
    soon = moved & (since <= SOON_AFTER_DOSE_HOURS)
    # One such sample can be a late one of a profile that outlasts its dosing interval, unless more doses
    # passed.
    shown = soon & ((count_in_group(soon, group_numbers(profile, latest)) > 1) | (hours_to(latest) > 24))
    # A sample that is due with a sampled dose is its predose sample.
    sampled = match([profile, nearest], [profile, latest], soon) != NONE
    latest = np.where(after & sampled & (hours_to(nearest) == draws.nominal), nearest, latest)
    runs_on, nominal = (
        (count_in_group(shown, profile) > 0) & (latest != draws.dose),
        draws.nominal - hours_to(latest),
    )
    sampling.notes.assume(
        "time-origin",
        runs_on,
        "The planned times run on past later doses, which were sampled too. Counted each from its own dose.",
        "If those doses were not given, correct EX.",
    )
    return sampling.mended(
        runs_on, dose=latest, nominal=nominal, predose=nominal == 0, reference=np.nan, reference_timed=False
    )


def _infusion_end(sampling: Sampling) -> Sampling:
    """`2 h post infusion` counts from the start of the infusion if the clock says so. A plain `2 h` counts
    from its end if three samples of the dose are late by its length."""
    draws, length = sampling.draws, sampling.of_dose(sampling.doses.duration)
    if not known(length).any():
        return sampling
    late = sampling.lateness + draws.infusion_added
    nearer_start = only(known(late + length), np.abs(late) < np.abs(late - length))
    at_end = draws.nominal == draws.infusion_added
    from_start = draws.from_infusion_end & ~at_end
    from_start &= sampling.of_dose(sampling.by_dose(only(from_start, nearer_start), "mean")) > 0.5
    unworded = ~draws.from_infusion_end & np.isnan(draws.planned_infusion) & (length >= _ON_SCHEDULE)
    by_length = only(unworded & known(late), np.abs(late - length) <= length / 4)
    share, count = (sampling.of_dose(sampling.by_dose(by_length, each)) for each in ("mean", "sum"))
    from_end = (
        unworded & draws.after_dose & (share > 0.5) & (count >= FEWEST_IN_PROFILE) & (nearer_start != 1)
    )
    sampling.notes.assume(
        "time-origin",
        from_end,
        "The samples are late by the length of the infusion. "
        "Took their planned times as counted from its end.",
        "If they count from its start, check EXSTDTC and EXENDTC.",
    )
    added = np.where(from_end, length, 0)
    return sampling.mended(
        from_start | from_end,
        nominal=draws.nominal - draws.infusion_added + added,
        infusion_added=added,
        from_infusion_end=from_end,
    )


# The Sundays on which clocks change in Europe, North America and Australia: the month, the first day on which
# that Sunday can fall, and the hours by which the clocks go forward.
_CLOCK_CHANGES = ((3, 8, 1), (3, 25, 1), (4, 1, -1), (4, 1, 1), (10, 1, 1), (10, 25, -1), (11, 1, -1))


def _clock_change(sampling: Sampling) -> Sampling:
    """If a profile is on schedule until a night when clocks change, and an hour off after it, that hour is
    taken out. A `time_zone` in the plan, or offsets in the data, settle it without this."""
    draws, late = sampling.draws, only(~sampling.draws.zoned, sampling.lateness)
    if not (np.abs(np.abs(late) - 1) <= 2 * _ON_SCHEDULE).any():
        return sampling
    given = sampling.of_dose(sampling.doses.clock)
    year, shift = (
        np.nan_to_num(draws.clock).astype("datetime64[s]").astype("datetime64[Y]"),
        np.zeros(len(draws)),
    )
    for month, first_day, step in _CLOCK_CHANGES:
        earliest = (year.astype("datetime64[M]") + (month - 1)).astype("datetime64[D]") + (first_day - 1)
        change = np.busday_offset(earliest, 0, "forward", "Sun").astype(float) * DAY + 2 * HOUR
        after = draws.timed & ~draws.zoned & (given < change) & (draws.clock > change)
        then, before = (sampling.of_dose(sampling.by_dose(only(each, late))) for each in (after, ~after))
        shift[after & (np.abs(then - step) <= _ON_SCHEDULE) & ~(np.abs(before) > _ON_SCHEDULE)] = step
    sampling.notes.warn(
        "clock-change",
        shift != 0,
        "The samples are an hour off schedule from a night when clocks change. Took that hour out.",
        'To state it, set time_zone = "Europe/Berlin" or the like in the plan.',
    )
    return sampling.mended(shift != 0, clock=draws.clock - shift * HOUR)


def _dose_time(sampling: Sampling) -> Sampling:
    """If at least three early samples are all off schedule in the same direction, the time of the dose is
    taken as wrong, unless EXSTDTC and PCRFTDTC agree on it. PCRFTDTC takes its place if it fits the samples.
    Otherwise nominal times are used."""
    draws, doses, notes = sampling.draws, sampling.doses, sampling.notes
    late = only(draws.early, sampling.lateness)
    least, most, points = (
        sampling.by_dose(each, how)
        for each, how in ((late, "min"), (late, "max"), (only(known(late), draws.nominal), "nunique"))
    )
    enough = (points >= FEWEST_IN_PROFILE) | ((points > 0) & (doses.clock % DAY == 0))
    doubted = enough & ((least > SHIFTED_HOURS) | (most < -SHIFTED_HOURS)) & ~doses.confirmed
    misdated = (points > 1) & (
        sampling.by_dose(only(known(late), doses.hours_from(draws.dose, draws.dose_time))) >= ONE_DOSE_HOURS
    )
    stated = sampling.by_dose(only(draws.reference_timed & ~draws.from_infusion_end, draws.reference))
    fits = doubted & (np.abs(sampling.by_dose(late) + (doses.clock - stated) / HOUR) <= SHIFTED_HOURS)
    fits &= np.abs(doses.clock - stated) < ONE_DOSE_HOURS * HOUR
    dropped = taken(doubted & ~fits, draws.dose, False)
    notes.warn(
        "dose-time-conflict",
        dropped,
        "The early samples of the profile are all about "
        f"{hours(np.abs(sampling.by_dose(late)[doubted & ~fits]))} "
        "off schedule, so the time of the dose looks wrong. Used nominal times.",
        'Correct EXSTDTC; or, if it is right, set dose_time_from = "EXSTDTC" in the plan.',
    )
    doses = from_reference(sampling, fits, stated).changed(doubted & ~fits, timed=False)
    return replace(
        sampling.mended(taken(doubted, draws.dose, False)),
        doses=replace(doses, misdated=misdated & ~doses.confirmed),
    )


def from_reference(sampling: Sampling, where: Bools, time: Floats) -> Doses:
    """The doses, with the time that PCRFTDTC gives some of them."""
    draws, doses = sampling.draws, sampling.doses
    row = by_group(
        only(draws.reference == sampling.of_dose(time), draws.record), draws.dose, len(doses), "min"
    )
    stamp = taken(sampling.records.source.text("PCRFTDTC"), np.nan_to_num(row, nan=NONE).astype(np.intp), "")
    doses = doses.changed(where & (stamp != ""), stamp=stamp)
    return doses.changed(where, clock=time, earliest=time, latest=time, timed=True, start_from="PCRFTDTC")


def _impossible_clock(sampling: Sampling) -> Sampling:
    """A sample that was planned after its dose is used at its planned time if its clock time is at or before
    the dose, is half a day off, or is 00:00 for want of a time."""
    draws, doses = sampling.draws, sampling.doses
    actual = np.where(
        known(draws.actual),
        draws.actual,
        (only(draws.timed, draws.clock) - sampling.of_dose(only(doses.timed, doses.clock))) / HOUR,
    )
    off = np.abs(actual - draws.nominal)
    filled_in = (draws.clock % DAY == 0) & (off > 1) & np.isnan(draws.nominal_end)
    checked = draws.after_dose & np.isnan(draws.nominal_end) & ~draws.collected & ~filled_in
    before_dose = checked & (actual <= 0)
    wrong_day = checked & ~before_dose & (off >= ONE_DOSE_HOURS - 1) & (off > draws.nominal)
    said = sampling.own_dose & draws.has_result & (draws.excluded == "") & (sampling.plan.time != "nominal")

    def fact(where: Bools) -> str:
        planned, clocked, used = hours(draws.nominal[where]), hours(actual[where]), " Used the nominal time."
        return f"The sample was planned at {planned}, but its clock time is {clocked} from the dose." + used

    remedy = "Correct the time of the sample or of the dose."
    sampling.notes.warn("sample-before-dose", before_dose & said, fact(before_dose & said), remedy)
    sampling.notes.warn("time-conflict", wrong_day & said, fact(wrong_day & said), remedy)
    return sampling.mended(filled_in | before_dose | wrong_day, clock_is_wrong=True)


def _last_day(sampling: Sampling) -> Sampling:
    """An EX interval that ends on a date does not say how many doses that day had. Its later doses were not
    given if the samples of an earlier one go on well past them, and keep falling."""
    draws, doses = sampling.draws, sampling.doses
    if not doses.is_doubtful.any():
        return sampling
    gap = (
        sampling.of_dose(
            only(np.roll(doses.is_doubtful, -1), doses.of_neighbour(doses.clock, 1) - doses.clock)
        )
        / HOUR
    )
    timed = draws.after_dose & draws.has_result & sampling.own_dose & ~draws.collected
    before = previous_rows(group_numbers(draws.series, draws.dose), draws.nominal, where=timed)
    conc = np.nan_to_num(draws.conc)
    past = timed & (draws.nominal > LATE_INTERVALS * gap) & (before != NONE)
    first_past = past & ~taken(past, before, False)
    falls = sampling.by_dose(only(first_past, RISE_AFTER_NEXT_DOSE * conc <= taken(conc, before)), "min") == 1
    stretch = np.cumsum(~doses.is_doubtful) - 1
    missed = doses.is_doubtful & (count_in_group(falls & ~doses.is_doubtful, stretch) > 0)
    missed &= (
        count_in_group(doses.is_doubtful & occurring(draws.dose[draws.dose != NONE], len(doses)), stretch)
        == 0
    )
    washout = past & taken(np.roll(missed, -1), draws.dose, False)
    sampling.notes.assume(
        "last-day",
        washout,
        "EXENDTC has no time, and the samples show a washout after this dose. "
        "Took it as the last of the day.",
        "To state it, give EXENDTC the time of the last dose.",
    )
    return replace(
        sampling.mended(washout), doses=doses.changed(missed, active=False, dose=0, amount_from="last-day")
    )


Repair = Rule[Sampling, Sampling]
RECORD_REPAIRS = [
    Rule("placeholder-time", _placeholder_time),
    Rule("planned-time", _planned_time),
    Rule("day-without-dose", _day_without_dose),
    Rule("missing-end", _missing_end),
]
RUN_ON = Rule("run-on-times", _run_on_times)
LINK_REPAIRS = [
    Rule("infusion-end", _infusion_end),
    Rule("clock-change", _clock_change),
    Rule("dose-time", _dose_time),
    Rule("last-day", _last_day),
    Rule("impossible-clock", _impossible_clock),
]
REPAIRS = [*RECORD_REPAIRS, RUN_ON, *LINK_REPAIRS]


def repaired(sampling: Sampling, repairs: Sequence[Repair]) -> Sampling:
    for repair in repairs:
        # ADNCA states each time from its dose, which leaves only the impossible ones to find.
        applies = repair.apply is _impossible_clock or not sampling.records.is_adnca
        if applies and repair.name not in (sampling.plan.skip_repairs or ()):
            sampling = repair.apply(replace(sampling, repair=repair.name))
    return sampling
