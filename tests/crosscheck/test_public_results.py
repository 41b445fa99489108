"""Real results of WinNonlin and of sponsors. What is expected of each is in the data's own description."""

import tomllib
from functools import cache

import pandas as pd
import pytest

import sdtm_nca
from tests.conventions.test_winnonlin_results import DOSE_TIMES, SETTINGS, samples_of
from tests.crosscheck.simulated import study_of_table
from tests.public_data import public
from tests.small_studies import collections, dose, study_of


def winnonlin_run(file, **plan):
    settings = dict(SETTINGS[file])
    table = samples_of(file).rename(columns={"Subject": "subject"})
    table["time"] -= DOSE_TIMES.get(file, 0)
    study = study_of_table(
        table[table.time >= 0], settings.pop("dose", None), settings.pop("route", "extravascular")
    )
    steady = {"steady_state": True} if "tau" in settings else {}
    return sdtm_nca.run(study, {"convention": "winnonlin", "exact": True, **settings, **steady, **plan})


@pytest.mark.parametrize(
    "file", [file for file in SETTINGS if file not in DOSE_TIMES and "nodose" not in file]
)
def test_a_run_with_winnonlins_settings_agrees_with_its_file(file):
    found = sdtm_nca.compare(winnonlin_run(file), public(f"winnonlin/{file}.csv"))
    printed = pd.read_csv(public(f"winnonlin/{file}.csv")).drop(columns=["Subject", "Dose"], errors="ignore")
    assert "results of WinNonlin" in repr(found)
    assert found.agrees
    assert (found.values.status == "match").sum() == printed.count().sum()


@pytest.mark.parametrize(
    ("file", "differing"),
    [
        ("indometh-linear-nodose", {"CLFO", "CLFP", "VZFO", "VZFP"}),  # it prints 0 for these
        (
            "ten-subjects-steady-logdown",
            {"TMAX", "TMIN", "TLST", "LAMZLL", "LAMZUL", "LAMZB0"},
        ),  # its own axis
    ],
)
def test_winnonlin_differs_only_where_it_is_known_to(file, differing):
    values = sdtm_nca.compare(winnonlin_run(file), public(f"winnonlin/{file}.csv")).values
    assert set(values.PPTESTCD[values.status.isin(["differs", "only theirs"])]) == differing


def test_winnonlins_urine_parameters_agree():
    table = pd.read_csv(public("winnonlin/urine-samples.tsv"), sep="\t")
    pc = collections(table[["st", "et", "conc", "vol"]].to_numpy().tolist())
    pc = [record | {"PCSTRESU": record["PCSTRESU"].replace("ng/", "mg/")} for record in pc]
    run = sdtm_nca.run(study_of(pc, dose(EXDOSE=100)), {"convention": "winnonlin"})
    found = sdtm_nca.compare(run, public("winnonlin/urine.csv"))
    assert found.agrees
    assert (found.values.status == "match").sum() == 27


@cache
def sponsor(study):
    return sdtm_nca.compare(sdtm_nca.run(public(f"studies/{study}")), public(f"studies/{study}/pp.xpt"))


def matching(study, code):
    values = sponsor(study).values
    return int(((code == values.PPTESTCD) & (values.status == "match")).sum())


def test_the_sponsors_auclst_in_the_food_effect_study_is_the_area_to_24_hours():
    found = sponsor("food-effect")
    (cause,) = found.causes[found.causes.kind == "other-limits"].to_dict("records")
    assert (cause["parameters"], cause["values"]) == ("AUCLST", 40)
    assert "from 0 to 24 h" in cause["what"]
    assert not (found.values.cause == "unexplained").any()


def test_the_repeat_dose_study_used_log_down_trapezoids():
    found = sponsor("send-repeat-dose")
    assert tomllib.loads(found.causes.plan_lines[0]) == {"auc_method": "linear-log-down"}
    assert [matching("send-repeat-dose", code) for code in ("CMAX", "TMAX", "TLST")] == [36, 36, 36]
    assert "unexplained" not in set(found.values.cause[found.values.PPTESTCD == "AUCLST"])
    assert found.values.cause[found.values.theirs < 0].str.contains("sign").tolist() == [True] * 12


def test_the_pilot_study_let_the_fit_start_at_tmax_and_took_the_longest_within_a_tolerance():
    found = sponsor("cdisc-pilot")
    assert tomllib.loads(found.plan_lines)["lambda_z"] == {"tolerance": 0.0001}
    assert found.values.cause[found.values.PPTESTCD == "LAMZ"].tolist() == ["1 terminal-rule"] * 168
    assert (found.values.status[found.values.their_name == "RCAMINT"] == "only theirs").sum() == 168


def test_pools_are_paired_and_agree_to_the_sponsors_three_figures():
    assert sponsor("send-sparse").agrees
    assert [matching("send-sparse", code) for code in ("CMAX", "AUCALL")] == [12, 12]


def test_analytes_that_the_sponsor_abbreviates_otherwise_are_paired():
    assert "64 profiles" in repr(sponsor("send-antibody"))
    assert matching("send-antibody", "CMAX") == 16
