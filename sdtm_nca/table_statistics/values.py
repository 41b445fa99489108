"""Reads a caller's table of values as arrays, and names the cell or the argument that is wrong."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError, counted
from sdtm_nca.plan import nearest
from sdtm_nca.statistics import Bools, Floats, Labels, Observations

MOST_TREATMENTS = 100


@dataclass(frozen=True)
class Values:
    frame: pd.DataFrame

    @staticmethod
    def of(frame: object) -> "Values":
        if not isinstance(frame, pd.DataFrame):
            text = f"They are a {type(frame).__name__}, not a DataFrame."
            raise InputError(
                "table-bad-argument", "the values", text, "Pass a DataFrame with a row for each value."
            )
        if not len(frame):
            raise InputError(
                "table-empty", "the values", "The table has no rows.", "Give a row for each value."
            )
        return Values(frame)

    def column(self, name: object, argument: str) -> "pd.Series[Any]":
        place = f"argument {argument}"
        if not isinstance(name, Hashable):
            text = f"This is a {type(name).__name__}, not the name of a column."
            raise InputError("table-bad-argument", place, text, "Add it to the table, and give its name.")
        if name not in self.frame.columns:
            remedy = suggestion(str(name), [str(each) for each in self.frame.columns], "Its columns")
            if name is not None and name in self.frame.index.names:
                remedy = "It is in the index: pass the table's reset_index()."
            if argument in ("period", "sequence"):
                remedy += " For parallel groups, pass period=None and sequence=None."
            raise InputError("table-missing-column", place, f'The table has no column "{name}".', remedy)
        cells: Any = self.frame[name]
        if isinstance(cells, pd.DataFrame):
            text = f'The table has more than one column "{name}".'
            raise InputError("table-repeated-column", place, text, "Keep one of them.")
        return pd.Series(cells)

    def numbers(self, name: object, argument: str) -> Floats:
        """Finite numbers, with NaN for an empty cell. Text is read if it spells a number."""
        cells = self.column(name, argument)
        if cells.dtype.kind in "iuf":
            numbers: Floats = cells.to_numpy(dtype=float, na_value=np.nan)
        else:
            texts = _texts(cells)
            numbers = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(dtype=float, na_value=np.nan)
            if (unread := np.isnan(numbers) & (texts != "")).any():
                remedy = "Give plain numbers with a decimal point, and leave an unknown value empty."
                text = f'"{texts[unread][0]}" is not a number.'
                raise InputError("table-not-a-number", self.place(name, unread), text, remedy)
        if (infinite := np.isinf(numbers)).any():
            text = f"The value is {numbers[infinite][0]}."
            raise InputError(
                "table-infinite", self.place(name, infinite), text, "Correct it, or leave it empty."
            )
        return numbers

    def labels(self, name: object, argument: str, *, may_be_empty: bool = False) -> Labels:
        texts = _texts(self.column(name, argument))
        if not may_be_empty and (empty := texts == "").any():
            text = f"The cell is empty, so the value has no {argument}."
            raise InputError(
                "table-missing-id", self.place(name, empty), text, "Fill it in, or drop the row."
            )
        return texts

    def place(self, name: object, wrong: Bools) -> str:
        """The column, and the first of the wrong rows."""
        others = int(wrong.sum()) - 1
        return (
            f'column "{name}", {self.row(int(wrong.argmax()))}'
            + f" and {counted(others, 'other')}" * bool(others)
        )

    def row(self, position: int) -> str:
        label = self.frame.index[position : position + 1].tolist()[0]
        return f"row {label}" + f" (position {position})" * (not self.frame.index.is_unique)

    def require_one_value(self, name: object, subjects: Labels, what: str, levels: Labels | Floats) -> None:
        """A subject has one value for each period, dose or day. A row that has none of these is exempt."""
        first = _first_with_same(subjects, levels)
        if (again := (first != np.arange(len(first))) & ~pd.isna(levels)).any():
            row = int(again.argmax())
            raise InputError(
                "table-duplicate-value",
                self.place(name, again),
                f"Subject {subjects[row]} has {what} {label_of(levels[row])} on {self.row(first[row])} too.",
                f"Give one parameter of one analyte at a time, with one row for each subject and {what}.",
            )


def read_observations(
    table: Values,
    value: str,
    subject: str,
    treatment: str,
    period: str | None,
    sequence: str | None,
    group: str | None,
) -> Observations:
    """Parallel groups need no period and no sequence, so those cells may then be empty."""
    values = table.numbers(value, "value")
    subjects, treatments = table.labels(subject, "subject"), table.labels(treatment, "treatment")
    if (count := len(np.unique(treatments))) > MOST_TREATMENTS:
        text = f"There are {count:,} treatments, and the limit is {MOST_TREATMENTS}."
        raise InputError(
            "table-too-many-treatments", f'column "{treatment}"', text, "Name the column of treatments."
        )
    first = _first_with_same(subjects)
    again = first != np.arange(len(first))
    periods, sequences, groups = (
        np.full(len(values), "") if name is None else table.labels(name, argument, may_be_empty=may_be_empty)
        for name, argument, may_be_empty in (
            (period, "period", not again.any()),
            (sequence, "sequence", not again.any()),
            (group, "group", False),
        )
    )
    if not again.any():
        return Observations.of(values, subjects, treatments, group=groups)

    if period is None:
        row = int(again.argmax())
        raise InputError(
            "table-duplicate-value",
            table.place(subject, again),
            f"Subject {subjects[row]} is on {table.row(first[row])} too, but no column of periods is named.",
            "For a crossover, name the periods. For parallel groups, give each subject an id of its own.",
        )
    for name, what, labels in ((sequence, "sequence", sequences), (group, "group", groups)):
        if (moved := labels != labels[first]).any():
            row = int(moved.argmax())
            raise InputError(
                "table-varies-in-subject",
                table.place(name, moved),
                f'Subject {subjects[row]} has the {what} "{labels[row]}" here, and "{labels[first[row]]}" on '
                f"{table.row(first[row])}.",
                f"Correct it. If subjects are numbered within each {what}, give each an id of its own.",
            )
    table.require_one_value(period, subjects, "period", periods)
    alike = _first_with_same(groups, sequences, periods)
    if (differs := treatments != treatments[alike]).any():
        row = int(differs.argmax())
        raise InputError(
            "table-sequence-conflict",
            table.place(treatment, differs),
            f'In period {periods[row]}, subject {subjects[row]} has "{treatments[row]}" and subject '
            f'{subjects[alike[row]]} has "{treatments[alike[row]]}", but '
            + (
                f'both are in the sequence "{sequences[row]}".'
                if sequence
                else "no column of sequences is named."
            ),
            "Correct the treatment, or give each subject the sequence that was really given.",
        )
    return Observations.of(values, subjects, treatments, periods, sequences, groups)


def suggestion(word: str, known: Sequence[str], what: str) -> str:
    guess = nearest(word, known)
    return f'Did you mean "{guess}"?' if guess else f"{what} are: {', '.join(known[:30])}."


def label_of(cell: object) -> str:
    """As text, in which 1, 1.0 and " 1" are the same."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _texts(cells: "pd.Series[Any]") -> Labels:
    try:
        position, distinct = pd.factorize(cells)
    except TypeError as error:
        text, place = "A cell holds a list or the like, not one value.", f'column "{cells.name}"'
        raise InputError("table-bad-argument", place, text, "Give a row for each value.") from error
    return np.array([*map(label_of, distinct.tolist()), ""])[position]  # an empty cell has position -1


def _first_with_same(*keys: Labels | Floats) -> "np.ndarray[Any, np.dtype[np.intp]]":
    """For each row, the first row that has the same keys."""
    rows = pd.Series(np.arange(len(keys[0])))
    return rows.groupby(list(keys), dropna=False, sort=False).transform("first").to_numpy(dtype=np.intp)
