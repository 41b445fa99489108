"""Finds the records that a slip in their analyte or specimen has cut off from their profile."""

import numpy as np

from sdtm_nca.study.matching.regrouping import FEWEST_IN_PROFILE
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles import Profiles
from sdtm_nca.study.rows import NONE, first_rows, group_numbers, known, match


def check_split_profiles(study: Profiles, notes: Notes) -> None:
    """Such a record has a time point that a larger profile of its dose lacks, and others like it have."""
    profiles, samples = study.profiles, study.samples
    profile, size = samples.profile, np.bincount(samples.profile, minlength=len(study))
    few = (size < FEWEST_IN_PROFILE)[profile] & known(samples.nominal) & samples.has_result
    if not few.any():
        return
    kind, cut_off = group_numbers(profiles.analyte, profiles.specimen), np.zeros(len(samples), dtype=bool)
    for names in (study.analyte_codes, study.analyte_names):
        family = group_numbers(profiles.subject, profiles.occasion, profiles.collected, names)
        largest = first_rows(family, len(study), by=-size)[family][profile]
        lacks = match([largest, samples.nominal], [profile, samples.nominal]) == NONE
        usual = match([kind[largest], samples.nominal], [kind[profile], samples.nominal]) != NONE
        cut_off |= few & lacks & usual
    labels = (study.analyte_names + " in " + profiles.specimen)[profile[cut_off]]
    study.sample_notes(notes).warn(
        "profile-split",
        cut_off,
        f"The record is of {examples(labels)}, but has the time point that a profile of nearly the same "
        "name lacks. Kept it apart.",
        "If it belongs there, correct its analyte or specimen.",
    )
