import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat import pkr
from sdtm_nca.messages import InputError
from tests.table_analysis.tables import two_profiles

TWO = two_profiles(amount=[2] * 5 + [8] * 5)
CROSSOVER = pd.concat([TWO.assign(trt="R"), TWO.assign(trt="T", conc=3 * TWO.conc)]).sort_values(
    ["id", "trt"]
)


def nca(samples=TWO, **arguments):
    return pkr.NCA(samples, "id", "time", "conc", **arguments)


@pytest.mark.parametrize("dose", [[2, 8], np.array([2, 8]), {"B": 8, "A": 2}, "amount"])
def test_each_subject_can_have_its_own_dose(dose):
    assert nca(dose=dose).CMAXD.tolist() == [4, 2]


def test_each_subject_can_have_its_own_duration():
    residence = nca(adm="Infusion", dur=[1, 0.5]).MRTIVLST
    assert residence[1] - residence[0] == pytest.approx(0.25)


def test_a_crossover_has_a_row_per_subject_and_treatment_and_a_dose_for_each_subject_or_row():
    table = nca(CROSSOVER, trt="trt", dose=[2, 8])
    assert table[["id", "trt"]].to_numpy().tolist() == [["A", "R"], ["A", "T"], ["B", "R"], ["B", "T"]]
    assert table.CMAXD.tolist() == [4, 12, 2, 6]
    assert nca(CROSSOVER, trt="trt", dose=[8, 24, 16, 48]).CMAXD.tolist() == [1] * 4


def test_doses_in_a_list_for_unsorted_subjects_get_a_warning():
    with pytest.warns(UserWarning, match="pkr-order"):
        assert nca(TWO[::-1], dose=[8, 2]).CMAXD.tolist() == [2, 4]


def test_a_sample_before_the_dose_is_left_out_with_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="pkr-before-dose") as warned:
        assert pkr.IndiNCA([-1, 1], [5, 4])["AUCLST"] == 2
    assert warned[0].filename == __file__


def test_units_that_give_no_litres_cost_clearance_and_volume_with_a_warning():
    with pytest.warns(UserWarning, match="pkr-units"):
        table = nca(dose=1, uConc="nmol/L")
    assert table[["CLFO", "VZFO"]].isna().all(axis=None)
    assert table.AUCLST.tolist() == [14.5, 29]


def test_the_text_shows_the_settings_then_the_samples_and_the_fit_then_the_parameters():
    text = pkr.IndiNCA([1, 2, 3], [8, 4, 2], dose=5, adm="Bolus", report="Text")
    lines = [" ".join(line.split()) for line in text.splitlines()]
    wanted = ["Dose 5 mg", "+ 0 16 0 0", "* 1 8 8 12 4", "* 3 2 2 21 19", "C0 16 ug/L Initial Conc"]
    assert [line for line in lines if line in wanted] == wanted


def test_the_text_says_why_a_value_is_not_done():
    line = next(line for line in nca(report="Text").splitlines() if "CMAXD" in line)
    assert "not done" in line
    assert "The dose is not known" in line


def test_rptcfg_has_48_parameters_and_10_variables():
    assert pkr.RptCfg.shape == (48, 10)


def test_editing_or_replacing_rptcfg_shapes_the_text_and_the_table(monkeypatch):
    monkeypatch.setattr(pkr, "RptCfg", pkr.RptCfg[pkr.RptCfg.PPTESTCD != "b0"].copy())
    pkr.RptCfg.loc[pkr.RptCfg.PPTESTCD == "CMAX", "ExtravascularDefault"] = 0
    assert nca(report="Text").split("Parameters\n")[1].split()[0] == "CMAXD"
    assert list(nca().columns[:2]) == ["id", "CMAX"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"dose": [1, 2, 3]}, "3 values, for 2 subjects"),
        ({"dose": {"A": 1}}, "each subject once"),
        ({"report": "PDF"}, '"Table" or "Text"'),
        ({"trt": "period"}, 'no column "period"'),
        ({"iAUC": [0, 12]}, "Name, Start and End"),
        ({"iAUC": {"Name": "a", "Start": 0, "End": 12}}, "Name, Start and End"),
        ({"iAUC": {"Name": ["a"], "Start": [4], "End": [2]}}, "not after a start"),
        ({"iAUC": {"Name": ["a", "a"], "Start": [0, 0], "End": [1, 2]}}, "used twice"),
        ({"iAUC": {"Name": ["CMAX"], "Start": [0], "End": [1]}}, "another name"),
    ],
)
def test_a_bad_argument_is_refused_with_the_way_out(arguments, words):
    with pytest.raises(InputError, match=words):
        nca(**arguments)
