"""Says why a record belongs to no dose."""

import numpy as np

from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import Bools
from sdtm_nca.study.matching.assignment import Assignment
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.matching.treatments import Dosing
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import Profiles
from sdtm_nca.study.rows import NONE, Texts

PLACEBO = "on placebo or another drug"
UNDOSED = "of subjects not in EX"
UNMATCHED = "that match no dose"


def why_unassigned(draws: Draws, dosing: Dosing, assigned: Assignment, notes: Notes) -> Texts:
    """Empty for a record that has a dose."""
    undosed = ~np.isin(draws.subject, dosing.exposure.subject)
    placebo = ~undosed & (~np.isin(dosing.stream, dosing.own.stream) | assigned.other_dose)
    unmatched = (assigned.dose == NONE) & ~undosed & ~placebo
    notes.warn(
        "subject-not-dosed",
        undosed,
        "The subject is in PC and not in EX, and gets no parameters.",
        "If the subject was dosed, add the EX records or correct USUBJID.",
    )
    note_measurable_on_placebo(placebo & draws.measurable, notes)
    notes.warn(
        "sample-without-dose",
        unmatched & draws.has_result,
        "EX has no dose at the time that the sample counts from, or the sample has no time. "
        "It is in no profile.",
        "Add the dose to EX, or correct the sample's date and time point.",
    )
    reasons: Texts = np.select([undosed, placebo, unmatched], [UNDOSED, PLACEBO, UNMATCHED], "").astype(
        object
    )
    return reasons


def note_measurable_on_placebo(where: Bools, notes: Notes) -> None:
    notes.warn(
        "measurable-on-placebo",
        where,
        "The analyte is measurable, but the subject had placebo, another drug or no dose. "
        "The sample is in no profile.",
        "Check the dosing records, and the sample for contamination or a mix-up.",
    )


def left_out(study: Profiles) -> dict[str, tuple[int, int]]:
    """For each reason why records are in no profile, how many they are and of how many subjects."""
    subject = study.source.text("USUBJID", "POOLID")
    return {
        reason: (int((where := study.left_out == reason).sum()), len(set(subject[where])))
        for reason in sorted(set(study.left_out) - {""})
    }


def require_profiles(study: Profiles) -> Profiles:
    if not len(study):
        reasons = [
            f"{counted(records, 'record')} {reason}" for reason, (records, _) in left_out(study).items()
        ]
        raise InputError(
            "no-profiles",
            study.source.tables[0].source,
            f"There is no profile to analyse: {'; '.join(reasons) or 'no record is a concentration'}.",
            "Check that PC and EX spell USUBJID alike, that their dates agree, and that EX has active doses.",
        )
    return study
