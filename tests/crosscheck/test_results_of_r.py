import tomllib

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.resources import data_folder
from tests.conventions.stored_results import stored
from tests.crosscheck.simulated import study_of_table


def theoph_run(tool, prefix, **plan):
    table = stored(tool, "classic", "samples").rename(
        columns={"profile": "subject", "tad": "time", "dv": "conc"}
    )
    return sdtm_nca.run(study_of_table(table[table.subject.str.startswith(prefix)], 320), plan)


def path_of(tool, cases="classic"):
    return (
        data_folder("reference_outputs") / tool / cases / f"{'pkpar' if tool == 'qpnca' else 'expected'}.csv"
    )


def of_paired(found):
    return found.values[(found.values.subject != "") & (found.values.their_name != "")]


@pytest.mark.parametrize(
    ("tool", "name", "prefix", "plan", "values"),
    [
        ("pkr", "pkr", "theoph-Linear-", {"partial_areas": [[0, 12]]}, 37),
        ("pknca", "PKNCA", "theoph-logdown-", {}, 30),
        ("qpnca", "qpNCA", "theoph-m1-Y-", {}, 30),
    ],
)
def test_results_saved_from_r_are_recognised_and_match_under_their_convention(
    tool, name, prefix, plan, values
):
    run = theoph_run(tool, prefix, convention=tool, exact=True, **plan)
    codes = {"CMAX", "TMAX", "AUCLST", "AUCIFO", "LAMZ", "LAMZHL", "CLFO", "VZFP", "MRTEVIFO"}
    found = sdtm_nca.compare(run, path_of(tool))
    paired = of_paired(found)
    assert f"results of {name}" in repr(found)
    assert set(paired.status[paired.PPTESTCD.isin(codes)]) == {"match"}
    assert (paired.status == "match").sum() >= 12 * values
    assert not found.agrees  # the file has other profiles too


@pytest.mark.parametrize(
    ("tool", "cases"), [("qpnca", "rules"), ("qpnca", "random"), ("pkr", "random"), ("pknca", "random")]
)
def test_results_of_other_profiles_are_read_and_nothing_compared_is_a_failure(tool, cases):
    found = sdtm_nca.compare(theoph_run("pkr", "theoph-Linear-"), path_of(tool, cases))
    assert set(found.values.status) == {"only theirs", "only ours"}
    assert found.values.their_profile[found.values.status == "only theirs"].nunique() > 250
    assert not found.agrees
    assert "compare-nothing" in {message.code for message in found.messages}


def test_the_rules_and_the_partial_area_of_pkr_are_found_from_a_run_with_no_plan():
    found = sdtm_nca.compare(theoph_run("pkr", "theoph-Log-"), path_of("pkr"))
    lines = tomllib.loads(found.plan_lines)
    assert (lines["auc_method"], lines["predose"], lines["partial_areas"]) == (
        "linear-log-down",
        "keep",
        [[0, 12]],
    )
    assert "unexplained" not in set(found.values.cause)


def noncompart_table():
    """As `tblNCA(Theoph, dose = 320, concUnit = "mg/L", iAUC = ...)` lays it out, with pkr's numbers."""
    table = stored("pkr", "classic", "expected").query("profile.str.startswith('theoph-Linear-')")
    return table.dropna(axis=1, how="all").rename(columns={"profile": "Subject", "AUCINT": "AUC[0-12h]"})


@pytest.mark.parametrize("saved_as", ["write.csv", "write.table", "data.frame", "long"])
def test_the_table_of_noncompart_is_read_however_r_saves_it(saved_as, tmp_path):
    table, path = noncompart_table().reset_index(drop=True), tmp_path / "nca.csv"
    if saved_as == "data.frame":
        table = table.rename(columns={"AUC[0-12h]": "AUC.0.12h."})
    if saved_as == "long":
        table = table.melt("Subject", var_name="PPTESTCD", value_name="PPORRES")
        table["UNIT"] = table["PPTESTCD"].map({"CLFO": "mL/h"})
        table.loc[table["PPTESTCD"] == "CLFO", "PPORRES"] *= 1000
    table.index += 1
    table.to_csv(
        path, index=saved_as == "write.csv", sep="\t" if saved_as == "write.table" else ",", quoting=1
    )
    found = sdtm_nca.compare(theoph_run("pkr", "theoph-Linear-", convention="pkr", exact=True), path)
    assert found.agrees
    assert ("a PP dataset" if saved_as == "long" else "NonCompart") in repr(found)
    assert (found.values.status == "match").sum() == 12 * (noncompart_table().shape[1] - 1)


def test_a_minus_sign_that_marks_a_value_is_found():
    table = noncompart_table().drop(columns="AUC[0-12h]")
    table.loc[table["AUCPEO"] > 14, "AUCIFO"] *= -1
    found = sdtm_nca.compare(theoph_run("pkr", "theoph-Linear-", convention="pkr", exact=True), table)
    assert found.causes[["kind", "values"]].to_numpy().tolist() == [["sign", 3]]


def test_the_long_table_of_pknca_is_read_with_its_intervals():
    run = theoph_run("pknca", "theoph-logdown-01", convention="pknca")
    # AUClast of an interval that ends before Tlast is a partial area.
    rows = [
        (0, "Inf", "cmax", 10.5),
        (0, "Inf", "half.life", 14.304377571097),
        (0, "Inf", "auclast", 147.234748537),
    ]
    rows += [(0, 0.57, "auclast", 0.25 * (0.74 + 2.84) / 2 + 0.32 * (2.84 + 6.57) / 2)]
    table = pd.DataFrame(rows, columns=["start", "end", "PPTESTCD", "PPORRES"]).assign(
        Subject=1, exclude=None
    )
    found = sdtm_nca.compare(run, table)
    assert found.agrees
    assert set(of_paired(found).PPTESTCD) == {"CMAX", "LAMZHL", "AUCLST", "AUCINT"}
