"""Holds what the product gave against what was expected of it. Every case ends in these checks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.nca import Bools, Floats

# Of the larger of the two. An expected 0 must be met exactly, and a missing value must be missing.
TOLERANCE = 1e-9
REML_TOLERANCE = 1e-5  # for what a search finds, which ends at a different digit in each program


@dataclass(frozen=True)
class Checks:
    """One quantity, for some items: profiles, records or files."""

    quantity: str
    items: Sequence[str]
    found: NDArray[Any]
    expected: NDArray[Any]
    agrees: Bools
    deviation: Floats  # relative; missing unless both sides are numbers

    def disagreements(self) -> Iterator[str]:
        for n in np.flatnonzero(~self.agrees).tolist():
            found, expected = _worded(self.found[n]), _worded(self.expected[n])
            yield f"{self.items[n]}, {self.quantity}: found {found}, expected {expected}"


class NotRunError(Exception):
    """A case cannot be run here, for the reason given. It has then neither passed nor failed."""


# What a case gives: its checks, and sentences for the report.
Evidence = Iterable[Checks | str]


def _worded(value: Any) -> str:
    if isinstance(value, float):
        return "no value" if np.isnan(value) else f"{value:.15g}"
    return f'"{value}"' if isinstance(value, str) else str(value)


def numbers(
    quantity: str, items: Sequence[str], found: Any, expected: Any, tolerance: float = TOLERANCE
) -> Checks:
    ours, theirs = np.asarray(found, dtype=float), np.asarray(expected, dtype=float)
    larger = np.maximum(np.abs(ours), np.abs(theirs))
    with np.errstate(divide="ignore", invalid="ignore"):
        deviation = np.where(ours == theirs, 0.0, np.abs(ours - theirs) / larger)
    agrees = (deviation <= tolerance) | (np.isnan(ours) & np.isnan(theirs))
    return Checks(quantity, items, ours, theirs, agrees, deviation)


def exactly(quantity: str, items: Sequence[str], found: Iterable[Any], expected: Iterable[Any]) -> Checks:
    ours, theirs = np.fromiter(found, dtype=object), np.fromiter(expected, dtype=object)
    agrees = (ours == theirs) | (pd.isna(ours) & pd.isna(theirs))
    return Checks(quantity, items, ours, theirs, agrees, np.full(len(ours), np.nan))


def fact(item: str, quantity: str, found: object, expected: object) -> Checks:
    return exactly(quantity, [item], [found], [expected])


def same_members(item: str, quantity: str, found: Iterable[object], expected: Iterable[object]) -> Checks:
    """Whatever only one side has is a disagreement."""
    ours, theirs = set(map(_label, found)), set(map(_label, expected))
    members = sorted(ours | theirs)
    presence = (["present" if name in side else "absent" for name in members] for side in (ours, theirs))
    return exactly(quantity, [f"{item} {name}" for name in members], *presence)


def tables(
    ours: pd.DataFrame, theirs: pd.DataFrame, source: str = "", tolerance: float = TOLERANCE
) -> list[Checks]:
    """Each column of `theirs`, row by row. The rows of the two are in the same order."""
    if len(ours) != len(theirs):
        return [fact(source, "number of rows", len(ours), len(theirs))]
    items = [f"{source} {_label(key)}".strip() for key in theirs.index]
    return [
        numbers(name, items, ours[name], theirs[name], tolerance)
        if theirs[name].dtype.kind in "if"
        else exactly(name, items, ours[name], theirs[name])
        for name in theirs.columns
    ]


def _label(key: object) -> str:
    parts = key if isinstance(key, tuple) else (key,)
    return " ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts if part != "")


def disagreements(checks: Iterable[Checks]) -> list[str]:
    """A line for each. To have compared nothing is one too."""
    checks = list(checks)
    if not any(len(each.agrees) for each in checks):
        return ["Nothing was compared."]
    return [line for each in checks for line in each.disagreements()]
