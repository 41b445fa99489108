"""The manual prints the rules and their numbers as the code has them."""

import ast
import inspect
from itertools import pairwise
from pathlib import Path

import pytest

from sdtm_nca.study import LINK_RULES, REGIMEN_RULES, REPAIRS, thresholds

MANUAL = Path(__file__).parents[2] / "docs" / "designs.md"


def rule_rows(rules):
    return "\n".join(f"| `{rule.name}` | {rule.sentence} |" for rule in rules)


def threshold_rows():
    statements = ast.parse(inspect.getsource(thresholds)).body
    return "\n".join(
        f"| {name.targets[0].id.replace('_', ' ').capitalize()} | {name.value.value} | {words.value.value} |"
        for name, words in pairwise(statements)
        if isinstance(name, ast.Assign)
    )


@pytest.mark.parametrize(
    "rows", [*map(rule_rows, (REGIMEN_RULES, LINK_RULES, REPAIRS)), threshold_rows()], ids=range(4)
)
def test_the_manual_has_each_list_in_its_order(rows):
    assert rows in MANUAL.read_text(encoding="utf-8")
