import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat import qpnca
from sdtm_nca.compat.qpnca import qpNCA
from sdtm_nca.messages import InputError

AUC_INF = 13 + 2 / np.log(2)


def two_subjects(**columns):
    times = [0, 1, 2, 3] * 2
    x = {"id": [2] * 4 + [1] * 4, "ntad": times, "time": times, "dv": [0, 8, 4, 2] * 2, "bloq": 0, "loq": 1}
    return pd.DataFrame(x | columns)


def test_a_column_overrides_the_argument_profile_by_profile():
    x = two_subjects(route=["ivb"] * 4 + ["EV"] * 4, teval=[2] * 4 + [1.5] * 4)
    pkpar = qpNCA(x, "id", route="IVI", teval=3).pkpar
    assert pkpar.route.tolist() == ["ev", "ivb"]
    assert pkpar["auc1.5"].tolist() == pytest.approx([4 + 3.5, np.nan], nan_ok=True)
    assert pkpar["auc2"].tolist() == pytest.approx([np.nan, 12 + 6], nan_ok=True)


def test_results_are_in_the_order_of_several_by_columns():
    x = two_subjects(day=pd.Categorical(["b"] * 4 + ["a"] * 4, categories=["b", "a"]))
    assert qpNCA(x, ["day", "id"]).pkpar.id.tolist() == [2, 1]


def test_the_dose_is_a_covariate_or_a_column_or_else_1(tmp_path):
    def clearance(x, **arguments):
        return (qpNCA(x, "id", **arguments).pkpar["cl.f.obs"] * AUC_INF).tolist()

    (tmp_path / "doses.csv").write_text("id,dose\n2,20\n1,10\n3,30\n")
    assert clearance(two_subjects()) == pytest.approx([1, 1])
    assert clearance(two_subjects(dose=5), factor=1000) == pytest.approx([5000, 5000])
    assert clearance(two_subjects(dose=5), covariates=tmp_path / "doses.csv") == pytest.approx([10, 20])


def test_the_dose_can_be_one_of_the_by_columns():
    pkpar = qpNCA(two_subjects(dose=[20] * 4 + [10] * 4), ["dose", "id"]).pkpar
    assert (pkpar["cl.f.obs"] * AUC_INF).tolist() == pytest.approx([10, 20])


def test_an_added_record_takes_the_blq_flag_of_the_nearest_and_of_two_the_earlier():
    x = two_subjects(bloq=[0, 0, 1, 0] * 2)
    added = qpNCA(x, "id", teval=1.5, tstart=1.75, tend=2.5).ct_corr.query("`create.nr` == '-' and id == 1")
    assert added[["ntad", "bloq"]].to_numpy().tolist() == [[1.5, 0], [1.75, 1], [2.5, 1]]
    assert (added["loqrule.nr"] == "").all()


def test_a_blq_sample_may_have_text_for_its_concentration():
    x = two_subjects(dv=["<1", "8", "4", "2"] * 2, bloq=[1, 0, 0, 0] * 2)
    assert qpNCA(x, "id").pkpar.auclast.tolist() == [13, 13]


def test_a_second_sample_for_time_0_stays_after_the_dose_in_every_step():
    x = two_subjects(ntad=[0, 0, 2, 3] * 2, time=[0.5, 1, 2, 3] * 2)
    assert qpNCA(x, "id", reg="MD", ss="Y", tau=3).pkpar.auctau.tolist() == [5 + 6 + 3] * 2


def test_a_profile_with_nothing_to_correct_has_an_empty_table_of_corrections():
    corrections = qpNCA(two_subjects(), "id").corrections
    assert corrections.empty
    assert list(corrections.columns) == ["id", "ntad", "applies.to", "rule.nr", "rule.txt"]


@pytest.mark.parametrize(
    ("columns", "arguments", "code"),
    [
        ({"ntad": [-0.5, 1, 2, 3] * 2}, {}, "qpnca-no-nominal-time"),
        ({"ntad": [np.nan] * 4 + [0, 1, 2, 3]}, {}, "qpnca-no-nominal-time"),
        ({}, {"covariates": pd.DataFrame({"id": [1], "dose": 1})}, "qpnca-no-dose"),
        ({}, {"covariates": pd.DataFrame({"id": [1, 2], "dose": 1, "ss": "Y"})}, "qpnca-covariate-ignored"),
    ],
)
def test_what_is_left_out_is_said_in_a_warning_at_the_line_of_the_caller(columns, arguments, code):
    with pytest.warns(UserWarning, match=code) as caught:
        pkpar = qpNCA(two_subjects(**columns), "id", **arguments).pkpar
    assert [warning.filename for warning in caught] == [__file__]
    assert (pkpar.cmax.tolist(), pkpar.auclast[0]) == ([8, 8], 13)


@pytest.mark.parametrize(
    ("columns", "arguments", "said"),
    [
        ({}, {"timevar": "tad"}, 'argument timevar\n  The table has no column "tad"'),
        ({}, {"by": ()}, "The time 0 occurs twice"),
        ({}, {"route": "oral"}, "Use one of EV, IVB, IVI"),
        ({}, {"method": 4}, "Use one of 1, 2, 3"),
        ({}, {"loqrule": None}, "argument loqrule"),
        ({}, {"tau": -12}, "Give a number above 0"),
        ({}, {"tstart": 0, "tend": 2}, "use teval"),
        ({}, {"tstart": 1}, "Only one limit"),
        ({}, {"tstart": 2, "tend": 1}, "does not end after it starts"),
        ({}, {"dose": "amount"}, 'no column "amount"'),
        ({}, {"timelab": 3}, "argument timelab"),
        ({}, {"covariates": "absent.csv"}, "cannot be read"),
        ({}, {"covariates": pd.DataFrame({"id": [1, 2]})}, 'no column "dose"'),
        ({}, {"covariates": pd.DataFrame({"id": [1, 1], "dose": [1, 2]})}, "different rows for one profile"),
        ({}, {"covariates": pd.DataFrame({"id": ["1", "2"], "dose": 1})}, "same values and types"),
        ({"dv": ["ND", 8, 4, 2] * 2}, {}, '"ND" is not a number'),
        ({"bloq": 2}, {}, 'column "bloq", row 0'),
        ({"reg": ["SD", "MD"] * 4}, {}, "within the profile of id 2"),
        ({"ss": ["Y"] * 4 + [None] * 4}, {}, "is empty for this profile"),
        ({"route": "IV"}, {}, 'column "route", row 0'),
    ],
)
def test_bad_input_is_refused_with_its_place_and_a_remedy(columns, arguments, said):
    with pytest.raises(InputError, match=said) as caught:
        qpNCA(two_subjects(**columns), **{"by": "id", **arguments})
    assert caught.value.message.remedy


def test_check_input_checks_only_what_it_is_given():
    assert qpnca.check_input(two_subjects()) is None
    with pytest.raises(InputError, match="argument reg"):
        qpnca.check_input(two_subjects(), reg="twice")


def test_a_step_out_of_its_order_names_the_step_that_must_come_first():
    x = two_subjects()
    with pytest.raises(InputError, match="result of correct_time"):
        qpnca.correct_conc(x, "id")
    with pytest.raises(InputError, match="result of correct_conc"):
        qpnca.calc_par(qpnca.correct_time(x, "id"), "id")
    with pytest.raises(InputError, match="result of calc_par"):
        qpnca.calc_par_th(x, "id", qpnca.est_thalf(x, "id"))
    with pytest.raises(InputError, match="Give correct_time the same tau"):
        qpnca.correct_conc(qpnca.correct_time(x, "id"), "id", tau=12)


def test_a_setting_can_be_one_of_the_by_columns():
    pkpar = qpNCA(two_subjects(id=1, route=["ivb"] * 4 + ["EV"] * 4), ["id", "route"]).pkpar
    assert pkpar.columns.is_unique
    assert pkpar.route.tolist() == ["EV", "ivb"]
    assert pkpar.c0.tolist() == pytest.approx([np.nan, 16], nan_ok=True)
