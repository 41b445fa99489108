"""Reads some columns of a sheet or text file whose headers are not known beforehand."""

import csv
import hashlib
import io
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import tidy
from sdtm_nca.formats.delimited_text import DELIMITERS
from sdtm_nca.formats.file_bytes import decode_file, file_content
from sdtm_nca.formats.grid import HEADER_WITHIN
from sdtm_nca.formats.normalise import normalise
from sdtm_nca.formats.reading import read_raw
from sdtm_nca.formats.table import DecimalMark, Layout, Table
from sdtm_nca.formats.xlsx_reader import tops_of_sheets

_TEXT_FILES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Sheet:
    table: Table  # of the wanted columns alone
    rows: NDArray[np.intp]  # the number of each record's row
    headers: list[str]  # of all columns


def top_cells(path: Path) -> dict[str | None, list[str]]:
    """The filled cells of the first rows, as they are spelt, for each visible sheet or else under None."""
    if path.suffix.lower() == ".xlsx":
        tops = tops_of_sheets(path, file_content(path))
        return {name: _filled(rows) for name, rows in tops.items()}
    if path.suffix.lower() not in _TEXT_FILES:
        return {None: [column.name for column in read_raw(path, _ANY, None)[0].columns]}
    text = decode_file(file_content(path), path.name)[0][:_CHARACTERS_AT_TOP]
    readings = []
    for delimiter in DELIMITERS:
        with suppress(csv.Error):
            reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
            readings.append(list(islice(reader, HEADER_WITHIN)))

    def worded_cells(rows: list[list[str]]) -> int:
        return max((sum(any(map(str.isalpha, cell)) for cell in row) for row in rows), default=0)

    best = max(readings, key=lambda rows: (worded_cells(rows), sum(map(len, rows))), default=[])
    return {None: _filled([list(row) for row in best])}


_ANY = Layout(frozenset(), frozenset(), frozenset(), frozenset())
_CHARACTERS_AT_TOP = 500_000


def _filled(rows: list[list[object]]) -> list[str]:
    cells = (tidy(str(cell)) for row in rows for cell in row if cell is not None)
    return list(dict.fromkeys(filter(None, cells)))


def read_sheet(
    path: Path, layout: Layout, wanted: Collection[str], sheet: str | None, decimal: DecimalMark | None = None
) -> Sheet:
    """Nothing in the other columns can draw a message or stop the reading, such as two of one name."""
    raw, data = read_raw(path, layout, sheet)
    own = replace(raw, columns=tuple(column for column in raw.columns if column.name in wanted))
    frame, messages = normalise(own, layout, None, decimal)
    table = Table(raw.source, path.absolute(), hashlib.sha256(data).hexdigest(), frame, messages)
    rows = np.arange(1, len(frame) + 1) if raw.rows is None else raw.rows
    return Sheet(table, rows, list(dict.fromkeys(column.name for column in raw.columns)))
