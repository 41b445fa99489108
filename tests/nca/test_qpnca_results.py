"""`analyse` runs the steps in one go, so it is held to qpNCA's results apart from the compat layer."""

import numpy as np
import pytest

from sdtm_nca.nca import CONVENTIONS, Reason, solve
from sdtm_nca.qualification.checks import disagreements
from sdtm_nca.qualification.stored.qpnca import FOLDERS
from sdtm_nca.qualification.stored.qpnca_engine import exact_problem, parameters, problem_of, rules_applied

EACH_FOLDER = pytest.mark.parametrize("folder", FOLDERS)
EACH_CONVENTION = pytest.mark.parametrize("convention", CONVENTIONS)


def every_quantity(solution):
    for quantities in (solution.quantities, *solution.partial_areas):
        yield from quantities.items()


@EACH_FOLDER
def test_exact_mode_gives_the_parameters_of_qpnca(folder):
    assert disagreements(parameters(folder)) == []


@EACH_FOLDER
def test_exact_mode_records_every_time_and_concentration_rule_of_qpnca(folder):
    assert disagreements([rules_applied(folder)]) == []


@EACH_FOLDER
@EACH_CONVENTION
def test_outside_exact_mode_no_half_life_area_or_time_is_negative(folder, convention):
    signed = ("correlation", "log_intercept", "adjusted_r_squared", "decline")
    for name, quantity in every_quantity(solve(problem_of(folder, CONVENTIONS[convention], duration=1))):
        unreported_too = name.startswith(("auc", "aumc", "half_life", "lambda_z"))
        assert (
            name in signed or not ((quantity.value if unreported_too else quantity.reportable) < 0).any()
        ), name


@EACH_FOLDER
def test_in_exact_mode_a_negative_half_life_or_area_has_a_reason_against_it(folder):
    for name, quantity in every_quantity(solve(exact_problem(folder))):
        if name.startswith(("auc", "aumc", "half_life", "lambda_z", "clearance", "vz", "mrt", "tmax")):
            assert not (quantity.reportable < 0).any(), name


@EACH_FOLDER
@EACH_CONVENTION
@pytest.mark.parametrize("exact", [False, True])
def test_every_missing_value_has_a_reason_and_none_blames_a_division_that_was_not_made(
    folder, convention, exact
):
    rules = CONVENTIONS[convention]
    problem = problem_of(folder, rules.exact() if exact else rules, duration=1)
    solution = solve(problem)
    for name, quantity in every_quantity(solution):
        assert np.isfinite(quantity.value[quantity.reason == Reason.NONE]).all(), name
    undivided = (
        "cmax",
        "tmax",
        "tlast",
        "clast",
        "lambda_z",
        "auc_last",
        "auc_all",
        "auc_tau",
        "ctau",
        "cmin",
    )
    for name in (*undivided, "c0", "auc_back", "tlag"):
        assert Reason.DIVISION_BY_ZERO not in solution.quantities[name].reason, name
    for partial in solution.partial_areas:
        assert Reason.DIVISION_BY_ZERO not in partial["auc_interval"].reason
