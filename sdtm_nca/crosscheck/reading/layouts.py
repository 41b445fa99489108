"""The two layouts of results: a row for each value, or a column for each parameter."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sdtm_nca.crosscheck.reading import names
from sdtm_nca.crosscheck.reading.names import Key, key_of, meaning_of
from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.rows import (
    Rows,
    Texts,
    first_number,
    first_text,
    known,
    per_distinct,
    texts,
)

Columns: TypeAlias = dict[str, Texts]

NAMES = ("PPTESTCD", "PARAMCD", "PARAMETER", "PARAM", "NAME", "VARIABLE")
UNITS = ("UNITS", "UNIT")
# Each column that can hold the value, the preferred first, and those that can hold its unit.
VALUES = {
    "AVAL": ("AVALU", "PPSTRESU"),
    "PPSTRESN": ("PPSTRESU",),
    "PPSTRESC": ("PPSTRESU",),
    "PPSTRES": ("PPSTRESU",),
    "PPORRES": ("PPORRESU", *UNITS),
    "ESTIMATE": UNITS,
    "VALUE": UNITS,
    "RESULT": UNITS,
}
_REASONS = ("PPREASND", "EXCLUDE", "REASON", "PPSTAT")
LIMITS = ("PPSTINT", "PPENINT", "END", "TEVAL", "TSTART", "TEND")
_NO_KEYS = {*NAMES, *VALUES, *_REASONS, *LIMITS, *(name for each in VALUES.values() for name in each)}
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


def numbers(cells: Texts) -> Floats:
    """Missing where there is no finite number."""

    def number(text: str) -> float:
        try:
            return float(text) if math.isfinite(float(text)) and "_" not in text else math.nan
        except ValueError:
            return math.nan

    return per_distinct(cells, number)


def from_long(columns: Columns, name_column: str) -> tuple[Columns, ReportedValues]:
    count = len(columns[name_column])

    def text(*candidates: str) -> Texts:
        return first_text(texts(count), *(columns[name] for name in candidates if name in columns))

    value, unit = np.full(count, np.nan), texts(count)
    for name, units in VALUES.items():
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
        text=np.where(known(value), "", text(*_REASONS, *VALUES)),
        unit=first_text(unit, in_label),
        start=first_number(parse_durations(text("PPSTINT")), numbers(text("START"))),
        end=first_number(parse_durations(text("PPENINT")), numbers(text("END"))),
    )
    # A dataset has many variables that differ from record to record, and says which are its keys.
    is_dataset = "STUDYID" in columns and name_column in NAMES[:2]
    keys = {
        name: cells
        for name, cells in columns.items()
        if (key_of(name) is not None if is_dataset else name not in _NO_KEYS)
    }
    return keys, values.take(values.name != "")


def from_wide(columns: Columns) -> tuple[Columns, ReportedValues]:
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
    keys = {name: cells for name, cells in columns.items() if name not in {*parameters, *LIMITS, *_SETTINGS}}
    return keys, ReportedValues.joined(parts)
