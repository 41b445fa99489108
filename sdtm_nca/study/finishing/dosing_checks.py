"""Says what was inferred of each profile's dosing, and warns where that looks wrong."""

import numpy as np

from sdtm_nca.nca import Route
from sdtm_nca.study.dosing.intervals import at_interval, planned_gap
from sdtm_nca.study.dosing.regimens import DOSES_BEFORE_STEADY_STATE
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.profiles import Profiles
from sdtm_nca.study.rows import first_number, known
from sdtm_nca.terms import Regimen

_UNEVEN, _MISSED = 0.15, 0.5  # by which a gap differs from the dosing interval
_JUST_AFTER = 5 / 60  # a trough this soon after the next dose has none of it yet
_LONG_BEFORE = 30.0  # hours; a baseline on the day before is usual


def check_dosing(study: Profiles, notes: Notes) -> None:
    _check_doses(study, study.profile_notes(notes))
    _check_regimens(study, study.profile_notes(notes))
    _check_samples(study, study.sample_notes(notes))


def _check_doses(study: Profiles, notes: Notes) -> None:
    profiles = study.profiles
    notes.warn(
        "treatment-unclear",
        profiles.treatment_unclear,
        "Several treatments were given together, and none bears the analyte's name. "
        "What needs the dose is NOT DONE.",
        'Under [analyte.NAME] in the plan, write treatment = "..." or parent = "...".',
    )
    notes.warn(
        "dose-unknown",
        np.isnan(profiles.dose) & ~profiles.treatment_unclear,
        "The dose is not given as one positive amount. What needs it is NOT DONE.",
        "Fill in EXDOSE, or give dose_amount in the plan.",
    )
    notes.assume(
        "bolus-assumed",
        profiles.assumed_bolus,
        "The dose is intravenous, and nothing gives it a length. Took it as a bolus.",
        "If it was an infusion, give its duration in the plan.",
    )
    notes.warn(
        "duration-unknown",
        (profiles.route == Route.INFUSION) & np.isnan(profiles.duration),
        "The length of the infusion is not known. Mean residence times and Vss are NOT DONE.",
        "Fill in EXENDTC or EXDUR, or give duration in the plan.",
    )


def _check_regimens(study: Profiles, notes: Notes) -> None:
    profiles = study.profiles
    inferred = (profiles.regimen > Regimen.SINGLE) & np.isnan(study.setting(lambda settings: settings.tau))
    intervals = " or ".join(hours(tau) for tau in np.unique(profiles.tau[inferred & known(profiles.tau)]))
    notes.assume(
        "dosing-interval",
        inferred & known(profiles.tau),
        f"Doses were repeated. Took the dosing interval as {intervals}.",
        "To state it, give tau in the plan.",
    )
    notes.assume(
        "steady-state",
        (profiles.regimen == Regimen.STEADY)
        & np.isnan(study.setting(lambda settings: settings.steady_state)),
        f"At least {DOSES_BEFORE_STEADY_STATE} like doses came before. Took the profile as at steady state.",
        "If it was not, set steady_state = false in the plan.",
    )
    off = np.abs(profiles.next_dose / profiles.tau - 1)
    uneven = (profiles.regimen == Regimen.STEADY) & profiles.timed & profiles.next_timed
    uneven &= (off > _UNEVEN) & (off < _MISSED)
    notes.warn(
        "interval-uneven",
        uneven,
        f"The next dose came after {hours(profiles.next_dose[uneven])}, but the steady-state values take "
        f"every interval as {hours(profiles.tau[uneven])}.",
        "If the doses are unevenly spaced by design, ask for a partial area in place of AUCTAU.",
    )
    notes.warn(
        "regimen-interrupted",
        profiles.interrupted & (profiles.regimen == Regimen.REPEATED),
        "A dose was missed or changed just before the profile, or the doses are unevenly spaced. "
        "Took it as not at steady state.",
        "If it was, set steady_state = true in an [[override]].",
    )


def _check_samples(study: Profiles, notes: Notes) -> None:
    samples, profiles = study.samples, study.profiles.take(study.samples.profile)
    gap, last = profiles.next_dose, first_number(samples.end, samples.time)
    planned, due = first_number(samples.nominal_end, samples.nominal), planned_gap(gap)
    planned_later = (planned > due) & ~at_interval(planned, due)
    by_clock = np.isnan(samples.nominal) | (
        profiles.next_timed & known(samples.actual) & ~profiles.uses_nominal
    )
    inside = samples.has_result & (planned_later | (by_clock & (last > gap + _JUST_AFTER)))
    notes.warn(
        "dose-inside-profile",
        inside & ~samples.predose,
        f"EX shows another dose {hours(gap[inside])} into the profile, before this sample. Kept the sample.",
        "If that dose was given, exclude the later samples with an [[override]]; if not, correct EX.",
    )
    early = samples.predose & samples.has_result & (samples.time < -_LONG_BEFORE)
    notes.warn(
        "predose-early",
        early,
        f"The sample that stands for time 0 was drawn {hours(-samples.time[early])} before the dose. "
        "Kept it.",
        "Correct its date, or exclude it with an [[override]].",
    )
    carried = samples.predose & samples.has_result & (samples.conc > 0) & (profiles.regimen <= Regimen.FIRST)
    carried &= ~study.setting(lambda settings: bool(settings.endogenous), bool)[samples.profile]
    # A sample at the very time of a bolus is C0.
    carried &= ~((profiles.route == Route.BOLUS) & (samples.time >= 0) & ~samples.said_predose)
    notes.warn(
        "measurable-predose",
        carried,
        "The analyte is measurable before a first or single dose.",
        "If the body makes it, set endogenous = true; if EX lacks earlier doses, give tau and steady_state.",
    )
