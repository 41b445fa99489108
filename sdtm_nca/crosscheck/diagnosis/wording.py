"""A change of settings in words, and the kind of cause that it is."""

from collections.abc import Mapping
from typing import Any

from sdtm_nca.crosscheck.diagnosis.changes import Change
from sdtm_nca.formats import as_text
from sdtm_nca.terms import mapping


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
