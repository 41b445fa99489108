"""Reads one sheet of an Excel workbook, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from sdtm_nca.formats.cell_text import quoted, variable_name
from sdtm_nca.formats.file_kinds import ZIP_START, wrong_kind
from sdtm_nca.formats.grid import HEADER_WITHIN, find_header, known_names, table_below_header
from sdtm_nca.formats.raw_table import RawTable
from sdtm_nca.formats.table import Layout
from sdtm_nca.formats.xlsx_cells import (
    Formula,
    Rows,
    cell_value,
    fill_formulas,
    fill_merged,
    settle_uncomputed,
)
from sdtm_nca.messages import InputError, Message, Severity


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
