"""Writes CSV that Excel opens correctly and that loses no digit."""

import re
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.formats.cell_text import number_text
from sdtm_nca.formats.raw_table import Column, number_column

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_HARMLESS = re.compile(r"-|[+-](?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# With a semicolon or a tab, a spreadsheet set to that delimiter would start a new cell, and so a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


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
    if text.startswith(FORMULA_STARTS) and not _HARMLESS.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
