import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat.qpnca import qpNCA
from tests.compat.qpnca.stored_cases import result_of
from tests.nca.qpnca_reference import FOLDERS, disagreements, stored
from tests.public_data import public

EACH_FOLDER = pytest.mark.parametrize("folder", FOLDERS)


def with_stored_names(pkpar):
    """The stored tables have one column for the areas that R names after their limits."""
    for name, pattern in {"aucteval": r"^auc[0-9.]+$", "aucpart": r"^auc[0-9.]+_[0-9.]+$"}.items():
        named = pkpar.filter(regex=pattern)
        assert (named.count(axis=1) <= 1).all()
        position = pkpar.columns.get_loc(named.columns[0])
        pkpar = pkpar.drop(columns=named.columns)
        pkpar.insert(position, name, named.max(axis=1))
    return pkpar


def where_r_finished(table, folder):
    return table[table.profile.isin(stored(folder, "pkpar").profile)]


@EACH_FOLDER
def test_every_parameter_agrees_with_r_and_is_missing_where_r_has_none(folder):
    theirs = stored(folder, "pkpar").set_index("profile")
    ours = with_stored_names(result_of(folder).pkpar).set_index("profile")
    assert list(ours.columns) == list(theirs.columns)
    assert disagreements(ours.loc[theirs.index], theirs) == []


@EACH_FOLDER
def test_every_corrected_time_and_concentration_agrees_with_r(folder):
    theirs = stored(folder, "ct_corr").set_index(["profile", "ntad"]).sort_index()
    ours = where_r_finished(result_of(folder).ct_corr, folder).set_index(["profile", "ntad"])
    assert ours.index.tolist() == theirs.index.tolist()
    assert disagreements(ours, theirs) == []


@EACH_FOLDER
def test_every_correction_has_the_rule_and_the_limits_that_r_lists(folder):
    theirs = stored(folder, "corrections").fillna("").sort_values("profile", kind="stable")
    ours = where_r_finished(result_of(folder).corrections, folder)
    assert ours[theirs.columns].to_numpy().tolist() == theirs.to_numpy().tolist()
    assert ours["rule.txt"].str.endswith(".").all()


def test_profiles_on_which_r_stops_give_their_areas():
    stopped = stored("random", "failures").profile
    ours = result_of("random").pkpar.set_index("profile").loc[stopped]
    assert len(ours) == 22
    assert (ours.cmax > 0).all()
    assert (ours.auclast > 0).equals(ours["t0.ok"] == 1)


def test_a_bolus_with_nothing_measurable_gives_a_row_of_missing_values():
    ours = result_of("rules").pkpar.set_index("profile").loc[stored("rules", "failures").profile]
    assert ours["tlast.ok"].tolist() == [0, 0, 0]
    assert ours[["cmax", "c0", "auclast", "thalf"]].isna().all(axis=None)


def test_all_1599_values_of_the_test_suite_of_qpnca_agree():
    suite = public("qpnca-suite")
    scenarios = pd.read_csv(suite / "scenarios.csv").drop(columns="rule")
    samples = pd.read_csv(suite / "profiles.csv").merge(scenarios, on="id")
    theirs = pd.read_csv(suite / "reference.csv", na_values=[".", "NC"]).set_index(["id", "parameter"])
    pkpar = qpNCA(samples, by="id", timevar="tad", exclvar="excl_th").pkpar.set_index("id")
    ours = pd.DataFrame({"value_reference": [pkpar.loc[cell] for cell in theirs.index]}, dtype=np.float64)
    assert len(theirs) == 1599
    assert disagreements(ours, theirs[["value_reference"]]) == []
