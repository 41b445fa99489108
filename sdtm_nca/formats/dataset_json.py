"""Reads and writes CDISC Dataset-JSON 1.1. It is read as one document or as NDJSON."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.formats.cell_text import quoted, variable_name
from sdtm_nca.formats.decimal_marks import readings
from sdtm_nca.formats.file_bytes import decode_file, wrong_kind
from sdtm_nca.formats.sas_reader import SAS_EPOCH
from sdtm_nca.formats.table import Column, Declared, Description, Layout, RawTable
from sdtm_nca.messages import InputError, counted

_NUMERIC_TYPES = ("integer", "decimal", "float", "double")
_EXPORT_AGAIN = "Export the dataset again as Dataset-JSON 1.1, or as XPT."
CREATED = "1970-01-01T00:00:00"  # fixed, so that equal data give equal bytes

_SECONDS_IN = {"date": 86400, "time": 1, "datetime": 1}
_LONGEST_WHOLE = 1e15  # beyond this a float's whole digits are not all its own

_compact = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def read_dataset_json(path: Path, data: bytes, layout: Layout) -> RawTable:
    source = path.name
    text, messages = decode_file(data, source)
    if not text.lstrip().startswith("{"):
        raise wrong_kind(data, source, "Dataset-JSON")
    about, rows = _parse(text, source)
    variables = _variables(about, source)
    _check_records(about, rows, len(variables), source)
    cells = zip(*rows, strict=True) if rows else [()] * len(variables)
    columns = [
        _column(variable, values, layout, source) for variable, values in zip(variables, cells, strict=True)
    ]
    return RawTable(source, tuple(columns), tuple(messages), description=_description(about, variables))


def _description(about: dict[str, Any], variables: list[dict[str, Any]]) -> Description:
    declared = {
        variable_name(variable["name"]): Declared(
            label=str(variable.get("label", "")),
            is_numeric="targetDataType" in variable or variable.get("dataType") in _NUMERIC_TYPES,
        )
        for variable in variables
    }
    return Description(str(about.get("name", "")), str(about.get("label", "")), declared)


def _parse(text: str, source: str) -> tuple[dict[str, Any], Any]:
    """The description and the rows. What follows the first JSON value tells the two forms apart."""
    lines_before = 0
    try:
        about, end = json.JSONDecoder().raw_decode(text, len(text) - len(text.lstrip()))
        lines = text[end:].split("\n")
        if "rows" in about and not text[end:].strip():
            return about, about["rows"]
        rows = list(about.get("rows") or [])
        first = text.count("\n", 0, end)
        for index, line in enumerate(lines):
            lines_before = first + index
            if line.strip():
                rows.append(json.loads(line))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(
            "file-damaged",
            f"{source}, line {lines_before + getattr(error, 'lineno', 1)}",
            f"The JSON is damaged or cut off: {getattr(error, 'msg', error)}.",
            _EXPORT_AGAIN,
        ) from error
    return about, rows


def _variables(about: dict[str, Any], source: str) -> list[dict[str, Any]]:
    if "clinicalData" in about or "referenceData" in about:
        raise _not_dataset_json(source, "This is Dataset-JSON 1.0, whose layout differs from that of 1.1.")
    variables = about.get("columns")
    if not (variables and isinstance(variables, list)):
        raise _not_dataset_json(source, 'This is JSON, but not Dataset-JSON: it has no "columns".')
    for number, variable in enumerate(variables, start=1):
        if not (isinstance(variable, dict) and isinstance(variable.get("name"), str)):
            raise _not_dataset_json(source, f'Column {number} has no "name".')
    return variables


def _check_records(about: dict[str, Any], rows: Any, width: int, source: str) -> None:
    if type(about.get("records")) is not int:
        raise _not_dataset_json(source, 'The number of "records" is not stated, so a loss would not show.')
    if not isinstance(rows, list) or set(map(type, rows)) - {list}:
        raise _not_dataset_json(source, "Not every record is a list of values.")
    if len(rows) != about["records"]:
        text = f"The file states {counted(about['records'], 'record')} and holds {len(rows):,}."
        raise InputError("record-count-wrong", source, text, "Copy or export the file again.")
    ragged = np.flatnonzero(np.fromiter(map(len, rows), np.intp, len(rows)) != width)
    if len(ragged):
        text = f"The record has {counted(len(rows[ragged[0]]), 'value')} for {counted(width, 'column')}."
        raise InputError("row-ragged", f"{source}, record {ragged[0] + 1}", text, _EXPORT_AGAIN)


def _column(variable: dict[str, Any], cells: Sequence[object], layout: Layout, source: str) -> Column:
    name = variable_name(variable["name"])
    kinds = set(map(type, cells))
    if kinds & {list, dict}:
        raise _not_dataset_json(source, f"{name} holds a list or an object in place of a value.")
    if bool in kinds:  # true would count as 1
        cells = [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells]
    column = Column.of(name, np.array(cells, dtype=object))
    if variable.get("dataType") == "decimal" and name in layout.numbers:
        return column.mapped(_decimal)
    return column


def _decimal(value: object) -> object:
    """The standard writes a decimal as text with a point, so a comma in it separates thousands."""
    number = readings(value).get("point") if isinstance(value, str) else None
    return float(number) if number else value


def _not_dataset_json(source: str, fact: str) -> InputError:
    return InputError("file-wrong-format", source, fact, _EXPORT_AGAIN)


@dataclass(frozen=True)
class JsonColumn:
    """A numeric column of type date, time or datetime holds whole SAS numbers, and is written as ISO 8601."""

    oid: str
    name: str
    label: str
    data_type: str
    display_format: str = ""
    key_sequence: int | None = None


def dataset_json_bytes(
    frame: pd.DataFrame, columns: Sequence[JsonColumn], *, oid: str, name: str, label: str
) -> bytes:
    """Missing text is "", and a missing number null. Nothing is cut or rounded."""
    descriptions, cells = [], []
    for about in columns:
        column = Column.of(about.name, frame[about.name])
        is_numeric = frame[about.name].dtype.kind in "fiu"
        cells.append(_written(column, about.data_type if is_numeric else "string", name).cells().tolist())
        descriptions.append(_column_metadata(about, column, is_numeric))
    head = {
        "datasetJSONCreationDateTime": CREATED,
        "datasetJSONVersion": "1.1.0",
        "metaDataRef": "define.xml",
        "itemGroupOID": oid,
        "records": len(frame),
        "name": name,
        "label": label,
        "columns": descriptions,
    }
    rows = ",".join(f"\n[{','.join(row)}]" for row in zip(*cells, strict=True))
    return f'{_compact(head)[:-1]},"rows":[{rows}\n]}}\n'.encode()


def _column_metadata(about: JsonColumn, column: Column, is_numeric: bool) -> dict[str, Any]:
    is_whole = is_numeric and all(value == "" or value == int(value) for value in column.values)
    is_sas_time = is_numeric and about.data_type in _SECONDS_IN
    description = {
        "itemOID": about.oid,
        "name": about.name,
        "label": about.label,
        "dataType": "float" if about.data_type == "integer" and not is_whole else about.data_type,
        "targetDataType": is_sas_time and "integer",
        "length": about.data_type == "string" and max([1, *map(len, column.values)]),
        "displayFormat": about.display_format,
        "keySequence": about.key_sequence,
    }
    return {key: value for key, value in description.items() if value}


def _written(column: Column, data_type: str, dataset: str) -> Column:
    def text(value: Any) -> str:
        try:
            return _json_text(value, data_type)
        except (ValueError, OverflowError) as error:
            raise InputError(
                "json-value",
                f"{dataset}, record {column.first_record([value]) + 1}, {column.name}",
                f"Dataset-JSON cannot hold {quoted(value)} as a value of type {data_type}.",
                "Change the value where it comes from.",
            ) from error

    return column.mapped(text)


def _json_text(value: Any, data_type: str) -> str:
    if data_type == "string":
        return _compact(value).encode().decode()  # half of a surrogate pair fails here, where it has a place
    if value == "":
        return "null"
    if data_type in _SECONDS_IN:
        return f'"{_iso_text(value, data_type)}"'
    return str(int(value)) if value == int(value) and abs(value) < _LONGEST_WHOLE else repr(value)


def _iso_text(number: float, data_type: str) -> str:
    if number % 1:
        raise ValueError("The standard lets a date or a time stand only for an integer.")
    moment = SAS_EPOCH + timedelta(seconds=number * _SECONDS_IN[data_type])
    if data_type == "datetime":
        return moment.isoformat()
    if data_type == "date":
        return moment.date().isoformat()
    if data_type == "time" and moment.date() == SAS_EPOCH.date():
        return moment.time().isoformat()
    raise ValueError("A time outside the day.")
