"""What real studies hold and the stored cases do not, under the default convention."""

import numpy as np
import pytest

from sdtm_nca.nca import Reason
from tests.nca.one_profile import BLQ, BOLUS, INFUSION, LOST, REPEATED, STEADY, analyse_one


def test_two_samples_with_one_nominal_time_are_both_on_the_curve():
    result = analyse_one([0, 2, 2, 4], [0, 8, 6, 2], actual=[0, 2, 3, 4])
    assert result.auc_last == 8 + 7 + 4


def test_of_two_samples_planned_for_tau_the_nearer_is_moved():
    result = analyse_one([0, 2, 8, 8], [0, 12, 4, 3], actual=[0, 2, 6, 8], tau=8)
    assert result.auc_tau == result.auc_last == 12 + 32 + 7
    assert result.rules_at(8) == []


def test_a_sample_drawn_again_at_tau_stands_for_the_one_that_was_lost():
    result = analyse_one([0, 4, 8, 8], [1, 15, LOST, 5], actual=[0, 4, 8, 9], tau=8, **STEADY)
    assert (result.ctau, result.curve_at_tau) == pytest.approx((5, 7))


def test_of_several_predose_samples_the_last_stands_for_time_0():
    result = analyse_one([-1, -0.5, 0, 1, 2], [90, 5, 2, 8, 4], tau=12, **REPEATED)
    assert (result.predose, result.cmax, result.auc_last) == (2, 8, 5 + 6)
    assert result.rules_at(-1) == result.rules_at(-0.5) == ["EARLY"]


def test_a_lost_predose_sample_gives_way_to_an_earlier_one():
    result = analyse_one([-1, 0, 1, 2, 3], [6, LOST, 16, 8, 4], **REPEATED)
    assert result.auc_last == pytest.approx((3 + 16) / 2 + 12 + 6)


def test_a_trough_is_not_displaced_by_a_second_sample_for_time_0_drawn_after_the_dose():
    result = analyse_one([0, 0, 2, 3], [2, 10, 8, 4], actual=[0, 1, 2, 3], **REPEATED)
    assert (result.predose, result.cmax, result.auc_last) == (2, 10, 6 + 9 + 6)


@pytest.mark.parametrize("flagged", [True, False])
def test_a_sample_planned_half_an_hour_before_the_dose_is_the_trough(flagged):
    result = analyse_one([-0.5, 1, 2, 3], [6, 16, 8, 4], predose=[flagged, 0, 0, 0], tau=3, **STEADY)
    assert result.auc_tau == pytest.approx((6 * 0.5**0.5 + 16) / 2 + 12 + 6)


def test_a_blq_sample_planned_before_a_single_dose_starts_the_curve_at_0():
    result = analyse_one([-0.5, 1, 2], [BLQ, 8, 4])
    assert (result.auc_last, result.tlag) == (4 + 6, 0)


def test_the_trough_of_the_day_before_is_not_decayed_across_a_dose():
    result = analyse_one([-24, 1, 2, 3, 24], [3, 16, 8, 4, 2], predose=[1, 0, 0, 0, 0], tau=24, **STEADY)
    assert result.auc_tau == pytest.approx((2 + 16) / 2 + 12 + 6 + 21 * 3)
    assert result.rules_at(-24) == ["EARLY"]


def test_a_predose_sample_with_a_wrong_clock_time_stays_out_of_the_terminal_fit():
    result = analyse_one(
        [0, 1, 2, 3], [1, 16, 8, 4], actual=[2.5, 1, 2, 3], predose=[1, 0, 0, 0], tau=3, **STEADY
    )
    assert (result.fit_points, result.half_life) == pytest.approx((3, 1))


def test_a_sample_planned_after_the_dose_but_drawn_before_it_is_left_out():
    result = analyse_one([0, 0.5, 1, 2], [0, 30, 8, 4], actual=[-1, -0.5, 1, 2])
    assert (result.cmax, result.auc_last) == (8, 4 + 6)
    assert result.rules_at(0.5) == ["EARLY"]


def test_one_sample_gives_a_peak_and_a_triangle_but_no_slope():
    result = analyse_one([2], [8], tau=12)
    assert (result.cmax, result.tmax, result.auc_last) == (8, 2, 8)
    assert result.why("lambda_z") is result.why("auc_inf_obs") is Reason.TOO_FEW_POINTS
    assert result.why("auc_tau") is Reason.ENDS_PAST_TLAST


def test_a_lone_trough_gives_no_peak_no_area_and_no_clearance():
    result = analyse_one([0], [5], tau=12, areas=[(0, 12)], **STEADY)
    assert result.predose == 5
    for name in ("cmax", "tmax", "auc_last", "auc_all", "auc_tau", "cavg", "clearance_tau"):
        assert result.why(name) is Reason.NO_RESULTS, name
    assert np.isnan(result.area())


@pytest.mark.parametrize(("times", "conc"), [([0, 12], [5, 6]), ([12], [6]), ([0, 4, 12], [5, LOST, 6])])
def test_troughs_alone_give_no_area_over_the_dosing_interval(times, conc):
    result = analyse_one(times, conc, tau=12, **STEADY)
    assert result.ctau == 6
    assert result.why("auc_tau") is result.why("clearance_tau") is Reason.TROUGHS_ONLY


def test_a_trough_followed_by_nothing_but_blq_is_not_spread_over_the_interval():
    result = analyse_one([0, 4, 12], [1.2, BLQ, BLQ], tau=12, **STEADY)
    assert np.isnan(result.auc_tau)
    assert result.ctau == 0


def test_a_profile_with_no_samples_has_a_reason_for_everything():
    result = analyse_one([], [], tau=12)
    assert result.why("cmax") is result.why("auc_last") is result.why("auc_all") is Reason.NO_RESULTS


@pytest.mark.parametrize("regimen", [{}, STEADY])
def test_a_bolus_needs_no_predose_sample(regimen):
    result = analyse_one([1, 2, 3], [16, 8, 4], route=BOLUS, tau=3, **regimen)
    assert (result.c0, result.cmax, result.auc_tau) == pytest.approx((32, 16, 24 + 12 + 6))


def test_the_sample_at_the_end_of_an_infusion_is_the_peak_and_can_start_the_fit():
    times = [0, 0.5, 1, 2, 3]
    result = analyse_one(times, [BLQ, 10, 16, 8, 4], route=INFUSION, duration=1)
    assert (result.end_of_infusion, result.tmax, result.fit_start) == (16, 1, 1)
    assert result.auc_last == 2.5 + 6.5 + 12 + 6


@pytest.mark.parametrize("nominal", [3, np.nan])
def test_an_unscheduled_sample_is_on_the_curve_at_its_actual_time(nominal):
    result = analyse_one([0, 2, nominal, 4], [0, 8, 10, 2], actual=[0, 2, 3, 4], tau=4)
    assert (result.cmax, result.auc_last, result.auc_tau) == (10, 8 + 9 + 6, 23)


def test_samples_out_of_their_planned_order_are_taken_by_actual_time():
    result = analyse_one([0, 1, 2, 4], [0, 6, 8, 2], actual=[0, 3, 2, 4], areas=[(1, 4)])
    assert result.auc_last == 8 + 7 + 4
    # The sample planned for 1 h is moved there, to the line from (0, 0) to (2, 8).
    assert result.area() == pytest.approx((4 + 8) / 2 + 2 * (8 + 2) / 2)


def test_a_sample_drawn_at_exactly_tau_is_ctau_whatever_it_was_planned_for():
    result = analyse_one([0, 4, 7], [1, 15, 5], actual=[0, 4, 8], tau=8, **STEADY)
    assert result.ctau == 5


def test_the_first_dose_of_a_series_starts_from_0_and_never_copies_a_trough():
    result = analyse_one([1, 2, 3], [16, 8, 4], tau=4)
    assert (result.curve_at_tau, result.auc_tau) == pytest.approx((2, 8 + 12 + 6 + 2 / np.log(2)))
    assert result.clearance_obs == pytest.approx(100 / (26 + 4 / np.log(2)))


def test_at_steady_state_with_neither_trough_only_qpnca_takes_both_from_lambda_z():
    profile = {"nominal": [1, 2, 3], "conc": [16, 8, 4], "tau": 4, **STEADY}
    assert analyse_one(**profile).why("auc_tau") is Reason.NO_START
    exact = analyse_one(**profile, defects=["ctau_from_curve", "linear_tail"])
    assert exact.auc_tau == pytest.approx((2 + 16) / 2 + 12 + 6 + 3)


def test_at_steady_state_with_neither_trough_nor_lambda_z_there_is_no_area():
    result = analyse_one([1, 2], [16, 8], tau=4, **STEADY)
    assert np.isnan([result.auc_tau, result.auc_last, result.clearance_tau]).all()


def test_samples_past_tau_serve_the_fit_and_auc_last_but_not_the_dosing_interval():
    result = analyse_one([0, 1, 2, 3, 4], [7, 16, 8, 4, 2], tau=2, **STEADY)
    assert (result.auc_tau, result.cmin, result.ctau) == (11.5 + 12, 7, 8)
    assert (result.auc_last, result.fit_end) == (23.5 + 6 + 3, 4)
    assert result.fluctuation == pytest.approx(100 * (16 - 7) / (23.5 / 2))
