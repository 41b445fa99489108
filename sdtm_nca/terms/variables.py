"""The datasets of each standard, and their variables in order."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from sdtm_nca.terms.tables import mapping


class Standard(StrEnum):
    SDTM = "sdtm"
    SEND = "send"
    ADAM = "adam"


class Core(StrEnum):
    REQUIRED = "Req"  # present, and outside ADaM never empty
    EXPECTED = "Exp"  # present
    PERMISSIBLE = "Perm"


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


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    kind: Kind
    core: Core
    origin: str
    codelists: tuple[str, ...]  # a value may come from any of them
    derivation: str  # how a derived variable is worked out, or which variable a copy is of

    @property
    def is_numeric(self) -> bool:
        return self.kind not in (Kind.TEXT, Kind.ISO_DATETIME, Kind.ISO_DURATION)

    @property
    def sas_format(self) -> str:
        return _SAS_FORMATS.get(self.kind, "")


@dataclass(frozen=True)
class Definition:
    """What a standard says of one dataset."""

    name: str
    label: str
    observation_class: str
    subclass: str
    structure: str
    keys: tuple[str, ...]
    variables: dict[str, Variable]


@cache
def definitions() -> dict[tuple[Standard, str], Definition]:
    """By standard and dataset name."""
    return {
        (Standard(row["standard"]), row["dataset"]): Definition(
            name=row["dataset"],
            label=row["label"],
            observation_class=row["class"],
            subclass=row["subclass"],
            structure=row["structure"],
            keys=tuple(row["keys"].split()),
            variables=_variables(row["standard"], row["dataset"]),
        )
        for row in mapping("datasets")
    }


def _variables(standard: str, dataset: str) -> dict[str, Variable]:
    return {
        row["variable"]: Variable(
            name=row["variable"],
            label=row["label"],
            kind=Kind(row["type"]),
            core=Core(row["core"]),
            origin=row["origin"],
            codelists=tuple(row["codelists"].split()),
            derivation=row["derivation"],
        )
        for row in mapping("variables")
        if (row["standard"], row["dataset"]) == (standard, dataset)
    }
