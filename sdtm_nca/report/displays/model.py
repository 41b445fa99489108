"""A table or a figure of the report as plain data. The workbook, the page, RTF and DOCX only render it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from math import isnan, nan
from string import ascii_lowercase
from typing import Literal, NamedTuple, Self, TypeAlias

from sdtm_nca.report.figures import Chart, Plot


class Piece(NamedTuple):
    text: str
    script: Literal["", "sub", "sup"] = ""


Words: TypeAlias = str | tuple[Piece, ...]


def pieces(*parts: Words) -> tuple[Piece, ...]:
    """The parts in a row. A string is never read as markup, so users' text stays text."""
    joined = (piece for part in parts for piece in ((Piece(part),) if isinstance(part, str) else part))
    return tuple(piece for piece in joined if piece.text)


def marked_up(markup: str) -> tuple[Piece, ...]:
    """For our own texts alone: `AUC_{last}`, `R^{2}`."""
    found = re.findall(r"_\{(.*?)\}|\^\{(.*?)\}|((?:(?![_^]\{).)+)", markup)
    return tuple(
        Piece(sub or sup or text, "sub" if sub else "sup" if sup else "") for sub, sup, text in found
    )


def plain(words: Words) -> str:
    return words if isinstance(words, str) else "".join(piece.text for piece in words)


class Cell(NamedTuple):
    words: Words = ""
    value: float = nan  # at full precision, if the words show one number
    notes: tuple[str, ...] = ()  # the texts of its footnotes

    @property
    def is_number(self) -> bool:
        return not isnan(self.value)


Row: TypeAlias = Sequence[Cell]


class Align(StrEnum):
    LEFT = "left"
    CENTRE = "centre"
    DECIMAL = "decimal"


@dataclass(frozen=True)
class Column:
    heading: Words
    align: Align = Align.DECIMAL
    span: Words = ""  # the heading above it, which it shares with its like neighbours


@dataclass(frozen=True)
class RowGroup:
    heading: Words
    rows: Sequence[Row]
    code: str = ""  # the PPTESTCD, if all its rows are of one parameter


@dataclass(frozen=True, kw_only=True)
class Display:
    subject: str = ""  # what tells it from the others of its kind, such as the analyte
    population: str = ""
    footnotes: Sequence[Words] = ()
    # The catalogue gives these.
    name: str = ""
    number: str = ""  # `Table 14.2.1`
    title: str = ""

    @property
    def full_title(self) -> str:
        return self.title + (f": {self.subject}" if self.subject else "")

    @property
    def caption(self) -> str:
        return f"{self.number}  {self.full_title}"


@dataclass(frozen=True)
class Table(Display):
    columns: Sequence[Column]
    groups: Sequence[RowGroup]
    stubs: int = 1  # the leading columns, which each part of a split table repeats
    in_text: bool = False  # it must fit an upright page

    @cached_property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group.rows]

    @cached_property
    def letters(self) -> dict[str, str]:
        """The letter of each footnote that a cell has, in the order of reading."""
        notes = dict.fromkeys(note for row in self.rows for cell in row for note in cell.notes)
        return {note: ascii_lowercase[n % 26] * (n // 26 + 1) for n, note in enumerate(notes)}

    def marks(self, cell: Cell) -> str:
        return ",".join(sorted((self.letters[note] for note in cell.notes), key=lambda s: (len(s), s)))

    def spans(self, columns: Sequence[int]) -> list[tuple[Words, int]]:
        """The upper headings of these columns, each with how many it covers. Empty if there are none."""
        spans: list[tuple[Words, int]] = []
        for span in (self.columns[number].span for number in columns):
            if span and spans and spans[-1][0] == span:
                spans[-1] = (span, spans[-1][1] + 1)
            else:
                spans.append((span, 1))
        return spans if any(span for span, _ in spans) else []

    def without_empty_columns(self) -> Self:
        kept = [n for n in range(len(self.columns)) if any(row[n].words for row in self.rows)]
        return replace(
            self,
            columns=[self.columns[n] for n in kept],
            groups=[replace(g, rows=[[row[n] for n in kept] for row in g.rows]) for g in self.groups],
            stubs=sum(n < self.stubs for n in kept),
        )


@dataclass(frozen=True)
class Figure(Display):
    """Each sheet is one picture on a page of its own."""

    sheets: Sequence[Sequence[Chart] | Sequence[Plot]]
