from math import log

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.nca import CONVENTIONS, Reason
from tests.conventions.one_profile import EVERY_CONVENTION, values, values_and_reasons

WITHOUT_LAMBDA_Z = {
    "sampling stops": {"time": [0, 1, 2], "conc": [0, 8, 4]},
    "zeros follow": {"time": [0, 1, 2, 6, 12], "conc": [0, 8, 4, 0, 0]},
    "zeros surround the limit": {"time": [0, 1, 2, 6, 24], "conc": [0, 8, 4, 0, 0]},
    "BLQ follows": {"time": [0, 1, 2, 12], "conc": [0, 8, 4, np.nan], "blq": [0, 0, 0, 1]},
    "the tail rises": {"time": [0, 1, 2, 3, 4, 5], "conc": [0, 8, 4, 6, 7, 7.9]},
}
INTERPOLATING = pytest.mark.parametrize("convention", ["pkr", "winnonlin", "pknca"])


CLOSED_BY_ZEROS = {
    "zeros follow": 10 + 4 * 4 / 2,
    "zeros surround the limit": 18,
    "BLQ follows": 10 + 10 * 4 / 2,
}


@INTERPOLATING
@pytest.mark.parametrize(("name", "area"), CLOSED_BY_ZEROS.items())
def test_zeros_after_tlast_close_a_partial_area(convention, name, area):
    found = values(
        **WITHOUT_LAMBDA_Z[name], convention=convention, auc_method="linear", partial_areas=[(0, 12)]
    )
    assert found["AUCINT_0_12"] == area


@INTERPOLATING
def test_a_profile_that_is_all_blq_has_areas_of_zero_and_no_tlast(convention):
    found = values([0, 1, 2, 4], ["BLQ"] * 4, convention=convention, partial_areas=[(0, 3)])
    assert found[["AUCLST", "AUCALL", "AUCINT_0_3"]].tolist() == [0, 0, 0]
    assert found[["TLST", "AUCIFO"]].isna().all()


@pytest.mark.parametrize(
    ("convention", "name"),
    [
        (c, name)
        for c in CONVENTIONS
        for name in WITHOUT_LAMBDA_Z
        if c == "qpnca" or name not in CLOSED_BY_ZEROS
    ],
)
def test_an_area_past_tlast_without_lambda_z_is_not_done_and_costs_no_other_value(convention, name):
    settings = {"dose": 10, "convention": convention, "auc_method": "linear", **WITHOUT_LAMBDA_Z[name]}
    value, reason = values_and_reasons(**settings, partial_areas=[(0, 12), (0, 2)])
    lost = ["AUCINT_0_12", "AUCINTD_0_12", "CAVGINT_0_12"]

    assert value[lost].isna().all()
    assert set(reason[lost]) == {Reason.ENDS_PAST_TLAST.text}
    assert value["AUCINT_0_2"] == 8 / 2 + (8 + 4) / 2
    pd.testing.assert_series_equal(value.drop(lost), values(**settings, partial_areas=[(0, 2)]))


@EVERY_CONVENTION
def test_in_exact_mode_too_an_area_past_the_last_sample_needs_lambda_z(convention):
    settings = {"convention": convention, "exact": True, "partial_areas": [(0, 12)]}
    _, reason = values_and_reasons(**WITHOUT_LAMBDA_Z["sampling stops"], **settings)
    assert reason["AUCINT_0_12"] == Reason.ENDS_PAST_TLAST.text


@INTERPOLATING
def test_past_tlast_the_area_follows_the_terminal_line_even_by_the_linear_method(convention):
    found = values(
        [0, 1, 2, 3, 4], [0, 16, 8, 4, 2], convention=convention, auc_method="linear", partial_areas=[(3, 6)]
    )
    assert found["AUCINT_3_6"] == pytest.approx((4 + 2) / 2 + (2 - 0.5) / log(2))


@INTERPOLATING
@pytest.mark.parametrize(
    ("method", "area"), [("linear", 8 + (16 + 10) / 2), ("linear-log-down", 8 + (16 - 8) / log(2))]
)
def test_a_limit_between_samples_is_interpolated_as_its_segment_is_integrated(convention, method, area):
    found = values([0, 1, 3], [0, 16, 4], convention=convention, auc_method=method, partial_areas=[(0, 2)])
    assert found["AUCINT_0_2"] == pytest.approx(area)


@INTERPOLATING
def test_an_area_that_starts_past_tlast_is_not_done(convention):
    _, reason = values_and_reasons(
        [0, 1, 2, 3, 4], [0, 16, 8, 4, 2], convention=convention, partial_areas=[(5, 6)]
    )
    assert reason["AUCINT_5_6"] == Reason.STARTS_PAST_TLAST.text
