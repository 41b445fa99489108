"""Writes CDISC Dataset-JSON 1.1, as one document with a record on each line."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import pandas as pd

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.raw_table import Column
from sdtm_nca.formats.sas_reader import SAS_EPOCH
from sdtm_nca.messages import InputError

CREATED = "1970-01-01T00:00:00"  # fixed, so that equal data give equal bytes

_SECONDS_IN = {"date": 86400, "time": 1, "datetime": 1}
_LONGEST_WHOLE = 1e15  # beyond this a float's whole digits are not all its own

_compact = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


@dataclass(frozen=True)
class JsonColumn:
    """A numeric column of type date, time or datetime holds SAS numbers, and is written as ISO 8601."""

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
        descriptions.append(_description(about, column, is_numeric))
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


def _description(about: JsonColumn, column: Column, is_numeric: bool) -> dict[str, Any]:
    is_whole = is_numeric and all(value == "" or value == int(value) for value in column.values)
    is_sas_time = is_numeric and about.data_type in _SECONDS_IN
    description = {
        "itemOID": about.oid,
        "name": about.name,
        "label": about.label,
        "dataType": "float" if about.data_type == "integer" and not is_whole else about.data_type,
        "targetDataType": is_sas_time and ("integer" if is_whole else "decimal"),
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
    moment = SAS_EPOCH + timedelta(seconds=number * _SECONDS_IN[data_type])
    if data_type == "datetime":
        return moment.isoformat()
    if data_type == "date" and moment.time() == datetime.min.time():
        return moment.date().isoformat()
    if data_type == "time" and moment.date() == SAS_EPOCH.date():
        return moment.time().isoformat()
    raise ValueError("A date with a time of day, or a time outside the day.")
