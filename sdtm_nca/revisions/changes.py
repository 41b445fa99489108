"""The changes from one run to another, in an order in which they can be made one by one."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Self

import numpy as np

from sdtm_nca.formats import as_text
from sdtm_nca.messages import counted
from sdtm_nca.nca import Ints
from sdtm_nca.plan import Override, Plan
from sdtm_nca.report import Run
from sdtm_nca.revisions.records import Matched
from sdtm_nca.revisions.settings import Key, Plans, override_text
from sdtm_nca.rows import NONE
from sdtm_nca.study import DOMAINS, Study, domain_of


class Kind(StrEnum):
    RELEASE = "release"
    NUMBERING = "numbering"
    VARIABLES = "variables"
    DATASET = "dataset"
    SUBJECT = "subject"
    RECORD = "record"
    SETTING = "setting"
    OVERRIDE = "override"


@dataclass(frozen=True, eq=False)
class Change:
    kind: Kind
    text: str
    subject: str = ""
    slots: dict[str, Ints] = field(default_factory=dict)  # by domain
    key: Key = ()
    override: Override | None = None


@dataclass(frozen=True)
class Transfers:
    """Two runs' inputs."""

    domains: list[Matched]
    plans: Plans

    @classmethod
    def of(cls, old: Run, new: Run) -> Self:
        sides = [(domain_of(old.study, name), domain_of(new.study, name)) for name in DOMAINS]
        return cls([Matched.of(*pair) for pair in sides if any(map(len, pair))], Plans(old.plan, new.plan))

    @cached_property
    def changes(self) -> list[Change]:
        """An override or a setting can need the data of its own run, so the old ones go first, and the new
        ones come last."""
        plans = self.plans
        return [
            *(
                Change(Kind.OVERRIDE, f"Override removed: {override_text(o)}", override=o)
                for o in plans.removed
            ),
            *self._of_form(),
            *self._of_datasets("added"),
            *self._of_records(),
            *(
                Change(Kind.SETTING, "{} from {} to {}".format(*plans.described(k)), key=k)
                for k in plans.changed_keys
            ),
            *self._of_datasets("removed"),
            *(Change(Kind.OVERRIDE, f"Override added: {override_text(o)}", override=o) for o in plans.added),
        ]

    def _of_form(self) -> Iterator[Change]:
        if names := [each.name for each in self.domains if each.is_renumbered]:
            yield Change(
                Kind.NUMBERING, f"The records of {', '.join(names)} are numbered or sorted otherwise"
            )
        said = [
            f"{each.name} {verb} {', '.join(names)}"
            for each in self.domains
            for verb, side in (("gains", each.new), ("loses", each.old))
            if (names := each.variables_only_in(side))
        ]
        if said:
            yield Change(Kind.VARIABLES, "; ".join(said))

    def _of_datasets(self, how: str) -> Iterator[Change]:
        for each in self.domains:
            if not each.is_in_both and bool(each.new.tables) == (how == "added"):
                text = f"{each.name} {how} ({counted(len(each.edited), 'record')})"
                yield Change(Kind.DATASET, text, slots={each.name: np.arange(len(each.edited))})

    def _of_records(self) -> Iterator[Change]:
        domains = [each for each in self.domains if each.is_in_both]
        whole: dict[str, str] = {}
        for samples in (each for each in domains if each.name in ("PC", "ADNCA")):
            then, now = (set(side.text("USUBJID", "POOLID")) for side in (samples.old, samples.new))
            whole |= dict.fromkeys(sorted(now - then), "added") | dict.fromkeys(sorted(then - now), "removed")
        edited = {each.name: np.flatnonzero(each.edited) for each in domains}
        for subject, how in whole.items():
            slots = {
                each.name: edited[each.name][each.subject[edited[each.name]] == subject] for each in domains
            }
            counts = ", ".join(f"{len(own)} in {name}" for name, own in slots.items() if len(own))
            yield Change(Kind.SUBJECT, f"Subject {subject} {how} (records: {counts})", subject, slots)
        for each in domains:
            for slot in edited[each.name].tolist():
                if (subject := each.subject[slot]) not in whole:
                    place = ", ".join(filter(None, [each.name, subject, each.title[slot]]))
                    yield Change(
                        Kind.RECORD,
                        f"{place}: {what_changed(each, slot)}",
                        subject,
                        {each.name: np.array([slot])},
                    )

    def after(self, made: Collection[Change]) -> tuple[Study, Plan]:
        kinds, domains = {change.kind for change in made}, {}
        for each in self.domains:
            done = np.zeros(len(each.edited), dtype=bool)
            for change in made:
                done[change.slots.get(each.name, [])] = True
            domains[each.name.lower()] = each.between(
                done, renumbered=Kind.NUMBERING in kinds, with_new_variables=Kind.VARIABLES in kinds
            )
        keys, overrides = [c.key for c in made if c.key], [c.override for c in made if c.override]
        return Study(domains, ()), self.plans.between(keys, overrides, renumbered=Kind.NUMBERING in kinds)


def what_changed(domain: Matched, slot: int) -> str:
    if not domain.kept[slot]:
        return "added" if domain.old_record[slot] == NONE else "removed"

    def cell(name: str, *, old: bool) -> str:
        side, record = (domain.old, domain.old_record) if old else (domain.new, domain.new_record)
        value = side.frame[name].iat[record[slot]] if side.has(name) else ""
        return as_text(value if isinstance(value, str) else float(value)) or "empty"

    names = [name for name, differs in domain.differing.items() if differs[slot]]
    return ", ".join(f"{name} from {cell(name, old=True)} to {cell(name, old=False)}" for name in names)
