"""Splits a dataset by parameter or qualifier, for the variables whose meaning depends on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.cdisc.dataset import Dataset


@dataclass(frozen=True)
class Split:
    code: str  # the variable that selects the records
    name: str  # the one that decodes it
    described: tuple[str, ...]
    calculated: str = ""  # the one that has each parameter's method
    analyte: str = ""


SPLITS = {
    "PP": Split(
        "PPTESTCD", "PPTEST", ("PPORRES", "PPORRESU", "PPSTRESC", "PPSTRESN", "PPSTRESU"), "PPORRES", "PPCAT"
    ),
    "SUPPPP": Split("QNAM", "QLABEL", ("QVAL",)),
    "ADPP": Split("PARAMCD", "PARAM", ("AVAL", "AVALU"), "AVAL", "PARCAT1"),
    "ADNCA": Split("PARAMCD", "PARAM", ("AVAL",)),
}


@dataclass(frozen=True)
class Level:
    """The records of one code."""

    dataset: Dataset
    split: Split
    code: str
    rows: NDArray[np.intp]

    def values(self, variable: str) -> list[Any]:
        if variable not in self.dataset.frame:
            return []
        return distinct(self.dataset.frame[variable].take(self.rows))

    @cached_property
    def name(self) -> str:
        return " / ".join(sorted(self.values(self.split.name))) or self.code


def distinct(cells: "pd.Series[Any]") -> list[Any]:
    """Those that are not missing."""
    found = np.asarray(cells.unique())
    kept: list[Any] = found[found != "" if found.dtype == object else ~np.isnan(found)].tolist()
    return kept


def levels_of(dataset: Dataset) -> Iterator[Level]:
    if split := SPLITS.get(dataset.name):
        numbers, codes = pd.factorize(dataset.frame[split.code].to_numpy(), sort=True)
        order = np.argsort(numbers, kind="stable")
        ends = np.cumsum(np.bincount(numbers, minlength=len(codes)))
        for code, rows in zip(codes, np.split(order, ends)[:-1], strict=True):
            if code:
                yield Level(dataset, split, code, rows)
