import tomllib
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture
def bioequivalence(command):
    assert command("example", "study", "--study", "bioequivalence")[0] == 0
    return command


def test_a_plan_of_four_lines_answers_a_bioequivalence_study_and_explain_traces_the_answer(bioequivalence):
    assert len(Path("study/nca.toml").read_text(encoding="utf-8").splitlines()) == 4
    only = ("--only", "comparisons,records,parameters")
    status, printed = bioequivalence("run", "study", "--plan", "study/nca.toml", "--out", "out", *only)
    peak = pd.read_csv("out/comparisons.csv").iloc[0]
    assert (status, peak["subjects"]) == (0, 22)
    assert f"{peak['ratio']:.2f}% (90% CI {peak['lower']:.2f} to {peak['upper']:.2f})" in printed

    account = " ".join(bioequivalence("explain", "out", "--parameter", "CMAX")[1].split())
    for part in (
        "44 values of 22 subjects",
        "Vomiting soon after the dose: EXAMPLE-BE-1014",
        "Sum of squares",
    ):
        assert part in account
    assert "explain-no-analysis" in bioequivalence("explain", "out", "--parameter", "LAMZ")[1]


def test_init_writes_the_comparison_that_the_dose_table_suggests(bioequivalence):
    bioequivalence("init", "study", "--out", "plan.toml")
    assert tomllib.loads(Path("plan.toml").read_text(encoding="utf-8"))["comparison"] == [
        {"reference": "Reference"}
    ]


def test_an_example_that_does_not_exist_is_refused_with_those_that_do(command):
    status, printed = command("example", "study", "--study", "be")
    assert (status, "example-unknown" in printed, "bioequivalence" in printed) == (2, True, True)
