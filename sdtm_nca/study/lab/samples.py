"""Reads the plan's columns of a lab sheet into one row for each result, whatever the sheet's layout."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sdtm_nca.formats import Layout, Sheet, Table, quoted, read_sheet, top_cells, variable_name
from sdtm_nca.messages import InputError, Message, Severity, counted
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.plan import Columns, Plan, nearest
from sdtm_nca.rows import Texts, first_text, frame_of, per_distinct, texts
from sdtm_nca.study.lab import headers
from sdtm_nca.study.notes import examples

# These hold for several rows, and are often written on the first of them alone.
_OF_A_BLOCK = ("cohort", "subject", "treatment", "period", "day", "dose", "dose_unit", "route", "analyte")
_OF_A_SAMPLE = ("nominal_time", "actual_time", "specimen", "unit", "lloq", "volume")
_WITH_NUMBERS = ("nominal_time", "actual_time", "dose", "lloq", "volume")
UNNAMED_ANALYTE = "Drug"


@dataclass(frozen=True)
class LabSamples:
    """`frame` has text in a column for each role, in `result`, and in the plan's covariates. `part` is the
    position of a row's sheet in `parts`, and `row` its number there."""

    frame: pd.DataFrame
    parts: list[Table]

    def __getitem__(self, name: str) -> Texts:
        return self.frame[name].to_numpy(object)

    def place(self, where: Bools) -> str:
        first = self.frame[where].iloc[0]
        return self.parts[int(first["part"])].source + f", row {first['row']:.0f}" * int(first["row"] > 0)


def read_samples(paths: Sequence[Path], columns: Columns, plan: Plan) -> LabSamples:
    frames, parts = [], list[Table]()
    for path in paths:
        cells = top_cells(path)
        for name in _sheets(path, cells, columns):
            sheet = _read(path, name, cells[name], columns, plan)
            frame, messages = _long(sheet, columns, plan.subject_variables)
            if columns.cohort is None and len(columns.sheet or ()) > 1 and frame["subject"].nunique() > 1:
                frame["cohort"] = name
            frames.append(frame.assign(part=len(parts)))
            parts.append(replace(sheet.table, messages=(*sheet.table.messages, *messages)))
    whole = pd.concat(frames, ignore_index=True)
    if whole.empty:
        text, remedy = "No row has a subject and a result.", "Check [columns] against the sheet."
        raise InputError("no-records", parts[0].source, text, remedy)
    return LabSamples(whole, parts)


def _sheets(path: Path, cells: dict[str | None, list[str]], columns: Columns) -> list[str | None]:
    if None in cells:
        return [None]
    names = [str(name) for name in cells]
    if columns.sheet:
        by_name = {headers.folded(name): name for name in names}
        if absent := [name for name in columns.sheet if headers.folded(name) not in by_name]:
            text = f"There is no sheet {quoted(absent[0])}. The sheets are {examples(names, 12)}."
            raise InputError("sheet-missing", path.name, text, "Name one of these as sheet under [columns].")
        return [by_name[each] for each in dict.fromkeys(map(headers.folded, columns.sheet))]
    having: list[str | None] = [
        name for name in names if headers.folded(columns.subject) in map(headers.folded, cells[name])
    ]
    if len(having) > 1:
        text = f"The sheets {examples(np.array(having, dtype=object), 12)} all have the column of subjects."
        raise InputError("sheet-ambiguous", path.name, text, "Name those to read as sheet under [columns].")
    return having or [names[0]]


def _named(columns: Columns) -> dict[str, str]:
    return {role: name for role in (*_OF_A_BLOCK, *_OF_A_SAMPLE) if (name := getattr(columns, role))}


def _read(path: Path, name: str | None, cells: list[str], columns: Columns, plan: Plan) -> Sheet:
    def as_in_file(names: Collection[str]) -> frozenset[str]:
        wanted = set(map(headers.folded, names))
        return frozenset(
            variable_name(cell) for cell in cells if headers.folded(variable_name(cell)) in wanted
        )

    named = _named(columns)
    results = list(filter(headers.is_time_header, cells)) if columns.wide else columns.concentration or ()
    needed = [*named.values(), *(columns.concentration or ())]
    with_numbers = as_in_file([*results, *(named[role] for role in _WITH_NUMBERS if role in named)])
    sheet = read_sheet(
        path,
        Layout(as_in_file(needed), frozenset(), frozenset(), with_numbers),
        as_in_file([*needed, *results, *plan.subject_variables]),
        name,
        decimal=plan.input.decimal,
    )
    frame = sheet.table.frame.rename(columns=headers.folded)
    if absent := [each for each in needed if headers.folded(variable_name(each)) not in frame.columns]:
        guess = nearest(absent[0], cells)
        remedy = (
            f'Did you mean "{guess}"?' if guess else "Correct [columns], or let `sdtm-nca init` propose it."
        )
        text = f"The plan names the column {quoted(absent[0])}, and the header has none of that name."
        raise InputError("lab-column-missing", sheet.table.source, text, remedy)
    return replace(sheet, table=replace(sheet.table, frame=frame))


def _long(sheet: Sheet, columns: Columns, covariates: list[str]) -> tuple[pd.DataFrame, list[Message]]:
    frame, named, source = sheet.table.frame, _named(columns), sheet.table.source

    def cells(header: str | None) -> Texts:
        return frame[headers.folded(variable_name(header))].to_numpy() if header else texts(len(frame))

    roles = {role: cells(named.get(role)) for role in (*_OF_A_BLOCK, *_OF_A_SAMPLE)}
    measured = columns.concentration or list(filter(headers.is_time_header, frame.columns))
    if not len(measured):
        text = "The plan says wide = true, but no header is a time point, such as Predose, 0.5 or 2 h."
        raise InputError("lab-column-missing", source, text, "Put the times in the row of the other headers.")
    has_result = np.any([cells(header) != "" for header in measured], axis=0)
    labels = [roles[role] for role in ("subject", "cohort", "nominal_time", "dose")]
    is_summary = np.any([per_distinct(each, headers.is_statistic, bool) for each in labels], axis=0)
    goes_on = roles["nominal_time"] if not columns.wide else roles["day"] + roles["period"] + roles["analyte"]
    roles, messages = _filled_down(roles, ~is_summary & ((roles["subject"] != "") | (goes_on != "")), sheet)
    kept = (roles["subject"] != "") & ~is_summary
    is_units = np.arange(len(frame)) == 0
    is_units &= ~np.any([per_distinct(cells(header), _has_digit, bool) for header in measured], axis=0)
    messages += _left_out(sheet, is_summary, Severity.ASSUMPTION, "as statistics, such as a mean")
    messages += _left_out(
        sheet, ~kept & ~is_summary & has_result & ~is_units, Severity.WARNING, "with no subject"
    )
    if unread := [name for name in sheet.headers if headers.folded(name) not in frame.columns]:
        text, remedy = f"Did not read {examples(unread, 12)}.", "If one is needed, name it under [columns]."
        messages.append(Message(Severity.ASSUMPTION, "lab-columns-unread", source, text, remedy))

    shared = roles | {name: cells(name) for name in covariates if name in frame.columns} | {"row": sheet.rows}
    parts = []
    for header in measured:
        own = {
            "result": cells(header),
            "unit": first_text(roles["unit"], texts(len(frame), _unit(header, columns))),
            "analyte": first_text(roles["analyte"], texts(len(frame), _analyte(header, columns))),
        }
        if columns.wide:
            own["nominal_time"] = texts(len(frame), headers.time_label(header).capitalize())
        # Where results stand side by side, an empty cell is no sample.
        parts.append(frame_of(shared | own)[kept & ((own["result"] != "") | (len(measured) == 1))])
    return pd.concat(parts).sort_index(kind="stable"), messages


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _unit(header: str, columns: Columns) -> str:
    # A header that the plan does not spell has lost its letter case, in which nM and nm differ.
    return headers.unit_of_kind(header, "concentration") if "/" in header or not columns.wide else ""


def _analyte(header: str, columns: Columns) -> str:
    if columns.wide:
        return UNNAMED_ANALYTE
    is_alone = len(columns.concentration or ()) == 1
    return headers.analyte_in(header) or (UNNAMED_ANALYTE if is_alone else header)


def _filled_down(
    roles: dict[str, Texts], rows: Bools, sheet: Sheet
) -> tuple[dict[str, Texts], list[Message]]:
    """Only in a column that never repeats its value in the next row. In any other, an empty cell is a gap."""
    position: Ints = np.flatnonzero(rows)
    filled, said = dict(roles), []
    for role in _OF_A_BLOCK:
        values = roles[role][position]
        above = np.maximum.accumulate(np.where(values != "", np.arange(len(values)), 0))
        if ((values[1:] == values[:-1]) & (values[1:] != "")).any() or (values[above] == values).all():
            continue
        filled[role] = roles[role].copy()
        filled[role][position] = values[above]
        said.append(role)
    text = f"The {', '.join(said)} is written on some rows only. Took an empty cell as the one above it."
    remedy = "If that is wrong, fill in every row."
    return filled, [Message(Severity.ASSUMPTION, "lab-filled-down", sheet.table.source, text, remedy)] * bool(
        said
    )


def _left_out(sheet: Sheet, where: Bools, severity: Severity, why: str) -> list[Message]:
    if not where.any():
        return []
    place = f"{sheet.table.source}, row {sheet.rows[where][0]}"
    text, remedy = f"Left out {counted(int(where.sum()), 'row')} {why}.", "If it is a sample, fill it in."
    return [Message(severity, "row-not-a-record", place, text, remedy)]
