import re
from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.cli import main
from sdtm_nca.example import write_example

ONLY = ["pp", "adpp", "parameters", "records"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    write_example(folder / "study")
    sdtm_nca.run(folder / "study").write(folder / "ours", only=ONLY)
    plan = {"analyte": {"OHEXAM": {"auc_method": "linear-log-down"}}, "significant_digits": 5}
    sdtm_nca.run(folder / "study", plan).write(folder / "cro", only=["pp"])
    return folder


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["compare", *map(str, arguments)])
    printed = capsys.readouterr()
    return stopped.value.code, printed.out + printed.err


@pytest.mark.parametrize("file", ["pp.xpt", "adam/adpp.xpt", "parameters.csv"])
def test_a_run_agrees_with_its_own_results(folder, capsys, file):
    status, printed = command(capsys, folder / "ours", folder / "ours" / file)
    assert status == 0
    assert "lack" not in printed


def test_the_printed_plan_lines_and_the_written_plan_reconcile_the_values(folder, capsys, tmp_path):
    before = {path: path.read_bytes() for path in (folder / "ours").rglob("*.*")}
    files = ["--out", tmp_path / "qc.xlsx", "--plan-out", tmp_path / "whole.toml"]
    status, printed = command(capsys, folder / "ours", folder / "cro", *files)
    assert status == 1
    assert "For HYDROXY-EXAMPLAMINE: They used linear-up, log-down trapezoids." in printed
    assert {path: path.read_bytes() for path in (folder / "ours").rglob("*.*")} == before

    lines = printed.partition("set in the plan:")[2].partition("Wrote")[0]
    (tmp_path / "lines.toml").write_text(lines, encoding="utf-8")
    for plan in ("lines.toml", "whole.toml"):
        assert sdtm_nca.compare(
            sdtm_nca.run(folder / "study", tmp_path / plan), folder / "cro" / "pp.xpt"
        ).agrees

    differences = pd.read_excel(tmp_path / "qc.xlsx", "Differences")
    assert set(differences.cause) == {"1 trapezoids"}
    assert f"Differ    {len(differences):,}:" in printed


@pytest.mark.parametrize(
    "out", ["ours/qc.xlsx", "ours/adam/qc.xlsx", "cro/qc.xlsx", "qc.csv", "none/qc.xlsx"]
)
def test_the_workbook_is_refused_in_the_folder_of_a_run_or_under_a_wrong_name(folder, capsys, out):
    status, printed = command(capsys, folder / "ours", folder / "cro", "--out", folder / out)
    assert (status, "compare-output" in printed, (folder / out).exists()) == (2, True, False)


def test_a_workbook_never_replaces_a_file(folder, capsys, tmp_path):
    (tmp_path / "qc.xlsx").write_bytes(b"mine")
    assert command(capsys, folder / "ours", folder / "cro", "--out", tmp_path / "qc.xlsx")[0] == 2
    assert (tmp_path / "qc.xlsx").read_bytes() == b"mine"


def test_nothing_compared_is_a_failure(folder, capsys, tmp_path):
    (tmp_path / "other.csv").write_text("Subject,Cmax\nZ9,1.5\n", encoding="utf-8")
    status, printed = command(capsys, folder / "ours", tmp_path / "other.csv")
    assert (status, "compare-nothing" in printed) == (1, True)


@pytest.mark.parametrize("option", [["--tolerance", "-1"], ["--tolerance", "nan"], ["--select", "EXAM"]])
def test_a_bad_option_is_bad_usage(folder, capsys, option):
    assert command(capsys, folder / "ours", folder / "cro", *option)[0] == 2


def test_every_message_code_is_in_the_manual():
    source = Path(sdtm_nca.__file__).parent
    text = "".join(path.read_text(encoding="utf-8") for path in (source / "crosscheck").rglob("*.py"))
    page = (source.parent / "docs" / "cross-checking.md").read_text(encoding="utf-8")
    assert set(re.findall(r'"(compare-[a-z-]+)"', text)) == set(
        re.findall(r"\| `(compare-[a-z-]+)` \|", page)
    )
