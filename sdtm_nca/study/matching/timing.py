"""The time of each profile's dose: from EX, from PCRFTDTC, or unknown where the samples contradict both."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Route
from sdtm_nca.plan import Plan
from sdtm_nca.study.matching.infusions import counts_from_end, infusions
from sdtm_nca.study.matching.sampling import Sampling
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.rows import first_number, known, only
from sdtm_nca.study.times.clocks import DAY, HALF_DAY, HOUR, MINUTE, midnight

_SHIFTED = 0.9  # hours by which a whole profile can be late before its dose time is doubted
_ON_SCHEDULE = 1 / 6  # hours within which samples bear out the time that an EX interval implies
_FEWEST_TO_JUDGE = 2  # early samples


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
    stated = sampling.median(
        only(sampling.reference.timed & (off < HALF_DAY) & ~refers_to_end, draws.reference)
    )

    start = first_number(recorded, stated)
    route, duration = infusions(sampling, start, notes)
    from_end = counts_from_end(sampling, refers_to_end, start, duration, notes)
    from_end &= (route == Route.INFUSION)[profile]
    infusion = from_end * np.nan_to_num(duration)[profile]
    planned = sampling.schedule.nominal + infusion
    early = (
        draws.timed & ~draws.predose & (planned > 0) & (planned <= HALF_DAY) & np.isnan(sampling.schedule.end)
    )
    enough = np.bincount(profile, weights=early, minlength=len(doses)) >= _FEWEST_TO_JUDGE

    def lateness(dose_time: Floats) -> Floats:
        late = (draws.clock - dose_time[profile]) / HOUR - planned
        window = np.nan_to_num(sampling.schedule.window)
        return only(enough, sampling.median(only(early, late - np.clip(late, -window, window))))

    late, stated_fits = lateness(recorded), ~(np.abs(lateness(stated)) > _SHIFTED) & known(stated)
    doubted = np.abs(late) > _SHIFTED
    from_reference = known(stated) & (plan.dose_time_from == "PCRFTDTC")
    from_reference |= stated_fits & (np.isnan(recorded) | (doubted & (plan.dose_time_from is None)))
    doubted &= ~from_reference & (plan.dose_time_from != "EXSTDTC")
    implied = (
        doses.scheduled & ~doses.timed & ~from_reference & (np.abs(lateness(doses.clock)) <= _ON_SCHEDULE)
    )
    dose_time = np.select([from_reference, doubted, implied], [stated, np.nan, doses.clock], recorded)

    other_day = np.abs(sampling.reference.midnight - midnight(doses.clock)[profile]) >= DAY
    conflict = np.where(sampling.reference.timed, off > MINUTE / HOUR, other_day) & known(
        off + draws.reference
    )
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
    misdated = sampling.median(only(early, doses.hours_from(profile, draws.dose_time))) >= HALF_DAY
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
