"""Another tool's results, from a file or a DataFrame, with a row for each value."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from sdtm_nca.crosscheck.reading import names
from sdtm_nca.crosscheck.reading.names import Key, key_of, meaning_of
from sdtm_nca.formats import SUFFIXES, Layout, Table, parse_durations, read_table, table_from_frame
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.study import examples
from sdtm_nca.study.rows import (
    Rows,
    Texts,
    first_number,
    first_text,
    group_numbers,
    known,
    per_distinct,
    representatives,
    texts,
)

Other: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Columns: TypeAlias = dict[str, Texts]

_NAMES = ("PPTESTCD", "PARAMCD", "PARAMETER", "PARAM", "NAME", "VARIABLE")
_UNITS = ("UNITS", "UNIT")
# Each column that can hold the value, the preferred first, and those that can hold its unit.
_VALUES = {
    "AVAL": ("AVALU", "PPSTRESU"),
    "PPSTRESN": ("PPSTRESU",),
    "PPSTRESC": ("PPSTRESU",),
    "PPSTRES": ("PPSTRESU",),
    "PPORRES": ("PPORRESU",),
    "ESTIMATE": _UNITS,
    "VALUE": _UNITS,
    "RESULT": _UNITS,
}
_REASONS = ("PPREASND", "EXCLUDE", "REASON", "PPSTAT")
_LIMITS = ("PPSTINT", "PPENINT", "END", "TEVAL", "TSTART", "TEND")
_NO_KEYS = {*_NAMES, *_VALUES, *_REASONS, *_LIMITS, *(name for each in _VALUES.values() for name in each)}
# qpNCA repeats its settings and its own checks beside the results.
_SETTINGS = {"METHOD", "LOQRULE", "FACTOR", "TLAST.OK", "T0.OK", "CALC.TAU", "CALC.TEVAL", "CALC.PART"}


@dataclass(frozen=True)
class ReportedValues(Rows):
    profile: Ints  # its row in the keys
    name: Texts
    value: Floats
    text: Texts  # what stands in place of a number
    unit: Texts
    start: Floats
    end: Floats


@dataclass(frozen=True)
class Reported:
    source: str
    tool: str
    layout: str  # in words
    keys: Columns  # a row for each of their profiles
    values: ReportedValues
    messages: tuple[Message, ...]


def read_reported(other: Other) -> Reported:
    table = _table(other)
    columns: Columns = {str(name): cells.to_numpy(object) for name, cells in table.frame.items()}
    name_column = next((name for name in _NAMES if name in columns), "")
    if is_long := bool(name_column) and not columns.keys().isdisjoint(_VALUES):
        keys, values = _from_long(columns, name_column)
    else:
        keys, values = _from_wide(columns)
    if not any(meaning_of(name).parameters for name in set(values.name)):
        raise InputError(
            "compare-unrecognised",
            table.source,
            f"It holds no value of a parameter that is known. Its columns are {examples(list(columns), 6)}.",
            "Give a PP or ADPP dataset, or the final parameters of WinNonlin, qpNCA, pkr or PKNCA.",
        )
    tool = names.likeliest_tool(set(values.name))
    layout = {"PPTESTCD": "a PP dataset", "PARAMCD": "an ADPP dataset"}.get(name_column if is_long else "")
    if layout is None or tool not in ("", "pkr"):
        layout = f"results of {names.TOOLS[tool]}" if tool else "a table of CDISC parameters"
    profile = group_numbers(*keys.values()) if keys else np.zeros(len(table.frame), dtype=np.intp)
    keys = {name: cells[representatives(profile)] for name, cells in keys.items()}
    messages = (*table.messages, *(() if is_long else _columns_left_out(keys, table.source)))
    return Reported(
        table.source, tool, layout, keys, replace(values, profile=profile[values.profile]), messages
    )


def _table(other: Other) -> Table:
    if not isinstance(other, pd.DataFrame | str | os.PathLike):
        raise TypeError(f"The other results must be a path or a DataFrame, not {type(other).__name__}.")

    def read(results: frozenset[str]) -> Table:
        headers = results | names.KEY_NAMES | {*_NAMES, *_UNITS}
        layout = Layout(headers, frozenset(), frozenset(Key.DATE.value.split()), results)
        if isinstance(other, pd.DataFrame):
            return table_from_frame(other, layout, "the DataFrame")
        return read_table(_file(Path(other)), layout)

    usual = names.parameter_names() | {*_VALUES, *_LIMITS[2:], "START"}
    table = read(usual)
    # The decimal mark is settled in the columns that are known to hold results.
    further = {name for name in map(str, table.frame) if meaning_of(name).parameters} - usual
    return read(usual | further) if further else table


def _file(path: Path) -> Path:
    if not path.is_dir():
        return path
    found = [each for each in path.iterdir() if each.stem.lower() == "pp" and each.suffix.lower() in SUFFIXES]
    if not found:
        raise InputError("compare-unrecognised", str(path), "The folder has no PP dataset.", "Name the file.")
    return max(found, key=lambda each: (each.suffix.lower() == ".xpt", each.name))


def numbers(cells: Texts) -> Floats:
    """Missing where there is no finite number."""

    def number(text: str) -> float:
        try:
            return float(text) if math.isfinite(float(text)) and "_" not in text else math.nan
        except ValueError:
            return math.nan

    return per_distinct(cells, number)


def _from_long(columns: Columns, name_column: str) -> tuple[Columns, ReportedValues]:
    count = len(columns[name_column])

    def text(*candidates: str) -> Texts:
        return first_text(texts(count), *(columns[name] for name in candidates if name in columns))

    value, unit = np.full(count, np.nan), texts(count)
    for name, units in _VALUES.items():
        number = numbers(text(name))
        value, unit = (
            first_number(value, number),
            np.where(np.isnan(value) & known(number), text(*units), unit),
        )
    in_label = per_distinct(text("PARAM"), names.unit_in, object)
    values = ReportedValues.of(
        count,
        profile=np.arange(count),
        name=columns[name_column],
        value=value,
        text=np.where(known(value), "", text(*_REASONS, *_VALUES)),
        unit=first_text(unit, in_label),
        start=first_number(parse_durations(text("PPSTINT")), numbers(text("START"))),
        end=first_number(parse_durations(text("PPENINT")), numbers(text("END"))),
    )
    # A dataset has many variables that differ from record to record, and says which are its keys.
    is_dataset = "STUDYID" in columns and name_column in _NAMES[:2]
    keys = {
        name: cells
        for name, cells in columns.items()
        if (key_of(name) is not None if is_dataset else name not in _NO_KEYS)
    }
    return keys, values.take(values.name != "")


def _from_wide(columns: Columns) -> tuple[Columns, ReportedValues]:
    parameters = [name for name in columns if meaning_of(name).parameters]
    units = {name: next(iter(columns[name]), "") for name in parameters}
    first_row = np.array(list(units.values()), dtype=object)
    unnamed = not any(cells[:1].any() for name, cells in columns.items() if key_of(name) is Key.SUBJECT)
    if (first_row != "").any() and not known(numbers(first_row)).any() and unnamed:
        columns = {name: cells[1:] for name, cells in columns.items()}
    else:
        units = {}
    count = len(next(iter(columns.values()), ()))

    def limits(name: str) -> tuple[Floats, Floats]:
        given = {"AUCTEVAL": ("", "TEVAL"), "AUCPART": ("TSTART", "TEND")}.get(name, ("START", "END"))
        start, end = (numbers(columns.get(each, texts(count))) for each in given)
        return np.where(known(end), np.nan_to_num(start), np.nan), end

    parts = [ReportedValues.of(0)]
    for name in parameters:
        # A column with no number in it was not asked for.
        if known(value := numbers(columns[name])).any():
            start, end = limits(name)
            cells = {
                "value": value,
                "text": np.where(known(value), "", columns[name]),
                "start": start,
                "end": end,
            }
            parts.append(
                ReportedValues.of(count, profile=np.arange(count), name=name, unit=units.get(name), **cells)
            )
    keys = {name: cells for name, cells in columns.items() if name not in {*parameters, *_LIMITS, *_SETTINGS}}
    return keys, ReportedValues.joined(parts)


def _columns_left_out(keys: Columns, source: str) -> list[Message]:
    strange = [
        name for name, cells in keys.items() if key_of(name) is None and (numbers(cells) % 1 > 0).any()
    ]
    text = f"These columns hold numbers, but name no parameter that is known: {', '.join(strange)}. Left them out."
    remedy = "To compare one, give it its CDISC code as a name."
    return [Message(Severity.WARNING, "compare-column-unknown", source, text, remedy)] if strange else []
