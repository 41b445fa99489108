"""Sorts the profiles into the groups that are summarised together: by analyte, treatment and day."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.cdisc import planned_days
from sdtm_nca.messages import Message
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.report.treatment_names import qualified, treatment_names
from sdtm_nca.study import Notes, Profiles
from sdtm_nca.study.rows import (
    Array,
    Rows,
    Texts,
    count_in_group,
    first_text,
    group_numbers,
    known,
    numbered,
    only,
    per_distinct,
    per_group,
    representatives,
    texts,
)
from sdtm_nca.terms import Regimen


@dataclass(frozen=True)
class Groups(Rows):
    """For each profile, its group and the group's names. Groups count from 0, in the order of a report."""

    number: Ints
    analyte: Texts
    specimen: Texts
    treatment: Texts
    day: Texts
    occasion: Texts  # the profile's own day, where its group spans periods

    def columns(self, profile: Ints) -> dict[str, Array]:
        names = ("analyte", "specimen", "treatment", "day")
        return {name: getattr(self, name)[profile] for name in names}

    @property
    def first_profiles(self) -> Ints:
        return representatives(self.number)


def group_profiles(study: Profiles) -> tuple[Groups, list[Message]]:
    """No group holds two profiles of one subject."""
    profiles, notes = study.profiles, study.profile_notes(Notes(study.source))
    planned = planned_days(study)
    occasion = _occasions(study, planned)
    treatment, dose = treatment_names(study, occasion, notes)
    kind = group_numbers(profiles.analyte, profiles.specimen, treatment)

    # A crossover gives one treatment to different subjects in different periods.
    opening = profiles.regimen <= Regimen.FIRST
    again = count_in_group(opening, group_numbers(kind, profiles.series)) > 1
    spread = per_group(only(opening, group_numbers(occasion)), kind, "nunique") > 1
    across_periods = opening & spread & (count_in_group(again, kind) == 0)
    slot = group_numbers(kind, np.where(across_periods, "", occasion))
    turn = numbered(group_numbers(slot, profiles.subject))
    group = group_numbers(slot, turn, opening)

    day = _listed(occasion, planned, group, across_periods)
    ordinal = "profile " + turn.astype(str).astype(object)
    day = qualified(day, ordinal, per_group(turn, slot, "max") > 1)
    mixed = count_in_group(opening, group_numbers(slot, turn)) > 0
    day = qualified(day, texts(len(day), "repeated dose"), mixed & ~opening)
    order = group_numbers(
        profiles.analyte,
        profiles.specimen,
        profiles.treatment[representatives(kind)][kind],
        per_group(dose, kind, "median"),
        kind,
        per_group(planned, group, "min"),
        per_group(profiles.dose_number, group, "min"),
        group,
    )
    return Groups(order, study.analyte_names, profiles.specimen, treatment, day, occasion), notes.messages


def _occasions(study: Profiles, planned: Floats) -> Texts:
    """The planned day; where days differ from subject to subject, the name of the visit or the period."""
    profiles = study.profiles
    day = per_distinct(planned, lambda number: f"Day {number:g}" if known(number) else "", object)
    number = "Dose " + profiles.dose_number.astype(str).astype(object)
    names = first_text(profiles.visit, profiles.reference, profiles.epoch)
    named = group_numbers(study.subjects.study[profiles.subject], names)
    names_one_dose = per_group(
        count_in_group(names != "", group_numbers(named, profiles.series)), named, "max"
    )
    # A visit that holds two doses, or an epoch that spans the study, does not name an occasion.
    planned_by_name = (
        (profiles.visit != "") | (profiles.reference != "") | (profiles.regimen <= Regimen.FIRST)
    )
    wanders = (names_one_dose == 1) & planned_by_name & (per_group(planned, named, "nunique") != 1)
    return first_text(np.where(wanders, names, day), names, number)


def _listed(occasion: Texts, planned: Floats, group: Ints, across_periods: Bools) -> Texts:
    """`Day 1, Day 8` for a group that spans periods."""
    listed = occasion.copy()
    distinct = representatives(group_numbers(group, planned, occasion))
    for number in np.unique(group[across_periods]):
        names = list(dict.fromkeys(occasion[distinct[group[distinct] == number]]))
        listed[group == number] = ", ".join(names) if len(names) <= 3 else f"{names[0]} to {names[-1]}"
    return listed
