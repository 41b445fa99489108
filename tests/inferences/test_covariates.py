from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import sdtm_nca
from tests.inferences.trials import TWO_BY_TWO, crossover, parallel
from tests.public_data import public
from tests.small_studies import CURVE, codes

GROUPS = {"Normal": [1, 3], "Severe": [4, 6]}


def peaks(result, *columns):
    rows = result.summary.query("PPTESTCD == 'CMAX'")
    return [
        (*names, n, pytest.approx(mean / max(CURVE)))
        for *names, n, mean in rows[[*columns, "n", "mean"]].to_numpy()
    ]


def adam(result, folder, name):
    result.write(folder, only=[name])
    return pd.read_sas(folder / f"adam/{name}.xpt", encoding="utf-8")


def test_adsl_s_treatments_are_the_groups_and_its_flag_the_population(tmp_path):
    result = sdtm_nca.run(Path(__file__).parents[1] / "cases/renal-groups-pkfl")
    rows = result.summary.query("PPTESTCD == 'CMAX'")
    assert rows[["treatment", "n"]].to_numpy().tolist() == [["NORMAL", 1], ["SEVERE", 1]]
    adpp = adam(result, tmp_path, "adpp").query("PARAMCD == 'CMAX'")
    assert adpp[["USUBJID", "ANL01FL"]].to_numpy().tolist() == [["1", "Y"], ["2", ""], ["3", "Y"]]


@pytest.mark.parametrize("dataset", ["adpp", "adnca"])
def test_a_variable_groups_in_the_order_of_its_numeric_twin_and_is_carried_into_adam(dataset, tmp_path):
    result = sdtm_nca.run(parallel(GROUPS, GROUPN=[2, 2, 1, 1]), {"group_by": ["group"]})
    assert peaks(result, "GROUP") == [("Severe", 2, 5), ("Normal", 2, 2)]
    carried = adam(result, tmp_path, dataset).groupby("USUBJID")["GROUP"].unique().str[0]
    assert carried.tolist() == ["Normal", "Normal", "Severe", "Severe"]


def with_file(folder, text):
    (folder / "groups.csv").write_text(text, encoding="utf-8")
    return sdtm_nca.run(parallel(GROUPS), {"covariates": str(folder / "groups.csv"), "group_by": ["GENO"]})


def test_a_covariate_file_groups_and_those_whom_it_lacks_stand_apart(tmp_path):
    result = with_file(tmp_path, "USUBJID,GENO\n1,PM\n2,EM\n3,PM\n")
    assert peaks(result, "GENO") == [("EM", 1, 3), ("PM", 2, 2.5), ("", 1, 6)]
    assert "covariate-missing" in codes(result)


def test_a_covariate_file_that_contradicts_itself_is_refused(tmp_path):
    with pytest.raises(sdtm_nca.InputError, match=r"groups\.csv") as refusal:
        with_file(tmp_path, "USUBJID,GENO\n1,PM\n1,EM\n")
    assert refusal.value.message.code == "covariate-repeated"


@pytest.mark.parametrize(
    ("plan", "code", "says"),
    [
        ({"group_by": ["GRUOP"]}, "covariate-unknown", "Did you mean GROUP"),
        ({"population": "GROUP"}, "population-not-a-flag", "Y or N"),
    ],
)
def test_a_variable_that_cannot_serve_is_refused(plan, code, says):
    with pytest.raises(sdtm_nca.InputError, match=says) as refusal:
        sdtm_nca.run(parallel(GROUPS), plan)
    assert refusal.value.message.code == code


def test_pkfl_is_honoured_unless_the_plan_names_another_population_or_none():
    study = parallel(GROUPS, PKFL=["Y", "N", "", "Y"], PPROTFL=["Y", "Y", "N", "N"])
    by_default = sdtm_nca.run(study)
    assert (peaks(by_default), by_default.pp["USUBJID"].nunique()) == ([(2, 3.5)], 4)
    assert "population-unstated" in codes(by_default)
    assert peaks(sdtm_nca.run(study, {"population": "PPROTFL"})) == [(2, 2)]
    assert peaks(sdtm_nca.run(study, {"population": False})) == [(4, 3.5)]


def test_animals_are_shown_by_sex_and_combined_though_no_arm_spells_the_sex():
    folder = public("studies/send-repeat-dose")
    dm, _ = pyreadstat.read_xport(folder / "dm.xpt")
    dm["ARM"] = dm["ARM"].str.replace("^[MF] - ", "", regex=True)
    result = sdtm_nca.run(
        sdtm_nca.read_study(**{n: folder / f"{n}.xpt" for n in ("pc", "ex", "pooldef")}, dm=dm)
    )
    keys = ["treatment", "SEX", "day", "PPTESTCD", "n", "mean"]
    pd.testing.assert_frame_equal(result.summary[keys], sdtm_nca.run(folder).summary[keys])
    areas = result.summary.query("PPTESTCD == 'AUCLST'").pivot(
        index=["treatment", "day"], columns="SEX", values="mean"
    )
    assert [63568, 31022, 47295] in areas[["F", "M", "Combined"]].round().to_numpy().tolist()


def test_a_subject_who_misses_a_period_leaves_the_crossover_s_groups_as_they_are():
    rows = sdtm_nca.run(crossover(TWO_BY_TWO | {"7": [("T", 1)]})).summary.query("PPTESTCD == 'CMAX'")
    assert rows[["treatment", "n"]].to_numpy().tolist() == [["R", 6], ["T", 7]]


@pytest.mark.parametrize(("third", "warned"), [("POOR", True), ("Poor.", True), ("Poor", False)])
def test_two_spellings_of_a_value_are_two_groups_and_draw_a_warning(tmp_path, third, warned):
    result = with_file(tmp_path, f"USUBJID,GENO\n1,Poor\n2,Poor\n3,{third}\n4,Rapid\n")
    assert (len(peaks(result, "GENO")), "covariate-spelling" in codes(result)) == (2 + warned, warned)
