import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.example import example_domains
from tests.public_data import public
from tests.small_studies import dose, samples


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


def test_a_run_says_what_it_read_assumed_left_out_and_wrote(command):
    assert command("example", "study")[0] == 0
    status, text = command("run", "study", "--out", "out")
    assert status == 0
    for words in (
        "pc.xpt (740 records)",
        "Analysed  44 profiles of 14 subjects",
        "placebo",
        "assumption  steady-state",
        "Wrote",
    ):
        assert words in text
    assert text.count("warning") == text.count("warning  acceptance-limit") == 1
    assert {"pp.xpt", "parameters.csv", "samples.csv", "corrections.csv", "plan.toml"} <= set(contents("out"))


def test_every_file_is_the_same_in_another_folder_time_zone_and_locale(command, tmp_path):
    command("example", "study")
    Path("nca.toml").write_text("dataset_json = true", encoding="utf-8")
    command("run", "study", "--out", "out", "--plan", "nca.toml")
    (elsewhere := tmp_path / "else where").mkdir()
    command("example", elsewhere / "data")
    abroad = os.environ | {"TZ": "Asia/Tokyo", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONHASHSEED": "7"}
    arguments = ["-m", "sdtm_nca", "run", "data", "--out", "results", "--plan", "../nca.toml"]
    subprocess.run([sys.executable, *arguments], cwd=elsewhere, env=abroad, check=True, capture_output=True)
    assert contents(elsewhere / "results") == contents("out")


def test_the_applied_plan_repeats_the_run(command):
    command("example", "study")
    command("run", "study", "--out", "out", "--convention", "WinNonlin", "--exact", "--only", "pp")
    command("run", "study", "--out", "again", "--plan", "out/plan.toml", "--only", "pp")
    assert contents("again") == contents("out")
    assert "samples.csv" not in contents("out")


def truncated(folder):
    (folder / "pc.xpt").write_bytes((folder / "pc.xpt").read_bytes()[:-1111])


def without_dose(folder):
    (folder / "ex.xpt").unlink()
    example_domains()["EX"].drop(columns="EXDOSE").to_csv(folder / "ex.csv", index=False)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda folder: (folder / "ex.xpt").unlink(), "no EX dataset"),
        (lambda folder: (folder / "pc.xpt").write_text("a,b\n1,2\n"), "pc.xpt"),
        (truncated, "pc.xpt"),
        (without_dose, "EXDOSE"),
    ],
)
def test_bad_input_is_an_error_and_leaves_no_folder(command, spoil, words):
    command("example", "study")
    spoil(Path("study"))
    status, text = command("run", "study", "--out", "out")
    assert (status, text.split()[0], Path("out").exists()) == (2, "error", False)
    assert words in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--only", "pq"], '"pq" is not an output'),
        (["--convention", "sas"], "winnonlin"),
        (["--plan", "x"], "plan"),
    ],
)
def test_a_wrong_option_names_the_remedy(command, arguments, words):
    status, text = command("run", "study", "--out", "out", *arguments)
    assert (status, words in text) == (2, True)


def test_two_results_at_one_time_leave_their_profile_not_done_and_name_the_records(command):
    pd.DataFrame(samples() + samples([70], [4]) + samples(subject="2")).to_csv("pc.csv", index=False)
    pd.DataFrame(dose() + dose("2")).to_csv("ex.csv", index=False)
    status, text = command("run", "pc.csv", "ex.csv", "--out", "out")
    assert (status, "warning  duplicate-time  pc.csv, 2 records (first: USUBJID 1" in text) == (0, True)
    assert list(pd.read_csv("out/parameters.csv").groupby("USUBJID")["value"].count() > 0) == [False, True]


def test_no_command_replaces_a_file_that_is_not_its_own(command):
    Path("sponsor").mkdir()
    for name in ("sponsor/pp.xpt", "sponsor/pc.xpt", "nca.toml"):
        Path(name).write_bytes(b"theirs")
    command("example", "study")
    assert command("example", "study")[0] == 0
    for arguments in (["run", "study", "--out", "sponsor"], ["example", "sponsor"], ["init", "study"]):
        assert command(*arguments)[0] == 2
    assert {*contents("sponsor").values(), Path("nca.toml").read_bytes()} == {b"theirs"}


@pytest.mark.parametrize(
    "name", ["example", "food-effect", "infusion", "send-antibody", "send-sparse", "adnca"]
)
def test_the_plan_from_init_changes_no_number(command, name):
    study = "study" if name == "example" else public(f"studies/{name}")
    command("example", "study")
    assert command("init", study)[0] == 0
    assert sdtm_nca.run(study, "nca.toml").parameters.equals(sdtm_nca.run(study).parameters)


def test_the_plan_from_init_holds_what_was_inferred_as_settings_that_can_be_switched_on(command):
    command("example", "study")
    command("init", "study")
    text = Path("nca.toml").read_text(encoding="utf-8")
    for words in ("tau = 24", "duration = 1", 'concentration = "ng/mL"', 'parent = "EXAMPLAMINE"'):
        assert words in text
    lines = [
        line.removeprefix("# ") if "=" in line or line.startswith("# [") else line
        for line in text.splitlines()
    ]
    Path("nca.toml").write_text("\n".join(lines), encoding="utf-8")
    assert command("run", "study", "--out", "out", "--plan", "nca.toml", "--only", "pp")[0] == 0


def test_check_passes_our_output_and_fails_a_faulty_one(command):
    command("example", "study")
    command("run", "study", "--out", "out", "--only", "pp,relrec")
    assert command("check", "out", "--study", "study") == (
        0,
        "Guide     SDTMIG 3.4, which fits the files best\nChecked   out: 0 errors, 0 warnings\n",
    )
    pp = sdtm_nca.run("study").pp
    pd.concat([pp, pp[:1]]).to_csv("pp.csv", index=False)
    status, text = command("check", "pp.csv")
    assert (status, "duplicate-record" in text) == (1, True)


def test_check_takes_the_guide_from_define_xml_or_from_its_option(command):
    command("example", "study")
    Path("nca.toml").write_text('guide = "SDTMIG 3.2"', encoding="utf-8")
    ran = command("run", "study", "--out", "out", "--plan", "nca.toml", "--only", "pp,define")[1]
    assert "(SDTMIG 3.2, from the plan)" in ran
    assert "SDTMIG 3.2, from define.xml\nChecked   out: 0 errors, 0 warnings" in command("check", "out")[1]
    assert "warning  dataset-label" in command("check", "out", "--guide", "SDTMIG 3.4")[1]
    status, text = command("check", "out", "--guide", "3.4")
    assert (status, 'Write one of "SDTMIG 3.2"' in text) == (2, True)


def test_help_imports_no_pandas():
    script = (
        "import atexit, sys, sdtm_nca.cli; atexit.register(lambda: print('pandas' in sys.modules));"
        "sdtm_nca.cli.main(['--help'])"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, text=True
    ).stdout
    assert printed.startswith("Usage")
    assert printed.endswith("False\n")
