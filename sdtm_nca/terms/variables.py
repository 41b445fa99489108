"""The datasets of each guide, and their variables in order."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from typing import Self

from sdtm_nca.terms.guides import Guide
from sdtm_nca.terms.tables import mapping


class Core(StrEnum):
    REQUIRED = "Req"  # present, and outside ADaM never empty
    EXPECTED = "Exp"  # present
    CONDITIONAL = "Cond"  # in ADaM, present where it applies
    PERMISSIBLE = "Perm"

    @property
    def is_optional(self) -> bool:
        return self in (Core.CONDITIONAL, Core.PERMISSIBLE)


class Kind(StrEnum):
    TEXT = "text"
    ISO_DATETIME = "iso-datetime"
    ISO_DURATION = "iso-duration"
    INTEGER = "integer"
    FLOAT = "float"
    DATE = "date"  # days since 1960
    TIME = "time"  # seconds since midnight
    DATETIME = "datetime"  # seconds since 1960


_SAS_FORMATS = {Kind.DATE: "DATE9.", Kind.TIME: "TIME8.", Kind.DATETIME: "DATETIME20."}
_PERIOD = "xx"  # in ADaM's names and labels, it stands for the two digits of a period


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    kind: Kind
    core: Core = Core.PERMISSIBLE
    role: str = ""  # empty where the guide gives none
    origin: str = "Assigned"
    codelists: tuple[str, ...] = ()  # a value may come from any of them
    derivation: str = ""  # how a derived variable is worked out, or which variable a copy is of

    @property
    def is_numeric(self) -> bool:
        return self.kind not in (Kind.TEXT, Kind.ISO_DATETIME, Kind.ISO_DURATION)

    @property
    def sas_format(self) -> str:
        return _SAS_FORMATS.get(self.kind, "")

    def for_periods(self, names: Iterable[str]) -> list[Self]:
        """The variables among the names that TRTxxP stands for. Any other variable stands for itself."""
        if _PERIOD not in self.name:
            return [self]
        pattern = re.compile(self.name.replace(_PERIOD, "([0-9]{2})"))
        return [
            replace(self, name=found[0], label=self.label.replace(_PERIOD, found[1]))
            for found in filter(None, map(pattern.fullmatch, sorted(names)))
        ]


@dataclass(frozen=True)
class Definition:
    """What a guide says of one dataset."""

    name: str
    label: str
    observation_class: str
    subclass: str
    structure: str
    keys: tuple[str, ...]
    variables: dict[str, Variable]

    def applied_to(self, names: Iterable[str], extra: Iterable[Variable] = ()) -> Self:
        """For a dataset with these variables: with those of its periods, and then its maker's own."""
        names = list(names)
        listed = [each for variable in self.variables.values() for each in variable.for_periods(names)]
        return replace(self, variables={variable.name: variable for variable in (*listed, *extra)})


@cache
def definitions() -> dict[tuple[Guide, str], Definition]:
    """By guide and dataset name."""
    return {
        (guide, row["dataset"]): Definition(
            name=row["dataset"],
            label=row["label"],
            observation_class=row["class"],
            subclass=row["subclass"],
            structure=row["structure"],
            keys=tuple(row["keys"].split()),
            variables=_variables(guide, row["dataset"]),
        )
        for guide in Guide
        for row in _rows_of("datasets", guide)
    }


@cache
def variables_in_any_guide(dataset: str) -> dict[str, Variable]:
    """Each as the last guide that has it defines it."""
    found = (definition for (_, name), definition in definitions().items() if name == dataset)
    return {name: variable for definition in found for name, variable in definition.variables.items()}


@cache
def _rows_of(table: str, guide: Guide) -> list[dict[str, str]]:
    """A row that names no versions holds for all those of its standard."""
    return [
        row
        for row in mapping(table)
        if row["standard"] == guide.standard and guide.version in (row["versions"].split() or [guide.version])
    ]


def _variables(guide: Guide, dataset: str) -> dict[str, Variable]:
    return {
        row["variable"]: Variable(
            name=row["variable"],
            label=row["label"],
            kind=Kind(row["type"]),
            core=Core(row["core"]),
            role=row["role"],
            origin=row["origin"],
            codelists=tuple(row["codelists"].split()),
            derivation=row["derivation"],
        )
        for row in _rows_of("variables", guide)
        if row["dataset"] == dataset
    }
