"""Finds the widths of a table's columns, and splits a table that is wider than its page."""

from collections.abc import Sequence
from dataclasses import dataclass

from sdtm_nca.report.displays import Align, Cell, Piece, Table, Words, pieces, plain
from sdtm_nca.report.documents.blocks import PADDING, width_of

SIZE, INDENT = 9, 8  # of the font, and of the rows under a heading
_SPARE = 2 * PADDING + 2
_WIDEST_TEXT, _WIDEST_STUB, _WIDEST_HEADING = 260, 190, 60  # wider texts are wrapped
_NARROWEST_TEXT = 140
_MOST_FOR_STUBS = 0.55  # of the page's width


@dataclass(frozen=True)
class Measure:
    width: float
    head: float = 0  # of a column of numbers: the widest text before the point, and from the point on
    tail: float = 0


@dataclass(frozen=True)
class Part:
    """Columns that fit the page together."""

    columns: list[int]
    widths: list[float]


def with_marks(cell: Cell, table: Table) -> Words:
    return pieces(cell.words, (Piece(table.marks(cell), "sup"),)) if cell.notes else cell.words


def head_and_tail(cell: Cell, table: Table) -> tuple[float, float]:
    """The widths before the decimal point and from it on."""
    head = SIZE * width_of(plain(cell.words).partition(".")[0])
    return head, SIZE * width_of(with_marks(cell, table)) - head


def measured(table: Table) -> list[Measure]:
    measures = []
    for number, column in enumerate(table.columns):
        cells = {Cell(row[number].words, 0, row[number].notes) for row in table.rows}
        head = tail = 0.0
        if column.align is Align.DECIMAL:
            head, tail = map(max, zip(*(head_and_tail(cell, table) for cell in cells), strict=True))
            body = head + tail
        else:
            body = SIZE * max(width_of(with_marks(cell, table)) for cell in cells)
            body = min(body, _WIDEST_STUB if number < table.stubs else _WIDEST_TEXT) + INDENT * (number == 0)
        heading = max(SIZE * width_of(words, True, " \n") for words in (column.heading, column.span))
        whole = min(SIZE * width_of(column.heading, True), _WIDEST_HEADING) * (number < table.stubs)
        measures.append(Measure(max(body, min(heading, _WIDEST_STUB), whole) + _SPARE, head, tail))
    return measures


def split(table: Table, measures: Sequence[Measure], room: float) -> list[Part]:
    """Each part repeats the stubs, and fills the room."""
    widths, stubs = [each.width for each in measures], list(range(table.stubs))
    widths = _wrapped_to_fit(table, widths, room)
    if sum(widths) > room + 1e-6:
        squeeze = min(_MOST_FOR_STUBS * room / (sum(widths[: table.stubs]) or 1), 1)
        widths[: table.stubs] = [width * squeeze for width in widths[: table.stubs]]
    left = room - sum(widths[: table.stubs]) + 1e-6
    widths[table.stubs :] = [min(width, left) for width in widths[table.stubs :]]
    runs = _runs(table, widths, left)
    # The same number of parts can often be had with fewer columns in the first, which evens them out.
    even = (_runs(table, widths, left * share / 20) for share in range(10, 20))
    runs = next((each for each in even if len(each) == len(runs)), runs)
    return [Part(stubs + run, _filling([widths[n] for n in stubs + run], room)) for run in runs]


def _wrapped_to_fit(table: Table, widths: list[float], room: float) -> list[float]:
    """Columns of long texts give way, if that keeps the table in one part."""
    spare = [
        max(width - _NARROWEST_TEXT, 0) * (column.align is Align.LEFT)
        for column, width in zip(table.columns, widths, strict=True)
    ]
    excess = sum(widths) - room
    if not 0 < excess <= sum(spare):
        return widths
    return [width - excess * own / sum(spare) for width, own in zip(widths, spare, strict=True)]


def _runs(table: Table, widths: Sequence[float], room: float) -> list[list[int]]:
    """Columns under one upper heading stay together if they can."""
    together: list[list[int]] = []
    for number in range(table.stubs, len(widths)):
        span = table.columns[number].span
        shares = together and span and span == table.columns[number - 1].span
        if shares and sum(widths[n] for n in [*together[-1], number]) <= room:
            together[-1].append(number)
        else:
            together.append([number])
    runs: list[list[int]] = [[]]
    for columns in together:
        if runs[-1] and sum(widths[n] for n in runs[-1] + columns) > room:
            runs.append([])
        runs[-1] += columns
    return runs


def _filling(widths: list[float], room: float) -> list[float]:
    return [width + (room - sum(widths)) / len(widths) for width in widths]
