"""Sorts the profiles into the groups that are summarised together: by analyte, treatment and day."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.cdisc import planned_days
from sdtm_nca.messages import Message
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    Array,
    Rows,
    Texts,
    count_in_group,
    first_rows,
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
from sdtm_nca.study import TROUGH_ONLY, NcaData, Notes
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
        """Of each group, or NONE where its samples are in no profile."""
        return first_rows(self.number, self.number.max() + 1)


def group_profiles(data: NcaData) -> tuple[Groups, list[Message]]:
    """A row for each profile, and then for each other visit. No group holds two of one subject."""
    data = data.whole
    profiles, notes = data.profiles, data.profile_notes(Notes(data.source))
    planned = planned_days(data)
    occasion = _occasions(data, planned)
    treatment = _treatments(data, notes)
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
        np.isin(profiles.outside, ["", TROUGH_ONLY])[representatives(kind)][kind] == 0,
        profiles.product[representatives(kind)][kind],
        per_group(profiles.dose, kind, "min"),
        kind,
        per_group(planned, group, "min"),
        per_group(profiles.dose_number, group, "min"),
        group,
    )
    return Groups(order, data.analyte_names, profiles.specimen, treatment, day, occasion), notes.messages


def _treatments(data: NcaData, notes: Notes) -> Texts:
    """The dose table's treatments, told apart by what else a summary must not pool."""
    profiles, subjects = data.profiles, data.subjects.take(data.profiles.subject)
    names = first_text(data.treatment, texts(len(data), "No dose"))
    single = (profiles.regimen == Regimen.SINGLE) & (profiles.outside == "")
    drug = group_numbers(subjects.study, profiles.analyte)
    again = count_in_group(count_in_group(single, group_numbers(names, profiles.series)) > 1, drug) > 0
    untold = again & (
        per_group(per_group(only(single, group_numbers(names)), profiles.series, "nunique"), drug, "max") == 1
    )
    notes.assume(
        "summary-treatment-unclear",
        untold,
        "Subjects had the same single dose more than once, and nothing tells the periods apart. The "
        "summaries are by arm and period, and can mix the treatments of a crossover, such as fed and fasted.",
        "If the periods differ, name their treatments in doses.csv, and give it to the plan as doses.",
    )
    interval = per_distinct(profiles.tau, lambda tau: f"every {tau:.3g} h" if known(tau) else "", object)
    for by, where in (
        (subjects.study, np.ones(len(data), dtype=bool)),
        (interval, (profiles.regimen >= Regimen.REPEATED) & ~profiles.uneven),
        (subjects.sex, subjects.is_animal | profiles.sparse),
        ("set " + subjects.group, profiles.sparse),
    ):
        kind = group_numbers(names, profiles.analyte, profiles.specimen)
        names = qualified(
            names, by, where & (per_group(only((by != "") & where, group_numbers(by)), kind, "nunique") > 1)
        )
    return names


def qualified(names: Texts, by: Texts, where: Bools) -> Texts:
    return np.where(where & (by != ""), names + ", " + by, names)


def _occasions(data: NcaData, planned: Floats) -> Texts:
    """The planned day; where days differ from subject to subject, the name of the visit or the period."""
    profiles = data.profiles
    day = per_distinct(planned, lambda number: f"Day {number:g}" if known(number) else "", object)
    number = "Dose " + profiles.dose_number.astype(str).astype(object)
    names = first_text(profiles.visit, profiles.reference, profiles.epoch)
    named = group_numbers(data.subjects.study[profiles.subject], names)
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
