import math

import pandas as pd
import pytest

from sdtm_nca.qualification.checks import NotRunError, disagreements, fact, numbers, same_members, tables
from sdtm_nca.qualification.execution import Status, execute
from sdtm_nca.qualification.protocols import Case

CASE = Case("OQ-99", "A case", ["R-01"], "Do it.", "It works.")


@pytest.mark.parametrize(
    ("found", "expected", "agrees"),
    [
        (1 + 9e-10, 1, True),
        (1 + 2e-9, 1, False),
        (2e-20, 1e-20, False),
        (0, 0, True),
        (1e-300, 0, False),
        (-1, 1, False),
        (math.nan, math.nan, True),
        (math.nan, 1, False),
        (0, math.nan, False),
        (math.inf, 1, False),
    ],
)
def test_numbers_agree_to_a_relative_1e_9_and_missing_only_with_missing(found, expected, agrees):
    assert numbers("CMAX", ["A"], [found], [expected]).agrees.tolist() == [agrees]


def test_a_disagreement_names_the_item_the_quantity_and_both_values():
    theirs = pd.DataFrame({"CMAX": [1.5, 2], "route": ["oral", None]}, index=["A", "B"])
    ours = pd.DataFrame({"CMAX": [1.5, math.nan], "route": ["bolus", None]})
    assert disagreements(tables(ours, theirs, "pp")) == [
        "pp B, CMAX: found no value, expected 2",
        'pp A, route: found "bolus", expected "oral"',
    ]


def test_one_row_does_not_pass_for_two_equal_ones():
    assert disagreements(tables(pd.DataFrame({"a": [1]}), pd.DataFrame({"a": [1, 1]}), "pp")) == [
        "pp, number of rows: found 1, expected 2"
    ]


def test_a_member_that_either_side_lacks_is_a_disagreement():
    assert same_members("pp", "record", ["a", "b"], ["b", "c"]).agrees.tolist() == [False, True, False]


@pytest.mark.parametrize("evidence", [[], ["A note."], [numbers("CMAX", [], [], [])]])
def test_a_case_that_compares_nothing_fails(evidence):
    executed = execute(CASE, lambda: evidence)
    assert (executed.status, executed.failures) == (Status.FAILED, ["Nothing was compared."])


def test_a_case_that_is_stopped_by_an_error_fails_and_keeps_what_it_had_found():
    def procedure():
        yield fact("run", "exit status", 2, 0)
        raise KeyError("CMAX")

    executed = execute(CASE, procedure)
    assert executed.status is Status.FAILED
    assert executed.failures[0].startswith("Stopped by KeyError in test_checks.py")
    assert executed.failures[1:] == ["run, exit status: found 2, expected 0"]


def test_a_case_that_cannot_be_run_does_not_pass():
    def procedure():
        raise NotRunError("No study.")

    executed = execute(CASE, procedure)
    assert (executed.status, executed.notes) == (Status.NOT_RUN, ["No study."])
