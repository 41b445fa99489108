"""Reads the columns of a caller's DataFrame as arrays, and names the cell that is wrong."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import nearest

_YES_OR_NO = {"y": 1.0, "yes": 1.0, "true": 1.0, "t": 1.0, "n": 0.0, "no": 0.0, "false": 0.0, "f": 0.0}


@dataclass(frozen=True)
class Column:
    cells: "pd.Series[Any]"

    @staticmethod
    def of(frame: pd.DataFrame, name: Hashable, argument: str, advice: str = "") -> "Column":
        """The column that an argument names."""
        if not isinstance(name, Hashable):
            raise InputError(
                "table-bad-argument",
                f"argument {argument}",
                f"This is a {type(name).__name__}, not the name of a column.",
                "Add the values to the table as a column, and give its name.",
            )
        if name not in frame.columns:
            guess = nearest(str(name), map(str, frame.columns))
            columns = ", ".join(map(str, frame.columns[:30]))
            remedy = f'Did you mean "{guess}"?' if guess else f"Its columns are: {columns}."
            if name is not None and name in frame.index.names:
                remedy = "It is in the index: pass the table's reset_index()."
            raise InputError(
                "table-missing-column",
                f"argument {argument}",
                f'The table has no column "{name}".',
                remedy + advice,
            )
        cells: Any = frame[name]
        if isinstance(cells, pd.DataFrame):
            raise InputError(
                "table-repeated-column",
                f"argument {argument}",
                f'The table has more than one column "{name}".',
                "Keep one of them.",
            )
        return Column(cells)

    def row(self, position: int) -> str:
        """The row's label, and its position too where labels repeat."""
        index = self.cells.index
        label = index[position : position + 1].tolist()[0]
        return f"row {label}" if index.is_unique else f"row {label} (position {position})"

    def place(self, wrong: Bools) -> str:
        """The column, and the first of the wrong rows."""
        others = int(wrong.sum()) - 1
        return (
            f'column "{self.cells.name}", {self.row(int(wrong.argmax()))}'
            + f" and {counted(others, 'other')}" * bool(others)
        )

    def refuse(self, wrong: Bools, code: str, fault: str, remedy: str) -> None:
        """Stop if any cell is wrong. `fault` is a sentence with {} for the first such cell."""
        if not wrong.any():
            return
        cell = self.cells.iloc[int(wrong.argmax())]
        raise InputError(
            code,
            self.place(wrong),
            fault.replace("{}", f'"{cell}"' if isinstance(cell, str) else str(cell), 1),
            remedy,
        )

    def factorized(self) -> tuple[Ints, list[Any]]:
        """The distinct cells, and each row's position among them: -1 for a missing cell."""
        try:
            position, distinct = pd.factorize(self.cells)
        except TypeError as error:
            text, place = "A cell holds a list or the like, not one value.", f'column "{self.cells.name}"'
            raise InputError("table-bad-argument", place, text, "Give a row for each value.") from error
        return position, distinct.tolist()

    def decoded(self, meaning: Callable[[Any], float | None]) -> tuple[Floats, Bools]:
        """The number that each cell means, NaN for an empty one; and the cells that mean none."""
        position, distinct = self.factorized()
        meanings = [math.nan if is_blank(cell) else meaning(cell) for cell in distinct]
        meanings.append(math.nan)  # a missing cell has position -1
        unreadable = np.array([number is None for number in meanings])
        return np.array(meanings, dtype=float)[position], unreadable[position]

    def numbers(self, *, may_be_text: Bools | bool = False, remedy: str = "") -> Floats:
        """Finite numbers, NaN where missing. Text is read if it spells a number."""
        if self.cells.dtype.kind in "iuf":
            values: Floats = self.cells.to_numpy(dtype=float, na_value=np.nan)
        else:
            values, unreadable = self.decoded(as_number)
            remedy = remedy or "Give plain numbers with a decimal point, and leave an unknown value empty."
            self.refuse(
                unreadable & ~np.bool_(may_be_text), "table-not-a-number", "{} is not a number.", remedy
            )
        self.refuse(np.isinf(values), "table-infinite", "The value is {}.", "Correct it, or leave it empty.")
        return values

    def amounts(self, what: str, *, exempt: Bools | bool = False, remedy: str = "") -> Floats:
        """Numbers of 0 or more. An exempt cell may be text or negative."""
        values = self.numbers(may_be_text=exempt, remedy=remedy)
        self.refuse(
            (values < 0) & ~np.bool_(exempt),
            "table-negative",
            f"The {what} {{}} is negative.",
            remedy or "Correct it, or leave it empty.",
        )
        return values

    def answers(self) -> Floats:
        """1 for yes, 0 for no and NaN for an empty cell."""
        if self.cells.dtype == bool:
            return self.cells.to_numpy(dtype=float)
        values, unreadable = self.decoded(as_answer)
        self.refuse(
            unreadable,
            "table-not-a-flag",
            "{} is neither true nor false.",
            'Use True and False, 1 and 0, or "Y" and "N".',
        )
        return values


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def as_number(cell: Any) -> float | None:
    # Python would read True as 1, and "1_5" as 15.
    if isinstance(cell, bool | np.bool_ | np.timedelta64) or (isinstance(cell, str) and "_" in cell):
        return None
    try:
        return float(cell)
    except (TypeError, ValueError):
        return None


def as_answer(cell: Any) -> float | None:
    word = str(cell).strip().lower()
    answer = _YES_OR_NO.get(word, as_number(word))
    return answer if answer in (0, 1) else None
