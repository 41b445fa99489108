"""Where the conventions part ways on one profile."""

from math import nan

import numpy as np
import pytest

from sdtm_nca.nca import CONVENTIONS, Dosing, Problem, Samples, solve
from tests.conventions.one_profile import EVERY_CONVENTION, values


def assert_by_convention(code, profile, **expected):
    found = {name: values(**profile, convention=name, auc_method="linear")[code] for name in CONVENTIONS}
    assert found == pytest.approx(expected, nan_ok=True)


def test_blq_between_measurable_values_is_left_out_or_zero():
    profile = {"time": [0, 1, 2, 3], "conc": [0, 8, nan, 4], "blq": [0, 0, 1, 0]}
    assert_by_convention("AUCLST", profile, qpnca=4 + 12, pkr=4 + 4 + 2, winnonlin=4 + 4 + 2, pknca=4 + 12)


def test_a_zero_between_measurable_values_is_left_out_by_qpnca_and_pknca():
    profile = {"time": [0, 1, 2, 3], "conc": [0, 8, 0, 4]}
    assert_by_convention("AUCLST", profile, qpnca=16, pkr=10, winnonlin=10, pknca=16)


def test_only_qpnca_leaves_out_blq_after_tlast():
    profile = {"time": [0, 1, 2], "conc": [0, 8, nan], "blq": [0, 0, 1]}
    assert_by_convention("AUCALL", profile, qpnca=4, pkr=8, winnonlin=8, pknca=8)


def test_only_qpnca_sets_a_measurable_predose_value_to_zero():
    assert_by_convention("AUCLST", {"time": [0, 1], "conc": [2, 8]}, qpnca=4, pkr=5, winnonlin=5, pknca=5)


def test_a_missing_trough_at_steady_state_is_ctau_or_zero_or_cmin_or_stays_missing():
    profile = {"time": [1, 2, 3], "conc": [8, 2, 4], "tau": 3}
    assert_by_convention("AUCTAU", profile, qpnca=6 + 8, pkr=nan, winnonlin=5 + 8, pknca=nan)
    assert values(**profile, convention="pkr", exact=True)["AUCTAU"] == 4 + 8


def test_a_trough_planned_before_the_dose_is_used_unless_a_sample_at_the_dose_has_a_result():
    times = [-0.5, 0, 1, 2]
    profile = {"time": times, "nominal_time": times, "tau": 2}
    for name in ("pkr", "winnonlin", "pknca"):
        settings = profile | {"convention": name, "auc_method": "linear"}
        assert values(conc=[6, nan, 8, 4], **settings)["AUCTAU"] == 7 + 6
        assert values(conc=[6, 2, 8, 4], **settings)["AUCTAU"] == 5 + 6


def test_only_winnonlin_keeps_the_peak_within_the_dosing_interval():
    profile = {"time": [0, 1, 2, 3], "conc": [1, 8, 2, 9], "tau": 2}
    assert_by_convention("CMAX", profile, qpnca=9, pkr=9, winnonlin=8, pknca=9)


def test_the_peak_is_in_the_terminal_fit_always_or_after_a_bolus_or_never():
    profile = {"time": [1, 2, 3, 4], "conc": [16, 8, 4, 2]}
    assert_by_convention("LAMZNPT", profile, qpnca=4, pkr=3, winnonlin=3, pknca=3)
    assert_by_convention("LAMZNPT", profile | {"route": "bolus"}, qpnca=4, pkr=4, winnonlin=4, pknca=3)


def test_only_pknca_keeps_the_end_of_an_infusion_out_of_the_terminal_fit():
    profile = {"time": [1, 2, 3, 4, 5], "conc": [32, 16, 8, 4, 2], "route": "infusion", "duration": 2}
    assert_by_convention("LAMZLL", profile, qpnca=2, pkr=2, winnonlin=2, pknca=3)


def test_only_pknca_gives_up_lambda_z_when_the_best_window_rises():
    profile = {"time": [1, 2, 3, 4, 5], "conc": [20, 16, 1, 2, 4]}
    assert_by_convention("LAMZUL", profile, qpnca=5, pkr=5, winnonlin=5, pknca=nan)


def test_pknca_ends_the_lag_at_the_first_rise_and_the_others_at_the_first_measurable_value():
    profile = {"time": [0, 1, 2, 3], "conc": [2, 1, 8, 4]}
    assert_by_convention("TLAG", profile, qpnca=0, pkr=0, winnonlin=0, pknca=1)


@EVERY_CONVENTION
def test_a_blq_sample_without_a_time_does_not_shorten_the_lag_to_zero(convention):
    samples = Samples.of(0, [0, 1, nan, 3], [0, 0, 0, 8], nominal=[0, 1, 2, 3], blq=[1, 1, 1, 0])
    lag = solve(Problem.of(samples, Dosing.of(1), CONVENTIONS[convention])).quantities["tlag"]
    np.testing.assert_array_equal(lag.reportable, [1])
