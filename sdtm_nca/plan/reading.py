"""Reads a plan from a TOML file or a mapping."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from sdtm_nca.messages import InputError
from sdtm_nca.plan.errors import plan_error
from sdtm_nca.plan.model import Plan

PlanSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | None


def read_plan(source: PlanSource, **settings: object) -> Plan:
    """The plan, with the settings that are not None in place of its own."""
    name, text = "the plan", ""
    if source is None or isinstance(source, Mapping):
        values = dict(source or {})
    else:
        name, text = Path(source).name, _read_text(Path(source))
        values = _parse(text, name)
    plan = _validated(values, name, text)
    given = {key: value for key, value in settings.items() if value is not None}
    return _validated(values | given, "the arguments", "") if given else plan


def _validated(values: dict[str, Any], name: str, text: str) -> Plan:
    try:
        return Plan.model_validate(values)
    except ValidationError as error:
        raise plan_error(error, name, text) from None


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            "plan-unreadable",
            str(path),
            f"The plan cannot be read: {error.strerror}.",
            "Check the path, or write a plan with `sdtm-nca init`.",
        ) from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:  # what older Windows editors save
            text = content.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def _parse(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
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
