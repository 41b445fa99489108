"""Takes a caller's DataFrame as it is, whatever its dtypes."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.formats.cell_text import variable_name
from sdtm_nca.formats.file_bytes import decode_values
from sdtm_nca.formats.iso_8601 import format_duration
from sdtm_nca.formats.table import Column, Layout, RawTable
from sdtm_nca.messages import Message, Severity

_PANDAS_XPT_ZERO = 16.0**-65  # what pandas.read_sas gives for a zero in a transport file


def read_frame(frame: pd.DataFrame, layout: Layout, source: str) -> RawTable:
    in_index = [name for name in frame.index.names if variable_name(name) in layout.names]
    if in_index := [name for name in in_index if name not in frame.columns]:
        frame = frame.reset_index(level=in_index)
    columns = [_column(variable_name(name), series) for name, series in frame.items()]

    undecoded = [value for column in columns for value in column.values if isinstance(value, bytes)]
    decoded, messages = decode_values(undecoded, source)
    for index, column in enumerate(columns):
        if undecoded:
            column = column.mapped(lambda value: decoded.get(value, value))
        if _PANDAS_XPT_ZERO in column.values:
            column = column.mapped(lambda value: 0.0 if value == _PANDAS_XPT_ZERO else value)
            messages.append(_zeros_restored(f"{source}, {column.name}"))
        if _only_midnights(column):
            column = column.mapped(lambda value: value.date() if isinstance(value, datetime) else value)
            if column.name in layout.datetimes:
                messages.append(_dates_without_times(f"{source}, {column.name}"))
        columns[index] = column
    return RawTable(source, tuple(columns), tuple(messages))


def _column(name: str, series: "pd.Series[Any]") -> Column:
    if series.dtype in (np.float32, pd.Float32Dtype()):
        # Widened as it is, 0.1 would become 0.10000000149.
        return Column.of(name, series).mapped(lambda value: _plain(value and np.float32(value)))
    if series.dtype == object and pd.api.types.infer_dtype(series).startswith("mixed"):
        # It may hold lists, which have no hash, or True, which hashes as 1.
        cells = np.where(series.isna(), "", np.fromiter(map(_plain, series), object, len(series)))
        return Column.of(name, cells)
    return Column.of(name, series).mapped(_plain)


def _plain(value: Any) -> Any:
    """The value as text, bytes, an int, a float, a date or a datetime."""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, np.floating | Decimal):
        return float(str(value))
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, timedelta | np.timedelta64):
        return format_duration(pd.Timedelta(value) / pd.Timedelta(hours=1))
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value)
    return value if type(value) in (bytes, int, float) or isinstance(value, date) else str(value)


def _only_midnights(column: Column) -> bool:
    times = {value.time() for value in column.values if isinstance(value, datetime)}
    return times == {time(0)}


def _dates_without_times(place: str) -> Message:
    return Message(
        Severity.ASSUMPTION,
        "midnight-as-date",
        place,
        "Every value is at midnight, which is how pandas holds a date. Read them as dates with no time.",
        'If midnight is meant, give the column as text, such as "2024-01-05T00:00".',
    )


def _zeros_restored(place: str) -> Message:
    return Message(
        Severity.ASSUMPTION,
        "zero-restored",
        place,
        "The column holds 5.4e-79, which is how pandas.read_sas misreads a zero. Read it as 0.",
        "Give the transport file's path in place of a DataFrame.",
    )
