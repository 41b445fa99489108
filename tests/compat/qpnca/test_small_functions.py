import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sdtm_nca.compat.qpnca import filenamefun, interpol, lag_lead, titlefun, trap, trapm
from sdtm_nca.messages import InputError

LN2 = np.log(2)


@pytest.mark.parametrize(
    ("c1", "c2", "method", "conc"), [(8, 2, 1, 5), (8, 2, 2, 4), (8, 2, 3, 5), (2, 8, 2, 5), (8, 0, 2, 4)]
)
def test_interpol_is_logarithmic_only_under_method_2_between_falling_positive_values(c1, c2, method, conc):
    assert interpol(c1, c2, t1=3, t2=2, t3=4, method=method) == pytest.approx(conc)


def test_interpol_takes_arrays_and_passes_missing_values_on():
    assert_array_equal(interpol([8, np.nan], 2, 3, 2, 4), [5, np.nan])


@pytest.mark.parametrize(
    ("method", "auc"), [(1, 4 + 5 + 3 + 2), (2, 4 + 3 / LN2 + 3 + 2), (3, 4 + 3 / LN2 + 2 / LN2 + 2)]
)
def test_trap_follows_each_method_and_is_linear_to_and_from_0(method, auc):
    assert trap([0, 1, 2, 3, 4], [0, 8, 2, 4, 0], method) == pytest.approx(auc)


def test_trapm_integrates_time_times_concentration():
    assert trapm([0, 1, 2], [0, 8, 4]) == 4 + 8
    assert trapm([0, 1], [2, 1], method=2) == pytest.approx(-1 / LN2 + 1 / LN2**2)


def test_trap_skips_missing_points_and_gives_one_point_no_area():
    assert trap([0, 1, 2], [np.nan, 8, 4]) == 6
    assert trap([1], [8]) == 0
    assert np.isnan(trap())


@pytest.mark.parametrize(("x", "y"), [([0, 2, 1], [0, 8, 4]), ([0, 1, 2], [0, 8]), (["a"], [1])])
def test_trap_refuses_what_is_not_one_curve(x, y):
    with pytest.raises(InputError):
        trap(x, y)


def test_lag_lead_finds_the_nearest_samples_of_the_profile_that_have_a_concentration():
    x = pd.DataFrame(
        {"id": [1, 1, 1, 1, 2], "ntad": [2, 0, 1, 4, 0], "tad": [2.1, 0, 1, 4, 0], "dv": [6, 1, None, 3, 9]}
    )
    found = lag_lead(x, "ntad", "dv", "tad", "c_1", "t_1", "c_2", "t_2", by="id")
    none = [np.nan, np.nan]
    expected = [[1, 0, 3, 4], [*none, 6, 2.1], [1, 0, 6, 2.1], [6, 2.1, *none], [*none, *none]]
    assert_array_equal(found[["c_1", "t_1", "c_2", "t_2"]], expected)


def test_a_figure_is_named_after_the_keys_of_its_profile():
    x = pd.DataFrame({"subject": [1.0, 1.0], "day": "A/1"})
    assert filenamefun(x, ["subject", "day"]) == "subject_1_day_A-1"
    assert titlefun(x, ["subject", "day"]) == "subject: 1, day: A/1"
    with pytest.raises(InputError, match="2 profiles"):
        titlefun(x.assign(subject=[1, 2]), "subject")
