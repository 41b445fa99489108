"""Reads SAS transport files and SAS datasets, through pyreadstat."""

import io
import re
import warnings
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sdtm_nca.formats.cell_text import iso_text, variable_name
from sdtm_nca.formats.file_bytes import SAS7BDAT_START, decode_values, wrong_kind
from sdtm_nca.formats.iso_8601 import format_duration
from sdtm_nca.formats.table import Column, Declared, Description, Layout, RawTable
from sdtm_nca.formats.xpt_records import (
    is_transport_file,
    numbers_of,
    read_fields,
    texts_of,
    transport_version,
    undated_header,
)
from sdtm_nca.messages import InputError, Message, Severity

SAS_EPOCH = datetime(1960, 1, 1)
_TIME_FORMAT = re.compile(r"(?:TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|[BE]8601T[MZ]|IS8601T[MZ])[0-9.]*")
_DATETIME_FORMAT = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|NLDATM|DTDATE|(?:[BE]|IS)8601D[TNZX]")
_DATE_FORMAT = re.compile(r"DATE|YYMMDD|DDMMYY|MMDDYY|NLDATE|WORDDAT|WEEKDAT|(?:[BE]|IS)8601DA")
# As days this is the year 2233, and as seconds the second day of 1960.
_MOST_DAYS = 100_000


def read_xpt(path: Path, data: bytes, layout: Layout) -> RawTable:
    if not is_transport_file(data):
        raise wrong_kind(data, path.name, "a SAS transport file")
    fields = read_fields(data, path.name)
    # The format states no encoding. Latin-1 keeps every byte, to be decoded when all have been seen.
    _, about = _read(
        "read_xport", path, undated_header(data, fields), encoding="ISO-8859-1", metadataonly=True
    )
    if len(about.column_names) != len(fields):
        raise _unreadable(path, "the names of its variables are lost")
    columns = [
        (texts_of if _is_text(about, name) else numbers_of)(variable_name(name), field)
        for name, field in zip(about.column_names, fields, strict=True)
    ]
    formats, description = _described(about)
    foreign = [
        value
        for column in columns
        if not (column.is_plain_text or column.is_numbers)
        for value in column.values
        if isinstance(value, str) and not value.isascii()
    ]
    decoded, messages = decode_values([value.encode("latin-1") for value in foreign], path.name)
    if foreign:
        texts = {value: decoded[value.encode("latin-1")] for value in foreign}
        columns = [column.mapped(lambda value: texts.get(value, value)) for column in columns]
    description = replace(description, transport_version=transport_version(data))
    table = RawTable(path.name, tuple(columns), tuple(messages), description=description)
    return _with_dates(table, formats, layout)


def read_sas7bdat(path: Path, data: bytes, layout: Layout) -> RawTable:
    if not data.startswith(SAS7BDAT_START):
        raise wrong_kind(data, path.name, "a SAS dataset")
    cells, about = _read("read_sas7bdat", path, data)
    columns = [
        Column.of(variable_name(name), np.asarray(values, dtype=object if _is_text(about, name) else float))
        for name, values in cells.items()
    ]
    if any(len(column.codes) != about.number_rows for column in columns):
        raise _unreadable(path, f"{len(columns[0].codes):,} of its {about.number_rows} records could be read")
    formats, description = _described(about)
    return _with_dates(RawTable(path.name, tuple(columns), description=description), formats, layout)


def _read(reader: str, path: Path, data: bytes, **options: object) -> tuple[dict[str, Any], Any]:
    """pyreadstat's cells by variable, and its account of the header."""
    import pyreadstat

    try:
        with warnings.catch_warnings():
            # It would rename a repeated variable, and only warn.
            warnings.filterwarnings("error", message=".*duplicated")
            cells, about = getattr(pyreadstat, reader)(
                io.BytesIO(data), output_format="dict", disable_datetime_conversion=True, **options
            )
    except UserWarning as warning:
        raise InputError(
            "duplicate-variable", path.name, f"Two variables have one name: {warning}", "Rename one of them."
        ) from warning
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, TypeError) as error:
        raise _unreadable(path, str(error)) from error
    except (OSError, OverflowError) as error:
        raise _unreadable(path, "its time of creation is impossible") from error
    if not about.column_names or not all(about.column_names):
        raise _unreadable(path, "the names of its variables are lost")
    return cells, about


def _is_text(about: Any, name: str) -> bool:
    return bool(about.readstat_variable_types[name] == "string")


def _described(about: Any) -> tuple[list[str], Description]:
    """Each variable's SAS format, and the header."""
    declared = {
        variable_name(name): Declared(
            label=about.column_names_to_labels.get(name) or "",
            is_numeric=not _is_text(about, name),
            width=about.variable_storage_width[name],
        )
        for name in about.column_names
    }
    formats = [(about.original_variable_types.get(name) or "").upper() for name in about.column_names]
    return formats, Description(about.table_name or "", about.file_label or "", declared)


def _unreadable(path: Path, cause: str) -> InputError:
    return InputError(
        "file-damaged",
        path.name,
        f"The file is damaged or incomplete: {cause.rstrip('.')}.",
        "Copy the file again from its source, or export it again.",
    )


def _with_dates(table: RawTable, formats: list[str], layout: Layout) -> RawTable:
    """SAS holds a date as days since 1960, a datetime as seconds since then, and a time as seconds."""
    columns, messages = [], list(table.messages)
    for column, sas_format in zip(table.columns, formats, strict=True):
        numbers = (
            [] if column.is_plain_text else [value for value in column.values if isinstance(value, float)]
        )
        if numbers and _TIME_FORMAT.fullmatch(sas_format):
            if column.name in layout.results - layout.numbers:
                column = column.mapped(lambda value: value if value == "" else format_duration(value / 3600))
        elif numbers and column.name in layout.datetimes:
            in_seconds = bool(_DATETIME_FORMAT.match(sas_format))
            if not in_seconds and not _DATE_FORMAT.match(sas_format):
                in_seconds = max(map(abs, numbers)) > _MOST_DAYS
                messages.append(_unformatted_dates(table, column, numbers[0], in_seconds))
            column = column.mapped(partial(_iso, in_seconds=in_seconds))
        columns.append(column)
    return replace(table, columns=tuple(columns), messages=tuple(messages))


def _iso(value: Any, in_seconds: bool) -> Any:
    if not isinstance(value, float):
        return value
    try:
        if in_seconds:
            return iso_text(SAS_EPOCH + timedelta(seconds=round(value, 3)))
        return iso_text((SAS_EPOCH + timedelta(days=value)).date())
    except OverflowError:
        return value


def _unformatted_dates(table: RawTable, column: Column, example: float, in_seconds: bool) -> Message:
    return Message(
        Severity.ASSUMPTION,
        "sas-dates-assumed",
        table.place(column, example),
        f"The variable is numeric and has no date format. Read it as {'seconds' if in_seconds else 'days'} "
        f"since 1960, so {example:.15g} is {_iso(example, in_seconds)}.",
        "If that is wrong, store the variable as ISO 8601 text.",
    )
