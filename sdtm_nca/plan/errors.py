"""Turns a failed validation into a message with the place, the cause and the remedy."""

import json
import re
from collections import Counter
from collections.abc import Sequence

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sdtm_nca.messages import InputError
from sdtm_nca.plan.analyses import Comparison, Proportionality, Summary, Tables, Troughs
from sdtm_nca.plan.checks import nearest
from sdtm_nca.plan.columns import Columns
from sdtm_nca.plan.model import (
    Acceptance,
    Analyte,
    Baseline,
    Blq,
    Input,
    LambdaZ,
    Override,
    Plan,
    Record,
    Units,
)
from sdtm_nca.plan.values import Section

Location = Sequence[str | int]

_SECTIONS: dict[str, type[Section]] = {
    "blq": Blq,
    "lambda_z": LambdaZ,
    "acceptance": Acceptance,
    "units": Units,
    "baseline": Baseline,
    "columns": Columns,
    "input": Input,
    "summary": Summary,
    "comparison": Comparison,
    "proportionality": Proportionality,
    "troughs": Troughs,
    "tables": Tables,
    "exclude_records": Record,
    "override": Override,
    "analyte": Analyte,
}
_LISTS = ("override", "comparison")
_HEADERS = {name: f"[[{name}]]" for name in _LISTS} | {
    "analyte": "[analyte.NAME]",
    "exclude_records": "exclude_records",
}
_EXPECTED = {
    "bool": "true or false, without quotes",
    "int": "a whole number, without quotes",
    "float": "a number, without quotes",
    "finite": "a finite number",
    "string": "text in quotes, and not empty",
    "tuple": "a list in square brackets",
    "model": "a section with its own keys",
    "dict": "sections such as [analyte.NAME]",
}


def plan_error(error: ValidationError, name: str, text: str) -> InputError:
    # A misspelt key also leaves the right one missing; the misspelling is the one to tell.
    detail = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    location = detail["loc"]
    line = _line_of(location, text)
    place = ", ".join(filter(None, [name, f"line {line}" if line else "", _path(location)]))
    if detail["type"] == "extra_forbidden":
        return InputError("plan-key", place, f'"{location[-1]}" is not a setting here.', _right_key(location))
    return InputError("plan-value", place, *_cause_and_remedy(detail))


def _cause_and_remedy(detail: ErrorDetails) -> tuple[str, str]:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "value_error":
        cause, _, remedy = str(context["error"]).rpartition("|")
        return cause, remedy
    if kind == "missing" and "exclude_records" in detail["loc"]:
        return "A record needs its pcseq.", "Write { pcseq = 27, time = 4, result = 716 }."
    if kind == "missing" and "comparison" in detail["loc"]:
        return "A comparison needs its reference.", 'Add reference = "..." to it.'
    if kind == "missing":
        return "An override needs a reason.", 'Add reason = "..." to it.'
    cause = f"{json.dumps(detail['input'], default=str, ensure_ascii=False)[:80]} is not a valid value."
    if "expected" in context:
        return cause, "Write {}.".format(context["expected"].replace("'", '"'))
    if len(detail["loc"]) == 1 and (name := detail["loc"][0]) in _LISTS:
        return f"Each {name} is one of a list.", f"Start each with [[{name}]], in double brackets."
    if "partial_areas" in detail["loc"] and kind == "tuple_type":
        return cause, "Write a list of pairs: partial_areas = [[0, 12], [4, 24]]."
    expected = _EXPECTED.get(kind.split("_")[0])
    return (
        cause,
        f"Write {expected}."
        if expected
        else f"{detail['msg'].replace('Input', 'It').replace('Tuple', 'The list')}.",
    )


def _right_key(location: Location) -> str:
    key, parents = str(location[-1]), [part for part in location[:-1] if isinstance(part, str)]
    in_analyte = len(parents) == 2 and parents[0] == "analyte"
    section = Analyte if in_analyte else _SECTIONS[parents[-1]] if parents else Plan
    homes = {
        field: f"under {_HEADERS.get(name, f'[{name}]')}"
        for name, model in reversed(_SECTIONS.items())
        for field in model.model_fields
    } | dict.fromkeys(Plan.model_fields, "above the first [section]")
    if key in homes:
        return f"Move it: it belongs {homes[key]}."
    if guess := nearest(key, section.model_fields):
        return f'Did you mean "{guess}"?'
    if guess := nearest(key, homes):
        return f'Did you mean "{guess}", {homes[guess]}?'
    return f"Remove it, or use one of: {', '.join(section.model_fields)}."


def _path(location: Location) -> str:
    if len(location) > 1 and location[0] in _LISTS:
        return ", ".join(filter(None, [f"{location[0]} {int(location[1]) + 1}", _path(location[2:])]))
    return ".".join(part for part in location if isinstance(part, str) and part != "[key]")


def _line_of(location: Location, text: str) -> int | None:
    """The line of the longest key or header that leads to the location."""
    table: list[str | int] = []
    entries, best, depth = Counter[str | int](), None, 0
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*(\[\[?)([^\[\]=,]+)\]", line):
            table = path = _parts(header[2])
            if header[1] == "[[":
                table.append(entries[table[0]])
                entries[table[0]] += 1
        elif key := re.match(r"\s*([^=#\[]+)=", line):
            path = table + _parts(key[1])
        else:
            continue
        shared = min(len(path), len(location))
        if path[:shared] == list(location[:shared]) and shared > depth:
            best, depth = number, shared
    return best


def _parts(dotted: str) -> list[str | int]:
    return [part.strip().strip("\"'") for part in dotted.split(".")]
