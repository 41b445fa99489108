from math import log

import pytest

from sdtm_nca.nca import Reason
from tests.nca.one_profile import BLQ, BOLUS, LOST, REPEATED, STEADY, analyse_one

EACH_REGIMEN = pytest.mark.parametrize(("regimen", "prefix"), [({}, "SD"), (REPEATED, "MD")])


@pytest.mark.parametrize("predose", [LOST, 3])
def test_a_single_dose_starts_from_0_whatever_the_predose_sample_says(predose):
    result = analyse_one([0, 1, 2], [predose, 8, 4])
    assert result.auc_last == 4 + 6
    assert result.rules_at(0) == ["SDC-1"]


@EACH_REGIMEN
def test_a_lost_sample_at_a_limit_is_interpolated(regimen, prefix):
    result = analyse_one([0, 1, 2, 5], [0, 12, LOST, 4], areas=[(0, 2)], **regimen)
    assert result.area() == pytest.approx(6 + (12 + 10) / 2)
    assert result.rules_at(2) == [f"{prefix}C-2"]


def test_a_limit_that_no_sample_was_planned_for_gets_a_record():
    result = analyse_one([0, 1, 5], [0, 12, 4], areas=[(2, 4)])
    assert result.area() == pytest.approx(2 * (10 + 6) / 2)
    assert result.rules_at(2) == result.rules_at(4) == ["ADD", "SDC-2"]


@EACH_REGIMEN
def test_a_limit_after_the_last_concentration_is_extrapolated_with_lambda_z(regimen, prefix):
    result = analyse_one([0, 1, 2, 3, 5], [0, 16, 8, 4, LOST], tau=5, **regimen)
    assert result.auc_tau == pytest.approx(8 + 12 + 6 + (4 - 1) / log(2))
    assert result.rules_at(5) == [f"{prefix}C-3"]


def test_at_steady_state_a_lost_trough_takes_the_concentration_at_tau_after_its_correction():
    result = analyse_one([0, 12, 24], [LOST, 26, 13], actual=[0, 12, 25], tau=24, **STEADY)
    assert result.auc_tau == pytest.approx(2 * 12 * (14 + 26) / 2)
    assert result.rules_at(0) == ["MDC-1"]


def test_at_steady_state_a_lost_sample_at_tau_takes_the_trough():
    result = analyse_one([0, 1, 2, 3, 5], [1.5, 16, 8, 4, LOST], tau=5, **STEADY)
    assert result.auc_tau == pytest.approx((1.5 + 16) / 2 + 12 + 6 + 2 * (4 + 1.5) / 2)
    assert result.rules_at(5) == ["MDC-1"]


def test_short_of_steady_state_a_lost_trough_is_not_imputed():
    result = analyse_one([0, 1, 2], [LOST, 8, 4], tau=2, **REPEATED)
    assert result.why("auc_last") is result.why("auc_tau") is Reason.NO_START


@EACH_REGIMEN
def test_c0_of_a_bolus_is_extrapolated_back_through_two_falling_samples(regimen, prefix):
    result = analyse_one([0, 1, 2], [1.5, 8, 4], route=BOLUS, **regimen)
    assert (result.c0, result.auc_back, result.auc_last) == pytest.approx((16, 12, 18))
    assert result.rules_at(0) == [f"{prefix}C-4"]


def test_c0_is_the_first_concentration_if_the_second_is_no_lower():
    result = analyse_one([0, 1, 2, 3], [BLQ, 6, 8, 4], route=BOLUS)
    assert (result.c0, result.auc_last) == (6, 6 + 7 + 6)


def test_blq_samples_straight_after_a_bolus_take_the_first_concentration():
    result = analyse_one([0, 1, 2, 3], [BLQ, BLQ, 8, 4], route=BOLUS)
    assert (result.c0, result.auc_back, result.auc_last) == (8, 16, 16 + 6)
    assert result.rules_at(1) == ["LOQ", "FILL"]


def test_a_bolus_at_steady_state_extrapolates_to_tau_and_does_not_copy_time_0():
    result = analyse_one([0, 1, 2, 3], [3, 16, 8, 4], route=BOLUS, tau=4, **STEADY)
    assert result.curve_at_tau == pytest.approx(2)


def test_another_route_has_no_c0():
    assert analyse_one([0, 1, 2], [0, 8, 4]).why("c0") is Reason.NOT_A_BOLUS
