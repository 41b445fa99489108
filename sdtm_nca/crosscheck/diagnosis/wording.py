"""A change of settings in words, and the kind of cause that it is."""

from collections.abc import Mapping
from typing import Any

from sdtm_nca.crosscheck.diagnosis.changes import Change
from sdtm_nca.formats import as_text
from sdtm_nca.terms import mapping


def change_of(settings: Mapping[str, Any], analyte: str = "") -> Change:
    worded = [_worded(key, value) for key, value in settings.items()]
    kinds = {kind for kind, _ in worded}
    text = " ".join(sentence for _, sentence in worded)
    return Change(
        kinds.pop() if len(kinds) == 1 else "rules",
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
