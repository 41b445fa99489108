"""What a caller says about a table's variables, and the table that it gets back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from sdtm_nca.messages import Message

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]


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
