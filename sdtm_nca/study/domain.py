"""A domain as read: its records from one file or several, and where each came from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdtm_nca.formats import Table
from sdtm_nca.messages import counted
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import Array, Texts, empty, first_number, first_text, frame_of, per_distinct, texts

# Nothing is measured or given on this scale in any unit, and products of such numbers overflow.
_LARGEST, _SMALLEST = 1e30, 1e-60
SHEET_ROW = "SHEET_ROW"  # only the records of a lab sheet have it


def is_absurd(amount: Floats) -> Bools:
    size = np.abs(amount)
    return (size > _LARGEST) | ((size > 0) & (size < _SMALLEST))


@dataclass(frozen=True)
class Domain:
    name: str
    tables: tuple[Table, ...]
    frame: pd.DataFrame
    table_of: Ints  # for each record

    @staticmethod
    def of(name: str, tables: Sequence[Table]) -> "Domain":
        if len(tables) == 1:  # shares the table's memory
            return Domain(name, tuple(tables), tables[0].frame, np.zeros(len(tables[0].frame), dtype=np.intp))
        numeric = {column: dtype.kind == "f" for t in tables for column, dtype in t.frame.dtypes.items()}
        columns = {
            column: np.concatenate([_column(table.frame, str(column), is_number) for table in tables])
            for column, is_number in numeric.items()
        }
        table_of = np.repeat(np.arange(len(tables)), np.array([len(t.frame) for t in tables], dtype=np.intp))
        return Domain(name, tuple(tables), frame_of(columns), table_of)

    def __len__(self) -> int:
        return len(self.frame)

    def take(self, records: Array) -> "Domain":
        if np.array_equal(records, np.arange(len(self))) and records.dtype != bool:
            return self
        return Domain(self.name, self.tables, self.frame.iloc[records], self.table_of[records])

    def has(self, variable: str) -> bool:
        return variable in self.frame.columns

    def text(self, *variables: str) -> Texts:
        """The first of the variables that is filled in each record; empty where none is."""
        return first_text(*self._present(variables) or [empty(len(self), Texts)])

    def upper(self, *variables: str) -> Texts:
        return per_distinct(self.text(*variables), str.upper, object)

    def number(self, *variables: str) -> Floats:
        return first_number(*self._present(variables) or [empty(len(self), Floats)])

    def amount(self, *variables: str) -> Floats:
        """A dose, volume or limit; missing where the number cannot be one."""
        number = self.number(*variables)
        return np.where(is_absurd(number), np.nan, number)

    def _present(self, variables: Sequence[str]) -> list[Array]:
        return [self.frame[variable].to_numpy() for variable in variables if self.has(variable)]

    @property
    def sequence_variable(self) -> str:
        return "PCSEQ" if self.name == "ADNCA" else f"{self.name}SEQ"

    @property
    def sequence_numbers(self) -> Floats:
        stated = self.text(self.sequence_variable)
        return per_distinct(stated, lambda text: text if text.isascii() and text.isdigit() else "nan")

    @property
    def sources(self) -> Texts:
        """The file of each record."""
        return np.array([table.source for table in self.tables], dtype=object)[self.table_of]

    def places_in_file(self, records: Ints) -> Ints:
        """The position of each record in its own file, from 1."""
        return records - np.searchsorted(self.table_of, self.table_of[records]) + 1

    def place(self, records: ArrayLike, noun: str = "record") -> str:
        """'pc.xpt, 36 records (first: USUBJID 1012, PCSEQ 5)'."""
        rows = np.unique(np.asarray(records, dtype=np.intp))
        record = self.frame.iloc[int(rows[0])]
        owner = "USUBJID" if record.get("USUBJID") else "POOLID"
        keys = [f"{key} {record[key]}" for key in (owner, self.sequence_variable) if record.get(key)]
        if not record.get(self.sequence_variable):
            keys.append(f"record {self.places_in_file(rows[:1])[0]}")
        if self.has(SHEET_ROW):
            keys = [
                f"subject {record['USUBJID']}",
                *[f"row {record[SHEET_ROW]:.0f}"] * int(record[SHEET_ROW] > 0),
            ]
        sources = " and ".join(dict.fromkeys(self.tables[n].source for n in np.unique(self.table_of[rows])))
        which = ("first: " if len(rows) > 1 else "") + ", ".join(keys)
        return f"{sources}, {counted(len(rows), noun)} ({which})"


def _column(frame: pd.DataFrame, name: str, is_number: bool) -> Array:
    if name in frame.columns:
        return frame[name].to_numpy()
    return np.full(len(frame), np.nan) if is_number else texts(len(frame))
