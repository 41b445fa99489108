"""Reads a caller's table of values as arrays, and names the cell or the argument that is wrong."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.messages import InputError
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

    def column(self, name: Hashable, argument: str) -> Column:
        parallel = " For parallel groups, pass period=None and sequence=None."
        return Column.of(self.frame, name, argument, parallel * (argument in ("period", "sequence")))

    def numbers(self, name: Hashable, argument: str) -> Floats:
        return self.column(name, argument).numbers()

    def labels(self, name: Hashable, argument: str, *, may_be_empty: bool = False) -> Labels:
        texts = _texts(self.column(name, argument))
        if not may_be_empty and (empty := texts == "").any():
            text = f"The cell is empty, so the value has no {argument}."
            raise InputError(
                "table-missing-id", self.place(name, empty), text, "Fill it in, or drop the row."
            )
        return texts

    def place(self, name: Hashable, wrong: Bools) -> str:
        return self.column(name, "").place(wrong)

    def row(self, position: int) -> str:
        return Column(self.frame.iloc[:, 0]).row(position)

    def require_one_value(self, name: Hashable, subjects: Labels, what: str, levels: Labels | Floats) -> None:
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


def _texts(column: Column) -> Labels:
    position, distinct = column.factorized()
    return np.array([*map(label_of, distinct), ""])[position]  # an empty cell has position -1


def _first_with_same(*keys: Labels | Floats) -> "np.ndarray[Any, np.dtype[np.intp]]":
    """For each row, the first row that has the same keys."""
    rows = pd.Series(np.arange(len(keys[0])))
    return rows.groupby(list(keys), dropna=False, sort=False).transform("first").to_numpy(dtype=np.intp)
