import numpy as np
import pandas as pd
import pytest

from sdtm_nca.compat.qpnca import qpNCA
from sdtm_nca.qualification.checks import disagreements, tables
from sdtm_nca.qualification.stored.files import stopped_on
from sdtm_nca.qualification.stored.qpnca import FOLDERS, corrected_samples, corrections, parameters
from tests.compat.qpnca.stored_cases import result_of
from tests.public_data import public

EACH_FOLDER = pytest.mark.parametrize("folder", FOLDERS)


@EACH_FOLDER
def test_every_parameter_agrees_with_r_and_is_missing_where_r_has_none(folder):
    assert disagreements(parameters(result_of(folder), folder)) == []


@EACH_FOLDER
def test_every_corrected_time_and_concentration_agrees_with_r(folder):
    assert disagreements(corrected_samples(result_of(folder), folder)) == []


@EACH_FOLDER
def test_every_correction_has_the_rule_and_the_limits_that_r_lists(folder):
    assert disagreements(corrections(result_of(folder), folder)) == []
    assert result_of(folder).corrections["rule.txt"].str.endswith(".").all()


def test_profiles_on_which_r_stops_give_their_areas():
    stopped = stopped_on("qpnca", "random")
    ours = result_of("random").pkpar.set_index("profile").loc[stopped]
    assert len(ours) == 22
    assert (ours.cmax > 0).all()
    assert (ours.auclast > 0).equals(ours["t0.ok"] == 1)


def test_a_bolus_with_nothing_measurable_gives_a_row_of_missing_values():
    ours = result_of("rules").pkpar.set_index("profile").loc[stopped_on("qpnca", "rules")]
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
    assert disagreements(tables(ours, theirs[["value_reference"]])) == []
