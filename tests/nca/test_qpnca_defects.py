"""Each test gives the right value, and then the one that qpNCA prints."""

import numpy as np
import pytest

from sdtm_nca.nca import Defect, Reason
from tests.nca.one_profile import BLQ, BOLUS, INFUSION, LOST, REPEATED, analyse_one


def right_and_exact(defect, *samples, **settings):
    return analyse_one(*samples, **settings), analyse_one(*samples, **settings, defects=[defect])


def test_only_falling_windows_compete_for_lambda_z():
    times, conc = [0, 1, 2, 3, 4, 5], [0, 64, 32, 1, 2, 4]
    right, exact = right_and_exact(Defect.RISING_SLOPE, times, conc)
    # log2 of the last five is 6, 5, 0, 1, 2: Sxy = -12 and Sxx = 10.
    assert (right.fit_points, right.half_life) == pytest.approx((5, 1 / 1.2))
    assert exact.printed("half_life") == pytest.approx(-1)
    assert exact.why("half_life") is exact.why("auc_inf_obs") is Reason.BEST_FIT_RISES


def test_the_mean_residence_time_of_an_infusion_is_less_half_its_duration():
    times, conc = [0, 2, 3, 4], [0, 8, 4, 2]
    right, exact = right_and_exact(Defect.INFUSION_MRT, times, conc, route=INFUSION, duration=2)
    lambda_z = np.log(2)
    auc, aumc = 17 + 2 / lambda_z, 40 + 4 * 2 / lambda_z + 2 / lambda_z**2
    assert (right.mrt_last, right.mrt_inf_obs) == pytest.approx((40 / 17 - 1, aumc / auc - 1))
    assert right.vss_obs == pytest.approx((aumc / auc - 1) * 100 / auc)
    assert (exact.mrt_last, exact.mrt_inf_obs) == pytest.approx((40 / 17, aumc / auc))


def test_the_back_extrapolated_area_runs_to_a_first_sample_that_was_late():
    right, exact = right_and_exact(
        Defect.BACK_EXTRAPOLATED_AREA, [0, 0.5, 2], [BLQ, 8, 4], actual=[0, 1, 2], route=BOLUS
    )
    assert (right.auc_back, exact.auc_back) == pytest.approx(((16 + 8) / 2, 0))


def test_a_positive_trough_does_not_end_the_back_extrapolated_area():
    right, exact = right_and_exact(
        Defect.BACK_EXTRAPOLATED_AREA, [0, 1, 2], [2, 8, 4], route=BOLUS, **REPEATED
    )
    assert (right.auc_back, exact.auc_back) == pytest.approx(((16 + 8) / 2, 0))


def test_c0_is_never_the_trough():
    right, exact = right_and_exact(Defect.BOLUS_C0, [0, 1, 2, 3], [2, 7, 8, 4], route=BOLUS, **REPEATED)
    assert (right.c0, exact.c0) == (7, 2)


def test_neither_a_lost_sample_nor_a_partial_area_blocks_back_extrapolation():
    right, exact = right_and_exact(Defect.BOLUS_C0, [0, 1, 2, 3], [BLQ, 8, LOST, 2], route=BOLUS)
    assert (right.c0, exact.c0) == pytest.approx((16, 8))
    right, exact = right_and_exact(Defect.BOLUS_C0, [0, 1, 3], [BLQ, 8, 2], route=BOLUS, areas=[(2, 3)])
    assert (right.c0, exact.c0) == pytest.approx((16, 8))


def test_a_limit_before_the_first_sample_is_interpolated_from_time_0():
    right, exact = right_and_exact(Defect.BACKWARD_EXTRAPOLATION, [2, 3, 4], [8, 4, 2], areas=[(1, 3)])
    assert right.area() == pytest.approx((4 + 8) / 2 + 6)
    assert exact.area() == pytest.approx((16 + 8) / 2 + 6)


def test_the_predose_sample_of_a_single_dose_is_no_peak():
    right, exact = right_and_exact(Defect.PREDOSE_PEAK, [0, 1, 2, 3], [32, 8, 4, 2], actual=[-1, 1, 2, 3])
    assert (right.cmax, right.tmax, right.fit_start, right.predose) == (8, 1, 1, 32)
    assert (exact.cmax, exact.printed("tmax"), exact.fit_start) == (32, -1, -1)
    assert exact.why("tmax") is Reason.BEFORE_DOSE


def test_a_trough_that_is_the_peak_is_at_time_0():
    right, exact = right_and_exact(
        Defect.PREDOSE_PEAK, [0, 1, 2, 3], [32, 8, 4, 2], actual=[-1, 1, 2, 3], **REPEATED
    )
    assert (right.cmax, right.tmax, exact.printed("tmax")) == (32, 0, -1)


def test_a_number_beside_a_blq_flag_is_not_the_first_measurable_concentration():
    right, exact = right_and_exact(
        Defect.BLQ_READING, [0, 1, 2, 3], [1, 1, 8, 4], blq=[1, 1, 0, 0], **REPEATED
    )
    assert (right.auc_last, right.tlag) == (0 + 4 + 6, 1)
    assert exact.auc_last == 2 * (1 + 8) / 2 + 6


def test_a_late_first_sample_is_interpolated_from_time_0_however_early_the_predose_sample():
    right, exact = right_and_exact(
        Defect.PREDOSE_NEIGHBOUR, [0, 2, 4], [0, 10, 5], actual=[-24, 2.5, 4], areas=[(0, 2)]
    )
    assert right.area() == pytest.approx(10 * 2 / 2.5)
    assert exact.area() == pytest.approx(10 * 26 / 26.5)
