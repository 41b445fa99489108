"""Which of the plan's overrides are in force on each profile. Only their reasons are reported."""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.nca import Bools, FitRole, Ints
from sdtm_nca.plan import Facts, Override, Plan
from sdtm_nca.rows import Rows, group_numbers, per_distinct, representatives
from sdtm_nca.study.profiles.tables import NcaData

Table = TypeVar("Table", bound=Rows)


@dataclass(frozen=True)
class Authors:
    """The number of the override that decided each thing, or 0. It is filled in as they are applied."""

    facts: dict[str, Ints]  # for each profile
    exclusion: Ints  # for each profile
    role: Ints  # for each sample
    drop: Ints  # for each sample

    @classmethod
    def of(cls, data: NcaData) -> Self:
        exclusion, *facts = np.zeros((1 + len(Facts.model_fields), len(data)), dtype=np.intp)
        role, drop = np.zeros((2, len(data.samples)), dtype=np.intp)
        return cls(dict(zip(Facts.model_fields, facts, strict=True)), exclusion, role, drop)

    def record(
        self, number: int, override: Override, whole: Bools, given_role: Bools, dropped: Bools
    ) -> None:
        """A later fact or role replaces an earlier one. What is excluded keeps its first reason."""
        if override.regimen:
            self.facts["steady_state"][whole] = 0
        for fact in self.facts.keys() & override.given().keys():
            self.facts[fact][whole] = number
        self.exclusion[whole & bool(override.exclude_profile) & (self.exclusion == 0)] = number
        self.role[given_role] = number
        self.drop[dropped & (self.drop == 0)] = number

    def in_force(self, data: NcaData) -> tuple[Ints, Ints]:
        """Pairs of a profile and an override. An excluded profile has no fit, nor has one that is refused."""
        role, owner = data.samples.fit_role, data.samples.profile
        refused = role == FitRole.REFUSED
        counts = np.where(data.any_sample(refused)[owner], refused, role != FitRole.AUTOMATIC)
        counts &= self.exclusion[owner] == 0
        of_profiles = [self.exclusion, *self.facts.values()]
        profile = np.concatenate([np.tile(np.arange(len(data)), len(of_profiles)), owner, owner])
        number = np.concatenate([*of_profiles, self.role * counts, self.drop])
        return profile[number > 0], number[number > 0]


def listing(rows: Table, column: str, where: Bools, number: int) -> Table:
    """With the number of an override added to the lists in the column."""
    if not where.any():
        return rows
    lists = getattr(rows, column).copy()
    lists[where] = per_distinct(lists[where], lambda earlier: f"{earlier} {number}".strip(), object)
    return rows.changed(where, **{column: lists})


def with_overrides_in_force(data: NcaData, plan: Plan, profile: Ints, number: Ints) -> NcaData:
    """Adds these pairs of a profile and an override to those in force, and words the reasons of all."""
    if not len(profile):
        return data
    pair, lists = representatives(group_numbers(profile, number)), data.profiles.overridden_by.copy()
    np.add.at(lists, profile[pair], per_distinct(number[pair], " {}".format, object))
    lists = per_distinct(lists, lambda text: " ".join(sorted(set(text.split()), key=int)), object)

    def reasons(text: str) -> str:
        return "; ".join(dict.fromkeys(plan.override[int(each) - 1].reason for each in text.split()))

    return data.with_rows(
        replace(data.profiles, overridden_by=lists, judgement=per_distinct(lists, reasons, object))
    )


def overrides_in_force(data: NcaData) -> list[int]:
    """The numbers of those that are in force on any profile or other visit."""
    lists = {*data.profiles.overridden_by, *data.other_visits.overridden_by}
    return sorted({int(each) for text in lists for each in text.split()})


def overrides_without_effect(data: NcaData, plan: Plan) -> list[Message]:
    idle = sorted(set(range(1, len(plan.override) + 1)) - set(overrides_in_force(data)))
    if not idle:
        return []
    place = (
        f"override {idle[0]}" if len(idle) == 1 else f"{counted(len(idle), 'override')} (first: {idle[0]})"
    )
    text = (
        "The override changes nothing: another replaces it, or its profile lacks the flag or the value that "
        f'it names. Left its reason, "{plan.override[idle[0] - 1].reason}", out of SUPPPP.'
    )
    remedy = "Remove it from the plan, or undo it on the review page."
    return [Message(Severity.ASSUMPTION, "override-without-effect", f"the plan, {place}", text, remedy)]
