"""A run replaces only what an earlier one wrote, and a fault leaves that whole, with no traceback."""

import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.cli import main
from sdtm_nca.formats import names_in
from tests.formats.sample_files import refusal

RUN = ("run", "study", "--out", "results", "--only", "pp,records")


def contents(folder):
    assert not list(folder.parent.rglob(".sdtm-nca-*"))
    return {name: (folder / name).read_bytes() for name in names_in(folder)}


def test_earlier_results_are_replaced_and_none_of_them_lingers(results, command):
    assert command(*RUN)[0] == 0
    assert set(contents(results)) == {"pp.xpt", "records.json", "plan.toml", "manifest.json"}


@pytest.mark.parametrize("manifest", [None, b'{"name": "an app"}', b"[]", b"\xff"])
def test_a_folder_without_our_manifest_is_not_ours(results, command, manifest):
    (results / "manifest.json").unlink()
    if manifest:
        (results / "manifest.json").write_bytes(manifest)
    before = contents(results)
    status, said = command(*RUN)
    assert (status, "output-folder-in-use" in said, contents(results)) == (2, True, before)


@pytest.mark.parametrize("name", ["samples.csv", "plan.toml", "manifest.json"])
def test_an_output_that_someone_has_worked_on_is_not_replaced(results, command, name):
    (results / name).write_bytes((results / name).read_bytes() + b"\n")
    before = contents(results)
    status, said = command(*RUN, "--replace")
    assert (status, "output-edited" in said, name in said, contents(results)) == (2, True, True, before)


def test_the_folders_own_plan_can_be_edited_and_run_into_it(results, command):
    plan = results / "plan.toml"
    plan.write_bytes(plan.read_bytes().replace(b'"linear"', b'"linear-log-down"'))
    assert command(*RUN, "--plan", plan)[0] == 0
    assert b'"linear-log-down"' in plan.read_bytes()


@pytest.mark.parametrize("more", [(), ("--replace",)])
@pytest.mark.parametrize("path", ["results/adam/adnca.xpt", "study/../results/adam/adnca.xpt"])
def test_a_run_never_removes_its_own_input(results, command, path, more):
    before = contents(results)
    status, said = command("run", path, "--out", "results", "--only", "pp", *more)
    assert (status, "output-holds-input" in said, contents(results)) == (2, True, before)


def test_an_input_is_known_after_the_working_directory_has_changed(results, monkeypatch):
    monkeypatch.chdir(results / "adam")
    result = sdtm_nca.run("adnca.xpt")
    monkeypatch.chdir(results.parent)
    assert refusal(result.write, results, only=["pp"], replace=True).code == "output-holds-input"


def domains(results):
    return {
        name: pd.read_csv(results.parent / "study" / f"{name}.csv", dtype=str) for name in ("pc", "ex", "dm")
    }


def test_the_results_of_other_data_are_replaced_only_on_request(results, command):
    before = contents(results)
    domains(results)["ex"].assign(EXDOSE="7").to_csv("study/ex.csv", index=False)
    status, said = command(*RUN)
    assert (status, "output-of-other-data" in said, "--replace" in said) == (2, True, True)
    assert contents(results) == before
    assert command(*RUN, "--replace")[0] == 0
    assert contents(results)["records.json"] != before["records.json"]


def test_a_study_that_has_lost_a_dataset_is_other_data(results, command):
    Path("study/dm.csv").unlink()
    assert "output-of-other-data" in command(*RUN)[1]


def test_the_same_records_saved_another_way_are_the_same_data(results, command):
    domains(results)["ex"].iloc[:, ::-1].to_csv("study/ex.txt", index=False, sep="\t")
    Path("study/ex.csv").unlink()
    assert command(*RUN)[0] == 0


def test_without_stored_records_only_the_same_bytes_are_the_same_data(results, command):
    assert command(*RUN[:5], "pp")[0] == 0
    assert command(*RUN[:5], "pp", "--convention", "pkr")[0] == 0
    domains(results)["ex"].to_csv("study/ex.csv", index=False, sep="\t")
    assert "has no records.json" in command(*RUN[:5], "pp")[1]


@pytest.mark.parametrize("only", [["pp"], ["pp", "records"]])
def test_data_frames_replace_their_own_results_and_no_others(results, only):
    frames, folder = domains(results), results.parent / "from-frames"
    for _ in range(2):
        sdtm_nca.run(sdtm_nca.read_study(**frames)).write(folder, only=only)
    before = contents(folder)
    other = sdtm_nca.run(sdtm_nca.read_study(**frames | {"ex": frames["ex"].assign(EXDOSE="7")}))
    assert (refusal(other.write, folder, only=only).code, contents(folder)) == (
        "output-of-other-data",
        before,
    )
    other.write(folder, only=only, replace=True)
    assert contents(folder)["pp.xpt"] != before["pp.xpt"]


def test_on_windows_brackets_are_part_of_a_name_and_a_star_still_finds_the_study(results, monkeypatch):
    monkeypatch.chdir(results.parent)
    shutil.move("study", "study[1]")
    before = contents(results.rename("results1"))
    monkeypatch.setattr("typer.core.os", SimpleNamespace(name="nt", environ={}))
    monkeypatch.setattr(
        sys, "argv", ["sdtm-nca", "run", "study[1]/*.csv", "--out", "results[1]", "--only", "pp"]
    )
    with pytest.raises(SystemExit, match="0"):
        main()
    assert (contents(Path("results1")), Path("results[1]/pp.xpt").exists()) == (before, True)


def test_a_tilde_is_the_home_folder_in_any_shell(results, command, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(results.parent / "home"))
    assert command("run", "study", "--out", "~/out", "--only", "pp")[0] == 0
    assert Path("home/out/pp.xpt").exists()


def test_a_plan_that_init_cannot_finish_is_not_left_behind(results):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "sdtm_nca", "init", "study"],
        cwd=results.parent,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
        capture_output=True,
        text=True,
    )
    assert "output-not-written" in done.stderr
    assert sorted(path.name for path in results.parent.iterdir()) == ["results", "study"]


def test_an_interrupt_ends_quietly_and_leaves_the_earlier_results(results, command, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    before = contents(results)
    monkeypatch.setattr("sdtm_nca.outputs.records_parts", interrupted)
    assert (command(*RUN)[0], contents(results)) == (130, before)


def test_a_disk_that_takes_no_more_gives_a_message_and_leaves_the_earlier_results(results):
    resource, before = pytest.importorskip("resource"), contents(results)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "sdtm_nca", *RUN[:5], "pp"],
        cwd=results.parent,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "output-not-written" in done.stderr, "Traceback" in done.stderr) == (
        2,
        True,
        False,
    )
    assert contents(results) == before
