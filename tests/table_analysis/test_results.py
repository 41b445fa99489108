import doctest
import inspect
import sys
from math import log

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.nca import CONVENTIONS, Reason
from sdtm_nca.table_analysis import analysis, analyze
from sdtm_nca.terms import parameters
from tests.table_analysis.tables import each, simulated, two_profiles


def test_the_signature_is_the_one_that_is_promised():
    arguments = inspect.signature(analyze).parameters.values()
    assert [a.name for a in arguments if a.kind is not a.KEYWORD_ONLY] == ["samples", "by", "time", "conc"]
    assert {a.name for a in arguments if a.kind is a.KEYWORD_ONLY} == {
        *("dose", "route", "duration", "tau", "steady_state", "nominal_time", "blq", "lloq"),
        *("convention", "exact", "auc_method", "partial_areas"),
        *("exclude_from_lambda_z", "lambda_z_samples", "plan", "long", "units", "threshold"),
    }


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(analysis) == (0, 2)


def test_there_is_a_row_per_profile_and_a_column_per_code():
    result = analyze(two_profiles(), dose=100)
    assert result.id.tolist() == ["A", "B"]
    assert set(result.columns[1:-1]) <= set(parameters())
    assert result.AUCLST.tolist() == [14.5, 29]
    assert result.CLFO[0] == pytest.approx(100 / (14.5 + 1 / log(2)))


def test_profiles_keep_their_order_of_first_appearance_and_the_dtypes_of_their_keys():
    samples = two_profiles(period=pd.Categorical(each(2, 1))).assign(id=7)
    result = analyze(samples, ["id", "period"])
    assert result[["id", "period", "CMAX"]].to_numpy().tolist() == [[7, 2, 8], [7, 1, 16]]
    assert result.dtypes[["id", "period"]].equals(samples.dtypes[["id", "period"]])


def test_without_by_the_table_is_one_profile():
    assert analyze(two_profiles().head(5), None).AUCLST.tolist() == [14.5]


def test_a_parameter_is_there_if_it_applies_to_some_profile_and_is_empty_for_the_others():
    result = analyze(two_profiles(way=each("Extravascular", "bolus")), dose=1, route="way")
    assert result[["CLFO", "CLO"]].notna().to_numpy().tolist() == [[True, False], [False, True]]
    assert not {"CONCEINF", "AUCTAU"} & set(result.columns)


def test_a_partial_area_is_named_after_its_limits_and_is_given_once():
    result = analyze(two_profiles(), partial_areas=np.array([(0, 2), (0.5, 1), (0, 2)]))
    assert result.filter(regex="^AUCINT_").iloc[0].to_dict() == {"AUCINT_0_2": 10, "AUCINT_0.5_1": 3}


def test_the_long_table_holds_the_same_values_and_a_reason_for_each_missing_one():
    samples = two_profiles().drop(index=[8, 9])
    wide, long = analyze(samples, dose=1), analyze(samples, dose=1, long=True)
    assert list(long.columns) == ["id", "parameter", "value", "reason", "flag"]
    np.testing.assert_array_equal(long.value, wide.drop(columns=["id", "flag"]).to_numpy().ravel())
    assert (long.value.isna() == (long.reason != "")).all()
    assert long.query("id == 'B' and parameter == 'LAMZ'").reason.item() == Reason.TOO_FEW_POINTS.text


def test_a_meaningless_value_is_not_done_even_in_exact_mode():
    samples = pd.DataFrame({"id": 1, "time": [0, 1, 2, 3, 4], "conc": [0, 9, 2, 4, 8]})
    assert analyze(samples, exact=True)[["LAMZ", "LAMZHL", "AUCIFO"]].isna().all(axis=None)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_a_profile_without_results_costs_no_other_its_values(convention):
    samples = two_profiles()
    samples.loc[samples.id == "A", "conc"] = np.nan
    result = analyze(samples, convention=convention, auc_method="linear").set_index("id")
    assert result.loc["A"].dropna().to_dict() == {"NSAMPLES": 0, "flag": ""}
    assert result.AUCLST["B"] == 29


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_the_order_of_rows_and_the_other_profiles_change_no_digit(convention):
    samples, settings = simulated(4000), {"dose": 1, "convention": convention, "partial_areas": [(1, 30)]}
    whole = analyze(samples, **settings).set_index("id")
    some = analyze(samples[samples.id % 97 == 0].sample(frac=1, random_state=0), **settings).set_index("id")
    pd.testing.assert_frame_equal(some, whole.loc[some.index], check_exact=True)


def test_the_table_that_is_given_stays_as_it_was():
    samples = two_profiles(flag=each(0, 1))[::-1]
    before = samples.copy()
    analyze(samples, blq="flag", lloq=3, plan={"blq_rule": 3})
    pd.testing.assert_frame_equal(samples, before)


def test_python_does_no_work_per_profile():
    def calls(count):
        samples = two_profiles().head(5).drop(columns="id").merge(pd.Series(range(count), name="id"), "cross")
        samples, events = samples.astype({"id": str}), []
        sys.setprofile(lambda *event: events.append(None))
        try:
            analyze(samples, dose=1, partial_areas=[(0, 12)], long=True)
        finally:
            sys.setprofile(None)
        return len(events)

    calls(10)  # fills the caches
    assert calls(10_000) - calls(2500) < 100  # both are long enough for the same ways of grouping
