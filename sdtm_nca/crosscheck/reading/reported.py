"""Another tool's results, from a file or a DataFrame, with a row for each value."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from sdtm_nca.crosscheck.reading import names
from sdtm_nca.crosscheck.reading.layouts import (
    LIMITS,
    NAMES,
    UNITS,
    VALUES,
    Columns,
    ReportedValues,
    from_long,
    from_wide,
    numbers,
)
from sdtm_nca.crosscheck.reading.names import Key, key_of, meaning_of
from sdtm_nca.formats import Layout, Table, data_files_in, reachable, read_table, table_from_frame
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.rows import (
    group_numbers,
    representatives,
)
from sdtm_nca.study import examples

Other: TypeAlias = str | os.PathLike[str] | pd.DataFrame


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
    name_column = next((name for name in NAMES if name in columns), "")
    if is_long := bool(name_column) and not columns.keys().isdisjoint(VALUES):
        keys, values = from_long(columns, name_column)
    else:
        keys, values = from_wide(columns)
    if not any(meaning_of(name).parameters for name in set(values.name)):
        raise InputError(
            "compare-unrecognised",
            table.source,
            f"It holds no value of a parameter that is known. Its columns are {examples(list(columns), 6)}.",
            "Give a PP or ADPP dataset, or the parameters of WinNonlin, qpNCA, pkr, NonCompart or PKNCA.",
        )
    tool = names.likeliest_tool(set(values.name))
    is_dataset = is_long and name_column in ("PPTESTCD", "PARAMCD")
    layout = ("an ADPP dataset" if "PARAMCD" in columns else "a PP dataset") if is_dataset else None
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
        headers = results | names.KEY_NAMES | {*NAMES, *UNITS}
        layout = Layout(headers, frozenset(), frozenset(Key.DATE.value.split()), results)
        if isinstance(other, pd.DataFrame):
            return table_from_frame(other, layout, "the DataFrame")
        return read_table(_file(reachable(other)), layout)

    usual = names.parameter_names() | {*VALUES, *LIMITS[2:], "START"}
    table = read(usual)
    # The decimal mark is settled in the columns that are known to hold results.
    further = {name for name in map(str, table.frame) if meaning_of(name).parameters} - usual
    return read(usual | further) if further else table


def _file(path: Path) -> Path:
    if not path.is_dir():
        return path
    found = [each for each in data_files_in(path) if each.stem.lower() == "pp"]
    if not found:
        raise InputError("compare-unrecognised", str(path), "The folder has no PP dataset.", "Name the file.")
    return max(found, key=lambda each: (each.suffix.lower() == ".xpt", each.name))


def _columns_left_out(keys: Columns, source: str) -> list[Message]:
    strange = [
        name for name, cells in keys.items() if key_of(name) is None and (numbers(cells) % 1 > 0).any()
    ]
    text = f"These columns hold numbers of no known parameter: {', '.join(strange)}. Left them out."
    remedy = "To compare one, give it its CDISC code as a name."
    return [Message(Severity.WARNING, "compare-column-unknown", source, text, remedy)] if strange else []
