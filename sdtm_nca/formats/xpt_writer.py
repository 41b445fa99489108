"""Writes SAS transport files of version 5, the form that submissions take."""

import re
import struct
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.formats.table import Column
from sdtm_nca.formats.xpt_records import CARD, CHARACTER, NUMERIC, TIMESTAMP, header_start
from sdtm_nca.messages import InputError

SAS_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,7}")
_FORMAT = re.compile(r"([A-Z](?:[A-Z0-9]{0,6}[A-Z])?)?([0-9]{0,3})\.([0-9]{0,2})")
# Type, width, number, name and label, format with its width and decimals, informat, position.
_NAMESTR = struct.Struct(">H2xHH48s8sHH4x8s4xL52x")
LONGEST_LABEL = 40
LONGEST_TEXT = 200
_MOST_VARIABLES = 9999
_RECORDS_IN_CACHE = 2048  # filled in together, variable by variable
_MISSING = np.uint64(ord(".") << 56)
# An IBM float is a fraction in [1/16, 1) times a power of 16 from -64 to 63.
_SMALLEST, _TOO_LARGE = 16.0**-65, 16.0**63


class _Field(NamedTuple):
    values: NDArray[np.void]  # as the file holds them
    codes: NDArray[Any] | None = None  # of each record's value, unless each has its own

    def of_records(self, part: slice) -> NDArray[np.void]:
        return self.values[part] if self.codes is None else self.values.take(self.codes[part])


def xpt_bytes(frame: pd.DataFrame, **description: Any) -> bytes:
    columns = [(str(name), _typed(series)) for name, series in frame.items()]
    return b"".join(xpt_parts(columns, **description))


def _typed(series: "pd.Series[Any]") -> "Column | pd.Series[Any]":
    if isinstance(series.dtype, pd.CategoricalDtype) and _holds_numbers(series.cat.categories.dtype):
        series = series.astype(object).infer_objects()
    return series if _holds_numbers(series.dtype) else Column.of("", series)


def xpt_parts(
    columns: "Collection[tuple[str, Column | ArrayLike]]",
    *,
    name: str,
    label: str,
    variable_labels: Mapping[str, str],
    variable_formats: Mapping[str, str] | None = None,
) -> Iterator[bytes]:
    """Named texts and numbers as a transport file.

    What version 5 cannot hold is an InputError, never cut or rounded.
    """
    names = [variable for variable, _ in columns]
    labels = [variable_labels.get(variable, "") for variable in names]
    _check_description(name, label, names, labels)

    fields, descriptions, position = [], [], 0
    for index, (variable, cells) in enumerate(columns):
        if isinstance(cells, Column):
            kind, field = CHARACTER, _text_field(cells, variable, name)
        else:
            kind, field = NUMERIC, _number_field(pd.Series(cells, copy=False), variable, name)
        words = f"{variable:8}{labels[index]:40}".encode("ascii")
        shown_as = _sas_format((variable_formats or {}).get(variable, ""))
        descriptions.append(
            _NAMESTR.pack(kind, field.values.itemsize, index + 1, words, *shown_as, b" " * 8, position)
        )
        fields.append(field)
        position += field.values.itemsize

    count = len(fields[0].values if fields[0].codes is None else fields[0].codes)
    if count and not b"".join(field.of_records(slice(-1, None)).tobytes() for field in fields).strip(b" "):
        raise InputError(
            "xpt-blank-record",
            f"{name}, record {count}",
            "The last record is blank, and a reader would take it for the padding that ends the file.",
            "Leave the record out.",
        )
    yield _file_header(name, label, len(names)) + _whole_cards(b"".join(descriptions)) + _header("OBS")
    yield from _side_by_side(fields, count)
    yield _padding(count * position)


def _side_by_side(fields: list[_Field], count: int) -> Iterator[bytes]:
    layout = np.dtype([(str(number), field.values.dtype) for number, field in enumerate(fields)])
    for start in range(0, count, _RECORDS_IN_CACHE):
        records = np.empty(min(_RECORDS_IN_CACHE, count - start), dtype=layout)
        for number, field in enumerate(fields):
            records[str(number)] = field.of_records(slice(start, start + _RECORDS_IN_CACHE))
        yield records.tobytes()


def _holds_numbers(dtype: Any) -> bool:
    return pd.api.types.is_float_dtype(dtype) or pd.api.types.is_integer_dtype(dtype)


def _check_description(dataset: str, label: str, names: list[str], labels: list[str]) -> None:
    if not 1 <= len(names) <= _MOST_VARIABLES or len({name.upper() for name in names}) < len(names):
        raise InputError(
            "xpt-name",
            dataset,
            f"A transport file holds 1 to {_MOST_VARIABLES:,} variables, each with a name of its own, "
            f"and this dataset has {quoted(', '.join(names))}.",
            "Rename or remove variables.",
        )
    for name, text in zip([dataset, *names], [label, *labels], strict=True):
        if not SAS_NAME.fullmatch(name):
            raise InputError(
                "xpt-name",
                dataset,
                f"{quoted(name)} cannot be a name in a version 5 transport file.",
                "Use at most 8 ASCII letters, digits and underscores, and start with a letter.",
            )
        if len(text) > LONGEST_LABEL or not (text.isascii() and text.isprintable()):
            raise InputError(
                "xpt-label",
                f"{dataset}, {name}",
                f"{quoted(text)} cannot be a label in a version 5 transport file.",
                f"Use at most {LONGEST_LABEL} ASCII characters.",
            )


def _text_field(column: Column, variable: str, dataset: str) -> _Field:
    is_fit = column.is_plain_within(LONGEST_TEXT)
    for value in () if is_fit else column.values:
        if fault := _text_fault(value):
            raise InputError(
                "xpt-text",
                f"{dataset}, record {column.first_record([value]) + 1}, {variable}",
                f"{quoted(value)} {fault}, so a version 5 transport file cannot hold it.",
                f"Change the value where it comes from, to at most {LONGEST_TEXT} ASCII characters.",
            )
    stripped = column if is_fit else column.mapped(lambda text: text.rstrip(" "))
    texts = np.array(stripped.values, dtype=f"S{stripped.lengths.max(initial=1)}")
    padded = np.maximum(texts.view(np.uint8), np.uint8(ord(" ")))
    return _Field(padded.view(f"V{texts.itemsize}"), column.compact().codes)


def _text_fault(value: object) -> str:
    if not isinstance(value, str):
        return "is not text, and its variable is not numeric"
    if not (value.isascii() and value.isprintable()):
        return "has a character that is not printable ASCII"
    return f"is {len(value):,} characters long" if len(value.rstrip(" ")) > LONGEST_TEXT else ""


def beyond_transport_range(numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    size = np.abs(numbers)
    return (size >= _TOO_LARGE) | ((size > 0) & (size < _SMALLEST))


def _number_field(series: "pd.Series[Any]", variable: str, dataset: str) -> _Field:
    numbers = series.to_numpy(dtype=np.float64, na_value=np.nan)
    unfit = beyond_transport_range(numbers)
    if pd.api.types.is_integer_dtype(series.dtype):
        unfit |= np.abs(numbers) >= 2.0**53
    if unfit.any():
        record = int(unfit.argmax())
        raise InputError(
            "xpt-number",
            f"{dataset}, record {record + 1}, {variable}",
            f"A transport file cannot hold {series.iloc[record]} exactly. Its numbers are 0, or between "
            f"{_SMALLEST:.1e} and {_TOO_LARGE:.1e} in size with at most 15 sure digits.",
            "Check the data and the units that give this value.",
        )
    return _Field(_ibm_floats(numbers).astype(">u8").view("V8"))


def _ibm_floats(numbers: NDArray[np.float64]) -> NDArray[np.uint64]:
    """Sign, 7 bits of exponent and 56 of fraction: room for a double's 53 bits under any shift of 0 to 3."""
    missing = np.isnan(numbers)
    fraction, power_of_2 = np.frexp(np.abs(np.where(missing, 0.0, numbers)))
    power_of_16 = (power_of_2 + 3) // 4
    bits = np.ldexp(fraction, 56 + power_of_2 - 4 * power_of_16).astype(np.uint64)
    bits |= (power_of_16 + 64 + 128 * (numbers < 0)).astype(np.uint64) << np.uint64(56)
    return np.where(missing, _MISSING, np.where(fraction == 0, np.uint64(0), bits))


def _sas_format(text: str) -> tuple[bytes, int, int]:
    """The name, the width and the decimals of a format such as DATE9. or 8.2."""
    parts = _FORMAT.fullmatch(text or ".")
    if parts is None:
        raise ValueError(f"{text!r} is no SAS format.")
    return f"{parts[1] or '':8}".encode("ascii"), int(parts[2] or 0), int(parts[3] or 0)


def _file_header(name: str, label: str, variables: int) -> bytes:
    def cards(*lines: str) -> bytes:
        return "".join(line.ljust(CARD) for line in lines).encode("ascii")

    maker = f"{'9.4':8}{'PYTHON':8}{'':24}{TIMESTAMP}"
    return b"".join(
        [
            _header("LIBRARY"),
            cards(f"SAS     SAS     SASLIB  {maker}", TIMESTAMP),
            _header("MEMBER", f"{160:020}{140:010}"),
            _header("DSCRPTR"),
            cards(f"SAS     {name:8}SASDATA {maker}", f"{TIMESTAMP:32}{label}"),
            _header("NAMESTR", f"{variables:010}"),
        ]
    )


def _header(kind: str, digits: str = "") -> bytes:
    return header_start(kind) + f"{digits:0<30}  ".encode("ascii")


def _whole_cards(content: bytes) -> bytes:
    return content + _padding(len(content))


def _padding(size: int) -> bytes:
    return b" " * (-size % CARD)
