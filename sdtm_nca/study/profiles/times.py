"""Chooses the time at which each sample is analysed, and checks clock times against planned ones."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import NEAR_LIMIT, Bools, Defect, Floats
from sdtm_nca.plan import rules_of
from sdtm_nca.rows import count_in_group, first_number, group_numbers, known, only, previous_rows, taken
from sdtm_nca.study.doses.table import at_interval, planned_gap
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.profiles.tables import NcaData, SampleRows
from sdtm_nca.study.thresholds import (
    AT_ONE_TIME_MINUTES,
    ON_SCHEDULE_MINUTES,
    ON_SCHEDULE_SHARE,
    RISE_AFTER_NEXT_DOSE,
)
from sdtm_nca.terms import Regimen

_WRONG_CLOCK = "the sample's clock time cannot be right"
_NOT_IN_POOL = "Too far from its planned time for the pool's mean"
_CORRECT = "Correct the time of the sample or of the dose"


def choose_times(data: NcaData, notes: Notes) -> NcaData:
    samples, profiles, notes = data.samples, data.profiles, data.sample_notes(notes)
    asked, pooled, collected, timed = (
        each[samples.profile]
        for each in (profiles.uses_nominal, profiles.sparse, profiles.collected, profiles.timed)
    )
    checked = samples.has_result & ~asked & ~collected
    samples = _with_deviations(samples, checked, pooled, notes)
    tau = only(profiles.regimen >= Regimen.REPEATED, profiles.tau)[samples.profile]
    samples = _with_mistimed_predose(samples, checked & mistimed_predose(samples, tau), pooled, notes)
    unknown = np.isnan(samples.actual) | (collected & np.isnan(samples.actual_end))
    unclocked = (
        samples.has_result & ~asked & ~pooled & unknown & known(samples.nominal) & (samples.why_nominal == "")
    )
    notes.assume(
        "nominal-time",
        unclocked & ~timed,
        "The time of day of the dose is not known. Used nominal times for its profile.",
        "For actual times, record the dose's time in EXSTDTC or PCRFTDTC, and the samples' in PCDTC.",
    )
    notes.assume(
        "nominal-time",
        unclocked & timed,
        "The sample has no time of day. Used its nominal time.",
        "For its actual time, record it in PCDTC.",
    )
    time = first_number(only(~asked & ~pooled, samples.actual), samples.nominal, only(samples.predose, 0.0))
    end = first_number(only(~asked & ~pooled, samples.actual_end), samples.nominal_end)
    untimed = np.isnan(time) & np.isnan(end)
    notes.warn(
        "sample-untimed",
        untimed & samples.has_result,
        "The sample has no planned time, and its actual time is unknown or not in use. Left it out.",
        "Give it a time point, or record the time of day of the sample and of its dose.",
    )
    causes = {
        "the samples of a pool are averaged by planned time": pooled,
        "the plan asks for nominal times": asked,
        _WRONG_CLOCK: samples.why_nominal != "",
        "the time of day of the dose is not known, or looks wrong": ~timed,
        "the sample's time of day is not recorded": unknown,
    }
    why = np.array(["", *causes], dtype=object)[np.select([*causes.values()], range(1, len(causes) + 1))]
    samples = samples.changed(~untimed, time=time, end=end, why_nominal=why).excluding(untimed, "No time")
    return data.with_rows(replace(profiles, uses_nominal=profiles.uses_nominal | profiles.sparse), samples)


def mistimed_predose(samples: SampleRows, tau: Floats) -> Bools:
    """Those that hold some of their own dose, or were drawn well before the end of the interval `tau`."""
    earliest = np.fmin(samples.nominal, 0) - np.fmax(NEAR_LIMIT * tau, samples.window)
    is_early = known(tau) & (samples.actual < earliest)
    return samples.predose & ~samples.blq & ((samples.actual > 0) | is_early)


def _with_mistimed_predose(samples: SampleRows, mistimed: Bools, pooled: Bools, notes: Notes) -> SampleRows:
    """A curve needs its predose sample, so a pool gives one up only if it has another."""
    if not mistimed.any():
        return samples
    sound = samples.predose & samples.has_result & (samples.excluded == "") & ~mistimed
    spare = pooled & (count_in_group(sound, samples.profile) > 0)
    for where, done in (
        (~pooled & (samples.actual < 0), "Kept it as the predose sample, and left it out of the means."),
        (spare, "Left it out of its pool's mean."),
        (pooled & ~spare, "Kept it, because its pool has no other."),
    ):
        notes.warn(
            "time-deviation",
            mistimed & where,
            "The predose sample is measurable, and its clock time is "
            f"{hours(samples.actual[mistimed & where])} from the dose. {done}",
            f"{_CORRECT}, or exclude the sample with an [[override]].",
        )
    return samples.changed(mistimed & (spare | ~pooled), off_schedule=True).excluding(
        mistimed & spare, _NOT_IN_POOL
    )


def _with_deviations(samples: SampleRows, checked: Bools, pooled: Bools, notes: Notes) -> SampleRows:
    nominal, actual = samples.nominal, samples.actual
    after = checked & ~samples.predose & (nominal > 0) & known(actual)
    allowed = np.maximum(ON_SCHEDULE_MINUTES / 60, ON_SCHEDULE_SHARE * nominal) + np.nan_to_num(
        samples.window
    )
    off = after & (np.abs(actual - nominal) > allowed)
    for where, done in (
        (off & ~pooled, "Used the clock time, and left it out of the means at the planned time."),
        (off & pooled, "Left it out of its pool's mean."),
    ):
        notes.warn(
            "time-deviation",
            where,
            f"The sample was planned at {hours(nominal[where])}, but its clock time is "
            f"{hours(actual[where])} from the dose. {done}",
            f'{_CORRECT}, or set time = "nominal" in an [[override]].',
        )
    late = checked & ~pooled & samples.predose & (actual > 0)
    notes.warn(
        "predose-after-dose",
        late,
        f"The predose sample's clock time is {hours(actual[late])} after the dose. "
        "Kept it as the predose sample. If it is measurable, it is left out of the means.",
        f"{_CORRECT}, or exclude the sample with an [[override]].",
    )
    previous = previous_rows(samples.profile, nominal, actual, where=after & ~pooled)
    notes.warn(
        "sample-out-of-order",
        (actual <= taken(actual, previous)) & (nominal > taken(nominal, previous)),
        "By the clock, the sample is no later than the one planned before it. Used the clock times.",
        'Correct the times, or set time = "nominal" in an [[override]].',
    )
    return replace(samples, off_schedule=off).excluding(off & pooled, _NOT_IN_POOL)


def without_next_dose_samples(data: NcaData, notes: Notes) -> NcaData:
    """A sample drawn after the next dose holds some of it, unless it is BLQ."""
    samples, profiles = data.samples, data.profiles
    gap, last = profiles.next_dose[samples.profile], first_number(samples.end, samples.time)
    planned, due = first_number(samples.nominal_end, samples.nominal), planned_gap(gap)
    # The clocks of the sample and of the next dose tell, even where the profile's own dose has only a date.
    clocked = only(
        samples.why_nominal != _WRONG_CLOCK, samples.since_first - profiles.since_first[samples.profile]
    )
    clocked = first_number(only(known(samples.actual), last), only(np.isnan(samples.end), clocked))
    by_clock = np.isnan(samples.nominal) | (
        (profiles.next_timed & ~profiles.uses_nominal)[samples.profile] & known(clocked)
    )
    surely = np.where(
        by_clock, clocked > gap + AT_ONE_TIME_MINUTES / 60, (planned > due) & ~at_interval(planned, due)
    )
    # Where the times leave it open, a rise shows that the next dose came first.
    owner = group_numbers(samples.profile, samples.subject)
    previous = previous_rows(owner, last, where=samples.has_result)
    before = taken(samples.conc_or_zero, previous)
    rises = (last > gap) & (samples.conc > RISE_AFTER_NEXT_DOSE * before)
    inside = (
        (surely | (rises & ~profiles.collected[samples.profile]))
        & (samples.conc > 0)
        & samples.has_result
        & ~samples.predose
    )
    kept = data.setting(lambda s: Defect.OTHER_DOSE_SAMPLE in rules_of(s).defects, bool)[samples.profile]
    for done, where in (("Left it out.", inside & ~kept), ("Kept it, as the tool does.", inside & kept)):
        data.sample_notes(notes).warn(
            "dose-inside-profile",
            where,
            f"EX shows another dose {hours(gap[where])} into the profile, before this sample. {done}",
            "If that dose was not given, or was given later, correct EX.",
        )
    return data.with_rows(samples=samples.excluding(inside & ~kept, "Drawn after the next dose"))
