from math import log

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.nca import Reason
from sdtm_nca.table_analysis import analyze
from tests.table_analysis.tables import changed, each, two_profiles


def test_the_defaults_are_those_of_an_empty_plan():
    samples = two_profiles()
    stated = analyze(samples, route="extravascular", duration=0, convention="qpnca", auc_method="linear")
    pd.testing.assert_frame_equal(analyze(samples), stated)


def test_a_column_of_doses_needs_the_dose_on_one_row_of_each_profile_only():
    samples = two_profiles(amount=[2, None, None, None, None, None, None, 8, None, None])
    assert analyze(samples, dose="amount").CMAXD.tolist() == [4, 2]


def test_half_the_duration_of_an_infusion_comes_off_the_residence_time():
    result = analyze(two_profiles(hours=each(1, 0.5)), route="infusion", duration="hours")
    aumc = 8 / 2 + (8 + 8) / 2 + (8 + 6) / 2 + (6 + 4) / 2
    assert result.MRTICLST.tolist() == pytest.approx([aumc / 14.5 - 0.5, aumc / 14.5 - 0.25])


@pytest.mark.parametrize("duration", [None, 0])
def test_an_infusion_without_a_duration_has_no_residence_time(duration):
    result = analyze(two_profiles(), route="infusion", duration=duration, long=True)
    assert set(result.query("parameter == 'MRTICLST'").reason) == {Reason.NO_DURATION.text}


def test_a_profile_with_a_tau_is_at_steady_state_unless_that_is_denied():
    samples = two_profiles(interval=each(4, None), steady=each("N", "Y"))
    assert analyze(samples, dose=29, tau="interval").CLFTAU.fillna(-1).tolist() == [2, -1]
    denied = analyze(samples, dose=29, tau=4, steady_state="steady")
    assert denied.CLFTAU.fillna(-1).tolist() == [-1, 1]
    assert denied.AUCTAU.tolist() == [14.5, 29]


def test_nominal_times_let_qpnca_bring_an_early_sample_to_its_limit():
    samples = two_profiles(planned=[0, 1, 2, 3, 4.25] * 2)
    result = analyze(samples, nominal_time="planned", tau=4.25)
    assert result.AUCTAU[0] == pytest.approx(4 + 6 + 3 + 1.25 * (2 + 0.5**0.25) / 2)


def test_a_plan_can_put_nominal_times_in_place_of_actual_ones():
    samples = two_profiles(planned=[0, 2, 4, 6, 8] * 2)
    assert analyze(samples, nominal_time="planned", plan={"time": "nominal"}).AUCLST.tolist() == [29, 58]


@pytest.mark.parametrize("convention", ["qpnca", "winnonlin"])
def test_a_sample_without_a_nominal_time_is_on_the_curve_like_any_other(convention):
    samples = pd.DataFrame({"time": [0, 1, 2, 3, 4], "conc": [0, 8, 4, 2, 1], "planned": [0, 1, 2, 3, None]})
    assert analyze(samples, None, nominal_time="planned", convention=convention).AUCLST.item() == 14.5


@pytest.mark.parametrize("planned", [0, -0.25])
def test_a_sample_at_a_negative_time_stands_for_time_zero_if_it_was_planned_as_predose(planned):
    samples = pd.DataFrame({"id": 1, "time": [-0.1, 1, 2], "planned": [planned, 1, 2], "conc": [2, 8, 4]})
    assert analyze(samples, convention="winnonlin", tau=2, nominal_time="planned").AUCTAU.item() == 5 + 6
    assert analyze(samples, convention="winnonlin", tau=2).AUCTAU.item() == 6 + 6


def test_without_flags_a_concentration_below_the_lloq_is_blq():
    assert analyze(two_profiles(), lloq=2).TLST.tolist() == [3, 4]
    assert analyze(two_profiles(limit=each(0.5, 5)), lloq="limit").TLST.tolist() == [4, 2]


@pytest.mark.parametrize("cell", ["<2", "BLQ", None, 0, 1.9, -1])
def test_whatever_stands_beside_a_blq_flag_is_no_measurement(cell):
    samples = changed(two_profiles(flag=[0, 0, 0, 0, 1] + [0] * 5), "conc", 4, cell)
    assert analyze(samples, blq="flag").AUCALL[0] == 13
    assert analyze(samples, blq="flag", convention="winnonlin").AUCALL[0] == 13 + 2 / 2
    assert analyze(samples, blq="flag", lloq=3, plan={"blq_rule": 3}).AUCALL[0] == 13 + (2 + 1.5) / 2


@pytest.mark.parametrize(("no", "yes"), [(False, True), (0, 1), ("N", "y"), ("", "TRUE"), (None, 1.0)])
def test_flags_are_truth_values_numbers_or_words(no, yes):
    samples = two_profiles(flag=[no, no, no, no, yes] * 2)
    assert analyze(samples, exclude_from_lambda_z="flag", route="bolus").LAMZUL.tolist() == [3, 3]


def test_naming_the_samples_of_one_fit_leaves_the_search_on_for_the_other_profiles():
    result = analyze(two_profiles(chosen=[0, 0, 1, 1, 0] + [0] * 5), lambda_z_samples="chosen")
    assert result.LAMZNPT.tolist() == [2, 4]
    assert result.LAMZ.tolist() == pytest.approx([log(2)] * 2)


@pytest.mark.parametrize("dtype", ["Float64", "Int64", "float32", "string", "category", object])
def test_numbers_of_any_dtype_give_the_same_result(dtype):
    samples = two_profiles()
    result = analyze(samples.astype({"time": dtype, "conc": dtype}), dose=np.int64(3))
    pd.testing.assert_frame_equal(result, analyze(samples, dose=3))


def test_a_plan_file_gives_settings_and_an_argument_replaces_one(tmp_path):
    plan = tmp_path / "nca.toml"
    plan.write_text('auc_method = "linear-log-down"\ndose_amount = 4\n[lambda_z]\ninclude_cmax = false\n')
    planned = analyze(two_profiles(), plan=plan).iloc[0]
    assert planned[["AUCLST", "CMAXD", "LAMZNPT"]].tolist() == pytest.approx([4 + 7 / log(2), 2, 3])
    replaced = analyze(two_profiles(), plan=plan, auc_method="linear", dose=8).iloc[0]
    assert replaced[["AUCLST", "CMAXD", "LAMZNPT"]].tolist() == [14.5, 1, 3]
