"""Reads text with any usual delimiter, and writes CSV that Excel opens correctly."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import means_no_value, number_text, quoted, variable_name
from sdtm_nca.formats.decimal_marks import is_number
from sdtm_nca.formats.file_bytes import decode_file, other_kind
from sdtm_nca.formats.grid import HEADER_WITHIN, find_header, known_names, table_below_header
from sdtm_nca.formats.table import Column, Layout, RawTable, joined_rows, number_column
from sdtm_nca.messages import InputError, Message, Severity, counted

DELIMITERS = (",", ";", "\t", "|")
_SEP_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_LINE_BREAK = re.compile(r"\r\n?|\n")
_SAMPLE = 500_000  # characters in which to look for the header
_END_OF_DOS_FILE = "\x1a"
_MEND = "Give the row one value for each name, and put quotes around a value that holds the delimiter."
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_HARMLESS = re.compile(r"-|[+-](?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# With a semicolon or a tab, a spreadsheet set to that delimiter would start a new cell, and so a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NEEDS_CARE = re.compile(r'[",;]|\n[-=+@]')  # either of the two, in printable texts that each start a line


def read_csv(path: Path, data: bytes, layout: Layout) -> RawTable:
    source = path.name
    if error := other_kind(data, source, "delimited text"):
        raise error
    text, messages = decode_file(data, source)
    if "\0" in text:
        fact = "This is not delimited text: it holds zero bytes, as a damaged file or unmarked UTF-16 does."
        raise InputError("file-wrong-format", source, fact, "Export the data again as CSV in UTF-8.")
    text = text.rstrip(_END_OF_DOS_FILE).replace("\r\r\n", "\r\n")
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = _delimiter(text[:_SAMPLE], layout)

    text = _without_empty_last_rows(text, delimiter)
    rows = _rows(text, delimiter, source)
    header = find_header(rows, layout)
    table = table_below_header(source, rows, header, layout)
    if text[-1] not in "\r\n":
        messages += _check_open_end(table, rows)
    messages += _check_rows(table, rows, header, layout, delimiter)
    return replace(
        table,
        columns=tuple(column.mapped(_unguarded) for column in table.columns),
        messages=(*messages, *table.messages),
        semicolons=delimiter == ";",
    )


def _delimiter(sample: str, layout: Layout) -> str:
    """The delimiter that gives a header with the most known names, and then with the most words."""

    def merit(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = list(islice(reader, HEADER_WITHIN))
        except csv.Error:
            return 0, 0
        header = rows[find_header(rows, layout)] if rows else []
        return known_names(header, layout), sum(cell[:1].isalpha() for cell in header)

    best = max(DELIMITERS, key=merit)
    return " " if merit(best)[1] < 2 and merit(" ")[0] >= 2 else best


def _without_empty_last_rows(text: str, delimiter: str) -> str:
    """A spreadsheet saves its empty formatted rows too, and there can be a million."""
    end = _LINE_BREAK.search(text, len(text.rstrip(delimiter + "\r\n")))
    return text[: end.end()] if end else text


def _rows(text: str, delimiter: str, source: str) -> list[list[str]]:
    for padded in (False, True):
        if padded:  # spaces that line the columns up, between a closing quote and the delimiter
            text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)
        rows: list[list[str]] = []
        lines = io.StringIO(text, newline="")
        try:
            rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            cause = str(error)
        else:
            return rows
    raise InputError(
        "csv-quotes",
        f"{source}, row {len(rows) + 1}",
        f"A quoted value does not end where it should ({quoted(cause)}). The file may be cut off.",
        "Close the quote, write a quote within a value twice, or export the file again.",
    )


def _unguarded(cell: str) -> str:
    """Remove the ="..." or the apostrophe that makes a spreadsheet keep the cell as text."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def _check_rows(
    table: RawTable, rows: list[list[str]], header: int, layout: Layout, delimiter: str
) -> list[Message]:
    """Refuse a row whose values may stand under the wrong names. Empty cells at its end may be left off."""
    assert table.rows is not None
    _refuse_swallowed_rows(table, delimiter)
    names = [variable_name(cell) for cell in rows[header]]
    width = max(index for index, name in enumerate(names) if name) + 1
    numbers = table.rows
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))[numbers - 1]

    def about(record: int) -> tuple[str, str]:
        fact = (
            f"The row has {counted(int(lengths[record]), 'value')}, and the header {counted(width, 'name')}."
        )
        return f"{table.source}, row {numbers[record]}", fact

    short = lengths < width
    for record in np.flatnonzero(lengths > len(names)).tolist():
        # Some programs end every record with a delimiter, which shifts nothing.
        if lengths[record] > lengths.min() or "".join(rows[numbers[record] - 1][len(names) :]).strip():
            raise InputError("row-ragged", *about(record), _MEND)
    if not short.any():
        return []
    # Between spaces, an empty value leaves no trace anywhere in the row.
    shifted = short if delimiter == " " else _shifted(table, short, layout)
    if shifted.any():
        raise InputError("row-ragged", *about(int(shifted.argmax())), _MEND)
    place, fact = about(int(short.argmax()))
    text = f"{fact} Took the difference for empty cells at its end, in {counted(int(short.sum()), 'row')}."
    remedy = "Check that the row's values stand under the right names."
    return [Message(Severity.WARNING, "rows-uneven", place, text, remedy)]


def _shifted(table: RawTable, short: NDArray[np.bool_], layout: Layout) -> NDArray[np.bool_]:
    """The short rows with a value unlike those of the full rows, as after a lost delimiter."""
    shifted = np.zeros(len(short), dtype=bool)
    for column in table.columns:
        filled = ~column.mapped(means_no_value).cells(bool)
        if column.name not in layout.results and (filled & ~short).any():
            kinds = column.mapped(_kind).cells(int)
            shifted |= short & filled & ~np.isin(kinds, kinds[filled & ~short])
    return shifted


def _kind(cell: str) -> int:
    """0 for a number, 1 for a date or other text that starts with a digit, and 2 for words."""
    return 0 if is_number(cell) else 1 if cell[:1].isdigit() else 2


def _refuse_swallowed_rows(table: RawTable, delimiter: str) -> None:
    """Refuse a value that holds whole rows, as everything between two stray quotes does."""
    for column in table.columns:
        for value in column.values:
            if ("\n" in value or "\r" in value) and value.count(delimiter) >= max(len(table.columns) - 1, 2):
                raise InputError(
                    "csv-quotes",
                    table.place(column, value),
                    f"A quoted value runs on over what look like further rows: {quoted(value)}.",
                    "Close the quote in this row, or write a quote within a value twice.",
                )


def _check_open_end(table: RawTable, rows: list[list[str]]) -> list[Message]:
    """A file that ends without a line break may be cut off in its last row."""
    assert table.rows is not None
    last, place = rows[-1], f"{table.source}, row {len(rows)}"
    earlier = [len(rows[number - 1]) for number in table.rows.tolist() if number < len(rows)]
    is_record = len(rows) in table.rows
    # Cut within its first value, a record looks like a closing note.
    starts_as_one = bool(last[0].strip()) and any(
        each.startswith(last[0]) for each in table.columns[0].values
    )
    width = min(earlier, default=len(table.columns))
    if len(last) < min(width, len(table.columns)) and (is_record or starts_as_one):
        text = f"The file breaks off in this row, after {len(last)} of {width} values."
        remedy = "Copy or export the file again. If it is whole, end it with a line break."
        raise InputError("file-cut-off", place, text, remedy)
    if not (is_record and last[-1].strip()):
        return []
    text = (
        f"The file ends without a line break, as a cut-off file does. Took {quoted(last[-1])} to be its end."
    )
    remedy = "If the file is whole, nothing need be done."
    return [Message(Severity.ASSUMPTION, "no-final-line-break", place, text, remedy)]


_Table: TypeAlias = pd.DataFrame | Mapping[str, Column | NDArray[Any]]


def csv_bytes(table: _Table) -> bytes:
    return b"".join(csv_parts(table))


def csv_parts(table: _Table) -> Iterator[bytes]:
    """UTF-8 with the byte-order mark by which Excel knows it, and CRLF on every platform.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    columns = [_fields(cells).compact() for _, cells in table.items()]
    header = [",".join(_field(str(name)) for name in table)]
    del table  # a large one can go while its lines are written
    yield codecs.BOM_UTF8
    for lines in chain([header], joined_rows(columns, ",")):
        if len(columns) == 1:  # readers skip an empty line
            lines = [line or '""' for line in lines]
        yield "\r\n".join([*lines, ""]).encode("utf-8", errors="backslashreplace")


def _fields(cells: "pd.Series[Any] | Column | NDArray[Any]") -> Column:
    if not isinstance(cells, Column) and cells.dtype == float:
        return number_column(np.asarray(cells))
    column = cells if isinstance(cells, Column) else Column.of("", cells)
    is_plain = column.is_plain_text and not _NEEDS_CARE.search("\n".join(["", *column.values]))
    return column if is_plain else column.mapped(_field)


def _field(value: object) -> str:
    if isinstance(value, float | np.floating):
        return number_text(float(value))
    text = "" if value is pd.NA else str(value)
    if text.startswith(_FORMULA_STARTS) and not _HARMLESS.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
