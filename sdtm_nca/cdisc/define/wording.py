"""The rules of one analyte in sentences, by topic, from mappings/rule_wording.csv."""

from dataclasses import asdict
from typing import Any

from sdtm_nca.formats import as_text
from sdtm_nca.nca import Substitute
from sdtm_nca.plan import Settings, flattened, rules_of
from sdtm_nca.terms import mapping

_ANY = "*"
_AS_A_TOOL_DOES = "To reproduce another tool, and in place of any rule to the contrary,"


def sentences_of(settings: Settings) -> dict[str, str]:
    rules = rules_of(settings)
    choices = {"time": settings.time, "baseline": settings.baseline_method, **dict(flattened(asdict(rules)))}
    worded = [
        (row["topic"], row["sentence"].format(_words(value)))
        for row in mapping("rule_wording")
        if row["rule"] in choices and row in _rows_for(row["rule"], value := choices[row["rule"]])
    ]
    defects = [
        (topic, f"{_AS_A_TOOL_DOES} {row['sentence']}")
        for defect in sorted(rules.defects)
        for row in _rows_for("defect", defect)
        for topic in row["topic"].split()
    ]
    # A rule that offers no choice gives way to its defect.
    fixed = [
        (row["topic"], row["sentence"]) for row in _rows_for("", None) if row["topic"] not in dict(defects)
    ]
    by_topic: dict[str, list[str]] = {}
    for topic, sentence in (*fixed, *worded, *defects):
        by_topic.setdefault(topic, []).append(sentence)
    return {topic: " ".join(filter(None, sentences)) for topic, sentences in by_topic.items()}


def _rows_for(rule: str, value: Any) -> list[dict[str, str]]:
    """A choice without words stops the run, for the method would be silent on it."""
    for spelling in (_spelling(value), _ANY):
        if rows := [
            row for row in mapping("rule_wording") if (row["rule"], row["value"]) == (rule, spelling)
        ]:
            return rows
    raise LookupError(f"mappings/rule_wording.csv has no sentence for {rule} = {value}.")


def _spelling(value: Any) -> str:
    return "" if value is None else as_text(value) if isinstance(value, float) else str(value)


def _words(value: Any) -> str:
    return (
        _rows_for("substitute", value)[0]["sentence"] if isinstance(value, Substitute) else _spelling(value)
    )
