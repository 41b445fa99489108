"""Proposes the [columns] of a lab sheet from its headers, and holds each against the cells below it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sdtm_nca.formats import Layout, Sheet, read_sheet, top_cells, variable_name
from sdtm_nca.messages import InputError
from sdtm_nca.rows import Texts, per_distinct
from sdtm_nca.study.lab import headers
from sdtm_nca.study.parsing.result_text import Says, read_result
from sdtm_nca.study.parsing.time_points import read_time_point
from sdtm_nca.study.thresholds import FEWEST_IN_PROFILE

_BY_HAND = "Write a plan that names the columns under [columns], and give it to `sdtm-nca run` with --plan."


@dataclass(frozen=True)
class Proposal:
    columns: dict[str, str | bool | list[str]]
    concentration_unit: str = ""  # if only the rows around the header state it
    assumes_hours: bool = False
    other_sheets: list[str] = field(default_factory=list)  # which also look like results


def propose_columns(path: Path) -> Proposal | None:
    """None if no row of the file looks like a header with a subject."""
    found = [
        (name, *read)
        for name, cells in top_cells(path).items()
        if (read := _of_sheet(path, name, cells)) is not None
    ]
    if not found:
        return None
    usable = [each for each in found if each[1].columns.keys() & {"wide", "concentration"}]
    usable = [each for each in usable if each[1].columns.keys() & {"wide", "nominal_time"}]
    if not usable:
        lacks = "the results" if "nominal_time" in found[0][1].columns else "the planned times"
        text = f"The sheet has a column of subjects, but no header says which has {lacks}."
        raise InputError("lab-columns-unclear", path.name, text, _BY_HAND)
    name, best, _ = max(usable, key=lambda each: len(each[2]))
    if name is None:
        return best
    # Sheets of one layout with other subjects are further cohorts. With the same ones they may be re-assays.
    alike = [each for each in usable if each[1].columns == best.columns]
    apart = sum(len(set(each[2])) for each in alike) == len({s for each in alike for s in each[2]})
    names = [str(each[0]) for each in alike] if apart else [name]
    others = [str(each[0]) for each in usable if each[0] not in names]
    columns = {"sheet": names if len(names) > 1 else name, **best.columns}
    return Proposal(columns, best.concentration_unit, best.assumes_hours, others)


def _of_sheet(path: Path, name: str | None, cells: list[str]) -> tuple[Proposal, Texts] | None:
    """With the subject of each row."""
    marks = frozenset(variable_name(cell) for cell in cells if headers.rank_as("subject", cell) < math.inf)
    if not marks:
        return None
    spelt = {variable_name(cell): " ".join(cell.split()) for cell in reversed(cells)}
    wanted = frozenset(upper for upper, cell in spelt.items() if _may_have_a_role(cell))
    sheet = read_sheet(path, Layout(marks, frozenset(), frozenset(), frozenset()), wanted, name)
    present = {spelt[name]: sheet.table.frame[name].to_numpy() for name in sheet.table.frame.columns}
    columns = _roles(present)
    if "subject" not in columns:
        return None
    subject = present[str(columns["subject"])]
    around = [*cells[: cells.index(_as_typed(str(columns["subject"]), cells))], *_unit_row(sheet, subject)]
    is_wide = sum(map(headers.is_time_header, present)) >= FEWEST_IN_PROFILE
    if is_wide:
        columns = {role: columns[role] for role in columns if role not in _OF_ONE_SAMPLE} | {"wide": True}
    labels = list(filter(headers.is_time_header, present)) if is_wide else []
    labels += list(present.get(str(columns.get("nominal_time")), []))
    has_bare = any(read_time_point(headers.time_label(text)).bare > 0 for text in set(labels))
    assumes_hours = False
    if has_bare and not headers.unit_of_kind(str(columns.get("nominal_time", "")), "time"):
        stated = _sole(around, _time_unit)
        columns["time_unit"], assumes_hours = stated or "h", not stated
    results = columns.get("concentration", labels)
    named = [results] if isinstance(results, str) else results if isinstance(results, list) else []
    is_stated = "unit" in columns or any(headers.unit_of_kind(each, "concentration") for each in named)
    unit = "" if is_stated else _sole(around, _concentration_unit)
    return Proposal(columns, unit, assumes_hours), subject[
        (subject != "") & ~per_distinct(subject, headers.is_statistic, bool)
    ]


_OF_ONE_SAMPLE = ("nominal_time", "actual_time", "concentration", "volume")


def _as_typed(header: str, cells: list[str]) -> str:
    return next(cell for cell in cells if headers.folded(cell) == headers.folded(header))


def _may_have_a_role(cell: str) -> bool:
    has_role = any(headers.rank_as(role, cell) < math.inf for role in headers.SPELLINGS)
    return has_role or headers.is_time_header(cell) or _names_results(cell)


def _names_results(header: str) -> bool:
    """As `ABC-123 (ng/mL)` and `ABC-123 concentration` do."""
    if re.search(r"(?i)LOQ|LLQ|NOMINAL|\bRAW\b|ORIGINAL|INITIAL|REPEAT|RE-?ASSAY|DILUT|\bMEAN\b", header):
        return False
    says_so = headers.analyte_in(header) != " ".join(headers.without_unit(header).split()).strip(" ,:_-")
    return says_so or bool(headers.unit_of_kind(header, "concentration"))


def _roles(present: dict[str, Texts]) -> dict[str, str | bool | list[str]]:
    columns: dict[str, str | bool | list[str]] = {}
    for role in headers.SPELLINGS:
        fits = _FITS.get(role, lambda _: True)
        choices = [
            header
            for header, cells in present.items()
            if headers.rank_as(role, header) < math.inf and _mostly(cells, fits)
        ]
        if role == "nominal_time":
            choices = [header for header in choices if not _are_times_of_day(present[header])]
        if choices:
            columns[role] = min(choices, key=lambda header, role=role: headers.rank_as(role, header))  # type: ignore[misc]
    if "concentration" not in columns:
        named = [
            header
            for header, cells in present.items()
            if _names_results(header) and not headers.is_time_header(header) and _mostly(cells, _is_result)
        ]
        columns |= {"concentration": named[0] if len(named) == 1 else named} if named else {}
    for role in ("cohort", "treatment"):
        cells = present.get(str(columns.get(role)), np.array([]))
        if "dose" not in columns and _mostly(cells, lambda text: bool(headers.dose_in(text)[1])):
            columns["dose"] = columns[role]
    return columns


def _mostly(cells: Texts, holds: Callable[[str], bool]) -> bool:
    filled = cells[cells != ""] if len(cells) else cells
    return len(filled) > 0 and bool(per_distinct(filled, holds, bool).mean() > 0.5)


def _is_result(text: str) -> bool:
    return read_result(headers.time_label(text)).says is not Says.UNREADABLE


def _is_time_point(text: str) -> bool:
    point = read_time_point(headers.time_label(text))
    return read_result(text).says is Says.NUMBER or not (math.isnan(point.hours) and math.isnan(point.bare))


def _are_times_of_day(cells: Texts) -> bool:
    """`0:30` can be a planned time, but not where no time is within the first hour."""
    return _mostly(cells, lambda text: ":" in text) and not any(
        read_time_point(text).hours <= 1 for text in set(cells)
    )


_FITS: dict[str, Callable[[str], bool]] = {
    "nominal_time": _is_time_point,
    "actual_time": lambda text: bool(re.fullmatch(r"-?(?:0|[1-9]\d*)(?:[.,]\d+)?(?:[eE]-\d+)?", text)),
    "concentration": _is_result,
    "unit": lambda text: bool(headers.unit_of_kind(text, "concentration")),
}


def _unit_row(sheet: Sheet, subject: Texts) -> list[str]:
    return sheet.table.frame.iloc[0].tolist() if len(subject) and not subject[0] else []


def _sole(cells: list[str], unit_in: Callable[[str], str]) -> str:
    units = set(map(unit_in, cells)) - {""}
    return units.pop() if len(units) == 1 else ""


def _time_unit(cell: str) -> str:
    is_of_times = "TIME" in cell.upper() or not re.search(r"\s", cell.strip())
    return headers.unit_of_kind(cell, "time") if is_of_times and not re.search(r"\d", cell) else ""


def _concentration_unit(cell: str) -> str:
    return _sole(
        re.split(r"[\s()\[\],;:]+", cell),
        lambda word: headers.unit_of_kind(word.rstrip("."), "concentration"),
    )
