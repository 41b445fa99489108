"""Splits a dataset by parameter or qualifier, and finds the data type and length of each part."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.formats import Column, Precision, decimal_places, factorized, leading_power, parse_datetimes
from sdtm_nca.nca import Floats
from sdtm_nca.terms import Kind, Variable

_DATE_TYPES = {frozenset({Precision.DAY}): "date", frozenset({Precision.SECOND}): "datetime"}


def type_attributes(variable: Variable, values: Sequence[Any]) -> dict[str, Any]:
    """`values` are those that are not missing. ISO 8601 types have no length."""
    if variable.is_numeric:
        return _of_numbers(variable, values)
    if variable.kind is Kind.ISO_DURATION:
        return {"DataType": "durationDatetime"}
    if variable.kind is Kind.ISO_DATETIME:
        precisions = frozenset(parse_datetimes(np.array(values, dtype=object)).precision.tolist())
        return {"DataType": _DATE_TYPES.get(precisions, "partialDatetime") if precisions else "datetime"}
    return {"DataType": "text", "Length": max(map(len, values), default=1)}


def _of_numbers(variable: Variable, values: Sequence[Any]) -> dict[str, Any]:
    """The length counts the digits on both sides of the point."""
    numbers = np.array(values, dtype=np.float64)
    whole = int(leading_power(numbers).max(initial=0)) + 1
    decimals = int(decimal_places(numbers).max(initial=0))
    is_float = variable.kind is Kind.FLOAT or decimals > 0
    return {
        "DataType": "float" if is_float else "integer",
        "Length": whole + decimals,
        "SignificantDigits": decimals if is_float else None,
        "def_DisplayFormat": variable.sas_format or None,
    }


@dataclass(frozen=True)
class Split:
    code: str  # the variable that selects the records
    name: str  # the one that decodes it
    described: tuple[str, ...]
    calculated: str = ""  # the one that has each parameter's method
    analyte: str = ""
    parameter: str = ""  # the one that has the parameter's code in PP, if `code` is another


SPLITS = {
    "PP": Split(
        "PPTESTCD", "PPTEST", ("PPORRES", "PPORRESU", "PPSTRESC", "PPSTRESN", "PPSTRESU"), "PPORRES", "PPCAT"
    ),
    "SUPPPP": Split("QNAM", "QLABEL", ("QVAL",)),
    "ADPP": Split("PARAMCD", "PARAM", ("AVAL", "AVALU"), "AVAL", "PARCAT1", "PPTESTCD"),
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
        if (cells := self.dataset.columns.get(variable)) is None:
            return []
        return distinct(cells.take(self.rows))

    @property
    def parameter(self) -> str:
        return str(next(iter(self.values(self.split.parameter)), self.code))

    @cached_property
    def name(self) -> str:
        return " / ".join(sorted(self.values(self.split.name))) or self.code


def distinct(cells: Column | Floats) -> list[Any]:
    """Those that are not missing, in the order in which they come."""
    if not isinstance(cells, Column):
        return list(factorized(cells)[1].tolist())
    used = pd.unique(cells.codes).tolist() if len(cells.values) > 1 else [0] * bool(len(cells))
    return list(filter(None, map(cells.values.__getitem__, used)))


def levels_of(dataset: Dataset) -> Iterator[Level]:
    if split := SPLITS.get(dataset.name):
        column = dataset.text(split.code)
        ranks, codes = factorized(np.array(column.values, dtype=object), sort=True)
        numbers = ranks[column.codes]
        order = np.argsort(numbers.astype(np.min_scalar_type(len(codes))), kind="stable")
        ends = np.cumsum(np.bincount(numbers, minlength=len(codes)))
        for code, rows in zip(codes, np.split(order, ends)[:-1], strict=True):
            if code:
                yield Level(dataset, split, code, rows)
