"""The pages on conventions, `analyze` and pkr say what the code does."""

import doctest
import inspect
import re
from pathlib import Path

import pandas as pd
import pytest

from sdtm_nca.compat import pkr
from sdtm_nca.nca import CONVENTIONS, Defect
from sdtm_nca.table_analysis import analyze
from sdtm_nca.terms import mapping

DOCS = Path(__file__).parents[2] / "docs"


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def rows_of(page):
    """The other cells of each table row, by its first."""
    rows = [line.split("|")[1:-1] for line in text_of(page).splitlines() if line.startswith("|")]
    return {first.strip(" `"): [cell.strip(" `") for cell in others] for first, *others in rows}


@pytest.mark.parametrize("page", ["analyze.md", "pkr.md"])
def test_the_examples_run(page):
    imported = {"pd": pd, "analyze": analyze}
    failed, attempted = doctest.testfile(str(DOCS / page), False, globs=imported, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("defect", Defect)
def test_a_defect_is_described_under_the_conventions_that_have_it(defect):
    described = [bool(cell) for cell in rows_of("conventions.md")[defect][1:]]
    assert described == [defect in rules.known_defects for rules in CONVENTIONS.values()]


def test_the_table_of_names_is_the_mapping():
    rows = rows_of("coming-from.md")
    for names in mapping("other_tools"):
        code, *theirs = names.values()
        assert rows[code][1:] == theirs


def test_every_argument_of_analyze_is_described():
    assert set(inspect.signature(analyze).parameters) <= set(re.findall(r"`(\w+)`", text_of("analyze.md")))


def test_every_function_of_pkr_is_described():
    assert set(pkr.__all__) <= set(re.findall(r"`([\w-]+)", text_of("pkr.md")))
