import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sdtm_nca.nca import Reason, Step
from tests.nca.one_profile import BLQ, LOST, analyse_one

TIMES = range(8)
CONC = [BLQ, BLQ, 8, BLQ, 4, 2, BLQ, BLQ]


@pytest.mark.parametrize(
    ("rule", "substituted", "auc_last", "auc_all", "tlast"),
    [
        (1, [0, 0, 8, LOST, 4, 2, LOST, LOST], 4 + 12 + 3, 19, 5),
        (2, [0, 0, 8, 0, 4, 2, 0, 0], 4 + 4 + 2 + 3, 13 + 1, 5),
        (3, [0, 0, 8, 0.5, 4, 2, 0.5, LOST], 4 + 4.25 + 2.25 + 3 + 1.25, 14.75, 6),
        (4, [0, 0, 8, 0.5, 4, 2, 0.5, 0], 4 + 4.25 + 2.25 + 3 + 1.25, 14.75 + 0.25, 6),
    ],
)
def test_each_numbered_rule_substitutes_by_position(rule, substituted, auc_last, auc_all, tlast):
    result = analyse_one(TIMES, CONC, blq_rule=rule)
    assert_array_equal(result.solution.conc, substituted)
    assert (result.auc_last, result.auc_all, result.tlast) == (auc_last, auc_all, tlast)


def test_half_the_lloq_can_be_clast_and_enter_the_fit():
    result = analyse_one([0, 1, 2, 3], [BLQ, 2, 1, BLQ], blq_rule=3)
    assert (result.clast, result.fit_points) == (0.5, 3)
    assert result.half_life == pytest.approx(1)


def test_each_substitution_is_recorded_with_its_sample_and_its_new_value():
    made = analyse_one(TIMES, CONC, blq_rule=3).solution.corrections
    made = made.take(np.argsort(made.sample))
    zero, half, missing = Step.BLQ_TO_ZERO, Step.BLQ_TO_HALF, Step.BLQ_TO_MISSING
    assert made.sample.tolist() == [0, 1, 3, 6, 7]
    assert made.step.tolist() == [zero, zero, half, half, missing]
    assert_array_equal(made.conc_after, [0, 0, 0.5, 0.5, LOST])


@pytest.mark.parametrize("rule", [1, 2, 3, 4])
def test_a_profile_that_is_all_blq_has_no_peak_and_no_area_to_tlast(rule):
    result = analyse_one([0, 1, 2], [BLQ, BLQ, BLQ], blq_rule=rule, tau=2)
    for name in ("cmax", "tmax", "tlast", "auc_last", "lambda_z", "auc_tau"):
        assert result.why(name) is Reason.NOTHING_MEASURABLE


def test_readings_below_the_lloq_make_no_peak_and_no_fit():
    result = analyse_one([0, 1, 2, 3], [0.1, 0.8, 0.4, 0.2], blq=True)
    assert result.why("cmax") is result.why("lambda_z") is Reason.NOTHING_MEASURABLE
    assert result.rules_at(1) == ["LOQ"]
