"""Named tables as an XLSX file: numbers are numbers, text is text, headers are frozen and columns fit."""

import io
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.formats import decimal_places, leading_power
from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.nca import Bools, Floats, Ints

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # of a sheet, below its header
_WIDEST, _WIDEST_FROZEN, _NARROWEST_HEADER, _LINE_HEIGHT, _TALLEST = 70, 95, 12, 15, 409
_CREATED = datetime(2000, 1, 1)  # a real date would make every run's bytes differ
_HEADER = {"bold": True, "bg_color": "#DDE6F0", "bottom": 1, "text_wrap": True, "valign": "top"}

_MARKED = {"bg_color": "#FDF0D5"}

Style = Callable[..., Any]


@dataclass(frozen=True)
class _Column:
    cells: list[Any]  # None for an empty one
    styles: list[Any]
    width: int
    is_number: bool
    lines: Ints | int = 1  # of each cell


class _Buffer(io.BytesIO):
    def close(self) -> None:
        """Stays open: after a failure, the library's archive writes to it once more as it is collected."""


def xlsx_bytes(
    sheets: Mapping[str, pd.DataFrame | Callable[[Any, Style], None]],
    *,
    file: str,
    digits: int = 6,
    frozen: Mapping[str, int] | None = None,
    marked: Mapping[str, Bools] | None = None,
) -> tuple[bytes, list[Message]]:
    """The workbook, and a warning that names `file` for each table that no sheet can hold.

    A cell holds its number to 16 digits and shows `digits` of them. `frozen` gives, by sheet, how many
    leading columns stay in view, and `marked` the numbers that show an asterisk. A function in place of a
    table fills its sheet itself.
    """
    import xlsxwriter

    content, messages = _Buffer(), []
    with xlsxwriter.Workbook(content, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"created": _CREATED, "author": "sdtm-nca"})
        style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        for name, table in sheets.items():
            if not isinstance(table, pd.DataFrame):
                table(book.add_worksheet(name), style)
                continue
            if len(table) > MOST_ROWS or table.shape[1] > MOST_COLUMNS:
                messages.append(_too_large(table, f"{file}, sheet {name}"))
                table = pd.DataFrame({"Left out": [f"{messages[-1].text} {messages[-1].remedy}"]})
            marks = (marked or {}).get(name)
            if marks is None or marks.shape != table.shape:
                marks = np.broadcast_to(False, table.shape)
            _fill(book.add_worksheet(name), table, style, digits, (frozen or {}).get(name, 0), marks)
    return content.getvalue(), messages


def _too_large(table: pd.DataFrame, place: str) -> Message:
    size = f"{counted(len(table), 'row')} and {counted(table.shape[1], 'column')}"
    text = f"A sheet cannot hold {size}. Left this table out, and wrote the others."
    return Message(Severity.WARNING, "sheet-too-large", place, text, "Use the CSV files.")


def _fill(sheet: Any, table: pd.DataFrame, style: Style, digits: int, frozen: int, marked: Bools) -> None:
    columns = [_column(series, style, digits, marked[:, n]) for n, (_, series) in enumerate(table.items())]
    headers = [_encodable(str(name)) for name in table.columns]
    # The extra characters leave room for the filter's button.
    widths = [max(each.width, _header_width(name) + 4) for each, name in zip(columns, headers, strict=True)]
    lines = max(map(_lines, headers, widths), default=1)
    sheet.set_row(0, _LINE_HEIGHT * lines + 2)
    write_string = partial(write_text, sheet)
    for number, (header, width) in enumerate(zip(headers, widths, strict=True)):
        sheet.set_column(number, number, width + 1)
        write_string(
            0,
            number,
            header,
            style(
                **_HEADER,
                **({"align": "center"} if columns[number].is_number else {"align": "left", "indent": 1}),
            ),
        )
    write = {str: write_string, float: sheet.write_number, int: sheet.write_number, bool: sheet.write_boolean}
    cells, styles = (
        zip(*(c.cells for c in columns), strict=True),
        zip(*(c.styles for c in columns), strict=True),
    )
    heights = reduce(np.maximum, (each.lines for each in columns), np.ones(len(table), dtype=np.intp))
    for row, (values, formats) in enumerate(zip(cells, styles, strict=True), 1):
        if heights[row - 1] > 1:  # not every program fits a row to wrapped text
            sheet.set_row(row, min(_LINE_HEIGHT * int(heights[row - 1]), _TALLEST))
        for number, value in enumerate(values):
            if value is not None:
                write[type(value)](row, number, value, formats[number])
    # Frozen columns that fill the window would leave nothing to scroll.
    sheet.freeze_panes(1, int((np.cumsum(widths[:frozen]) <= _WIDEST_FROZEN).sum()))
    if len(table) and columns:
        sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _header_width(header: str) -> int:
    longest_word = max(map(len, header.split()), default=0)
    return max(longest_word, min(max(map(len, header.split("\n"))), _NARROWEST_HEADER))


def _lines(header: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width - 2)) for line in header.split("\n"))


def _column(series: "pd.Series[Any]", style: Style, digits: int, marked: Bools) -> _Column:
    if series.dtype.kind in "fiu":
        numbers = series.to_numpy(float, na_value=np.nan)
        if not np.isinf(numbers).any():
            return _numbers(numbers, style, digits, marked)
    codes, distinct = pd.factorize(series.to_numpy(object))
    if len({type(value) for value in series.to_numpy(object)}) > 1:  # factorize takes True for 1
        codes, distinct = np.arange(len(series)), series.to_numpy(object)
    cells = np.array([*map(_cell, distinct), None], dtype=object)
    # Capitals are wider than the digit by which widths are measured.
    width = max((len(text) + sum(map(str.isupper, text)) // 4 for text in map(str, cells[:-1])), default=0)
    own = style(align="left", indent=1, text_wrap=width > _WIDEST)
    lines = np.array([_lines(str(cell), _WIDEST) for cell in cells])[codes] if width > _WIDEST else 1
    return _Column(cells[codes].tolist(), [own] * len(series), min(width, _WIDEST) + 2, False, lines)


def _cell(value: Any) -> object:
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if pd.isna(value) is True or value == "":
        return None
    is_plain = type(value) in (bool, int) or (type(value) is float and np.isfinite(value))
    return value if is_plain else _encodable(str(value))


def _encodable(text: str) -> str:
    return text.encode("utf-8", "backslashreplace").decode("utf-8")


def _numbers(numbers: Floats, style: Style, digits: int, marked: Bools) -> _Column:
    """A column of numbers that someone typed shows them as typed; a computed one shows `digits`."""
    power, places = leading_power(numbers), np.maximum(decimal_places(numbers), 0)
    rounded = np.maximum(digits - 1 - power, 0)
    if (power + places >= max(digits, 9)).any():
        places = np.where(places == 0, 0, rounded)
    scientific = (power < -5) | (power > 11)
    kinds, kind = np.unique(np.where(scientific, -1, places).astype(int), return_inverse=True)
    patterns = [f"{0:.{digits - 1}f}E+00" if count < 0 else f"{0:.{count}f}" for count in kinds]
    styles = np.array([style(num_format=pattern) for pattern in patterns], dtype=object)[kind]
    if marked.any():
        starred = [style(num_format=f'{pattern}"*"', **_MARKED) for pattern in patterns]
        styles = np.where(marked, np.array(starred, dtype=object)[kind], styles)
    width = marked.any() + np.where(scientific, digits + 6, np.maximum(power, 0) + places + 3).max(initial=0)
    cells = numbers.astype(object)
    cells[np.isnan(numbers)] = None
    return _Column(cells.tolist(), styles.tolist(), int(width), True)
