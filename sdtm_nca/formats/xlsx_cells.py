"""What a workbook's cell means: its value as its format shows it, or its formula's stored result."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cache
from typing import Any

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.raw_table import RawTable
from sdtm_nca.formats.table import Layout
from sdtm_nca.messages import InputError, Message, Severity

Rows = list[list[object]]

_LEADING_ZEROS = re.compile(r"0{2,}(?:\\?-0+)*")
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')
_CONSTANT_FORMULA = re.compile(r'="(?P<text>[^"]*)"|=\+?(?P<number>-?[0-9]+(?:\.[0-9]+)?)')
_RECALCULATE = "Open the workbook in Excel and save it, or paste the formulas' results as values."


@dataclass(frozen=True)
class Formula:
    text: str


def cell_value(cell: Any) -> object:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Formula(str(getattr(value, "text", value)))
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


def fill_formulas(rows: Rows, stored: Sequence[Sequence[Any]], source: str) -> list[Message]:
    """Put each formula's stored result in its place. A formula that has none stays."""
    computed = []
    for row, cells in zip(rows, stored, strict=True):
        for index, formula in enumerate(row):
            if not isinstance(formula, Formula):
                continue
            if constant := _CONSTANT_FORMULA.fullmatch(formula.text):
                row[index] = float(constant["number"]) if constant["number"] else constant["text"]
            elif cells[index].value is not None or cells[index].data_type == "str":  # "" is a result too
                row[index] = cell_value(cells[index])
                computed.append(cells[index])
    if not computed or any(cell.value != 0 for cell in computed):
        return []
    text = "Every formula's stored result is 0, which some programs write without computing. Read them as 0."
    place = f"{source}, cell {computed[0].coordinate}"
    return [Message(Severity.WARNING, "formula-results-zero", place, text, _RECALCULATE)]


def fill_merged(rows: Rows, header: int, ranges: Iterable[Any]) -> None:
    """A value merged down over several records belongs to each of them."""
    for merged in ranges:
        if merged.min_row - 1 > header:
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]


def settle_uncomputed(table: RawTable, layout: Layout) -> RawTable:
    """A formula without a result is an error in a variable that the caller knows, and missing in another."""
    columns, messages = [], list(table.messages)
    for column in table.columns:
        if formula := next((value for value in column.values if isinstance(value, Formula)), None):
            place = table.place(column, formula)
            text = f"The formula {quoted(formula.text)} has no stored result."
            if column.name in layout.names:
                raise InputError("formula-without-result", place, text, _RECALCULATE)
            text += " Read such cells as missing."
            messages.append(Message(Severity.WARNING, "formula-read-as-missing", place, text, _RECALCULATE))
            column = column.mapped(lambda value: "" if isinstance(value, Formula) else value)
        columns.append(column)
    return replace(table, columns=tuple(columns), messages=tuple(messages))
