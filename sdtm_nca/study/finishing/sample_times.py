"""Chooses the time at which each sample is analysed, and checks clock times against planned ones."""

import numpy as np

from sdtm_nca.nca import Bools
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.profiles import Profiles
from sdtm_nca.study.rows import first_number, group_numbers, known, only, previous_rows, taken
from sdtm_nca.study.times.clocks import LIFETIME

_LEAST_DEVIATION, _DEVIATION = 0.25, 0.2  # in hours, and as a part of the planned time
_WRONG_DAY = 11.0  # hours: a wrong date, or morning for evening
_WHY_NOMINAL = np.array(
    [
        "",
        "the samples of a pool are averaged by planned time",
        "the plan asks for nominal times",
        "the sample's clock time cannot be right",
        "the time of day of the dose is not known, or looks wrong",
        "the sample's time of day is not recorded",
    ],
    dtype=object,
)


def choose_times(study: Profiles, notes: Notes) -> Profiles:
    notes = study.sample_notes(notes)
    study = study.with_rows(
        samples=study.samples.changed(np.abs(study.samples.nominal) > LIFETIME, nominal=np.nan)
    )
    samples, profiles = study.samples, study.profiles
    nominal_only, collected = profiles.uses_nominal[samples.profile], profiles.collected[samples.profile]
    checked = samples.has_result & ~nominal_only
    unclocked = checked & np.isnan(samples.actual) & known(samples.nominal) & ~collected
    impossible = _impossible(study, checked & ~collected, notes)
    samples = samples.changed(impossible, actual=np.nan)
    _check_order(study.with_rows(samples=samples), checked & ~collected, notes)

    dose_untimed = ~profiles.timed[samples.profile]
    notes.assume(
        "nominal-time",
        unclocked & dose_untimed,
        "The time of day of the dose is not known. Used nominal times for its profile.",
        "For actual times, record the dose's time in EXSTDTC or PCRFTDTC, and the samples' in PCDTC.",
    )
    notes.assume(
        "nominal-time",
        unclocked & ~dose_untimed,
        "The sample has no time of day. Used its nominal time.",
        "For its actual time, record it in PCDTC.",
    )
    time = first_number(only(~nominal_only, samples.actual), samples.nominal, only(samples.predose, 0.0))
    end = first_number(only(~nominal_only, samples.actual_end), samples.nominal_end)
    untimed = np.isnan(time) & np.isnan(end)
    notes.warn(
        "sample-untimed",
        untimed & samples.has_result,
        "The sample has no planned time, and its actual time is unknown or not in use. Left it out.",
        "Give it a time point, or record the time of day of the sample and of its dose.",
    )
    unknown = np.isnan(samples.actual) | (collected & np.isnan(samples.actual_end))
    causes = [profiles.sparse[samples.profile], nominal_only, impossible, dose_untimed, unknown]
    why = _WHY_NOMINAL[np.select(causes, range(1, len(_WHY_NOMINAL)))]
    samples = samples.changed(~untimed, time=time, end=end, why_nominal=why).excluding(untimed, "No time")
    return study.with_rows(samples=samples)


def _impossible(study: Profiles, checked: Bools, notes: Notes) -> Bools:
    """Warns of actual times that are off schedule, and returns those that cannot be right."""
    samples = study.samples
    nominal, actual = samples.nominal, samples.actual
    after, off = checked & ~samples.predose & (nominal > 0), np.abs(actual - nominal)
    before_dose = after & (actual <= 0)
    wrong_day = after & ~before_dose & (off >= _WRONG_DAY) & (off > nominal)
    allowed = np.maximum(_LEAST_DEVIATION, _DEVIATION * nominal) + np.nan_to_num(samples.window)
    deviates = after & (off > allowed) & ~before_dose & ~wrong_day

    def fact(where: Bools) -> str:
        planned, clocked = hours(nominal[where]), hours(actual[where])
        return f"The sample was planned at {planned}, but its clock time is {clocked} from the dose."

    correct = "Correct the time of the sample or of the dose"
    notes.warn(
        "sample-before-dose", before_dose, f"{fact(before_dose)} Used the nominal time.", f"{correct}."
    )
    notes.warn("time-conflict", wrong_day, f"{fact(wrong_day)} Used the nominal time.", f"{correct}.")
    notes.warn(
        "time-deviation",
        deviates,
        f"{fact(deviates)} Used the clock time.",
        f'{correct}, or set time = "nominal" in an [[override]].',
    )
    late = checked & samples.predose & (actual > 0)
    notes.warn(
        "predose-after-dose",
        late,
        f"The predose sample's clock time is {hours(actual[late])} after the dose. "
        "Kept it as the predose sample.",
        f"{correct}, or exclude the sample with an [[override]].",
    )
    return before_dose | wrong_day


def _check_order(study: Profiles, checked: Bools, notes: Notes) -> None:
    samples = study.samples
    owner = group_numbers(samples.profile, samples.subject)
    previous = previous_rows(
        owner, samples.nominal, samples.actual, where=checked & (samples.nominal > 0) & known(samples.actual)
    )
    notes.warn(
        "sample-out-of-order",
        (samples.actual <= taken(samples.actual, previous))
        & (samples.nominal > taken(samples.nominal, previous)),
        "By the clock, the sample is no later than the one planned before it. Used the clock times.",
        'Correct the times, or set time = "nominal" in an [[override]].',
    )
