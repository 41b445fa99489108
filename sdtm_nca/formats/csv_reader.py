"""Reads delimited text, whichever delimiter and encoding it was saved with."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.csv_rows import check_rows
from sdtm_nca.formats.csv_writer import FORMULA_STARTS
from sdtm_nca.formats.file_kinds import other_kind, wrong_kind
from sdtm_nca.formats.grid import HEADER_WITHIN, find_header, known_names, table_below_header
from sdtm_nca.formats.raw_table import RawTable
from sdtm_nca.formats.table import Layout
from sdtm_nca.formats.text_encoding import decode_file
from sdtm_nca.messages import InputError

_DELIMITERS = (",", ";", "\t", "|")
_SEP_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 500_000  # characters in which to look for the header
_END_OF_DOS_FILE = "\x1a"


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
    messages += check_rows(table, rows, header, layout, delimiter, ends_in_line_break=text[-1] in "\r\n")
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
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell
