"""The records of any dataset, in a form in which each distinct value is judged once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.formats import Column, as_text, quoted
from sdtm_nca.nca import Bools, Floats, Ints, known
from sdtm_nca.rows import group_numbers, match

_EXAMPLES = 3


class Records:
    """An absent variable reads as empty, so that one fault does not keep the other rules from running."""

    def __init__(self, columns: Mapping[str, Column | Floats]) -> None:
        self.stored = columns
        self._count = max(map(len, columns.values()), default=0)
        self._coded: dict[str, Column] = {}
        self._texts: dict[str, Column] = {}
        self._numbers: dict[str, Floats] = {}
        self._filled: dict[str, Bools] = {}

    def __len__(self) -> int:
        return self._count

    def forget(self) -> None:
        """Frees the memory of what was worked out from the stored columns."""
        self._coded, self._texts, self._numbers, self._filled = {}, {}, {}, {}

    def has(self, *names: str) -> bool:
        return all(name in self.stored for name in names)

    def text(self, name: str) -> Column:
        """Stripped, and with no value twice."""
        if name not in self._texts:
            column = self.column(name)
            if not (column.is_plain_text and len(set(column.values)) == len(column.values)):
                texts = np.array([as_text(value).strip() for value in column.values], dtype=object)
                column = Column.of(name, texts).take(column.codes)
            self._texts[name] = column
        return self._texts[name]

    def number(self, name: str) -> Floats:
        """NaN where the value is missing or no number."""
        if not isinstance(cells := self.stored.get(name), Column | None):
            return cells
        if name not in self._numbers:
            self._numbers[name] = _numbers(self.column(name))
        return self._numbers[name]

    def where(self, name: str, holds: Callable[[str], object]) -> Bools:
        column = self.text(name)
        return np.fromiter(map(bool, map(holds, column.values)), bool, len(column.values))[column.codes]

    def filled(self, name: str) -> Bools:
        if name not in self._filled:
            if isinstance(self.stored.get(name), np.ndarray) or self.column(name).is_numbers:
                self._filled[name] = known(self.number(name))
            else:
                texts = self.column(name) if self.column(name).is_plain_text else self.text(name)
                self._filled[name] = (texts.lengths > 0)[texts.codes]
        return self._filled[name]

    def value(self, name: str, record: int) -> str:
        column = self.column(name)
        return as_text(column.values[column.codes[record]]).strip()

    def examples(self, name: str, where: Bools) -> str:
        """The first few distinct values of these records, quoted."""
        column = self.column(name)
        codes = pd.unique(column.codes[where])
        shown = ", ".join(quoted(as_text(column.values[code])) for code in codes[:_EXAMPLES])
        return shown + (f" and {len(codes) - _EXAMPLES:,} more" if len(codes) > _EXAMPLES else "")

    def groups(self, names: Iterable[str]) -> Ints:
        """A number from 0 for each combination of values."""
        codes = [self.text(name).codes for name in names if self.has(name)]
        return group_numbers(*codes) if codes else np.zeros(len(self), dtype=np.intp)

    def positions_in(self, other: "Records", names: Mapping[str, str]) -> Ints:
        """For each record the first of `other` with the same values, or -1. `names` pairs the variables."""
        return first_matches([(self.text(own), other.text(theirs)) for own, theirs in names.items()])

    def column(self, name: str) -> Column:
        """With its values as they are stored."""
        if isinstance(cells := self.stored.get(name), Column):
            return cells
        if name not in self._coded:
            absent = Column(name, [""], np.broadcast_to(np.intp(0), len(self)))
            self._coded[name] = absent if cells is None else Column.of(name, cells).compact()
        return self._coded[name]


def by_name(columns: Iterable[Column]) -> dict[str, Column]:
    return {column.name: column for column in columns}


def columns_of(frame: pd.DataFrame, only: Iterable[str] | None = None) -> dict[str, Column]:
    wanted = set(frame.columns if only is None else only)
    return by_name(Column.of(str(name), cells).compact() for name, cells in frame.items() if name in wanted)


def first_matches(pairs: Sequence[tuple[Column, Column]]) -> Ints:
    """For each record of the left columns the first of the right ones that equals it in all, or -1."""
    wanted, offered = [], []
    for left, right in pairs:
        shared = pd.factorize(np.array([*right.values, *left.values], dtype=object))[0]
        wanted.append(shared[len(right.values) :][left.codes])
        offered.append(shared[right.codes])
    return match(wanted, offered)


def repeated(groups: Ints) -> Bools:
    """Which records share their group with another."""
    return np.bincount(groups)[groups] > 1


def varies(codes: Ints, groups: Ints, among: Bools) -> Bools:
    """Which of the records `among` are in a group where those hold more than one code."""
    one_code = np.zeros(len(groups), dtype=np.intp)
    one_code[groups[among]] = codes[among]
    mixed: Bools = among & np.isin(groups, groups[among & (codes != one_code[groups])])
    return mixed


def _numbers(column: Column) -> Floats:
    if column.is_numbers or (column.is_plain_text and "_" not in "".join(column.values)):
        with suppress(ValueError):
            return column.numbers()
    return column.mapped(_number).cells(float)


def _number(value: Any) -> float:
    if isinstance(value, str) and (not value or "_" in value or not value.isascii()):
        return np.nan  # Python would read 1_000, and the digits of other scripts
    try:
        return float(value)
    except (ValueError, TypeError, OverflowError):
        return np.nan
