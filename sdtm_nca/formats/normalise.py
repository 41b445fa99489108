"""Brings a table, as its reader found it, into the clean form that all formats share."""

import math
import re
from collections import Counter
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.formats.cell_text import EXPORTED_MISSING, as_text, means_no_value, quoted, tidied
from sdtm_nca.formats.dates import with_iso_dates
from sdtm_nca.formats.decimal_marks import is_number, with_decimal_points
from sdtm_nca.formats.digits import SURE_DIGITS
from sdtm_nca.formats.table import Column, DateOrder, DecimalMark, Layout, RawTable
from sdtm_nca.messages import InputError, Message, Severity

_SHORTENED_BY_EXCEL = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}")
_SPREADSHEET_ERRORS = frozenset(
    {
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        "#SPILL!",
        "#CALC!",
        "#WERT!",
        "#BEZUG!",
        "#NV",
    }
)
_WHOLE_FLOAT = re.compile(r"(?:0|-?[1-9][0-9]*)\.0|")
_CODES_WITH_SODIUM = ("TESTCD", "PARAMCD")  # in which NA is an analyte


def normalise(
    table: RawTable,
    layout: Layout,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
    commas_at: str = "",
) -> tuple[pd.DataFrame, tuple[Message, ...]]:
    _refuse_duplicate_names(table, layout)
    columns = {c.name: c if c.is_plain_text or c.is_numbers else c.mapped(tidied) for c in table.columns}
    messages = list(table.messages)
    if table.is_sheet:
        messages += _blank_exported_missing(table, columns, layout)
        messages += _blank_spreadsheet_errors(table, columns)

    with_numbers = [column for name, column in columns.items() if name in layout.numbers | layout.results]
    with_numbers, about_numbers = with_decimal_points(table, with_numbers, decimal, commas_at)
    with_dates = [column for name, column in columns.items() if name in layout.datetimes - layout.numbers]
    with_dates, about_dates = with_iso_dates(table, with_dates, date_order)
    columns |= {column.name: column for column in (*with_numbers, *with_dates)}
    messages += about_numbers + about_dates

    series: dict[str, pd.Series[Any]] = {}
    for name, column in columns.items():
        if name in layout.numbers:
            series |= _number_series(table, column, keeps_text=name in layout.results)
            continue
        if name not in layout.results | layout.datetimes:
            messages += _rounded_identifiers(table, column)
            column = _without_zero_decimals(column) if table.is_sheet else column
        series[name] = _text_series(column)
    return pd.DataFrame(series, copy=False), tuple(messages)


def _refuse_duplicate_names(table: RawTable, layout: Layout) -> None:
    first = {column.name: column for column in reversed(table.columns)}
    names = Counter(first.keys())
    # A column that only repeats another of its name misleads nobody.
    names.update(
        column.name
        for column in table.columns
        if column is not first[column.name] and (column.cells() != first[column.name].cells()).any()
    )
    names.update(f"{name}_TEXT" for name in layout.numbers & layout.results & set(names))
    for name, count in names.items():
        if count > 1:
            raise InputError(
                "duplicate-variable",
                table.source,
                f"{count} different columns would be named {name}. Letter case does not count.",
                "Remove or rename all but the one that is meant.",
            )


def _blank_exported_missing(table: RawTable, columns: dict[str, Column], layout: Layout) -> list[Message]:
    """Read R's NA and the like as empty. As text it would pass for a pool, a unit or a reason."""
    found = {}
    for name, column in columns.items():
        if name in layout.numbers | layout.datetimes or name.endswith(_CODES_WITH_SODIUM):
            continue
        if markers := EXPORTED_MISSING.intersection(column.values):
            found[name] = markers
            columns[name] = column.mapped(lambda value: "" if value in EXPORTED_MISSING else value)
    if not found:
        return []
    spellings = " and ".join(map(quoted, sorted(frozenset().union(*found.values()))))
    text = f"Read {spellings} as missing in {', '.join(found)}."
    remedy = "If it is a value, spell it another way or give the data as XPT."
    return [Message(Severity.ASSUMPTION, "missing-value-text", table.source, text, remedy)]


def _blank_spreadsheet_errors(table: RawTable, columns: dict[str, Column]) -> list[Message]:
    messages = []
    for name, column in columns.items():
        if errors := _SPREADSHEET_ERRORS.intersection(column.values):
            first = min(errors, key=column.values.index)
            text = f"{quoted(first)} is a spreadsheet's error, and no value. Read such cells as missing."
            remedy = "Correct the formula, or empty the cell."
            messages.append(Message(Severity.WARNING, "cell-error", table.place(column, first), text, remedy))
            columns[name] = column.mapped(lambda value: "" if value in _SPREADSHEET_ERRORS else value)
    return messages


def _text_series(column: Column) -> "pd.Series[Any]":
    return pd.Series(
        (column if column.is_plain_text else column.mapped(as_text)).cells(), dtype=object, copy=False
    )


def _number_series(table: RawTable, column: Column, keeps_text: bool) -> "dict[str, pd.Series[Any]]":
    if column.is_numbers and not np.isinf(cells := column.numbers()).any():
        return {column.name: pd.Series(cells)}
    numbers = column.mapped(_number)
    unread = [
        value
        for value, number in zip(column.values, numbers.values, strict=True)
        if math.isnan(number) and not means_no_value(as_text(value))
    ]
    if refused := [value for value in unread if not (keeps_text and isinstance(value, str))]:
        # A date here is a number that a spreadsheet converted: 1.5 typed where it means the first of May.
        fault = "a date, not a number" if isinstance(refused[0], date) else "not a number"
        raise InputError(
            "not-a-number",
            table.place(column, refused[0]),
            f"{quoted(as_text(refused[0]))} is {fault}.",
            "Write the number alone, or leave the value empty.",
        )
    series = {column.name: pd.Series(numbers.cells(float))}
    if unread:
        kept = set(unread)
        texts = replace(column, values=[value if value in kept else "" for value in column.values])
        series[f"{column.name}_TEXT"] = _text_series(texts)
    return series


def _number(value: str | float | date) -> float:
    if isinstance(value, date) or (isinstance(value, str) and not is_number(value)):
        return math.nan
    try:
        number = float(value)
    except OverflowError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _without_zero_decimals(column: Column) -> Column:
    """Turn subject 1001.0 back into 1001. pandas saves it so when the column has a gap."""
    if all(isinstance(value, str) and _WHOLE_FLOAT.fullmatch(value) for value in column.values):
        return column.mapped(lambda value: value.removesuffix(".0"))
    return column


def _rounded_identifiers(table: RawTable, column: Column) -> list[Message]:
    for value in () if column.is_plain_text and not table.is_sheet else column.values:
        if isinstance(value, str):
            rounded = table.is_sheet and _SHORTENED_BY_EXCEL.fullmatch(value) is not None
        else:
            held_as_float = isinstance(value, float) or (table.is_sheet and isinstance(value, int))
            rounded = held_as_float and abs(value) >= 10**SURE_DIGITS
        if rounded:
            return [
                Message(
                    Severity.WARNING,
                    "identifier-rounded",
                    table.place(column, value),
                    f"{quoted(as_text(value))} was stored as a number and may have lost its last digits, so "
                    "that different identifiers look the same. Read it as it stands.",
                    "Store the variable as text, and take its values from their source again.",
                )
            ]
    return []
