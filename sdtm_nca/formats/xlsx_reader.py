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
from sdtm_nca.formats.file_bytes import ZIP_START, wrong_kind
from sdtm_nca.formats.grid import HEADER_WITHIN, find_header, known_names, table_below_header
from sdtm_nca.formats.table import Layout, RawTable
from sdtm_nca.messages import InputError, Message, Severity

Rows = list[list[object]]

LARGEST_UNPACKED = 1_000_000_000  # bytes
MOST_CELLS = 30_000_000  # of a sheet, from A1 to its last row and its last column with a value

_EMPTY_CELL = rb"[^>]*+(?:(?<=/)>|></c>)"  # what follows "<c "
_EMPTY_CELLS_AT_END = re.compile(rb"<c (?<!/><c )%b(?:<c %b)*+(?=</row>)" % (_EMPTY_CELL, _EMPTY_CELL))
# A row that states no number follows the one before it, which must then stay.
_EMPTY_ROW = re.compile(rb"<row [^>]*+(?:(?<=/)>|></row>)(?=<row r=|</sheetData>)")
_MERGED_RANGE = re.compile(rb"mergeCell\s[^>]*?ref=.([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_LEADING_ZEROS = re.compile(r"0{2,}(?:\\?-0+)*")
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')
_CONSTANT_FORMULA = re.compile(r'="(?P<text>[^"]*)"|=\+?(?P<number>-?[0-9]+(?:\.[0-9]+)?)')
_RECALCULATE = "Open the workbook in Excel and save it, or paste the formulas' results as values."


def read_sheet_names(path: Path, data: bytes) -> list[str]:
    with _reading(path.name):
        return [sheet.title for sheet in _open(_repacked(data, path.name)[0]).worksheets]


def sheets_as_text(data: bytes, source: str) -> list[list[list[str]]]:
    """The rows of every sheet, for a workbook that is no dataset."""
    with _reading(source):
        sheets = _open(_repacked(data, source)[0], results=True).worksheets
        return [[list(map(str, row)) for row in _rows(sheet, source)] for sheet in sheets]


def tops_of_sheets(path: Path, data: bytes) -> dict[str, Rows]:
    """The rows of each visible sheet among which a header is looked for."""
    with _reading(path.name):
        sheets = _open(_repacked(data, path.name)[0], results=True).worksheets
        return {
            sheet.title: [list(map(_cell_value, row)) for row in islice(sheet.iter_rows(), HEADER_WITHIN)]
            for sheet in [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        }


def read_xlsx(path: Path, data: bytes, layout: Layout, sheet_name: str | None) -> RawTable:
    with _reading(path.name):
        content, merges = _repacked(data, path.name)
        book = _open(content)
        if sheet_name is None:
            sheet, messages = _likeliest_sheet(book.worksheets, path, layout)
        else:
            sheet, messages = _named_sheet(book.worksheets, path, sheet_name), []
        source = f'{path.name}, sheet "{sheet.title}"'
        rows = _rows(sheet, source)
        if any(isinstance(cell, _Formula) for row in rows for cell in row):
            messages += _fill_formulas(rows, _open(content, results=True)[sheet.title].iter_rows(), source)
        header = find_header(rows, layout)
        _fill_merged(rows, header, merges[sheet._worksheet_path], source)
    table = _settle_uncomputed(table_below_header(source, rows, header, layout), layout)
    return replace(table, messages=(*messages, *table.messages), epoch_1904=book.epoch.year == 1904)


@contextmanager
def _reading(source: str) -> Iterator[None]:
    """openpyxl parses a sheet as it is read, so damage can show anywhere in the block."""
    try:
        with warnings.catch_warnings():
            # About styles, validations and extensions, none of which is a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:  # zip, zlib, XML and openpyxl each raise several kinds of their own
        raise InputError(
            "file-damaged",
            source,
            f"The workbook is damaged, incomplete or no workbook: {error}",
            "Open it in Excel and save it again as .xlsx, or copy it again from its source.",
        ) from error


def _repacked(data: bytes, source: str) -> tuple[io.BytesIO, dict[str, list[bytes]]]:
    """The workbook without its empty formatted cells, and the merged ranges of each of its parts.

    openpyxl would make an object of each such cell, and in its streaming mode it does not report merges.
    """
    if not data.startswith(ZIP_START):
        raise wrong_kind(data, source, "an Excel workbook")
    content, merges = io.BytesIO(), {}
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(content, "w") as copy:
        if (size := sum(part.file_size for part in original.infolist())) > LARGEST_UNPACKED:
            text = f"Unpacked, it has {size / 1e9:.1f} GB, and the limit is {LARGEST_UNPACKED / 1e9:g} GB."
            raise InputError("file-too-large", source, text, "Save the sheet as CSV.")
        for name in dict.fromkeys(original.namelist()):
            xml = original.read(name)
            if name.endswith(".xml"):
                xml = _EMPTY_ROW.sub(b"", _EMPTY_CELLS_AT_END.sub(b"", xml))
            merges[name] = _MERGED_RANGE.findall(xml)
            copy.writestr(name, xml)
    return content, merges


def _open(content: io.BytesIO, results: bool = False) -> Any:
    """With `results`, a formula's cell holds its stored result."""
    import openpyxl

    book: Any = openpyxl.load_workbook(content, read_only=True, data_only=results, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state too small a range, which would drop rows
    return book


def _rows(sheet: Any, source: str) -> Rows:
    rows: Rows = []
    width = 1
    for cells in sheet.iter_rows():
        rows.append([_cell_value(cell) for cell in cells])
        width = max(width, len(cells))
        if len(rows) * width > MOST_CELLS:
            raise InputError(
                "sheet-range-too-large",
                source,
                f"The sheet's values reach row {len(rows):,} and column {width:,}. "
                f"The limit is {MOST_CELLS:,} cells.",
                "Delete what lies outside the table (Ctrl+End finds it), or save a larger table as CSV.",
            )
    return rows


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
class _Formula:
    text: str


def _cell_value(cell: Any) -> object:
    """The value as the cell's format shows it."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return _Formula(str(getattr(value, "text", value)))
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


def _fill_formulas(rows: Rows, stored: Iterable[Sequence[Any]], source: str) -> list[Message]:
    """Put each formula's stored result in its place. A formula that has none stays."""
    computed = []
    for row, cells in zip(rows, stored, strict=True):
        for index, formula in enumerate(row):
            if not isinstance(formula, _Formula):
                continue
            if constant := _CONSTANT_FORMULA.fullmatch(formula.text):
                row[index] = float(constant["number"]) if constant["number"] else constant["text"]
            elif cells[index].value is not None or cells[index].data_type == "str":  # "" is a result too
                row[index] = _cell_value(cells[index])
                computed.append(cells[index])
    if not computed or any(cell.value != 0 for cell in computed):
        return []
    text = "Every formula's stored result is 0, which some programs write without computing. Read them as 0."
    place = f"{source}, cell {computed[0].coordinate}"
    return [Message(Severity.WARNING, "formula-results-zero", place, text, _RECALCULATE)]


def _fill_merged(rows: Rows, header: int, ranges: Iterable[bytes], source: str) -> None:
    """A merged range shows its first value alone. One that is merged down over records belongs to each."""
    from openpyxl.worksheet.cell_range import CellRange

    for merged in (CellRange(each.decode("ascii")) for each in ranges):
        top, left = merged.min_row - 1, merged.min_col - 1
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        for number, row in enumerate(rows[top : merged.max_row], start=top):
            covered = row[left : merged.max_col]
            if top > header and (hidden := [each for each in covered if each not in ("", value)]):
                text = f"The merged cells {merged.coord} show {quoted(value)}, and hide {quoted(hidden[0])}."
                remedy = "Unmerge them, and delete the values that are not meant."
                raise InputError("merge-hides-value", f"{source}, row {number + 1}", text, remedy)
            row[left : merged.max_col] = [""] * len(covered)
            if value != "" and (number == top or top > header):
                row += [""] * (left + 1 - len(row))
                row[left] = value


def _settle_uncomputed(table: RawTable, layout: Layout) -> RawTable:
    """A formula without a result is an error in a variable that the caller knows, and missing in another."""
    columns, messages = [], list(table.messages)
    for column in table.columns:
        if formula := next((value for value in column.values if isinstance(value, _Formula)), None):
            place = table.place(column, formula)
            text = f"The formula {quoted(formula.text)} has no stored result."
            if column.name in layout.names:
                raise InputError("formula-without-result", place, text, _RECALCULATE)
            text += " Read such cells as missing."
            messages.append(Message(Severity.WARNING, "formula-read-as-missing", place, text, _RECALCULATE))
            column = column.mapped(lambda value: "" if isinstance(value, _Formula) else value)
        columns.append(column)
    return replace(table, columns=tuple(columns), messages=tuple(messages))
