"""A caller's table with its rows told apart into profiles, as `by` does in R."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats, Ints, Quantity
from sdtm_nca.table_analysis.profiles import TableProfiles, find_profiles

By: TypeAlias = str | Sequence[str] | None

NO_MATCH = -1


def is_absent(argument: object) -> bool:
    """None, NaN and pandas' NA all stand for R's NA."""
    return argument is None or argument is pd.NA or (isinstance(argument, float) and np.isnan(argument))


def key_names(by: By) -> list[str]:
    if isinstance(by, list | tuple | pd.Index):
        return list(dict.fromkeys(by))
    return [] if is_absent(by) else [str(by)]


@dataclass(frozen=True)
class Grouped:
    """Profiles are numbered in the order of their keys, which is the order of R's results."""

    frame: pd.DataFrame
    by: list[str]
    profiles: TableProfiles

    @staticmethod
    def of(x: pd.DataFrame, by: By) -> "Grouped":
        names = key_names(by)
        found = find_profiles(x, names, "by")
        keys = found.keys.sort_values(names) if names else found.keys
        return Grouped(
            x, names, TableProfiles(keys.reset_index(drop=True), np.argsort(keys.index)[found.of_row])
        )

    def __len__(self) -> int:
        return len(self.profiles)

    def column(self, name: str, argument: str) -> Column:
        return Column.of(self.frame, name, argument)

    def numbers(self, name: str, argument: str) -> Floats:
        return self.column(name, argument).numbers()

    def flags(self, name: str | None, argument: str) -> Bools:
        """False throughout if no column is named."""
        if name is None or is_absent(name):
            return np.zeros(len(self.frame), dtype=bool)
        is_set: Bools = self.column(name, argument).answers() == 1
        return is_set

    def left_by(self, step: str, name: str) -> Floats:
        """A column of numbers that an earlier step adds."""
        require_columns(self.frame, [name], "x", f"Pass the result of {step}.")
        return self.numbers(name, "x")

    def shared(self, name: str, argument: str) -> Floats:
        """Each profile's one value of a column of numbers."""
        column = self.column(name, argument)
        return self.profiles.shared(column, column.numbers(), name)

    def distinct_times(self, timevar: str) -> Floats:
        """Two samples at one time are nearly always two profiles that `by` does not tell apart."""
        column = self.column(timevar, "timevar")
        time = column.numbers()
        repeats = pd.DataFrame({"profile": self.profiles.of_row, "time": time}).duplicated().to_numpy()
        repeats = repeats & ~np.isnan(time)
        column.refuse(
            repeats,
            "table-duplicate-time",
            f"The time {{}} occurs twice in {self.profiles.name(self.profiles.of_row[repeats.argmax()])}.",
            "Keep one sample for each time, or add the column that tells the profiles apart to `by`.",
        )
        return time

    def matched(self, other: object, argument: str, needed: Sequence[str]) -> pd.DataFrame:
        """The other columns of a table with a row per profile, in this table's order of profiles."""
        if not isinstance(other, pd.DataFrame):
            raise InputError(
                "qpnca-bad-argument",
                f"argument {argument}",
                f"This is a {type(other).__name__}, not a DataFrame.",
                "Pass a DataFrame with a row for each profile.",
            )
        require_columns(other, [*self.by, *needed], argument, "It needs that column, and those of `by`.")
        other = other.drop_duplicates().reset_index(drop=True)
        rows = self._rows_in(other, argument)
        return other.drop(columns=self.by).reindex(pd.Index(rows)).reset_index(drop=True)

    def _rows_in(self, other: pd.DataFrame, argument: str) -> Ints:
        keys = _key_index(other, self.by)
        if not keys.is_unique:
            raise InputError(
                "qpnca-profile-repeated",
                f"argument {argument}",
                "The table has different rows for one profile.",
                "Give it one row for each combination of the `by` columns.",
            )
        rows = keys.get_indexer(_key_index(self.profiles.keys, self.by))
        if (rows == NO_MATCH).all():
            raise InputError(
                "qpnca-no-match",
                f"argument {argument}",
                "No row of the table belongs to a profile of x.",
                "Give the `by` columns the same values and types in both tables.",
            )
        return rows

    def per_profile(self, columns: pd.DataFrame) -> pd.DataFrame:
        """A result with a row per profile: the keys, then these columns."""
        return pd.concat([self.profiles.keys, columns.drop(columns=self.by, errors="ignore")], axis=1)


def require_columns(frame: pd.DataFrame, names: Sequence[str], argument: str, remedy: str) -> None:
    if missing := [name for name in names if name not in frame.columns]:
        raise InputError(
            "table-missing-column", f"argument {argument}", f'The table has no column "{missing[0]}".', remedy
        )


def _key_index(frame: pd.DataFrame, by: list[str]) -> "pd.Index[Any]":
    return pd.MultiIndex.from_frame(frame[by]) if by else pd.Index(np.zeros(len(frame), dtype=int))


@dataclass(frozen=True)
class ProfileColumns:
    """Holds the numbers that R prints, whether or not the engine has a reason against them."""

    count: int
    columns: dict[str, Floats] = field(default_factory=dict)

    def put(self, profiles: Ints, quantities: Mapping[str, Quantity]) -> None:
        for name, quantity in quantities.items():
            if name not in self.columns:
                self.columns[name] = np.full(self.count, np.nan)
            self.columns[name][profiles] = quantity.finite().value
