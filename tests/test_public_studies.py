"""Published studies, against their sponsors' own parameters."""

from functools import cache

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import sdtm_nca
from sdtm_nca.cdisc import check_files
from tests.cdisc.submission_checks import assert_sound_submission
from tests.public_data import public
from tests.small_studies import codes, rows

STUDIES = [
    "cdisc-pilot",
    "food-effect",
    "infusion",
    "send-antibody",
    "send-repeat-dose",
    "send-sparse",
    "adnca",
]
UNITS = {"units": {"concentration": "ng/mL", "dose": "mg"}}


@cache
def study(name):
    return sdtm_nca.read_study(public(f"studies/{name}"))


@cache
def without_plan(name):
    return sdtm_nca.run(study(name))


def agreeing(name, result, code, keys, rel, analyte=""):
    """How many of the sponsor's values we have within the tolerance, and how many the sponsor has."""
    theirs = pyreadstat.read_xport(public(f"studies/{name}/pp.xpt"))[0].rename(
        columns={"PPRFDTC": "PPRFTDTC"}
    )
    ours = result.pp[(result.pp["PPTESTCD"] == code) & result.pp["PPCAT"].str.contains(analyte)]
    both = (
        theirs[theirs["PPTESTCD"] == code]
        .astype({key: ours[key].dtype for key in keys})
        .merge(ours, "left", keys, validate="1:1")
    )
    return np.isclose(both["PPSTRESN_y"], both["PPSTRESN_x"], rtol=rel, atol=0).sum(), len(both)


@pytest.mark.parametrize(("code", "rel"), [("CMAX", 1e-9), ("TMAX", 1e-9), ("AUCLST", 1e-4)])
def test_pilot_study_has_the_sponsors_values_with_no_plan(code, rel):
    assert agreeing("cdisc-pilot", without_plan("cdisc-pilot"), code, ["USUBJID"], rel) == (168, 168)


def test_pilot_study_has_the_sponsors_lambda_z_under_their_rule():
    result = sdtm_nca.run(study("cdisc-pilot"), {"lambda_z": {"include_cmax": True, "tolerance": 1e-4}})
    assert agreeing("cdisc-pilot", result, "LAMZ", ["USUBJID"], 1e-9) == (168, 168)


def test_pilot_study_says_what_it_left_out_and_what_looks_wrong():
    result = without_plan("cdisc-pilot")
    assert {"volume-missing", "nominal-time"} <= codes(result)
    assert "on placebo or another drug (86 subjects)" in repr(result)
    assert set(result.pp["PPSPEC"]) == {"PLASMA"}


FOOD_KEYS = ["USUBJID", "PPCAT", "PPRFTDTC"]


@pytest.mark.parametrize("code", ["CMAX", "TMAX"])
def test_food_effect_study_has_the_sponsors_peaks_with_no_plan(code):
    assert agreeing("food-effect", without_plan("food-effect"), code, FOOD_KEYS, 1e-9) == (40, 40)


@pytest.mark.parametrize("code", ["LAMZ", "AUCIFP"])
def test_food_effect_study_has_the_sponsors_terminal_phase_under_their_rules(code):
    result = sdtm_nca.run(study("food-effect"), {"convention": "pknca"} | UNITS)
    assert agreeing("food-effect", result, code, FOOD_KEYS, 1e-6) == (40, 40)


def test_food_effect_study_has_two_periods_despite_its_stale_reference_time():
    result = without_plan("food-effect")
    assert set(rows(result, "CMAX").groupby(["USUBJID", "PPCAT"]).size()) == {2}
    assert any(m.severity == "warning" and "PCRFTDTC" in m.text for m in result.messages)


def test_clearance_waits_for_units_and_is_the_parents_alone():
    assert set(rows(without_plan("food-effect"), "CLFO")["value"].isna()) == {True}
    clearance = rows(sdtm_nca.run(study("food-effect"), UNITS), "CLFO")
    assert (set(clearance["PPCAT"]), set(clearance["unit"]), clearance["value"].count()) == (
        {"RS2023"},
        {"L/h"},
        40,
    )


def test_infusion_study_is_analysed_as_an_infusion_of_one_hour():
    samples = without_plan("infusion").samples
    assert (set(samples["route"]), set(samples["duration"])) == ({"infusion"}, {1})


def test_antibody_study_has_64_profiles_and_the_sponsors_peaks():
    result = without_plan("send-antibody")
    assert result.pp["PPGRPID"].nunique() == 64
    assert agreeing("send-antibody", result, "CMAX", ["USUBJID", "VISITDY"], 1e-9, "Free MMAE") == (16, 16)
    assert "dose-inside-profile" not in codes(result)


@pytest.mark.parametrize("code", ["CMAX", "TMAX", "TLST"])
def test_repeat_dose_study_has_the_sponsors_values_with_no_plan(code):
    result = without_plan("send-repeat-dose")
    assert agreeing("send-repeat-dose", result, code, ["USUBJID", "VISITDY"], 1e-9) == (36, 36)


def test_repeat_dose_study_has_the_sponsors_areas_with_log_down_trapezoids():
    result = sdtm_nca.run(study("send-repeat-dose"), {"auc_method": "linear-log-down"})
    assert agreeing("send-repeat-dose", result, "AUCLST", ["USUBJID", "VISITDY"], 1e-3) == (18, 18)


@pytest.mark.parametrize("code", ["CMAX", "AUCALL"])
def test_sparse_study_has_the_sponsors_values_to_three_figures(code):
    result = sdtm_nca.run(study("send-sparse"), {"significant_digits": 3})
    assert agreeing("send-sparse", result, code, ["POOLID"], 1e-12) == (12, 12)


def test_sparse_study_takes_eight_minutes_for_the_eight_hours_that_were_meant():
    result = without_plan("send-sparse")
    assert any(m.code == "time-conflict" and "PT8M" in m.text for m in result.messages)
    assert set(result.samples["time"][result.samples["time_point"].str.contains(" 8h")]) == {8}


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_gives_a_sound_package_whose_adnca_gives_the_same_parameters(name, tmp_path):
    result = without_plan(name)
    result.write(tmp_path, only=["pp", "supppp", "relrec", "pooldef", "adam", "define"])
    assert_sound_submission(tmp_path)
    findings = check_files(tmp_path, study=[public(f"studies/{name}")]).findings
    assert [str(finding) for finding in findings if finding.severity == "error"] == []
    # The epochs of the food-effect study extend their codelist.
    others = {finding.code for finding in findings if not finding.text.startswith("EPOCH is not in")}
    assert others <= {"unit-missing", "not-checked"}

    again = sdtm_nca.run(tmp_path / "adam" / "adnca.xpt", tmp_path / "plan.toml")
    columns = ["USUBJID", "PPCAT", "PPSPEC", "PPTESTCD", "start", "end", "value", "unit"]
    pd.testing.assert_frame_equal(again.parameters[columns], result.parameters[columns], rtol=1e-10, atol=0)
