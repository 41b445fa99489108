"""Says what was inferred of each profile's dosing, and warns where that or a record looks wrong."""

import numpy as np

from sdtm_nca.nca import Predose, Route
from sdtm_nca.plan import rules_of
from sdtm_nca.rows import NONE, first_rows, group_numbers, known, match, per_group
from sdtm_nca.study.doses.table import PLAN, TABLE
from sdtm_nca.study.notes import Notes, examples, hours
from sdtm_nca.study.profiles.tables import NcaData
from sdtm_nca.study.thresholds import DAILY_HOURS, FEWEST_IN_PROFILE, LATE_INTERVALS, UNEVEN_SHARE
from sdtm_nca.terms import Regimen


def check_dosing(data: NcaData, notes: Notes) -> None:
    _check_doses(data, data.profile_notes(notes))
    _check_regimens(data, data.profile_notes(notes))
    _check_samples(data, data.sample_notes(notes))


def _check_doses(data: NcaData, notes: Notes) -> None:
    profiles = data.profiles
    notes.warn(
        "treatment-unclear",
        profiles.product_unclear,
        "Several treatments were given together, and none bears the analyte's name. "
        "What needs the dose is NOT DONE.",
        'Under [analyte.NAME] in the plan, write treatment = "..." or parent = "...".',
    )
    notes.warn(
        "dose-unknown",
        np.isnan(profiles.dose) & ~profiles.product_unclear,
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


def _check_regimens(data: NcaData, notes: Notes) -> None:
    profiles = data.profiles
    inferred = (
        (profiles.regimen > Regimen.SINGLE) & ~np.isin(profiles.tau_from, [PLAN, TABLE]) & ~profiles.uneven
    )
    intervals = " or ".join(hours(tau) for tau in np.unique(profiles.tau[inferred & known(profiles.tau)]))
    notes.assume(
        "dosing-interval",
        inferred & known(profiles.tau),
        f"Doses were repeated. Took the dosing interval as {intervals}.",
        "To state it, give tau in the plan.",
    )
    notes.assume(
        "own-interval",
        profiles.uneven,
        "The doses are unevenly spaced by design. "
        "Gave each the interval to the next, and no steady-state values.",
        "For the area over a whole day, ask for a partial area; to state one interval, give tau in the plan.",
    )
    off = np.abs(profiles.next_dose / profiles.tau - 1)
    uneven = (profiles.regimen == Regimen.STEADY) & profiles.timed & profiles.next_timed
    uneven &= (off > UNEVEN_SHARE) & (off < LATE_INTERVALS - 1)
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
        "A dose was missed or changed just before the profile. Took it as not at steady state.",
        "If it was, set steady_state = true in an [[override]].",
    )


def _check_samples(data: NcaData, notes: Notes) -> None:
    samples, profiles = data.samples, data.profiles
    bolus, opening = (
        each[samples.profile] for each in (profiles.route == Route.BOLUS, profiles.regimen <= Regimen.FIRST)
    )
    early = samples.predose & samples.has_result & (samples.time < -DAILY_HOURS)
    notes.warn(
        "predose-early",
        early,
        f"The sample that stands for time 0 was drawn {hours(-samples.time[early])} before the dose. "
        "Kept it.",
        "Correct its date, or exclude it with an [[override]].",
    )
    carried = samples.predose & samples.has_result & (samples.conc > 0) & opening
    carried &= ~data.setting(lambda settings: bool(settings.endogenous), bool)[samples.profile]
    carried &= ~samples.corrected
    # A sample at the very time of a bolus is C0, unless a later one is higher.
    is_highest = samples.conc == per_group(samples.conc, samples.profile, "max")
    carried &= ~(bolus & (samples.time >= 0) & ~samples.said_predose & is_highest)
    rules = data.setting(lambda settings: rules_of(settings).predose, object)[samples.profile]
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
            "give a [baseline] or set endogenous = true. "
            "If EX lacks earlier doses, give tau and steady_state.",
        )


def check_split_profiles(data: NcaData, notes: Notes) -> None:
    """Such a record has a time point that a larger profile of its dose lacks, and others like it have."""
    profiles, samples = data.profiles, data.samples
    profile, size = samples.profile, np.bincount(samples.profile, minlength=len(data))
    few = (size < FEWEST_IN_PROFILE)[profile] & known(samples.nominal) & samples.has_result
    if not few.any():
        return
    kind, cut_off = group_numbers(profiles.analyte, profiles.specimen), np.zeros(len(samples), dtype=bool)
    for names in (data.analyte_codes, data.analyte_names):
        family = group_numbers(profiles.subject, profiles.occasion, profiles.collected, names)
        largest = first_rows(family, len(data), by=-size)[family][profile]
        lacks = match([largest, samples.nominal], [profile, samples.nominal]) == NONE
        usual = match([kind[largest], samples.nominal], [kind[profile], samples.nominal]) != NONE
        cut_off |= few & lacks & usual
    labels = (data.analyte_names + " in " + profiles.specimen)[profile[cut_off]]
    data.sample_notes(notes).warn(
        "profile-split",
        cut_off,
        f"The record is of {examples(labels)}, but has the time point that a profile of nearly the same "
        "name lacks. Kept it apart.",
        "If it belongs there, correct its analyte or specimen.",
    )
