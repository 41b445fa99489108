"""What a page of a document is made of. All lengths are in points."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias

from sdtm_nca.report.displays import Words, pieces

FONT = "Times New Roman"
PADDING = 3  # at each side of a cell
RECURRING = 2_000  # cells whose markup is kept, since most cells of a listing are like one just before
_SCRIPT = 0.65  # of the font's size
# The font's widths in thousandths of its size, rounded up. Those of digits and the point are exact.
_WIDTHS = {" ,.": 250, "ijlt/:;|\\'": 280, "frI-()[]!": 335, "sJ": 390, "acez": 445, "mMW%@": 945, "w": 725}


@dataclass(frozen=True)
class Paper:
    """It lies on its side, as is usual for the tables of a study report."""

    width: float
    height: float
    side: float = 72
    top: float = 72
    bottom: float = 58
    edge: float = 36  # from the paper's edge to the header and the footer

    @property
    def text_width(self) -> float:
        return self.width - 2 * self.side

    @property
    def text_height(self) -> float:
        return self.height - self.top - self.bottom

    @property
    def upright_text_width(self) -> float:
        return self.height - 2 * self.side


PAPERS = {"a4": Paper(841.9, 595.3), "letter": Paper(792, 612)}


class Paragraph(NamedTuple):
    words: Words
    size: float = 9
    align: Literal["left", "center", "right"] = "left"
    bold: bool = False
    left: float = 0  # the indents
    right: float = 0
    before: float = 1
    after: float = 1
    anchor: str = ""  # it is a heading that the contents list under this name
    page_of: str = ""  # its words are the number of the page that has this anchor

    @property
    def line(self) -> float:
        return self.size + 2

    def height(self, width: float) -> float:
        lines = count_lines(self.words, (width - self.left - self.right) / self.size, self.bold)
        return self.before + self.after + lines * self.line


class Box(NamedTuple):
    paragraph: Paragraph
    span: int = 1
    rule_above: bool = False
    rule_below: bool = False


@dataclass(frozen=True)
class Grid:
    widths: Sequence[float]
    head: Sequence[Sequence[Box]]
    body: Sequence[Sequence[Box]]


@dataclass(frozen=True)
class Picture:
    png: bytes
    width: float
    height: float
    description: str


Block: TypeAlias = Paragraph | Grid | Picture
Page: TypeAlias = Sequence[Block]  # it starts and ends with a paragraph


@dataclass(frozen=True)
class Document:
    title: str
    paper: Paper
    header: str
    footer: str
    pages: Sequence[Page]


def box_widths(row: Sequence[Box], widths: Sequence[float]) -> list[float]:
    found, start = [], 0
    for box in row:
        found.append(sum(widths[start : start + box.span]))
        start += box.span
    return found


def row_height(row: Sequence[Box], widths: Sequence[float]) -> float:
    boxes = zip(row, box_widths(row, widths), strict=True)
    return max(box.paragraph.height(width - 2 * PADDING) for box, width in boxes)


def printable(text: str) -> str:
    """Neither XML nor RTF can hold a control character or half a surrogate pair."""
    return re.sub("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text)


@cache
def _width_of(character: str) -> float:
    if listed := next((width for characters, width in _WIDTHS.items() if character in characters), None):
        return listed / 1000
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    is_plain = character.isascii() and character.isalnum()
    return 0.725 if character.isupper() else 0.5 if is_plain or character == "–" else 0.6


def _widths(words: Words, bold: bool) -> list[tuple[str, float]]:
    return [
        (character, _width_of(character) * (_SCRIPT if piece.script else 1) * (1.1 if bold else 1))
        for piece in pieces(words)
        for character in piece.text
    ]


@lru_cache(maxsize=100_000)
def width_of(words: Words, bold: bool = False, breaks_at: str = "\n") -> float:
    """Of the longest stretch between breaks, as a multiple of the font's size."""
    longest = current = 0.0
    for character, width in _widths(words, bold):
        current = 0 if character in breaks_at else current + width
        longest = max(longest, current)
    return longest


@lru_cache(maxsize=100_000)
def count_lines(words: Words, room: float, bold: bool) -> int:
    """How many lines the words fill. A word processor finds as many, or fewer."""
    lines, line, word = 1, 0.0, 0.0
    for character, width in _widths(words, bold):
        if character == "\n":
            lines, line, word = lines + 1, 0, 0
        elif character == " ":
            line, word = line + width, 0
        else:
            if line + width > room + 1e-6:
                word = word if word < line else 0
                lines, line = lines + 1, word
            line, word = line + width, word + width
    return lines
