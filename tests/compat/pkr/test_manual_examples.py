"""The calls of pkr's manual, against results stored from R or arithmetic."""

from math import log

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat import pkr
from sdtm_nca.qualification.checks import disagreements, tables
from sdtm_nca.qualification.stored.files import stored
from tests.conventions.stored_results import indometh, theoph

THEOPH, INDOMETH = theoph(), indometh().rename(columns={"time": "Time"})
ORAL, BOLUS = THEOPH.query("Subject == 1"), INDOMETH.query("Subject == 1")
EXPECTED = stored("pkr", "classic", "expected").set_index("profile")
AREAS = pd.DataFrame({"Name": ["AUC[0-12h]", "AUC[0-24h]"], "Start": [0, 0], "End": [12, 24]})
OF_THE_FIT = ["R2", "R2ADJ", "LAMZNPT", "LAMZ", "b0", "CORRXY", "LAMZLL", "LAMZUL", "CLSTP"]
STUDIES = pytest.mark.parametrize(
    ("stored_as", "samples", "dosing"),
    [
        ("theoph", THEOPH, {"dose": 320}),
        ("indometh-Bolus", INDOMETH, {"dose": 25, "adm": "Bolus"}),
        ("indometh-Infusion", INDOMETH, {"dose": 25, "adm": "Infusion", "dur": 0.25}),
    ],
    ids=["oral", "bolus", "infusion"],
)
FITS = pytest.mark.parametrize("fit", ["Linear", "Log"])


def from_r(stored_as, fit="Linear"):
    rows = EXPECTED[EXPECTED.index.str.startswith(f"{stored_as}-{fit}-")]
    return rows.rename(columns={"AUCINT": "AUC[0-12h]"})


@STUDIES
@FITS
def test_nca_gives_a_row_for_each_subject(stored_as, samples, dosing, fit):
    table = pkr.NCA(samples, "Subject", "Time", "conc", fit=fit, uConc="mg/L", **dosing)
    expected = from_r(stored_as, fit).drop(columns="AUC[0-12h]")
    assert list(table.columns) == ["Subject", *expected.columns]
    assert disagreements(tables(table, expected)) == []


@STUDIES
def test_nca_adds_a_column_for_each_partial_area(stored_as, samples, dosing):
    table = pkr.NCA(samples, "Subject", "Time", "conc", iAUC=AREAS, uConc="mg/L", **dosing)
    assert disagreements(tables(table, from_r(stored_as))) == []
    assert (table["AUC[0-12h]"] < table["AUC[0-24h]"]).all()


@STUDIES
@FITS
def test_the_text_of_nca_has_each_subjects_parameters(stored_as, samples, dosing, fit):
    text = pkr.NCA(samples, "Subject", "Time", "conc", fit=fit, report="Text", uConc="mg/L", **dosing)
    areas = [float(line.split()[1]) for line in text.splitlines() if line.startswith("  AUCIFO ")]
    assert areas == pytest.approx(from_r(stored_as, fit).AUCIFO.tolist(), rel=1e-6)
    assert text.isascii()


@STUDIES
@pytest.mark.parametrize("areas", ["", AREAS], ids=["alone", "with areas"])
def test_indinca_gives_the_values_of_one_subject(stored_as, samples, dosing, areas):
    first = samples.query("Subject == 1")
    result = pkr.IndiNCA(first.Time, first.conc, iAUC=areas, uConc="mg/L", **dosing)
    expected = from_r(stored_as).iloc[0]
    expected = expected if len(areas) else expected.drop("AUC[0-12h]")
    np.testing.assert_allclose(result[expected.index], expected, rtol=1e-9)


@STUDIES
def test_the_text_of_indinca_lists_the_parameters_that_the_route_has(stored_as, samples, dosing):
    first = samples.query("Subject == 1")
    text = pkr.IndiNCA(first.Time, first.conc, report="Text", uConc="mg/L", **dosing)
    printed = dict(line.split()[:2] for line in text.split("\nParameters\n")[1].splitlines())
    expected = from_r(stored_as).iloc[0].drop("AUC[0-12h]").dropna()
    assert {name: float(value) for name, value in printed.items()} == pytest.approx(expected.to_dict())


@pytest.mark.parametrize(("fit", "total"), [("Linear", pkr.LinAUC), ("Log", pkr.LogAUC)])
def test_auc_accumulates_to_the_totals_of_linauc_and_logauc(fit, total):
    table, expected = pkr.AUC(ORAL.Time, ORAL.conc, fit=fit), from_r("theoph", fit).iloc[0]
    assert table.AUC.iloc[:2].tolist() == pytest.approx([0, 0.25 * (0.74 + 2.84) / 2])
    assert table.iloc[-1].tolist() == pytest.approx([expected.AUCLST, expected.AUMCLST], rel=1e-9)
    assert total(ORAL.Time, ORAL.conc).to_dict() == table.iloc[-1].to_dict()


@pytest.mark.parametrize(
    ("stored_as", "first", "adm"), [("theoph", ORAL, "Extravascular"), ("indometh-Bolus", BOLUS, "Bolus")]
)
def test_bestslope_finds_the_fit_of_indinca(stored_as, first, adm):
    fit = pkr.BestSlope(first.Time, first.conc, adm=adm)
    assert list(fit.index) == OF_THE_FIT
    np.testing.assert_allclose(fit, from_r(stored_as).iloc[0][OF_THE_FIT], rtol=1e-9)


def test_slope_is_the_line_through_all_points():
    slope, intercept = np.polyfit(BOLUS.Time, np.log(BOLUS.conc), 1)
    fit = pkr.Slope(BOLUS.Time, BOLUS.conc)
    assert fit[["LAMZ", "b0", "LAMZNPT", "CLSTP"]].tolist() == pytest.approx(
        [-slope, intercept, 11, np.exp(intercept + 8 * slope)]
    )


def test_intauc_interpolates_both_limits():
    result = pkr.IndiNCA(ORAL.Time, ORAL.conc, dose=320)
    time = np.array([0.5, *ORAL.Time[ORAL.Time.between(0.5, 11)], 11])
    conc = np.interp(time, ORAL.Time, ORAL.conc)
    area = np.sum(np.diff(time) * (conc[1:] + conc[:-1]) / 2)
    assert pkr.IntAUC(ORAL.Time, ORAL.conc, t1=0.5, t2=11, Res=result) == pytest.approx(area)


@pytest.mark.parametrize(
    ("fit", "value"), [("Linear", -2 * 1.5 + 40.2), ("Log", np.exp(0.6 * log(38) + 0.4 * log(36)))]
)
def test_interpol_sorts_the_points_and_adds_one(fit, value):
    x = np.arange(10, 0, -1) + 0.1
    new_x, new_y = pkr.Interpol(x, -2 * x + 40.2, 1.5, fit=fit)
    assert new_x.tolist() == sorted([*x, 1.5])
    assert new_y[:3].tolist() == pytest.approx([38, value, 36])


def test_round_takes_every_half_up():
    assert pkr.Round(np.arange(1, 11) - 0.5).tolist() == list(range(1, 11))


def test_unit_gives_the_unit_and_its_factor():
    assert pkr.unit("AUCLST") == ("h*ng/mL", 1)
    assert pkr.unit("CMAXD") == ("ng/mL/mg", 1)
    assert pkr.unit(code="MRTEVLST", uTime="h", uConc="ug/L", uDose="mg") == ("h", 1)
