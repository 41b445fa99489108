"""Lab sheets of different make. Subject n of a cohort has CURVE times n and a tenth of the dose, and the
last is on placebo."""

import csv
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.cli import main
from tests.small_studies import AUC_INFINITY, AUC_LAST, CURVE, TIMES, codes, row, rows, value

COHORTS, PLACEBO = {1: 10, 2: 30}, 4
COLUMNS = {"subject": "ID", "nominal_time": "Time (h)", "concentration": "Conc (ng/mL)"}


def subjects():
    for cohort, dose in COHORTS.items():
        for number in range(1, PLACEBO + 1):
            factor = number * dose / 10 * (number != PLACEBO)
            results = [factor * conc or "BLQ<2.00" for conc in CURVE]
            if number == 2:
                results[4] = "NS"
            yield f"ZQ{cohort}0{number}", cohort, dose, results


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


def text_file(path, lines, **how):
    with path.open("w", newline="", encoding="cp1252") as file:
        csv.writer(file, **how).writerows(lines)
    return path


def long_workbook(folder):
    lines = [["Acme Bioanalysis"], ["Study:", "X-1"], []]
    lines += [
        [
            "Sample ID",
            "Subject ID",
            "Cohort",
            "Dose (mg)",
            "Time",
            "Time point",
            "Result\n(ng/mL)",
            "Comments",
        ]
    ]
    for name, cohort, dose, results in subjects():
        for time, result in zip(TIMES, results, strict=True):
            point, remark = f"{time} h" if time else "Pre-dose", f"{name} not drawn" * (result == "NS")
            lines.append([len(lines), name, cohort, dose, f"{(8 + time) % 24:02}:00", point, result, remark])
    lines += [[900, "QC low", "", "", "", "", 6.1], [], ["NS: no sample"]]
    return workbook(folder / "lab.xlsx", Cover=[["Report 17"]], Data=lines)


def wide_workbook(folder):
    sheets = {}
    for name, cohort, dose, results in subjects():
        top = [["Plasma concentrations (ng/mL)"], ["", "", "Time (min)"]]
        top += [["Subject", "Note", *(60 * time for time in TIMES), "AUC 0-24 h", "Note"]]
        sheets.setdefault(f"Cohort {cohort}", [top[0], top[1], ["Dose", *top[2]]])
        sheets[f"Cohort {cohort}"].append([f"{dose} mg", name, "fasted", *results, 1, "checked"])
    for lines in sheets.values():
        lines += [["", "Mean", "", *CURVE], ["", "CV%", "", *CURVE]]
    return workbook(folder / "lab.xlsx", **sheets)


def german_export(folder):
    lines = [["Vorläufige Ergebnisse"], ["Group", "Patient", "Hour", "XY-12 conc.", "Remark"]]
    lines += [["", "", "h", "µg/L", ""]]
    for name, cohort, dose, results in subjects():
        for time, result in zip(TIMES, results, strict=True):
            block = [f"Cohort {cohort} ({dose} mg)" * name.endswith("1"), name] if time == 0 else ["", ""]
            lines.append([*block, time, str(result).replace(".", ","), "hämolytisch; ok" * (time == 2)])
    return text_file(folder / "lab.csv", lines, delimiter=";")


def command(*arguments):
    with pytest.raises(SystemExit) as exit_:
        main(list(map(str, arguments)))
    return exit_.value.code


@pytest.mark.parametrize("make", [long_workbook, wide_workbook, german_export])
def test_a_sheet_reaches_a_table_by_cohort_in_two_commands(make, tmp_path, capsys):
    sheet, plan, out = make(tmp_path), tmp_path / "nca.toml", tmp_path / "out"
    assert command("init", sheet, "--out", plan) == 0
    assert command("run", sheet, "--plan", plan, "--out", out) == 0
    printed = capsys.readouterr().out
    for cohort, dose in COHORTS.items():
        peak = max(CURVE) * dose / 10 * (1 * 2 * 3) ** (1 / 3)
        assert re.search(rf"Cohort {cohort}\W+{dose} mg\)? \(N = 3\) +{peak:.0f} ", printed), printed
    table = pd.read_csv(out / "parameters.csv").set_index(["USUBJID", "PPTESTCD"])
    assert table.loc[("ZQ203", "AUCLST"), "value"] == pytest.approx(9 * AUC_LAST)
    assert table.loc[("ZQ203", "CLFO"), "value"] == pytest.approx(30_000 / (9 * AUC_INFINITY))
    assert "result-unreadable" not in printed
    means = pd.read_excel(out / "results.xlsx", "Concentration summary")
    assert means["Treatment"].nunique() == 3
    assert "Possible placebo" in set(means["Treatment"])
    assert not [path for path in out.rglob("*") if path.suffix in (".xpt", ".xml", ".txt")]


def lab(tmp_path, lines, header=("ID", "Time (h)", "Conc (ng/mL)"), columns=None, **plan):
    path = text_file(tmp_path / "lab.csv", [header, *lines])
    plan = {"route": "extravascular", "columns": COLUMNS | (columns or {})} | plan
    return sdtm_nca.run(path, plan)


def profile(name="A", *more, conc=CURVE, times=TIMES):
    return [[name, time, result, *more] for time, result in zip(times, conc, strict=True)]


def having(tmp_path, lines, plan=None, **more):
    """With further columns, each named as its key."""
    header = ["ID", "Time (h)", "Conc (ng/mL)", *more.values()]
    return lab(tmp_path, lines, header, more, **(plan or {}))


def test_the_dose_can_come_from_the_plan(tmp_path):
    result = lab(tmp_path, profile(), dose_amount=10, units={"dose": "mg"})
    assert value(result, "CLFO") == pytest.approx(10_000 / AUC_INFINITY)


@pytest.mark.parametrize(
    "listed",
    [
        [["Cohort", "Dose (mg)"], [1, 10], [2, 20], [3, 40]],
        [["USUBJID", "amount", "unit"], ["B", 20, "mg"], ["A", 10, "mg"], ["P", 20, "mg"]],
    ],
)
def test_doses_come_from_a_list_and_the_stored_plan_repeats_the_run(listed, tmp_path):
    lines = profile("A", 1) + profile("B", 2) + profile("P", 2, conc=["BLQ"] * 7)
    plan = {"doses": text_file(tmp_path / "list.csv", listed)}
    result = having(tmp_path, lines, plan, cohort="Cohort")
    assert result.doses["treatment"].tolist() == ["Cohort 1, 10 mg", "Cohort 2, 20 mg", "Possible placebo"]
    assert value(result, "CLFO", USUBJID="B") == pytest.approx(20_000 / AUC_INFINITY)
    result.write(tmp_path / "out", only=["parameters", "records"])
    again = sdtm_nca.run(tmp_path / "lab.csv", tmp_path / "out" / "plan.toml")
    pd.testing.assert_frame_equal(again.parameters, result.parameters)
    assert command("verify", tmp_path / "out", "--study", tmp_path) == 0


@pytest.mark.parametrize(
    "listed",
    [
        [["ID", "Dose"], ["A", 1], ["A", 2]],
        [["ID", "Dose"], ["A", "2 x 5 mg"]],
        [["ID", "Dose"], ["Z", 1]],
        [["Dose"], [1]],
    ],
)
def test_a_list_that_gives_no_one_dose_is_refused(listed, tmp_path):
    with pytest.raises(sdtm_nca.InputError, match="dose-table"):
        lab(tmp_path, profile(), doses=text_file(tmp_path / "list.csv", listed))


def test_a_dose_that_is_not_one_amount_gives_no_clearance(tmp_path):
    result = having(tmp_path, profile("A", "2 x 50 mg"), dose="Dose")
    assert "lab-dose-unreadable" in codes(result)
    assert row(result, "CLFO").reason


def test_the_plan_can_say_that_a_subject_with_nothing_measurable_had_the_drug(tmp_path):
    lines = profile() + profile("B", conc=["BLQ"] * 7)
    assert set(lab(tmp_path, lines).parameters["USUBJID"]) == {"A"}
    assert set(lab(tmp_path, lines, columns={"possible_placebo": False}).parameters["USUBJID"]) == {"A", "B"}


def test_one_number_in_two_cohorts_is_two_subjects(tmp_path):
    result = having(tmp_path, profile(1, "A") + profile(1, "B"), cohort="Cohort")
    assert rows(result, "CMAX")["USUBJID"].tolist() == ["A/1", "B/1"]
    assert "lab-subject-reused" in codes(result)


STEADY = [2 + conc for conc in CURVE[:-1]] + [2]


@pytest.mark.parametrize("by_calendar", [False, True])
def test_the_days_of_repeated_doses_give_accumulation_however_the_24_h_sample_is_dated(by_calendar, tmp_path):
    lines = profile("A", 1) + profile("A", 14, conc=STEADY)
    lines = [[*line[:3], f"Day {line[3] + by_calendar * (line[1] == 24)}"] for line in lines]
    result = having(tmp_path, lines, {"tau": 24, "dose_amount": 10, "units": {"dose": "mg"}}, day="Day")
    area = AUC_LAST + 2 * 24 - 12
    assert value(result, "ARAUC") == pytest.approx(area / AUC_LAST)
    assert value(result, "CLFTAU") == pytest.approx(10_000 / area)


def test_a_later_day_is_no_single_dose_just_because_the_plan_has_no_interval(tmp_path):
    result = having(
        tmp_path, profile("A", 1, 10) + profile("A", 14, 10, conc=STEADY), day="Day", dose="Dose (mg)"
    )
    assert "lab-interval-missing" in codes(result)
    assert result.doses["regimen"].tolist()[-1] == "repeated"
    assert rows(result, "CLFO", in_pp=True)["dose_number"].tolist() == [1]


def test_treatments_of_one_subject_are_periods_and_can_be_compared(tmp_path):
    lines = [
        line
        for name, factor in (("A", 2.0), ("B", 2.2), ("C", 1.9))
        for line in profile(name, "Fasted") + profile(name, "Fed", conc=[factor * conc for conc in CURVE])
    ]
    result = having(tmp_path, lines, {"comparison": [{"reference": "Fasted"}]}, treatment="Treatment")
    assert result.comparisons["ratio"].iloc[0] == pytest.approx(100 * (2 * 2.2 * 1.9) ** (1 / 3))


def test_actual_times_are_used_and_a_time_of_day_is_not(tmp_path):
    lines = [[*line, {2: 2.25, 4: "12:05"}.get(line[1], line[1])] for line in profile()]
    result = having(tmp_path, lines, actual_time="Actual (h)")
    assert value(result, "TMAX") == 2.25
    assert "lab-time-unreadable" in codes(result)


def test_a_column_for_each_analyte_and_urine_with_its_volumes(tmp_path):
    header = ["ID", "Time (h)", "Matrix", "AB-1 (nM)", "AB-1 metabolite (nM)", "Urine volume (mL)"]
    lines = [["A", time, "Plasma", conc, conc / 2, ""] for time, conc in zip(TIMES, CURVE, strict=True)]
    path = text_file(tmp_path / "lab.csv", [header, *lines, ["A", "0-24 h", "Urine", 500, "", 2000]])
    assert command("init", path, "--out", tmp_path / "nca.toml") == 0
    result = sdtm_nca.run(path, tmp_path / "nca.toml")
    assert value(result, "RACMAX") == pytest.approx(0.5)
    assert (value(result, "RCAMINT"), row(result, "RCAMINT").unit) == (pytest.approx(1000), "nmol")


def test_a_gap_in_a_column_that_is_filled_on_every_row_is_not_filled_from_above(tmp_path):
    lines = profile() + profile("B")
    lines[7][0] = ""
    result = lab(tmp_path, lines)
    assert result.samples["USUBJID"].value_counts().to_dict() == {"A": 7, "B": 6}
    assert "row-not-a-record" in codes(result)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"concentration": "Conc (ng/L)"}, r'lab-column-missing(?s:.*)Did you mean "Conc \(ng/mL\)"'),
        ({"nominal_time": None, "concentration": None, "wide": True}, "no header is a time point"),
        ({"nominal_time": None}, "Name nominal_time and concentration"),
        ({"wide": True}, "Remove nominal_time"),
        ({"subjekt": "ID"}, "subject"),
    ],
)
def test_columns_that_do_not_fit_are_refused(columns, said, tmp_path):
    with pytest.raises(sdtm_nca.InputError, match=said):
        lab(tmp_path, profile(), columns=columns)


def test_times_with_no_unit_are_refused_and_init_marks_its_guess(tmp_path, capsys):
    with pytest.raises(sdtm_nca.InputError, match="time_unit"):
        lab(tmp_path, profile(), ["ID", "Time", "Conc (ng/mL)"], {"nominal_time": "Time"})
    assert command("init", tmp_path / "lab.csv", "--out", tmp_path / "nca.toml") == 0
    assert re.search(r'Check +time_unit = "h"', capsys.readouterr().out)


def test_init_says_what_it_cannot_find(tmp_path, capsys):
    path = text_file(tmp_path / "lab.csv", [["Subject", "Wann", "Conc"], *profile()])
    assert command("init", path, "--out", tmp_path / "nca.toml") == 2
    assert "lab-columns-unclear" in capsys.readouterr().err


def test_a_submission_dataset_cannot_be_asked_for(tmp_path):
    with pytest.raises(sdtm_nca.InputError, match="no submission datasets"):
        lab(tmp_path, profile()).write(tmp_path / "out", only=["pp"])


def everything_in(folder):
    """With the parts of each workbook."""
    for path in folder.rglob("*.*"):
        content = path.read_bytes()
        yield path.name.encode() + content
        if zipfile.is_zipfile(path):
            archive = zipfile.ZipFile(io.BytesIO(content))
            yield from map(archive.read, archive.namelist())


def test_with_aliases_no_output_names_a_subject(tmp_path, capsys):
    sheet, plan, out = long_workbook(tmp_path), tmp_path / "nca.toml", tmp_path / "out"
    assert command("init", sheet, "--out", plan) == 0
    text_file(tmp_path / "groups.csv", [["USUBJID", "SITE"], *([each[0], "North"] for each in subjects())])
    override = '[[override]]\nsubject = "ZQ101"  # and ask about ZQ102\n'
    override += 'exclude_samples = [8]\nreason = "Zq101 was late"\n'
    plan.write_text(f'covariates = "groups.csv"\ngroup_by = ["SITE"]\n{plan.read_text()}{override}')
    capsys.readouterr()
    assert command("run", sheet, "--plan", plan, "--out", out, "--aliases") == 0
    assert command("verify", out, "--study", tmp_path) == 0
    parts = [capsys.readouterr().out.encode(), *everything_in(out)]
    assert not [part[:40] for part in parts if re.search(rb"(?i)ZQ[12]0\d", part)]
    assert sum(b"Alias-001" in part for part in parts) > 5
    assert re.search(r'reason = "Alias-00\d was late"', (out / "plan.toml").read_text())


def test_aliases_depend_on_the_results_and_not_on_the_names_or_the_rows(tmp_path):
    def blinded(names, order):
        lines = [profile(name, conc=[n * conc for conc in CURVE]) for n, name in enumerate(names, start=1)]
        result = lab(tmp_path, [line for n in order for line in lines[n]], columns={"aliases": True})
        return result.samples

    pd.testing.assert_frame_equal(blinded("ABCD", [0, 1, 2, 3]), blinded("DBAC", [2, 0, 3, 1]))


def test_aliases_are_refused_where_a_file_is_named_after_its_subject(tmp_path):
    path = text_file(tmp_path / "ZQ101.csv", [COLUMNS.values(), *profile("ZQ101")])
    with pytest.raises(sdtm_nca.InputError, match="lab-name-in-source"):
        sdtm_nca.run(path, {"columns": COLUMNS | {"aliases": True}})


def test_aliases_are_refused_for_an_sdtm_study(tmp_path, capsys):
    study = Path(__file__).parents[2] / "cases" / "endogenous"
    assert command("run", study, "--out", tmp_path, "--aliases") == 2
    assert "lab sheet" in capsys.readouterr().err


def test_the_recipe_shows_what_its_commands_give(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipe = (Path(__file__).parents[3] / "docs" / "recipes" / "interim-analysis.md").read_text("utf-8")
    for line in re.findall(r"```sh\nsdtm-nca (.*)", recipe)[:3]:
        assert command(*line.split()) == 0
    given = capsys.readouterr().out + Path("interim.toml").read_text("utf-8")
    shown = "".join(re.findall(r"```text\n(.*?)```", recipe, re.DOTALL)).splitlines()
    assert [line for line in shown if line not in given] == []
