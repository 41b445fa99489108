import numpy as np
import pytest

from sdtm_nca.nca import DOSING_INTERVAL, Reason, Step
from tests.nca.one_profile import BLQ, LOST, REPEATED, STEADY, analyse_one

EACH_REGIMEN = pytest.mark.parametrize(("regimen", "prefix"), [({}, "SD"), (REPEATED, "MD")])


@pytest.mark.parametrize("drawn", [-0.5, 0.25])
def test_a_predose_sample_of_a_single_dose_is_put_at_time_0(drawn):
    result = analyse_one([0, 1, 2], [0, 8, 4], actual=[drawn, 1, 2])
    assert result.auc_last == 8 / 2 + (8 + 4) / 2
    assert result.rules_at(0) == ["SDT-1"]


@EACH_REGIMEN
def test_a_late_sample_at_tau_is_interpolated_back_to_tau(regimen, prefix):
    result = analyse_one([0, 12, 24], [0, 26, 13], actual=[0, 12, 25], tau=24, **regimen)
    assert result.auc_tau == pytest.approx(12 * 26 / 2 + 12 * (26 + 14) / 2)
    assert result.rules_at(24) == [f"{prefix}T-2"]


@EACH_REGIMEN
def test_an_early_sample_at_tau_is_interpolated_towards_the_next(regimen, prefix):
    result = analyse_one([0, 4, 8, 12], [0, 20, 10, 5], actual=[0, 4, 7, 12], tau=8, **regimen)
    assert result.curve_at_tau == pytest.approx(9)
    assert result.auc_tau == pytest.approx(4 * 20 / 2 + 4 * (20 + 9) / 2)
    assert result.rules_at(8) == [f"{prefix}T-2"]


@pytest.mark.parametrize(("method", "ctau"), [("linear", 10), ("linear-log-down", 8), ("log-after-tmax", 10)])
def test_a_limit_is_interpolated_logarithmically_under_log_down_alone(method, ctau):
    result = analyse_one([0, 1, 2], [0, 16, 4], actual=[0, 1, 3], tau=2, method=method)
    assert result.curve_at_tau == pytest.approx(ctau)


@EACH_REGIMEN
def test_an_early_last_sample_is_extrapolated_to_tau_with_lambda_z(regimen, prefix):
    result = analyse_one([0, 1, 2, 3.5], [0, 16, 8, 4], actual=[0, 1, 2, 3], tau=3.5, **regimen)
    assert result.auc_tau == pytest.approx(8 + 12 + 1.5 * (8 + 4 / 2**0.5) / 2)
    assert result.rules_at(3.5) == [f"{prefix}T-3"]


def test_a_last_sample_stays_where_moving_it_would_add_more_than_the_whole_tail():
    result = analyse_one([0, 1, 2, 4], [0, 16, 8, 4], actual=[0, 1, 2, 3], tau=4)
    assert result.auc_tau == pytest.approx(8 + 12 + 6 + (4 - 2) / np.log(2))


def test_an_early_last_sample_without_lambda_z_gives_no_area_to_tau():
    result = analyse_one([0, 1, 4], [0, 16, 4], actual=[0, 1, 3], tau=4)
    assert result.why("auc_tau") is Reason.ENDS_PAST_TLAST
    assert result.auc_last == 8 + 20


def test_a_correction_for_one_area_changes_no_other():
    result = analyse_one([0, 2, 4, 8], [0, 12, 6, 3], actual=[0, 2, 5, 8], areas=[(0, 4), (2, 8)])
    assert result.area(0) == pytest.approx(12 + 2 * (12 + 8) / 2)
    assert result.area(1) == pytest.approx(3 * (12 + 6) / 2 + 3 * (6 + 3) / 2)
    assert result.auc_last == pytest.approx(12 + result.area(1))


def test_a_trough_drawn_after_the_dose_is_left_out():
    given = {"nominal": [0, 1, 2], "conc": [7, 8, 4], "actual": [0.5, 1, 2], "tau": 2}
    assert analyse_one(**given, **REPEATED).why("auc_last") is Reason.NO_START
    steady = analyse_one(**given, **STEADY)
    assert steady.auc_tau == (4 + 8) / 2 + (8 + 4) / 2
    assert steady.rules_at(0) == ["MDT-1", "MDC-1"]


def test_an_early_trough_is_extrapolated_to_time_0_with_lambda_z():
    result = analyse_one([0, 1, 2, 3], [6, 16, 8, 4], actual=[-1, 1, 2, 3], **REPEATED)
    assert result.auc_last == pytest.approx((3 + 16) / 2 + 12 + 6)
    assert result.rules_at(0) == ["MDT-3"]


def test_an_early_trough_without_lambda_z_gives_no_area_from_0():
    result = analyse_one([0, 1, 2], [6, 16, 8], actual=[-1, 1, 2], areas=[(1, 2)], **REPEATED)
    assert result.why("auc_last") is Reason.EARLY_TROUGH
    assert result.area() == 12


def test_an_early_trough_that_is_blq_is_put_at_time_0():
    result = analyse_one([0, 1, 2], [BLQ, 16, 8], actual=[-1, 1, 2], **REPEATED)
    assert result.auc_last == 8 + 12
    assert result.rules_at(0) == ["LOQ", "MDT-3a"]


def test_a_sample_with_no_actual_time_is_in_no_area():
    result = analyse_one([0, 1, 2, 3], [0, 8, 7, 4], actual=[0, 1, LOST, 3])
    assert result.auc_last == 4 + 2 * (8 + 4) / 2
    assert result.rules_at(2) == ["NOTIME"]


def test_a_correction_records_its_area_and_the_point_before_and_after():
    made = analyse_one([0, 12, 24], [0, 26, 13], actual=[0, 12, 25], tau=24).solution.corrections
    assert (made.step.item(), made.sample.item()) == (Step.MOVED_BY_INTERPOLATION, 2)
    assert made.area.item() == DOSING_INTERVAL
    points = np.concatenate([made.time_before, made.conc_before, made.time_after, made.conc_after])
    assert points == pytest.approx([25, 13, 24, 14])
