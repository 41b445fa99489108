"""Reads CDISC Dataset-JSON 1.1, as one document or as NDJSON with a record on each line."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sdtm_nca.formats.cell_text import variable_name
from sdtm_nca.formats.decimal_marks import readings
from sdtm_nca.formats.file_kinds import wrong_kind
from sdtm_nca.formats.raw_table import Column, Declared, Description, RawTable
from sdtm_nca.formats.table import Layout
from sdtm_nca.formats.text_encoding import decode_file
from sdtm_nca.messages import InputError, counted

_NUMERIC_TYPES = ("integer", "decimal", "float", "double")
_EXPORT_AGAIN = "Export the dataset again as Dataset-JSON 1.1, or as XPT."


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
