"""Reads the terms from a release of CDISC terminology, in the forms that NCI EVS publishes or as CSV."""

import codecs
import csv
import io
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from sdtm_nca.formats import file_content
from sdtm_nca.messages import InputError

GET_A_RELEASE = 'Give "SDTM Terminology" or "SEND Terminology" as NCI EVS publishes it, as text or workbook.'

_HEADERS = (
    ("codelist code", "code", "cdisc submission value"),
    ("codelist_code", "code", "submission_value"),
)
_XLSX_START, _XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Rows = list[list[str]]


def terms_in_release(path: Path) -> Iterator[tuple[str, str, str]]:
    """Each term's codelist code, own code and submission value."""
    data = file_content(path)
    sheets = _sheets(data, path) if data.startswith((_XLSX_START, _XLS_START)) else [_lines(data, path)]
    for rows in filter(None, sheets):
        names = [cell.strip().lower() for cell in rows[0]]
        for header in _HEADERS:
            if set(header) <= set(names):
                return _terms(rows, [names.index(name) for name in header], path)
    text = 'No first row names the columns "Code", "Codelist Code" and "CDISC Submission Value".'
    raise _unreadable(path, text)


def _terms(rows: Rows, positions: list[int], path: Path) -> Iterator[tuple[str, str, str]]:
    for number, row in enumerate(rows[1:], start=2):
        if len(row) > max(positions):
            codelist, code, term = (row[position].strip() for position in positions)
            yield codelist, code, term
        elif any(row):
            raise _unreadable(path, f"Row {number:,} ends before its submission value.")


def _lines(data: bytes, path: Path) -> Rows:
    # Terms are ASCII. What else the definitions hold is not used.
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    delimiter = max("\t,;", key=text.partition("\n")[0].count)
    if delimiter == "\t":
        # NCI does not quote, so a quotation mark in a definition opens nothing. Excel quotes when it saves.
        return [[cell.strip('"\r') for cell in line.split("\t")] for line in text.split("\n")]
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error as error:
        raise _unreadable(path, f"The text is damaged: {error}.") from error


def _sheets(data: bytes, path: Path) -> list[Rows]:
    try:
        return _xls_sheets(data) if data.startswith(_XLS_START) else _xlsx_sheets(data)
    except Exception as error:  # each of the two workbook readers raises several kinds of its own
        raise _unreadable(path, f"The workbook cannot be read: {error}.") from error


def _xls_sheets(data: bytes) -> list[Rows]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    return [[[str(cell.value) for cell in row] for row in sheet.get_rows()] for sheet in book.sheets()]


def _xlsx_sheets(data: bytes) -> list[Rows]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles
        book = pd.read_excel(io.BytesIO(data), sheet_name=None, header=None, dtype=str, na_filter=False)
    return [sheet.to_numpy().tolist() for sheet in book.values()]


def _unreadable(path: Path, cause: str) -> InputError:
    return InputError("terminology-unreadable", path.name, cause, GET_A_RELEASE)
