"""A table as a reader finds it, what the caller says about its variables, and the clean table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import number_texts, plain_lengths
from sdtm_nca.formats.distinct import factorized
from sdtm_nca.messages import Message

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]

_BATCH = 4096  # records
_MANY_ALIKE = 12  # records for each value


@dataclass(frozen=True)
class Layout:
    """What the caller knows of the variables. All names are upper case.

    A name in both `numbers` and `results` becomes float64, and its texts that are no numbers ("BLQ") are
    kept in a further column NAME_TEXT, present only when there are any.
    """

    known: frozenset[str]  # mark the header row, the sheet and the delimiter
    numbers: frozenset[str]  # become float64, NaN when missing
    datetimes: frozenset[str]  # become ISO 8601 text
    results: frozenset[str]  # stay text, with the numbers in them written with a decimal point

    @property
    def names(self) -> frozenset[str]:
        return self.known | self.numbers | self.datetimes | self.results


@dataclass(frozen=True)
class Table:
    """A dataset in the same form whatever it was read from.

    The frame has a RangeIndex and upper-case names. Every column that is not among the layout's numbers has
    object dtype and holds stripped text, "" where missing.
    """

    source: str
    path: Path | None
    sha256: str
    frame: pd.DataFrame
    messages: tuple[Message, ...]

    @property
    def decimal_commas_at(self) -> str:
        """The place of the first number that has a decimal comma, or ""."""
        return next((message.place for message in self.messages if message.code == "decimal-comma"), "")


@dataclass(frozen=True)
class Column:
    """A column's distinct values, and for each record the position of its value among them.

    Each value is so judged once, however many records hold it.
    """

    name: str
    values: Sequence[Any]
    codes: NDArray[np.intp]  # narrower after `compact`, so widen them before any arithmetic

    @classmethod
    def of(cls, name: str, cells: "NDArray[Any] | pd.Series[Any]") -> "Column":
        """The column of these cells, in which a missing cell has the value ""."""
        if isinstance(cells, pd.Series) and isinstance(cells.dtype, pd.CategoricalDtype):
            coded = np.asarray(cells.cat.codes, dtype=np.intp)
            if not (coded < 0).any():
                return cls(name, cells.cat.categories.tolist(), coded).without_unused()
        codes, distinct = (
            factorized(np.asarray(cells)) if cells.dtype in (object, float) else pd.factorize(cells)
        )
        values = distinct.tolist()
        if (codes < 0).any():
            codes = np.where(codes < 0, len(values), codes)
            values.append("")
        return cls(name, values, codes)

    @cached_property
    def _plain_lengths(self) -> NDArray[np.intp] | None:
        return plain_lengths(self.values)

    @property
    def is_plain_text(self) -> bool:
        """Whether every value is text that needs no tidying, as in most columns."""
        return self._plain_lengths is not None

    @property
    def lengths(self) -> NDArray[np.intp]:
        """Of the values, which are all text."""
        if self._plain_lengths is None:
            return np.fromiter(map(len, self.values), np.intp, len(self.values))
        return self._plain_lengths

    def is_plain_within(self, longest: int) -> bool:
        return self.is_plain_text and self.lengths.max(initial=0) <= longest

    @cached_property
    def is_numbers(self) -> bool:
        if any(isinstance(value, str) and value for value in self.values[:2]):
            return False
        kinds = list(map(type, self.values))
        return kinds.count(float) + ("" in self.values) == len(kinds)

    def numbers(self) -> NDArray[np.float64]:
        """The cells of a column that `is_numbers`, or whose texts all are."""
        values = list(self.values)
        if "" in values:
            values[values.index("")] = np.nan
        return np.fromiter(map(float, values), float, len(values)).take(self.codes)

    def take(self, records: NDArray[np.intp]) -> "Column":
        return replace(self, codes=self.codes[records])

    def __len__(self) -> int:
        return len(self.codes)

    def without_unused(self) -> "Column":
        used = np.zeros(len(self.values), dtype=bool)
        used[self.codes[:1] if len(self.values) == 1 else self.codes] = True
        if used.all():
            return self
        values = list(compress(self.values, used.tolist()))
        return replace(self, values=values, codes=(np.cumsum(used) - 1)[self.codes])

    def compact(self) -> "Column":
        """With codes of the narrowest type, for a column that is kept."""
        narrow = self.codes.astype(np.min_scalar_type(-1 - len(self.values)), copy=False)
        return self if narrow is self.codes else replace(self, codes=narrow)

    def mapped(self, change: Callable[[Any], Any]) -> "Column":
        return replace(self, values=list(map(change, self.values)))

    def cells(self, dtype: type = object) -> NDArray[Any]:
        cells: NDArray[Any] = np.fromiter(self.values, dtype, len(self.values)).take(self.codes)
        return cells

    def first_record(self, values: Iterable[object]) -> int:
        """The position of the first record that holds one of these values."""
        wanted = set(values)
        return int(self.mapped(wanted.__contains__).cells(bool).argmax())


def joined_rows(columns: Sequence[Column], between: str) -> Iterator[list[str]]:
    """The texts of each record in a row, in batches that bound the memory."""
    columns = _neighbours_joined(columns, between)
    values = [np.fromiter(column.values, object, len(column.values)) for column in columns]
    for start in range(0, len(columns[0]) if columns else 0, _BATCH):
        cells = (
            own.take(column.codes[start : start + _BATCH]).tolist()
            for own, column in zip(values, columns, strict=True)
        )
        yield list(map(between.join, zip(*cells, strict=True)))


def _neighbours_joined(columns: Sequence[Column], between: str) -> list[Column]:
    """Neighbours with few combinations of values are joined once for each, and not for each record."""
    joined = list(columns[:1])
    for right in columns[1:]:
        left, count, few = joined[-1], len(right.values), len(right) // _MANY_ALIKE
        if max(len(left.values), count) < few:
            codes, pairs = factorized(
                left.codes.astype(np.intp) * count + right.codes.astype(np.intp) % count
            )
            if len(pairs) < few:
                texts = [
                    left.values[pair // count] + between + right.values[pair % count]
                    for pair in pairs.tolist()
                ]
                joined[-1] = Column("", texts, codes).compact()
                continue
        joined.append(right)
    return joined


def number_column(numbers: NDArray[np.float64]) -> Column:
    """The numbers as the shortest texts that read back as them."""
    codes, distinct = factorized(numbers)
    if codes.min(initial=0) < 0:
        codes, distinct = np.where(codes < 0, len(distinct), codes), np.append(distinct, np.nan)
    return Column("", number_texts(distinct), codes)


@dataclass(frozen=True)
class Declared:
    """What a file says of one variable."""

    label: str
    is_numeric: bool
    width: int | None = None  # in bytes, in a SAS file


@dataclass(frozen=True)
class Description:
    """What a file of typed variables says of its dataset."""

    name: str
    label: str
    variables: dict[str, Declared]
    transport_version: int | None = None


@dataclass(frozen=True)
class RawTable:
    source: str
    columns: tuple[Column, ...]
    messages: tuple[Message, ...] = ()
    # Each record's row in a sheet or text file. None where the format has records of typed variables.
    rows: NDArray[np.intp] | None = None
    semicolons: bool = False  # the delimiter of countries that write a decimal comma
    epoch_1904: bool = False  # the workbook counts its days from 1904
    description: Description | None = None

    @property
    def is_sheet(self) -> bool:
        return self.rows is not None

    def place(self, column: Column, value: object) -> str:
        """Where the user finds the value first: 'pc.csv, row 7, PCSTRESN'."""
        record = column.first_record([value])
        line = f"record {record + 1}" if self.rows is None else f"row {self.rows[record]}"
        return f"{self.source}, {line}, {column.name}"
