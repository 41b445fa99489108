"""Reads a plan from a TOML file or a mapping."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from sdtm_nca.formats import decode_text, reachable
from sdtm_nca.messages import InputError
from sdtm_nca.plan.comments import comments_in
from sdtm_nca.plan.errors import plan_error
from sdtm_nca.plan.model import TABLES_OF_PLAN, Plan

PlanSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | None

LARGEST_PLAN = 10_000_000  # bytes
DEEPEST_NESTING = 20
# tomllib's time grows with the square of a dotted key's length, so a long one is refused before it is parsed.
_PART_OF_KEY = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\."""
_LONG_DOTTED_KEY = re.compile(rf"(?m)(?:^|[{{,])[ \t]*+\[{{0,2}}(?:{_PART_OF_KEY}){{{DEEPEST_NESTING + 1}}}")


def read_plan(source: PlanSource, **settings: object) -> Plan:
    """The plan, with the settings that are not None in place of its own."""
    name, text = "the plan", ""
    if source is None or isinstance(source, Mapping):
        values = {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in (source or {}).items()}
    else:
        name, text = Path(source).name, _read_text(Path(source))
        values = _parse(text, name)
        for key in TABLES_OF_PLAN:
            if isinstance(values.get(key), str):
                values[key] = str(Path(source).parent / values[key])
    plan = _validated(values, name, text)
    given = {key: value for key, value in settings.items() if value is not None}
    plan = _validated(values | given, "the arguments", "") if given else plan
    return plan.commented(comments_in(text))


def read_plan_text(text: str) -> Plan:
    return _validated(_parse(text, "the plan"), "the plan", text)


def _validated(values: dict[str, Any], name: str, text: str) -> Plan:
    if _is_too_deep(values):
        raise _too_deep(name)
    try:
        return Plan.model_validate(values)
    except ValidationError as error:
        raise plan_error(error, name, text) from None


def _read_text(path: Path) -> str:
    try:
        with reachable(path).open("rb") as file:
            content = file.read(LARGEST_PLAN + 1)
    except OSError as error:
        raise InputError(
            "plan-unreadable",
            str(path),
            f"The plan cannot be read: {error.strerror}.",
            "Check the path, or write a plan with `sdtm-nca init`.",
        ) from None
    if len(content) > LARGEST_PLAN:
        text = f"The file has over {LARGEST_PLAN / 1e6:g} MB, which is the limit for a plan."
        remedy = "Check that this is the plan. One override can name many subjects."
        raise InputError("plan-too-large", path.name, text, remedy)
    return re.sub(r"\r\n?", "\n", decode_text(content)[0]).rstrip("\x1a")


def _too_deep(name: str) -> InputError:
    text = f"Lists or sections lie within each other more than {DEEPEST_NESTING} deep."
    remedy = "Check the brackets. No setting needs more than two: partial_areas = [[0, 12]]."
    return InputError("plan-too-large", name, text, remedy)


def _is_too_deep(values: Mapping[str, Any]) -> bool:
    level: list[Any] = [values]
    for _ in range(DEEPEST_NESTING + 1):
        items = (item for each in level for item in (each.values() if isinstance(each, Mapping) else each))
        level = list({id(item): item for item in items if isinstance(item, Mapping | list | tuple)}.values())
    return bool(level)


def _parse(text: str, name: str) -> dict[str, Any]:
    if _LONG_DOTTED_KEY.search(text):
        raise _too_deep(name)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise _too_deep(name) from None
    except tomllib.TOMLDecodeError as error:
        cause, _, position = str(error).rpartition(" (at ")
        lines = text.rstrip("\n").split("\n")
        number = (
            min(int(found[1]), len(lines)) if (found := re.search(r"line (\d+)", position)) else len(lines)
        )
        line = lines[number - 1].strip()
        raise InputError(
            "plan-syntax",
            f"{name}, line {number}",
            f"This is not valid TOML ({cause}): {line[:120]}",
            _remedy(line, cause),
        ) from None


def _remedy(line: str, cause: str) -> str:
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        return 'Replace the curly quotation marks with straight ones (").'
    if "\u00a0" in line:
        return "Replace the non-breaking spaces with plain ones."
    if re.search(r"=\s*\d+,\d", line):
        return "Write decimals with a point: 0.8."
    if "overwrite" in cause or "twice" in cause:
        return "Give each key and each [section] once; several overrides each start with [[override]]."
    return (
        'Write key = value, with text in quotes ("linear"), true or false in lower case, and brackets closed.'
    )
