"""A change that may reproduce their values, and the plan lines that make it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import tomlkit

from sdtm_nca.formats import as_text
from sdtm_nca.nca import Ints
from sdtm_nca.plan import Plan, flattened, rules_of
from sdtm_nca.terms import mapping

Document = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Change:
    kind: str
    text: str
    # By their keys in the plan, as `lambda_z.tolerance`. `defects.NAME` switches one defect on or off.
    settings: Mapping[str, Any] = field(default_factory=dict)
    analyte: str = ""  # the section of the plan that the settings go in
    overrides: tuple[Document, ...] = ()
    # What no plan can say: these claims are to be read with other fields, such as another parameter.
    claims: Ints | None = None
    read_as: Mapping[str, Any] = field(default_factory=dict)


def additions(plan: Plan, changes: Sequence[Change]) -> Document:
    """Single rules, never a convention: so they hold in a plan that spells out every rule, too."""
    added: Document = {}
    for change in changes:
        for key, value in change.settings.items():
            for name in [change.analyte] if change.analyte else ["", *_sections_with(plan, added, key)]:
                section = added.setdefault("analyte", {}).setdefault(name, {}) if name else added
                _set(section, key, value, plan, name, added)
        if change.overrides:
            added["override"] = [*added.get("override", ()), *change.overrides]
    return added


def _sections_with(plan: Plan, added: Document, key: str) -> list[str]:
    """The analytes whose own settings would prevail over the study's."""
    head = key.partition(".")[0]
    rivals = {key, *{"blq": ["blq_rule"], "defects": ["defects", "exact"]}.get(head, [])}
    stated = [*_document(plan).get("analyte", {}).items(), *added.get("analyte", {}).items()]
    return list(dict.fromkeys(name for name, own in stated if rivals & dict(flattened(own)).keys()))


def _set(section: Document, key: str, value: Any, plan: Plan, analyte: str, added: Document) -> None:
    head, _, rest = key.partition(".")
    in_force = plan.for_analyte(analyte) if analyte else plan
    if head == "defects":
        defects = set(({head: map(str, rules_of(in_force).defects)} | added | section)[head])
        section[head] = sorted(defects | {rest} if value else defects - {rest})
        if in_force.exact and not value:
            section["exact"] = False
    elif head == "partial_areas":
        asked = {*map(tuple, section.get(head, in_force.partial_areas or ())), *map(tuple, value)}
        section[head] = [[short(limit) for limit in limits] for limits in sorted(asked)]
    elif rest:
        section.setdefault(head, {})[rest] = value
    else:
        section[key] = value


def short(number: float) -> float:
    """24 in place of 24.0."""
    return int(number) if float(number).is_integer() else float(number)


def _document(plan: Plan) -> Document:
    return plan.model_dump(mode="json", exclude_defaults=True, exclude_none=True)


def _merged(document: Document, added: Document) -> Document:
    merged = dict(document)
    for key, value in added.items():
        if isinstance(value, dict):
            merged[key] = _merged(document.get(key, {}), value)
        else:
            merged[key] = [*document.get(key, ()), *value] if key == "override" else value
    return merged


def changed_plan(plan: Plan, changes: Sequence[Change]) -> Plan:
    changed = Plan.model_validate(_merged(_document(plan), additions(plan, changes)))
    return changed.of_stored_run() if plan.is_of_stored_run else changed


def plan_lines(plan: Plan, changes: Sequence[Change]) -> str:
    return tomlkit.dumps(additions(plan, changes))


def whole_plan(plan: Plan, changes: Sequence[Change]) -> str:
    return tomlkit.dumps({"version": plan.version} | _merged(_document(plan), additions(plan, changes)))


def changes_of(settings: Mapping[str, Any], analyte: str = "") -> tuple[Change, ...]:
    """One for each kind of cause among the settings."""
    kinds = {key: _worded(key, value)[0] for key, value in settings.items()}
    return tuple(
        change_of({key: value for key, value in settings.items() if kinds[key] == kind}, analyte)
        for kind in dict.fromkeys(kinds.values())
    )


def change_of(settings: Mapping[str, Any], analyte: str = "") -> Change:
    worded = [_worded(key, value) for key, value in settings.items()]

    text = " ".join(sentence for _, sentence in worded)
    return Change(
        worded[0][0],
        f"For {analyte}: {text}" if analyte else text,
        settings,
        analyte,
    )


def _worded(key: str, value: Any) -> tuple[str, str]:
    if key.startswith("defects."):
        name = key.removeprefix("defects.")
        if not value:
            return "defect", f"They do not have the defect {name}."
        effects = [f": {each}" for each in _rule_wording("defect", name)]
        return "defect", f"They have the known defect {name}{effects[0] if effects else '.'}"
    spelling = str(value).lower() if isinstance(value, bool) else as_text(value)
    rows = {row["value"]: row for row in mapping("causes") if row["setting"] == key}
    row = rows.get(spelling) or rows["*"]
    substitute = _rule_wording("substitute", spelling) if key.startswith("blq.") else []
    return row["kind"], row["sentence"].format(*substitute, spelling)


def _rule_wording(rule: str, value: str) -> list[str]:
    return [
        row["sentence"] for row in mapping("rule_wording") if (row["rule"], row["value"]) == (rule, value)
    ]
