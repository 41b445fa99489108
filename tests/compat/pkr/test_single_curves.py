from math import log

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat import pkr
from sdtm_nca.messages import InputError
from sdtm_nca.qualification.stored.files import stored

X, Y = [0, 1, 2, 3, 4], [0, 16, 8, 4, 2]


def test_intauc_gives_the_partial_areas_of_pkr():
    samples = stored("pkr", "random", "samples").groupby("profile")
    results = stored("pkr", "random", "expected").set_index("profile")
    settings, areas = stored("pkr", "random", "settings"), []
    for s in settings.itertuples():
        one = samples.get_group(s.profile)
        areas.append(pkr.IntAUC(one.time, one.conc, s.start, s.end, results.loc[s.profile], s.fit))
    np.testing.assert_allclose(areas, results.AUCINT[settings.profile], rtol=1e-9)


def test_logauc_keeps_the_defect_that_a_fall_to_zero_has_no_area():
    assert pkr.LogAUC([0, 1, 2], [8, 4, 0])["AUC"] == pytest.approx(4 / log(2))


def test_auc_skips_a_missing_concentration():
    assert pkr.AUC([0, 1, 2], [2, None, 4]).AUC.to_dict() == {0: 0, 2: 6}


def test_vectors_are_paired_by_position_whatever_their_labels():
    assert pkr.LinAUC(pd.Series(X), pd.Series(Y, index=[4, 3, 2, 1, 0]))["AUC"] == 29


def test_interpol_leaves_the_points_alone_at_a_sampled_time():
    assert [vector.tolist() for vector in pkr.Interpol(X, Y, 2)] == [X, Y]


@pytest.mark.parametrize("slope", [log(2), -log(2)])
def test_past_the_last_point_interpol_follows_the_line_whichever_sign_its_slope_has(slope):
    assert pkr.Interpol(X, Y, 6, slope, log(32)).y[-1] == pytest.approx(0.5)


def test_without_a_fit_bestslope_counts_no_points():
    assert pkr.BestSlope([0, 1, 2], [0, 2, 1]).dropna().to_dict() == {"LAMZNPT": 0}


def test_slope_reports_a_rising_line():
    assert pkr.Slope([1, 2, 3], [1, 2, 4])[["LAMZ", "CORRXY"]].tolist() == pytest.approx([-log(2), 1])


def test_round_goes_by_the_number_as_it_is_written_and_keeps_labels_and_gaps():
    assert pkr.Round([1.005, -1.005, 1.004], 2).tolist() == [1.01, -1.01, 1]
    assert pkr.Round(150, -2) == 200
    rounded = pkr.Round(pd.Series({"a": 0.5, "b": None}))
    pd.testing.assert_series_equal(rounded, pd.Series({"a": 1.0, "b": np.nan}))


def test_the_unit_of_a_clearance_follows_the_dose():
    assert pkr.unit("CLO", "min", "ng/mL", "mg/kg") == ("(L/min)/kg", 1000)
    assert np.isnan(pkr.unit("CLO", uConc="nmol/L").factor)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pkr.AUC(X, Y[:3]), "same length"),
        (lambda: pkr.AUC(X, Y, fit="Spline"), '"Linear" or "Log"'),
        (lambda: pkr.AUC([1, 1], [2, 3]), "also on row 0"),
        (lambda: pkr.AUC([1], [None]), "Every value is missing"),
        (lambda: pkr.BestSlope(X, Y, adm="Oral"), "Extravascular"),
        (lambda: pkr.Interpol(X, Y, 9), "give Slope and b0"),
        (lambda: pkr.IntAUC(X, Y, 3, 1, pkr.BestSlope(X, Y)), "later end"),
        (lambda: pkr.IntAUC(X, Y, 1, 3, {}), "no LAMZ"),
        (lambda: pkr.unit("AUCLAST"), "RptCfg"),
    ],
)
def test_a_bad_argument_is_refused_with_the_way_out(call, words):
    with pytest.raises(InputError, match=words):
        call()
