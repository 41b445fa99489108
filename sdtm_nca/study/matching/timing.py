"""The time of each profile's dose, the length of its infusion, and its samples' times from it."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Ints, Route
from sdtm_nca.plan import Plan
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.rows import by_group, first_number, group_numbers, known, only, per_group
from sdtm_nca.study.times.clocks import DAY, HOUR, MINUTE, Clock
from sdtm_nca.study.times.schedule import Schedule

_SHIFTED = 0.9  # hours by which a whole profile can be late before its dose time is doubted
_ON_SCHEDULE = 1 / 6


@dataclass(frozen=True)
class Sampling:
    """The samples of all profiles, and a dose and its EX record for each profile."""

    profile: Ints
    draws: Draws
    schedule: Schedule
    reference: Clock
    doses: Doses
    exposure: Exposure

    def median(self, values: Floats) -> Floats:
        return by_group(values, self.profile, len(self.doses), "median")


@dataclass(frozen=True)
class Timing:
    dose_time: Floats  # these five are of each profile
    from_reference: Bools
    misdated: Bools  # the samples are half a day or more from the dose
    route: Codes
    duration: Floats
    from_infusion_end: Bools  # these two are of each sample
    infusion: Floats  # what to add to a planned time


def time_profiles(sampling: Sampling, plan: Plan, notes: Notes) -> Timing:
    profile, draws, doses = sampling.profile, sampling.draws, sampling.doses
    recorded = only(doses.timed, doses.clock)
    end_of_dose = (recorded + sampling.exposure.duration * HOUR)[profile]
    refers_to_end = sampling.reference.timed & (np.abs(sampling.reference.seconds - end_of_dose) <= MINUTE)
    off = doses.hours_from(profile, draws.reference)
    stated = sampling.median(only(sampling.reference.timed & (off < 12) & ~refers_to_end, draws.reference))

    start = first_number(recorded, stated)
    route, duration = _infusions(sampling, start, notes)
    from_end = _counts_from_end(sampling, refers_to_end, start, duration) & (route == Route.INFUSION)[profile]
    infusion = from_end * np.nan_to_num(duration)[profile]
    planned = sampling.schedule.nominal + infusion
    early = draws.timed & ~draws.predose & (planned > 0) & (planned <= 12) & np.isnan(sampling.schedule.end)
    enough = np.bincount(profile, weights=early, minlength=len(doses)) >= 2

    def lateness(dose_time: Floats) -> Floats:
        return only(enough, sampling.median(only(early, (draws.clock - dose_time[profile]) / HOUR - planned)))

    late, stated_fits = lateness(recorded), ~(np.abs(lateness(stated)) > _SHIFTED) & known(stated)
    doubted = np.abs(late) > _SHIFTED
    from_reference = known(stated) & (plan.dose_time_from == "PCRFTDTC")
    from_reference |= stated_fits & (np.isnan(recorded) | (doubted & (plan.dose_time_from is None)))
    doubted &= ~from_reference & (plan.dose_time_from != "EXSTDTC")
    implied = (
        doses.scheduled & ~doses.timed & ~from_reference & (np.abs(lateness(doses.clock)) <= _ON_SCHEDULE)
    )
    dose_time = np.select([from_reference, doubted, implied], [stated, np.nan, doses.clock], recorded)

    other_day = np.abs(sampling.reference.midnight - np.floor(doses.clock / DAY)[profile] * DAY) >= DAY
    conflict = np.where(sampling.reference.timed, off > 1 / 60, other_day) & known(off + draws.reference)
    _note_reference(conflict & ~refers_to_end & ~draws.predose, from_reference[profile], plan, notes)
    notes.warn(
        "dose-time-conflict",
        doubted[profile],
        f"The early samples of the profile are all about {hours(np.abs(late[doubted]))} off schedule, so the "
        "time of the dose looks wrong. Used nominal times.",
        'Correct EXSTDTC; or, if it is right, set dose_time_from = "EXSTDTC" in the plan.',
    )
    notes.assume(
        "dose-time-from-pc",
        (from_reference & ~doses.timed)[profile] & draws.timed,
        "EX does not record the time of day of the dose. Took it from PCRFTDTC.",
        'For nominal times, set time = "nominal" in the plan.',
    )
    notes.assume(
        "dose-time-implied",
        implied[profile] & draws.timed,
        "The dose lies inside an EX interval. "
        "Took it at the time of day of EXSTDTC, as the samples bear out.",
        'Record its time in PCRFTDTC, or set time = "nominal" in the plan.',
    )
    misdated = sampling.median(only(early, doses.hours_from(profile, draws.dose_time))) >= 12
    return Timing(dose_time, from_reference, misdated & enough, route, duration, from_end, infusion)


def _note_reference(conflict: Bools, used: Bools, plan: Plan, notes: Notes) -> None:
    fact = "PCRFTDTC is not the time of the dose that EX and the sample's own time point to."
    remedy = (
        "Correct the one that is wrong. Where they are under 12 h apart, dose_time_from in the plan chooses."
    )
    notes.warn("reference-conflict", conflict & ~used, f"{fact} Used EX.", remedy)
    if plan.dose_time_from is None:
        notes.warn(
            "reference-conflict", conflict & used, f"{fact} Used PCRFTDTC, which fits the samples.", remedy
        )


def _infusions(sampling: Sampling, start: Floats, notes: Notes) -> tuple[Codes, Floats]:
    """Where EX gives no length, a time point at the end of the infusion does."""
    schedule, draws, exposure, profile = (
        sampling.schedule,
        sampling.draws,
        sampling.exposure,
        sampling.profile,
    )
    at_end = schedule.from_infusion_end & (schedule.nominal == 0)
    clocked = only(
        at_end & draws.timed & (draws.clock > start[profile]), (draws.clock - start[profile]) / HOUR
    )
    shown = first_number(sampling.median(schedule.infusion), sampling.median(clocked))
    infused = (exposure.route == Route.INFUSION) | (exposure.assumed_bolus & (shown > 2 / 60))
    inferred = infused & np.isnan(exposure.duration) & known(shown)
    notes.assume(
        "infusion-from-pc",
        inferred[profile] & (at_end | known(schedule.infusion)),
        "EX gives no length for the infusion. Took it from the time points at its end: "
        f"{hours(shown[inferred])}.",
        "To state it, give duration in the plan.",
    )
    route = np.where(infused, Route.INFUSION, exposure.route).astype(np.int8)
    return route, np.where(inferred, shown, exposure.duration)


def _counts_from_end(sampling: Sampling, refers_to_end: Bools, start: Floats, duration: Floats) -> Bools:
    """`2 h post infusion` can count from either end of it; where there are clock times, they decide."""
    schedule, draws, profile = sampling.schedule, sampling.draws, sampling.profile
    said = schedule.from_infusion_end | (refers_to_end & ~schedule.predose & np.isnan(schedule.infusion))
    if not said.any():
        return said
    late = only(draws.timed & said, (draws.clock - start[profile]) / HOUR - schedule.nominal)
    from_start = only(known(late + duration[profile]), np.abs(late) < np.abs(late - duration[profile]))
    wording = group_numbers(draws.analyte, schedule.nominal == 0)
    return said & ~(per_group(from_start, wording, "mean") > 0.5)
