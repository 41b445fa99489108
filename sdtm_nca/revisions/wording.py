"""A revision for the terminal, and as a workbook."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.messages import Message, counted
from sdtm_nca.report.workbook.xlsx import Sheet, xlsx_bytes
from sdtm_nca.revisions.attribution import Revision
from sdtm_nca.revisions.changes import Change, Kind, what_changed
from sdtm_nca.revisions.outcomes import GROUP, KEYS, percent_changes
from sdtm_nca.rows import NONE, first_text

_MOST_LINES, _MOST_CAUSES, _MOST_CODES = 20, 5, 4
_HEADLINE = ("CMAX", "AUCLST", "AUCTAU", "AUCIFO", "LAMZHL", "CLFO", "CLO")


def revision_lines(found: Revision) -> Iterator[tuple[str, str]]:
    """Pairs of a heading and a line."""
    numbers, values = _numbers(found), values_table(found)
    settings = sum(change.kind in (Kind.SETTING, Kind.OVERRIDE) for change in found.changes)
    yield "Records", "; ".join(_record_counts(found)) or "the same"
    yield "Plan", counted(settings, "change") if settings else "the same"
    of_values = values[values["Parameter"] != GROUP]
    counts = ", ".join(f"{n:,} {how}" for how, n in Counter(of_values["How"]).items())
    yield "Values", counts or "the same"

    effects = _effects(found)
    listed = sorted(found.changes, key=lambda change: (not effects[change], numbers[change]))
    for change in sorted(listed[:_MOST_LINES], key=numbers.__getitem__):
        yield "Change", f"{numbers[change]}. {change.text}"
        yield "", _effect(values.iloc[effects[change]], found.shifts.get(change, {}))
    if more := len(listed[_MOST_LINES:]):
        yield "", f"... and {counted(more, 'more change')}"
    conclusions = conclusions_table(found)
    for title, then, now, turned, causes, _ in conclusions.to_numpy()[:_MOST_LINES]:
        yield "VERDICT" if turned else "Moved", title
        yield from (
            ("", f"  {label} {text}") for label, text in (("was", then), ("now", now), ("by change", causes))
        )
    if more := len(conclusions) - min(len(conclusions), _MOST_LINES):
        yield "", f"... and {counted(more, 'more conclusion')}"
    for override, doubt in found.overrides:
        yield "Override", override
        yield "", doubt


def _record_counts(found: Revision) -> Iterator[str]:
    for each in found.transfers.domains:
        counts = {
            "added": each.old_record == NONE,
            "removed": each.new_record == NONE,
            "changed": each.edited & each.kept,
        }
        if said := [f"{where.sum():,} {how}" for how, where in counts.items() if where.any()]:
            yield f"{each.name} {', '.join(said)}"


def _numbers(found: Revision) -> dict[Change, int]:
    return {change: number for number, change in enumerate(found.changes, start=1)}


def _effects(found: Revision) -> dict[Change, list[int]]:
    """The rows of `values_table` that each change moved."""
    effects: dict[Change, list[int]] = {change: [] for change in found.changes}
    for row, key in enumerate(sorted(found.value_causes)):
        for change in found.value_causes[key]:
            effects[change].append(row)
    return effects


def _effect(values: pd.DataFrame, shifts: dict[str, float]) -> str:
    if values.empty:
        return "It moved no value."
    regrouped, values = (
        (values["Parameter"] == GROUP) & (values["How"] == "changed"),
        values[values["Parameter"] != GROUP],
    )
    if values.empty:
        return f"It put {counted(int(regrouped.sum()), 'profile')} in another group of the summaries."
    headline = [(code, percent) for code, percent in shifts.items() if code in _HEADLINE]
    named = sorted(headline, key=lambda each: -abs(each[1]))[:_MOST_CODES]
    most = ", ".join(f"{code} {percent:+.3g}%" for code, percent in named)
    whose = counted(values["Subject"].nunique(), "subject")
    return f"It moved {counted(len(values), 'value')} of {whose}" + (f"; at most: {most}." if most else ".")


def _cause_columns(found: Revision, causes: list[list[Change]]) -> dict[str, list[str]]:
    numbers = _numbers(found)

    def listed(words: list[str], between: str) -> str:
        more = f" and {len(words) - _MOST_CAUSES:,} more" if len(words) > _MOST_CAUSES else ""
        return between.join(words[:_MOST_CAUSES]) + more

    return {
        "Changes": [listed([str(numbers[change]) for change in each], ", ") for each in causes],
        "Cause": [listed([change.text for change in each], " | ") for each in causes],
    }


def values_table(found: Revision) -> pd.DataFrame:
    keys = sorted(found.value_causes)
    index = pd.MultiIndex.from_tuples(keys, names=KEYS)
    then, now = (side.values.reindex(index) for side in (found.then, found.now))
    columns: dict[str, Any] = {name.capitalize(): index.get_level_values(name) for name in KEYS}
    columns["How"] = np.select([then["unit"].isna(), now["unit"].isna()], ["added", "removed"], "changed")
    for name, side in (("Old", then), ("New", now)):
        words = side.drop(columns="value").fillna("")
        left_out = np.where(words["left_out"] == "", "", "Not in the summaries: " + words["left_out"])
        columns |= {name: side["value"].to_numpy(), f"{name} unit": words["unit"].to_numpy()}
        columns[f"{name} remark"] = first_text(
            *(
                np.asarray(each, dtype=object)
                for each in (words["reason"], left_out, words["flag"], words["group"])
            )
        )
    percents = percent_changes(found.then.values, found.now.values)
    columns["Change (%)"] = np.array([percents.get(key, np.nan) for key in keys])
    return pd.DataFrame(columns | _cause_columns(found, [found.value_causes[key] for key in keys]))


def conclusions_table(found: Revision) -> pd.DataFrame:
    """Those whose verdict turned come first."""
    titles = list(found.conclusion_causes)
    then, now = ([side.conclusions.get(title) for title in titles] for side in (found.then, found.now))
    turned = [bool(old and new and old.verdict != new.verdict) for old, new in zip(then, now, strict=True)]
    columns: dict[str, Any] = {
        "Analysis": titles,
        "Old": [each.text if each else "not analysed" for each in then],
        "New": [each.text if each else "not analysed" for each in now],
        "Verdict changed": ["Yes" * each for each in turned],
    }
    table = pd.DataFrame(columns | _cause_columns(found, list(found.conclusion_causes.values())))
    return table.sort_values("Verdict changed", ascending=False, kind="stable")


def _records_table(found: Revision) -> pd.DataFrame:
    domains, rows = {each.name: each for each in found.transfers.domains}, []
    sequences = {
        name: [side.text(each.new.sequence_variable) for side in (each.old, each.new)]
        for name, each in domains.items()
    }
    for change, number in _numbers(found).items():
        for name, slots in change.slots.items():
            each = domains[name]
            for slot in slots.tolist():
                records = (each.old_record[slot], each.new_record[slot])
                own = ["" if n == NONE else side[n] for side, n in zip(sequences[name], records, strict=True)]
                rows.append(
                    [number, name, each.subject[slot], each.title[slot], *own, what_changed(each, slot)]
                )
    return pd.DataFrame(
        rows, columns=["Change", "Dataset", "Subject", "Record", "Old number", "New number", "What"]
    )


def revision_workbook(found: Revision, file: str) -> tuple[bytes, list[Message]]:
    effects, plans = _effects(found), found.transfers.plans
    changes = [
        [number, each.kind.value, each.text, len(effects[each])] for each, number in _numbers(found).items()
    ]
    sheets = {
        "Changes": pd.DataFrame(changes, columns=["Change", "Kind", "What", "Values moved"]),
        "Conclusions": conclusions_table(found),
        "Values": values_table(found),
        "Records": _records_table(found),
        "Settings": pd.DataFrame(map(plans.described, plans.changed_keys), columns=["Setting", "Old", "New"]),
        "Overrides": pd.DataFrame(found.overrides, columns=["Override", "To check"]),
    }
    return xlsx_bytes((Sheet(*each) for each in sheets.items()), file=file)
