"""Named tables as an XLSX file: numbers are numbers, text is text, headers are frozen and columns fit."""

import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdtm_nca.formats import Column, decimal_places, factorized, leading_power, number_texts
from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.report.workbook.cells import Body, cell_start, cell_xml, number_cells, style_number, with_bodies

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # of a sheet, below its header
_WIDEST, _WIDEST_FROZEN, _NARROWEST_HEADER, _LINE_HEIGHT, _TALLEST = 70, 95, 12, 15, 409
_CREATED = datetime(2000, 1, 1)  # a real date would make every run's bytes differ
_HEADER = {"bold": True, "bg_color": "#DDE6F0", "bottom": 1, "text_wrap": True, "valign": "top"}

_MARKED = {"bg_color": "#FDF0D5"}

Style = Callable[..., Any]


@dataclass(frozen=True)
class _Column:
    xml: Callable[[], Column]
    width: int
    is_number: bool
    lines: Ints | int = 1  # of each cell


class Sheet(NamedTuple):
    name: str
    content: pd.DataFrame | Callable[[Any, Style], None]  # a function fills the sheet itself
    frozen: int = 0  # how many leading columns stay in view
    marked: Bools | None = None  # the numbers that show an asterisk


def xlsx_bytes(sheets: Iterable[Sheet], *, file: str, digits: int = 6) -> tuple[bytes, list[Message]]:
    """The workbook, and a warning that names `file` for each table that no sheet can hold.

    A cell holds its number in full and shows `digits` digits.
    """
    import xlsxwriter

    content, messages, bodies = io.BytesIO(), [], {}
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED, "author": "sdtm-nca"})
        style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        for number, (name, table, frozen, marked) in enumerate(sheets, 1):
            if not isinstance(table, pd.DataFrame):
                table(book.add_worksheet(name), style)
                continue
            if len(table) > MOST_ROWS or table.shape[1] > MOST_COLUMNS:
                messages.append(_too_large(table, f"{file}, sheet {name}"))
                table = pd.DataFrame({"Left out": [f"{messages[-1].text} {messages[-1].remedy}"]})
                marked = None
            marks = np.broadcast_to(False, table.shape) if marked is None else marked
            body = _fill(book.add_worksheet(name), table, style, digits, frozen, marks)
            if table.size:
                bodies[number] = body
    return with_bodies(content.getvalue(), bodies), messages


def _too_large(table: pd.DataFrame, place: str) -> Message:
    size = f"{counted(len(table), 'row')} and {counted(table.shape[1], 'column')}"
    text = f"A sheet cannot hold {size}. Left this table out, and wrote the others."
    return Message(Severity.WARNING, "sheet-too-large", place, text, "Use the CSV files.")


def _fill(
    sheet: Any, table: pd.DataFrame, style: Style, digits: int, frozen: int, marked: Bools
) -> Callable[[], Body]:
    """Gives the sheet its header and layout. The rows that are returned are still to be put in."""
    from xlsxwriter.utility import xl_col_to_name

    columns = [
        _column(series, xl_col_to_name(n), style, digits, marked[:, n])
        for n, (_, series) in enumerate(table.items())
    ]
    headers = [_encodable(str(name)) for name in table.columns]
    # The extra characters leave room for the filter's button.
    widths = [max(each.width, _header_width(name) + 4) for each, name in zip(columns, headers, strict=True)]
    lines = max(map(_lines, headers, widths), default=1)
    sheet.set_row(0, _LINE_HEIGHT * lines + 2)
    for number, (header, width) in enumerate(zip(headers, widths, strict=True)):
        sheet.set_column(number, number, width + 1)
        write_text(
            sheet,
            0,
            number,
            header,
            style(
                **_HEADER,
                **({"align": "center"} if columns[number].is_number else {"align": "left", "indent": 1}),
            ),
        )
    # Frozen columns that fill the window would leave nothing to scroll.
    sheet.freeze_panes(1, int((np.cumsum(widths[:frozen]) <= _WIDEST_FROZEN).sum()))
    if len(table) and columns:
        sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    heights = reduce(np.maximum, (each.lines for each in columns), np.ones(len(table), dtype=np.intp))
    # Not every program fits a row to wrapped text.
    heights = np.minimum(_LINE_HEIGHT * heights, _TALLEST) * (heights > 1)
    return lambda: Body([each.xml() for each in columns], Column.of("", heights))


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _header_width(header: str) -> int:
    longest_word = max(map(len, header.split()), default=0)
    return max(longest_word, min(max(map(len, header.split("\n"))), _NARROWEST_HEADER))


def _lines(header: str, width: int) -> int:
    """How many it takes, if each is filled with as many words as fit."""
    return len(re.findall(rf"(?m)(?:^|(?=\S))(?:.{{1,{width - 2}}}(?!\S)|.{{{width - 2}}})", header))


def _column(series: "pd.Series[Any]", letters: str, style: Style, digits: int, marked: Bools) -> _Column:
    if series.dtype.kind in "fiu":
        numbers = series.to_numpy(float, na_value=np.nan)
        if not np.isinf(numbers).any():
            return _numbers(numbers, letters, style, digits, marked)
    codes, distinct = factorized(series.to_numpy(object))
    if not all(isinstance(value, str) for value in distinct):  # factorizing takes True for 1
        codes, distinct = np.arange(len(series)), series.to_numpy(object)
    cells = [*map(_cell, distinct), None]
    # Capitals are wider than the digit by which widths are measured.
    width = max((len(text) + sum(map(str.isupper, text)) // 4 for text in map(str, cells[:-1])), default=0)
    start = cell_start(letters, style_number(style(align="left", indent=1, text_wrap=width > _WIDEST)))
    lines = np.array([_lines(str(cell), _WIDEST) for cell in cells])[codes] if width > _WIDEST else 1
    column = Column("", cells, codes).compact()  # the code -1 takes the last
    return _Column(lambda: column.mapped(partial(cell_xml, start)), min(width, _WIDEST) + 2, False, lines)


def _cell(value: Any) -> object:
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if pd.isna(value) is True or value == "":
        return None
    is_plain = type(value) in (bool, int) or (type(value) is float and np.isfinite(value))
    return value if is_plain else _encodable(str(value))


def _encodable(text: str) -> str:
    return text.encode("utf-8", "backslashreplace").decode("utf-8")


def _numbers(cells: Floats, letters: str, style: Style, digits: int, marked: Bools) -> _Column:
    """A column of numbers that someone typed shows them as typed; a computed one shows `digits`."""
    codes, numbers = pd.factorize(cells + 0.0)  # + 0.0: no "-0"
    power, places = leading_power(numbers), np.maximum(decimal_places(numbers), 0)
    rounded = np.maximum(digits - 1 - power, 0)
    if (power + places >= max(digits, 9)).any():
        places = np.where(places == 0, 0, rounded)
    scientific = (power < -5) | (power > 11)
    width = marked.any() + np.where(scientific, digits + 6, np.maximum(power, 0) + places + 3).max(initial=3)
    kinds, kind = np.unique(np.where(scientific, -1, places).astype(int), return_inverse=True)
    patterns = [f"{0:.{digits - 1}f}E+00" if count < 0 else f"{0:.{count}f}" for count in kinds]
    styles = [style(num_format=pattern) for pattern in patterns]
    if len(starred := np.flatnonzero(marked & (codes >= 0))):  # each of these counts as a value of its own
        styles += [style(num_format=f'{pattern}"*"', **_MARKED) for pattern in patterns]
        kind = np.append(kind, kind[codes[starred]] + len(patterns))
        codes[starred] = len(numbers) + np.arange(len(starred))
        numbers = np.append(numbers, cells[starred] + 0.0)
    starts = Column("", [cell_start(letters, style_number(each)) for each in styles], kind).compact()
    codes = codes.astype(np.int32)

    def xml() -> Column:
        cells = number_cells(starts.cells().tolist(), number_texts(numbers))
        return Column("", [*cells, ""], codes)  # the code -1 takes the last

    return _Column(xml, int(width), True)
