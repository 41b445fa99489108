"""Reads text with any usual delimiter, and writes CSV that Excel opens correctly."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import means_no_value, number_text, quoted, variable_name
from sdtm_nca.formats.decimal_marks import is_number
from sdtm_nca.formats.file_content import decode_file, other_kind, wrong_kind
from sdtm_nca.formats.grid import HEADER_WITHIN, find_header, known_names, table_below_header
from sdtm_nca.formats.table import Column, Layout, RawTable, number_column
from sdtm_nca.messages import InputError, Message, Severity, counted

_DELIMITERS = (",", ";", "\t", "|")
_SEP_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 500_000  # characters in which to look for the header
_END_OF_DOS_FILE = "\x1a"
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]")
_EMPTY, _NUMBER, _DAY, _WORDS = range(4)
_MEND = "Give the row one value for each name, and put quotes around a value that holds the delimiter."
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_HARMLESS = re.compile(r"-|[+-](?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# With a semicolon or a tab, a spreadsheet set to that delimiter would start a new cell, and so a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def read_csv(path: Path, data: bytes, layout: Layout) -> RawTable:
    source = path.name
    if error := other_kind(data, source, "delimited text"):
        raise error
    text, messages = decode_file(data, source)
    if "\0" in text:
        raise wrong_kind(data, source, "delimited text")
    text = text.rstrip(_END_OF_DOS_FILE).replace("\r\r\n", "\r\n")
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = _delimiter(text[:_SAMPLE], layout)

    rows = _rows(text, delimiter, source)
    header = find_header(rows, layout)
    table = table_below_header(source, rows, header, layout)
    messages += _check_rows(table, rows, header, layout, delimiter, ends_in_line_break=text[-1] in "\r\n")
    return replace(
        table,
        columns=tuple(column.mapped(_unguarded) for column in table.columns),
        messages=(*messages, *table.messages),
        semicolons=delimiter == ";",
    )


def _delimiter(sample: str, layout: Layout) -> str:
    """The one that gives a header with the most known names, and then with the most words."""

    def merit(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = list(islice(reader, HEADER_WITHIN))
        except csv.Error:
            return 0, 0
        header = rows[find_header(rows, layout)] if rows else []
        return known_names(header, layout), sum(cell[:1].isalpha() for cell in header)

    best = max(_DELIMITERS, key=merit)
    return " " if merit(best)[1] < 2 and merit(" ")[0] >= 2 else best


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
    """Without what kept a spreadsheet from reading the cell as a number or as a formula."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def _check_rows(
    table: RawTable,
    rows: list[list[str]],
    header: int,
    layout: Layout,
    delimiter: str,
    ends_in_line_break: bool,
) -> list[Message]:
    """Raise InputError for a row that cannot be trusted, and report one that only differs in length."""
    assert table.rows is not None
    _refuse_swallowed_rows(table, delimiter)
    names = [variable_name(cell) for cell in rows[header]]
    width = max(index for index, name in enumerate(names) if name) + 1
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))[table.rows - 1]
    for number in table.rows[lengths > len(names)]:
        if surplus := "".join(rows[number - 1][len(names) :]).strip():
            raise _ragged(
                table, number, f"The row has more values than the header has names: {quoted(surplus)}."
            )

    short = lengths < width
    messages = []
    if not ends_in_line_break and header < len(rows) - 1:
        if len(rows[-1]) < width and _may_be_record(table, rows) and not short[table.rows < len(rows)].any():
            raise InputError(
                "file-cut-off",
                f"{table.source}, row {len(rows)}",
                f"The file breaks off in this row, after {len(rows[-1])} of {width} values.",
                "Copy or export the file again.",
            )
        if len(rows) in table.rows and len(rows[-1]) <= width and rows[-1][-1].strip():
            messages.append(_open_end(table, len(rows), rows[-1][-1]))

    # Empty cells that every row has after the last name shift nothing.
    usual = max(int(np.bincount(lengths, minlength=1).argmax()), len(names))
    uneven = short | (lengths > usual)
    if uneven.any():
        first = int(uneven.argmax())
        fact = (
            f"The row has {counted(int(lengths[first]), 'value')}, and the header {counted(width, 'name')}."
        )
        if delimiter == " ":  # an empty value leaves no trace
            raise _ragged(table, table.rows[first], fact)
        _refuse_shifted_values(table, uneven, layout)
        text = (
            f"{fact} Took the difference for empty cells at its end, in {counted(int(uneven.sum()), 'row')}."
        )
        place = f"{table.source}, row {table.rows[first]}"
        remedy = "Check that the row's values stand under the right names."
        messages.append(Message(Severity.WARNING, "rows-uneven", place, text, remedy))
    return messages


def _may_be_record(table: RawTable, rows: list[list[str]]) -> bool:
    """Whether the last row starts as records do, and so is no closing note."""
    start = rows[-1][0].strip()
    return len(rows[-1]) > 1 or (bool(start) and any(v.startswith(start) for v in table.columns[0].values))


def _refuse_swallowed_rows(table: RawTable, delimiter: str) -> None:
    """Two stray quotes make one value of everything between them."""
    for column in table.columns:
        for value in column.values:
            if ("\n" in value or "\r" in value) and value.count(delimiter) >= max(len(table.columns) - 1, 2):
                raise InputError(
                    "csv-quotes",
                    table.place(column, value),
                    f"A quoted value runs on over what look like further rows: {quoted(value)}.",
                    "Close the quote in this row, or write a quote within a value twice.",
                )


def _refuse_shifted_values(table: RawTable, uneven: NDArray[np.bool_], layout: Layout) -> None:
    """A lost or a surplus delimiter puts words where other rows have numbers, or the reverse."""
    assert table.rows is not None
    for column in table.columns:
        kinds = column.mapped(_kind).cells(int)
        sound = (kinds != _EMPTY) & ~uneven
        if not sound.any() or column.name in layout.results:
            continue
        odd = uneven & (kinds != _EMPTY) & ~np.isin(kinds, kinds[sound])
        if odd.any():
            value = column.values[column.codes[odd.argmax()]]
            fact = f"The row's length is not the header's, and {quoted(value)} does not fit {column.name}."
            raise _ragged(table, table.rows[odd.argmax()], fact)


def _kind(cell: str) -> int:
    if means_no_value(cell):
        return _EMPTY
    if is_number(cell):
        return _NUMBER
    return _DAY if _DATE.match(cell) else _WORDS


def _ragged(table: RawTable, row: int, fact: str) -> InputError:
    return InputError("row-ragged", f"{table.source}, row {row}", fact, _MEND)


def _open_end(table: RawTable, row: int, value: str) -> Message:
    return Message(
        Severity.ASSUMPTION,
        "no-final-line-break",
        f"{table.source}, row {row}",
        f"The file ends without a line break, as a cut-off file does. Took {quoted(value)} to be its end.",
        "If the file is whole, nothing need be done.",
    )


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 with the byte-order mark by which Excel knows it, and CRLF on every platform.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    columns = [_fields(series) for _, series in frame.items()]
    lines = [",".join(_field(str(name)) for name in frame.columns)]
    lines += map(",".join, zip(*columns, strict=True))
    if len(columns) == 1:  # readers skip an empty line
        lines = [line or '""' for line in lines]
    return "\r\n".join([*lines, ""]).encode("utf-8-sig", errors="backslashreplace")


def _fields(series: "pd.Series[Any]") -> list[str]:
    column = (
        number_column(series.to_numpy()) if series.dtype == float else Column.of("", series).mapped(_field)
    )
    fields: list[str] = column.cells().tolist()
    return fields


def _field(value: object) -> str:
    if isinstance(value, float | np.floating):
        return number_text(float(value))
    text = str(value)
    if text.startswith(_FORMULA_STARTS) and not _HARMLESS.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
