"""Finds rows of delimited text whose values may stand under the wrong names."""

import re

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import means_no_value, quoted, variable_name
from sdtm_nca.formats.decimal_marks import is_number
from sdtm_nca.formats.raw_table import RawTable
from sdtm_nca.formats.table import Layout
from sdtm_nca.messages import InputError, Message, Severity, counted

_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]")
_EMPTY, _NUMBER, _DAY, _WORDS = range(4)
_MEND = "Give the row one value for each name, and put quotes around a value that holds the delimiter."


def check_rows(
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
