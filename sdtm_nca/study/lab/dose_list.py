"""A list of doses by subject or by cohort, in the form of the dose table that any study can be given."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from sdtm_nca.formats import Layout, Table, read_sheet, top_cells, variable_name
from sdtm_nca.messages import InputError
from sdtm_nca.plan import Columns, Plan
from sdtm_nca.rows import (
    NONE,
    Texts,
    first_text,
    frame_of,
    group_numbers,
    look_up,
    per_distinct,
    taken,
    texts,
)
from sdtm_nca.study.lab import headers
from sdtm_nca.study.parsing.exposure import is_placebo

_ROLES = ("subject", "cohort", "dose", "dose_unit", "treatment")
_REMEDY = "Give it one row for each subject or cohort, and the columns Subject (or Cohort), Dose and Unit."


def is_dose_list(path: Path) -> bool:
    """The dose table of a run names each dose instead."""
    cells = {variable_name(cell) for each in top_cells(path).values() for cell in each}
    return not cells & {"KEY", "DOSE_NUMBER"}


def listed_doses(
    path: Path, names: Texts, cohorts: Texts, columns: Columns, plan: Plan
) -> tuple[Table, pd.DataFrame]:
    """The file, and for each of the subjects that are named its `amount`, `unit` and `treatment`."""
    cells = [cell for each in top_cells(path).values() for cell in each]

    def ranked(role: str, cell: str) -> float:
        if headers.folded(cell) == headers.folded(getattr(columns, role) or "?"):
            return -1
        return min(
            headers.rank_as(role, cell), headers.rank_as("unit", cell) if role == "dose_unit" else math.inf
        )

    spelt = {
        variable_name(cell): cell for cell in cells if min(ranked(role, cell) for role in _ROLES) < math.inf
    }
    with_numbers = frozenset(name for name, cell in spelt.items() if ranked("dose", cell) < math.inf)
    layout = Layout(frozenset(spelt), frozenset(), frozenset(), with_numbers)
    sheet = read_sheet(path, layout, layout.known, None, decimal=plan.input.decimal)
    frame, source = sheet.table.frame, sheet.table.source
    header = {
        role: min(fitting, key=lambda name, role=role: ranked(role, spelt[name]))  # type: ignore[misc]
        for role in _ROLES
        if (fitting := [name for name in frame.columns if ranked(role, spelt[name]) < math.inf])
    }
    if "dose" not in header or not header.keys() & {"subject", "cohort"}:
        raise InputError("dose-table", source, "It has no dose, or says not whose each dose is.", _REMEDY)
    given = {role: frame[header[role]].to_numpy() if role in header else texts(len(frame)) for role in _ROLES}
    owner, wanted = (given["subject"], names) if "subject" in header else (given["cohort"], cohorts)
    if "subject" in header and not np.isin(owner, names).any():
        owner = given["cohort"] + "/" + owner
    owner, wanted = (per_distinct(each, headers.folded, object) for each in (owner, wanted))

    amount, unit = per_distinct(given["dose"], headers.dose_in, object).reshape(-1, 2).T
    placebo = per_distinct(
        given["dose"] + " " + given["treatment"], lambda text: is_placebo(text.upper()), bool
    )
    amount, row = np.where(placebo, 0, amount.astype(float)), look_up(wanted, owner)
    repeated = np.bincount(group_numbers(owner))[group_numbers(owner)] > 1
    for wrong, cause in (
        (repeated & np.isin(owner, wanted), "The subject or cohort has several rows."),
        (~(amount >= 0) & np.isin(owner, wanted), "Its dose is not one amount."),
        (np.full(len(owner), (row == NONE).all()), "None of its subjects or cohorts is in the lab sheet."),
    ):
        if wrong.any():
            raise InputError("dose-table", f"{source}, row {sheet.rows[wrong][0]}", cause, _REMEDY)
    in_header = headers.unit_of_kind(spelt[header["dose"]], "dose")
    found = {
        "amount": taken(amount, row),
        "unit": taken(first_text(unit, given["dose_unit"], texts(len(unit), in_header)), row, ""),
        "treatment": taken(np.where(placebo, "", given["treatment"]), row, ""),
    }
    return sheet.table, frame_of(found)
