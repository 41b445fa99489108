import csv
import time

import pandas as pd
import pytest

from tests.small_studies import AUC_LAST, collections, dose, run, samples


def sheets_of(result, folder):
    result.write(folder, only=["results"])
    return pd.read_excel(folder / "results.xlsx", sheet_name=None, dtype=object)


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    pc = samples() + samples([0, 5, "BLQ"], [0, 1, 2], subject="2") + collections([(0, 4, 10, 100)])
    override = {"subject": "1", "specimen": "PLASMA", "exclude_from_lambda_z": [12], "reason": "Haemolysed"}
    result = run(pc, dose() + dose("2"), partial_areas=[[0, 1]], override=[override])
    return sheets_of(result, tmp_path_factory.mktemp("results"))


def test_parameters_are_wide_with_their_units(sheets):
    first = sheets["Parameters"].iloc[0]
    assert first["AUCLST\nAUC to Last Nonzero Conc\n(h*ng/mL)"] == pytest.approx(AUC_LAST, rel=1e-15)
    assert first["AUCINT 0-1 h\nAUC from T1 to T2\n(h*ng/mL)"] == 20
    assert (first["Subject"], first["Reasons in the plan"]) == ("1", "Haemolysed")


def test_a_terminal_fit_lists_its_times_or_says_why_there_is_none(sheets):
    fits = sheets["Terminal fits"].query("Specimen == 'PLASMA'").set_index("Subject")
    assert fits.loc["1", ["Times fitted (h)", "Times kept out (h)"]].tolist() == ["2; 4; 8; 24", "12"]
    assert fits.loc["1"].filter(like="LAMZHL").item() == pytest.approx(4)
    assert fits.loc["2", "Why there is no fit"].startswith("Too few")


def test_a_value_that_is_not_done_has_its_reason(sheets):
    row = sheets["Not done or flagged"].query("Subject == '2' and Code == 'LAMZHL'").iloc[0]
    assert row["Not done because"].startswith("Too few")


def test_the_other_sheets_hold_the_samples_the_summaries_the_corrections_and_the_settings(sheets):
    assert sheets["Concentrations"].query("Subject == '2'")["Below LLOQ"].iloc[-1] == "Y"
    assert sheets["Parameter summary"].query("Code == 'CMAX'")["Minimum"].item() == 5
    assert sheets["Concentration summary"].query("`Nominal time (h)` == 1")["Mean"].item() == 22.5
    assert "The value below the LLOQ was left out." in sheets["Corrections"]["What"].tolist()
    settings = dict(sheets["Settings"].to_numpy())
    assert (settings["lambda_z.min_points"], settings["override 1: reason"]) == (3, "Haemolysed")


def test_the_messages_are_those_of_the_run(tmp_path):
    result = run(samples(PCSTRESU=""))
    assert "unit-missing" in sheets_of(result, tmp_path)["Messages"]["Code"].tolist()


@pytest.mark.parametrize(("text", "in_csv"), [("=1+1", "'=1+1"), ("</script><b>",) * 2, ("../x",) * 2])
def test_a_subject_or_a_reason_stays_text_in_the_workbook_and_the_csv_files(text, in_csv, tmp_path):
    override = {"subject": text, "exclude_samples": [1], "reason": text}
    run(samples(["BLQ", 4, 9, 4, 2, 1, 0.5], subject=text), dose(text), override=[override]).write(tmp_path)
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)  # a formula would read as its value
    assert sheets["Parameters"].loc[0, ["Subject", "Reasons in the plan"]].tolist() == [text, text]
    assert sheets["Concentrations"]["Excluded because"][1] == text
    for name in ("parameters", "corrections", "samples"):
        rows = list(csv.DictReader((tmp_path / f"{name}.csv").read_text(encoding="utf-8-sig").splitlines()))
        assert {row["USUBJID"] for row in rows} == {in_csv}
    assert rows[1]["excluded"] == in_csv


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be changed on Windows")
def test_the_workbook_has_the_same_bytes_in_another_time_zone(tmp_path):
    for folder, zone in (("a", "AAA+11"), ("b", "BBB-13")):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            time.tzset()
            run().write(tmp_path / folder, only=["results"])
        time.tzset()
    assert (tmp_path / "a/results.xlsx").read_bytes() == (tmp_path / "b/results.xlsx").read_bytes()


def test_tables_of_too_many_time_points_are_left_out_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr("sdtm_nca.report.displays.catalogue.MOST_TIME_POINTS", 3)
    (warning,) = run(samples(), dose()).write(tmp_path, only=["results"])
    names = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)
    assert (warning.code, "Table, concentrations" in names) == ("sheet-too-large", False)
    assert "sheet-too-large" in set(names["Messages"]["Code"])
