"""Reads the terms from a release of CDISC terminology, in the forms that NCI EVS publishes or as CSV."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from sdtm_nca.formats import decode_text, file_content, sheets_as_text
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
    text, _ = decode_text(data)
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
        if data.startswith(_XLS_START):
            return _xls_sheets(data)
        # A workbook does not store the empty cells at the end of a row.
        return [
            [row + [""] * (len(rows[0]) - len(row)) for row in rows]
            for rows in sheets_as_text(data, path.name)
        ]
    except InputError as error:
        raise _unreadable(path, error.message.text) from error
    except Exception as error:  # xlrd raises several kinds of its own
        raise _unreadable(path, f"The workbook cannot be read: {error}.") from error


def _xls_sheets(data: bytes) -> list[Rows]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    return [[[str(cell.value) for cell in row] for row in sheet.get_rows()] for sheet in book.sheets()]


def _unreadable(path: Path, cause: str) -> InputError:
    return InputError("terminology-unreadable", path.name, cause, GET_A_RELEASE)
