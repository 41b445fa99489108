"""Says what was inferred of each profile's dosing, and warns where that looks wrong."""

import numpy as np

from sdtm_nca.nca import Defect, Predose, Route
from sdtm_nca.plan import rules_of
from sdtm_nca.study.dosing.intervals import at_interval, planned_gap
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.profiles import Profiles
from sdtm_nca.study.rows import first_number, group_numbers, known, previous_rows, taken
from sdtm_nca.terms import Regimen

_UNEVEN, _MISSED = 0.15, 0.5  # by which a gap differs from the dosing interval
_JUST_AFTER = 5 / 60  # a trough this soon after the next dose has none of it yet
_RISE = 1.25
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
    rules = study.setting(lambda settings: rules_of(settings).predose, object)[samples.profile]
    bolus = profiles.route == Route.BOLUS
    for done, where in (
        ("C0 takes its place.", bolus),
        ("The areas start from 0 in its place, and nothing is subtracted.", ~bolus & (rules == Predose.ZERO)),
        ("The areas start from it, and nothing is subtracted.", ~bolus & (rules != Predose.ZERO)),
    ):
        notes.warn(
            "measurable-predose",
            carried & where,
            "The analyte is measurable before a first or single dose, "
            f"as with carry-over from an earlier period. {done}",
            "For carry-over, exclude the profile if the protocol says so. If the body makes the analyte, "
            "set endogenous = true. If EX lacks earlier doses, give tau and steady_state.",
        )


def without_next_dose_samples(study: Profiles, notes: Notes) -> Profiles:
    """A sample drawn after the next dose holds some of it, unless it is BLQ."""
    samples, profiles = study.samples, study.profiles.take(study.samples.profile)
    gap, last = profiles.next_dose, first_number(samples.end, samples.time)
    planned, due = first_number(samples.nominal_end, samples.nominal), planned_gap(gap)
    planned_later = (planned > due) & ~at_interval(planned, due)
    by_clock = np.isnan(samples.nominal) | (
        profiles.next_timed & known(samples.actual) & ~profiles.uses_nominal
    )
    surely = np.where(by_clock, last > gap + _JUST_AFTER, planned_later)
    # Where the times leave it open, a rise shows that the next dose came first.
    previous = previous_rows(group_numbers(samples.profile, samples.subject), last, where=samples.has_result)
    rises = (
        (last > gap) & (samples.conc > _RISE * taken(samples.conc_or_zero, previous)) & ~profiles.collected
    )
    inside = (surely | rises) & (samples.conc > 0) & samples.has_result & ~samples.predose
    kept = study.setting(lambda s: Defect.OTHER_DOSE_SAMPLE in rules_of(s).defects, bool)[samples.profile]
    for done, where in (("Left it out.", inside & ~kept), ("Kept it, as the tool does.", inside & kept)):
        study.sample_notes(notes).warn(
            "dose-inside-profile",
            where,
            f"EX shows another dose {hours(gap[where])} into the profile, before this sample. {done}",
            "If that dose was not given, or was given later, correct EX.",
        )
    return study.with_rows(samples=samples.excluding(inside & ~kept, "Drawn after the next dose"))
