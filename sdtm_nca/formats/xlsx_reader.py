"""Reads a sheet of an Excel workbook through openpyxl.

Faster readers give no number formats, and read an error or a formula without a result as an empty cell.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from sdtm_nca.formats.cell_text import quoted, variable_name
from sdtm_nca.formats.file_content import ZIP_START, wrong_kind
from sdtm_nca.formats.grid import HEADER_WITHIN, find_header, known_names, table_below_header
from sdtm_nca.formats.table import Layout, RawTable
from sdtm_nca.messages import InputError, Message, Severity

Rows = list[list[object]]

_LEADING_ZEROS = re.compile(r"0{2,}(?:\\?-0+)*")
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')
_CONSTANT_FORMULA = re.compile(r'="(?P<text>[^"]*)"|=\+?(?P<number>-?[0-9]+(?:\.[0-9]+)?)')
_RECALCULATE = "Open the workbook in Excel and save it, or paste the formulas' results as values."


def read_sheet_names(path: Path, data: bytes) -> list[str]:
    with _workbook(data, path.name, read_only=True) as book:
        return [sheet.title for sheet in book.worksheets]


def read_xlsx(path: Path, data: bytes, layout: Layout, sheet_name: str | None) -> RawTable:
    with _workbook(data, path.name) as book:
        if sheet_name is None:
            sheet, messages = _likeliest_sheet(book.worksheets, path, layout)
        else:
            sheet, messages = _named_sheet(book.worksheets, path, sheet_name), []
        source = f'{path.name}, sheet "{sheet.title}"'
        rows = _rows(sheet)
    if any(isinstance(cell, Formula) for row in rows for cell in row):
        with _workbook(data, path.name, data_only=True) as results:
            stored = list(results[sheet.title].iter_rows(min_row=1, min_col=1))
            messages += fill_formulas(rows, stored, source)
    header = find_header(rows, layout)
    if hasattr(sheet, "merged_cells"):
        fill_merged(rows, header, sheet.merged_cells.ranges)
    table = settle_uncomputed(table_below_header(source, rows, header, layout), layout)
    return replace(table, messages=(*messages, *table.messages), epoch_1904=book.epoch.year == 1904)


@contextmanager
def _workbook(data: bytes, source: str, read_only: bool = False, data_only: bool = False) -> Iterator[Any]:
    """openpyxl parses a sheet as it is read, so damage can show anywhere in the block."""
    import openpyxl

    if not data.startswith(ZIP_START):
        raise wrong_kind(data, source, "an Excel workbook")
    try:
        with warnings.catch_warnings():
            # About styles, validations and extensions, none of which is a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            # The fast, read-only mode does not see merged cells.
            fast = read_only or not _has_merged_cells(data)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=fast, data_only=data_only)
            try:
                for sheet in book.worksheets if fast else ():
                    sheet.reset_dimensions()  # some writers state too small a range, which would drop rows
                yield book
            finally:
                book.close()
    except InputError:
        raise
    except Exception as error:  # zip, zlib, XML and openpyxl each raise several kinds of their own
        raise InputError(
            "file-damaged",
            source,
            f"The workbook is damaged, incomplete or no workbook: {error}",
            "Open it in Excel and save it again as .xlsx, or copy it again from its source.",
        ) from error


def _has_merged_cells(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(b"mergeCell " in archive.read(name) for name in archive.namelist() if "sheets/" in name)


def _rows(sheet: Any) -> Rows:
    return [[cell_value(cell) for cell in row] for row in sheet.iter_rows(min_row=1, min_col=1)]


def _named_sheet(sheets: list[Any], path: Path, name: str) -> Any:
    alike = [sheet for sheet in sheets if sheet.title == name]
    alike += [sheet for sheet in sheets if variable_name(sheet.title) == variable_name(name)]
    if not alike:
        text = f"There is no sheet {quoted(name)}. The sheets are {_titles(sheets)}."
        raise InputError("sheet-missing", path.name, text, "Name one of these, or rename the sheet.")
    return alike[0]


def _likeliest_sheet(sheets: list[Any], path: Path, layout: Layout) -> tuple[Any, list[Message]]:
    """The visible sheet whose header has the most known names."""
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tops = [list(islice(sheet.iter_rows(values_only=True), HEADER_WITHIN)) for sheet in shown]
    merits = [
        (max((known_names(row, layout) for row in top), default=0), sum(map(any, top)) > 1) for top in tops
    ]
    best = [sheet for sheet, merit in zip(shown, merits, strict=True) if merit == max(merits)]
    if len(best) > 1 and max(merits)[1]:
        named = [sheet for sheet in best if variable_name(sheet.title) == variable_name(path.stem)]
        if not named:
            text = f"The sheets {_titles(best)} look equally like the dataset."
            remedy = "Keep the records in one sheet, and give it the file's name or remove the others."
            raise InputError("sheet-ambiguous", path.name, text, remedy)
        best = named
    others = [
        sheet for sheet, top in zip(shown, tops, strict=True) if sheet is not best[0] and any(map(any, top))
    ]
    if not others:
        return best[0], []
    text = f"Read the sheet {quoted(best[0].title)}, and not {_titles(others)}."
    remedy = "If another is meant, save it as a workbook of its own."
    return best[0], [Message(Severity.ASSUMPTION, "sheet-chosen", path.name, text, remedy)]


def _titles(sheets: list[Any]) -> str:
    return ", ".join(quoted(sheet.title) for sheet in sheets)


@dataclass(frozen=True)
class Formula:
    text: str


def cell_value(cell: Any) -> object:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Formula(str(getattr(value, "text", value)))
    if isinstance(value, str):  # errors such as #DIV/0! too
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        # A date cell is a float of days, good to about a microsecond, and often to far less.
        moment = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return moment.date() if moment.time() == time(0) and not _shows_time(cell.number_format) else moment
    if isinstance(value, time):
        return value.isoformat("seconds" if value.second else "minutes")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        clock = f"{'-' if value.days < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
        return f"{clock}:{seconds:02}" if seconds else clock
    if isinstance(value, int) and value >= 0 and _LEADING_ZEROS.fullmatch(cell.number_format):
        return _as_shown(value, cell.number_format)
    return value


@cache
def _shows_time(number_format: str) -> bool:
    return "h" in _LITERALS_IN_FORMAT.sub("", number_format).lower()


def _as_shown(number: int, number_format: str) -> str:
    """7 under the format 000 is the identifier 007, and 1007 under 00-000 is 01-007."""
    digits = f"{number:0{number_format.count('0')}}"
    groups: list[str] = []
    for group in reversed(number_format.split("-")[1:]):
        size = group.count("0")
        digits, groups = digits[:-size], [digits[-size:], *groups]
    return "-".join([digits, *groups])


def fill_formulas(rows: Rows, stored: Sequence[Sequence[Any]], source: str) -> list[Message]:
    """Put each formula's stored result in its place. A formula that has none stays."""
    computed = []
    for row, cells in zip(rows, stored, strict=True):
        for index, formula in enumerate(row):
            if not isinstance(formula, Formula):
                continue
            if constant := _CONSTANT_FORMULA.fullmatch(formula.text):
                row[index] = float(constant["number"]) if constant["number"] else constant["text"]
            elif cells[index].value is not None or cells[index].data_type == "str":  # "" is a result too
                row[index] = cell_value(cells[index])
                computed.append(cells[index])
    if not computed or any(cell.value != 0 for cell in computed):
        return []
    text = "Every formula's stored result is 0, which some programs write without computing. Read them as 0."
    place = f"{source}, cell {computed[0].coordinate}"
    return [Message(Severity.WARNING, "formula-results-zero", place, text, _RECALCULATE)]


def fill_merged(rows: Rows, header: int, ranges: Iterable[Any]) -> None:
    """A value merged down over several records belongs to each of them."""
    for merged in ranges:
        if merged.min_row - 1 > header:
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]


def settle_uncomputed(table: RawTable, layout: Layout) -> RawTable:
    """A formula without a result is an error in a variable that the caller knows, and missing in another."""
    columns, messages = [], list(table.messages)
    for column in table.columns:
        if formula := next((value for value in column.values if isinstance(value, Formula)), None):
            place = table.place(column, formula)
            text = f"The formula {quoted(formula.text)} has no stored result."
            if column.name in layout.names:
                raise InputError("formula-without-result", place, text, _RECALCULATE)
            text += " Read such cells as missing."
            messages.append(Message(Severity.WARNING, "formula-read-as-missing", place, text, _RECALCULATE))
            column = column.mapped(lambda value: "" if isinstance(value, Formula) else value)
        columns.append(column)
    return replace(table, columns=tuple(columns), messages=tuple(messages))
