"""Writes a plan as it was applied."""

from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit

from sdtm_nca.plan.comments import with_comments
from sdtm_nca.plan.model import TABLES_OF_PLAN, Analyte, Plan, Settings
from sdtm_nca.plan.rules import spelt_out

_ORDER = ["version", "convention", "exact", *Plan.model_fields, *Analyte.model_fields]


def applied_plan(plan: Plan) -> str:
    """TOML with every rule spelt out, and the user's comments. What was inferred is inferred again."""
    document: dict[str, Any] = {"version": plan.version} | _stated(plan, plan)
    # The run's own tables hold every fact that it took from those that were given.
    document |= {key: f"{key}.csv" for key in TABLES_OF_PLAN if getattr(plan, key)}
    if plan.guide:  # which says the standard too
        del document["standard"]
    if plan.analyte:
        document["analyte"] = {
            name: _stated(own, plan.for_analyte(name)) for name, own in plan.analyte.items()
        }
    for override in document.get("override", ()):
        if "exclude_records" in override:
            override["exclude_records"] = _on_one_line(override["exclude_records"])
    return with_comments(tomlkit.dumps(document), plan.comments)


def _on_one_line(records: list[dict[str, Any]]) -> object:
    pairs = (", ".join(f"{key} = {toml_value(value)}" for key, value in each.items()) for each in records)
    return tomlkit.array(f"[{', '.join(f'{{ {each} }}' for each in pairs)}]")


def toml_key(name: str) -> str:
    return tomlkit.key(name).as_string()


def toml_value(value: object) -> str:
    return str(tomlkit.item(value).as_string())


def _stated(own: Settings, in_force: Settings) -> dict[str, Any]:
    given = own.model_dump(mode="json", exclude_none=True)
    settings = {
        key: value
        for key, value in given.items()
        if value != {} and not (key in ("override", "comparison") and not value)
    }
    settings |= {key: _plain(value) for key, value in spelt_out(in_force).items()}
    if "zero_is_blq" not in given:  # `analyze` then reads a 0 as a study does
        del settings["zero_is_blq"]
    # In an order that does not depend on which of them were given.
    return {key: settings[key] for key in sorted(settings, key=_ORDER.index)}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, str) else value


def flattened(document: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value by its dotted key, as `lambda_z.tolerance`."""
    for key, value in document.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
