"""Finds the dataset among the rows of a sheet or a text file: its header, and what is not data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import means_no_value, quoted, tidied, variable_name
from sdtm_nca.formats.dates import date_readings
from sdtm_nca.formats.table import Column, Layout, RawTable
from sdtm_nca.messages import InputError, Message, Severity, counted

HEADER_WITHIN = 200  # rows
_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|summe?|gesamt|mean|average):?", re.IGNORECASE)
_STANDARD_LABELS = {"study identifier", "unique subject identifier"}
_FILL_IN = "If it is a record, fill it in like the others."
_STARTS_AS_NUMBER = re.compile(r"[-+<>= ]*[.,]?[0-9]")


def known_names(row: Sequence[object], layout: Layout) -> int:
    return len(layout.known.intersection(map(variable_name, row)))


def find_header(rows: Sequence[Sequence[object]], layout: Layout) -> int:
    """The first row with the most known names; where there are none, the first that is about full."""
    top = rows[:HEADER_WITHIN]
    known = [known_names(row, layout) for row in top]
    if any(known):
        return known.index(max(known))
    filled = [sum(bool(variable_name(cell)) for cell in row) for row in top]
    return next((index for index, count in enumerate(filled) if count > max(filled) / 2), 0)


def table_below_header(
    source: str, rows: Sequence[Sequence[object]], header: int, layout: Layout
) -> RawTable:
    """The records under the header. Empty cells are "". Rows may differ in length, and the first is row 1."""
    if not rows or not any(map(variable_name, rows[header])):
        raise InputError("file-empty", source, "There is no header and no data.", "Export the data again.")
    columns = [
        Column.of(variable_name(cells[0]), np.array(cells[1:], dtype=object)).mapped(tidied)
        for cells in zip_longest(*rows[header:], fillvalue="")
    ]
    numbers = np.arange(header + 2, len(rows) + 1)

    messages = [
        _unnamed_column(source, index, column)
        for index, column in enumerate(columns)
        if not column.name and any(value != "" for value in column.values)
    ]
    named = [column for column in columns if column.name]
    filled = np.array([~column.mapped(_is_empty).cells(bool) for column in named])
    keep = np.asarray(filled.any(axis=0))
    for find, report in (
        (_repeated_headers, _header_repeated),
        (_label_rows, _labels_skipped),
        (_notes_and_totals, _notes_skipped),
    ):
        found = keep & find(named, filled & keep, layout)
        if found.any():
            first = int(found.argmax())
            start = named[int(filled[:, first].argmax())]
            which = f"{counted(int(found.sum()), 'row')} (first: {quoted(start.values[start.codes[first]])})"
            messages.append(report(f"{source}, row {numbers[first]}", which))
            keep &= ~found
    kept = tuple(_only(column, keep) for column in named)
    return RawTable(source, kept, tuple(messages), rows=numbers[keep])


def _only(column: Column, keep: NDArray[np.bool_]) -> Column:
    codes, used = pd.factorize(column.codes[keep])
    return replace(column, values=[column.values[code] for code in used.tolist()], codes=codes)


def _repeated_headers(columns: list[Column], filled: NDArray[np.bool_], layout: Layout) -> NDArray[np.bool_]:
    """The rows that repeat the header, as after two exports are pasted together."""
    candidates = np.arange(filled.shape[1])
    for column in columns:
        alike = [code for code in np.unique(column.codes[candidates]) if _is_name(column, code)]
        candidates = candidates[np.isin(column.codes[candidates], alike)]
    return np.isin(np.arange(filled.shape[1]), candidates)


def _is_name(column: Column, code: int) -> bool:
    return str(column.values[code]).upper() == column.name


def _label_rows(columns: list[Column], filled: NDArray[np.bool_], layout: Layout) -> NDArray[np.bool_]:
    """Up to two rows under the header that hold only words, where records have numbers and dates."""
    found = np.zeros(filled.shape[1], dtype=bool)
    numeric = layout.numbers | layout.datetimes
    for record in np.flatnonzero(filled.any(axis=0))[:2]:
        cells = [(column, column.values[column.codes[record]]) for column in columns]
        words = [(column, cell) for column, cell in cells if not _is_empty(cell)]
        if not all(_is_label(column, cell, record) for column, cell in words):
            break
        # One word in place of a number may be a typing error in a record, which must not pass unseen.
        misplaced = sum(column.name in numeric - layout.results for column, _ in words)
        standard = any(cell.lower() in _STANDARD_LABELS for _, cell in words)
        units = not filled[0, record] and any(column.name in numeric for column, _ in words)
        if not (standard or units or misplaced >= 2):
            break
        found[record] = True
    return found


def _is_empty(cell: object) -> bool:
    return isinstance(cell, str) and means_no_value(cell)


def _is_label(column: Column, cell: Any, record: int) -> bool:
    """Whether the cell holds words that no record further down repeats."""
    if not isinstance(cell, str) or _STARTS_AS_NUMBER.match(cell) or date_readings(cell):
        return False
    return not (column.codes[record + 2 :] == column.codes[record]).any()


def _notes_and_totals(columns: list[Column], filled: NDArray[np.bool_], layout: Layout) -> NDArray[np.bool_]:
    """Rows that fill only the first column of a wide table, or that start with a word like Total."""
    first = columns[0]
    totals = first.mapped(lambda value: _SUMMARY.fullmatch(str(value)) is not None).cells(bool)
    notes = filled[0] & (filled.sum(axis=0) == 1) & (len(columns) > 2)
    # A value that full rows hold too is a record's, such as a subject of whom nothing else is known.
    notes &= ~np.isin(first.codes, first.codes[~notes])
    found: NDArray[np.bool_] = totals | notes
    return found


def _header_repeated(place: str, rows: str) -> Message:
    return Message(Severity.ASSUMPTION, "header-repeated", place, f"Left out {rows} as the header again.")


def _labels_skipped(place: str, rows: str) -> Message:
    return Message(Severity.ASSUMPTION, "label-row", place, f"Left out {rows} as labels or units.", _FILL_IN)


def _notes_skipped(place: str, rows: str) -> Message:
    text = f"Left out {rows} as a note or a total."
    return Message(Severity.WARNING, "row-not-a-record", place, text, _FILL_IN)


def _unnamed_column(source: str, index: int, column: Column) -> Message:
    example = next(value for value in column.values if value != "")
    return Message(
        Severity.ASSUMPTION,
        "column-without-name",
        f"{source}, column {index + 1}",
        f"Left out a column that has no name. It holds {quoted(example)}.",
        "If it is needed, give it a name in the header.",
    )
