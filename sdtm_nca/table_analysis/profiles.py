"""Tells a table's profiles apart, and reads the columns that have one value for each."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Floats, Ints


@dataclass(frozen=True)
class TableProfiles:
    """Numbered in the order in which they first appear."""

    keys: pd.DataFrame  # a row per profile
    of_row: Ints

    def __len__(self) -> int:
        return len(self.keys)

    def name(self, profile: int) -> str:
        keys = [f"{name} {cells.iloc[profile]}" for name, cells in self.keys.items()]
        return f"the profile of {', '.join(keys)}" if keys else "the profile"

    def shared(self, column: Column, values: Floats, what: str) -> Floats:
        """Each profile's one value. It need not be repeated on every row."""
        stated = np.flatnonzero(~np.isnan(values))[::-1]
        shared = np.full(len(self), np.nan)
        shared[self.of_row[stated]] = values[stated]
        differs = (values != shared[self.of_row]) & ~np.isnan(values)
        if differs.any():
            column.refuse(
                differs,
                "table-varies-in-profile",
                f"The {what} changes to {{}} within {self.name(self.of_row[differs.argmax()])}.",
                f"A profile has one {what}. Correct it, or also group by a column that tells doses apart.",
            )
        return shared


def key_text(key: object) -> str:
    """As R prints it: 1 in place of 1.0."""
    return f"{key:.15g}" if isinstance(key, float) else str(key)


def find_profiles(frame: pd.DataFrame, by: Sequence[Hashable], argument: str) -> TableProfiles:
    """A profile is the rows that agree in every column of `by`; with no column, the whole table."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            "table-bad-argument",
            "the samples",
            f"They are a {type(frame).__name__}, not a DataFrame.",
            "Pass a pandas DataFrame with a row for each sample.",
        )
    if not len(frame):
        raise InputError(
            "table-empty", "the samples", "The table has no rows.", "Give a row for each sample."
        )
    columns = [Column.of(frame, name, argument) for name in by]
    of_row = _numbered(columns[0]) if columns else np.zeros(len(frame), dtype=np.intp)
    for column in columns[1:]:
        of_row = pd.factorize(of_row * len(frame) + _numbered(column))[0]
    starts = np.flatnonzero(np.append(True, of_row[1:] != of_row[:-1]))
    # A profile's first row is where the highest number so far goes up.
    first_rows = starts[np.flatnonzero(np.diff(np.maximum.accumulate(of_row[starts]), prepend=-1))]
    keys = {name: column.cells.array.take(first_rows) for name, column in zip(by, columns, strict=True)}
    return TableProfiles(pd.DataFrame(keys, index=pd.RangeIndex(len(first_rows))), of_row)


def _numbered(column: Column) -> Ints:
    if isinstance(column.cells.dtype, np.dtype) and column.cells.dtype.kind in "iu":
        values = column.cells.to_numpy()
        if (values[1:] >= values[:-1]).all():  # sorted numbers need no hashing
            return np.cumsum(np.concatenate([[False], values[1:] != values[:-1]]), dtype=np.intp)
    number, distinct = pd.factorize(column.cells)
    missing = number < 0
    if column.cells.dtype.kind == "O":
        missing |= np.isin(number, np.flatnonzero(np.char.strip(distinct.to_numpy(dtype=str)) == ""))
    column.refuse(
        missing,
        "table-missing-id",
        "The cell is empty, so the sample belongs to no profile.",
        "Fill it in, or drop the row.",
    )
    return number
