"""A run replaces only what an earlier one wrote, and a fault leaves that whole, with no traceback."""

import subprocess
import sys
from pathlib import Path

import pytest

from sdtm_nca.formats import names_in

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


@pytest.mark.parametrize("name", ["samples.csv", "plan.toml"])
def test_an_output_that_someone_has_worked_on_is_not_replaced(results, command, name):
    (results / name).write_bytes((results / name).read_bytes() + b"# checked\n")
    before = contents(results)
    status, said = command(*RUN)
    assert (status, "output-edited" in said, name in said, contents(results)) == (2, True, True, before)


def test_the_folders_own_plan_can_be_edited_and_run_into_it(results, command):
    plan = results / "plan.toml"
    plan.write_bytes(plan.read_bytes().replace(b'"linear"', b'"linear-log-down"'))
    assert command(*RUN, "--plan", plan)[0] == 0
    assert b'"linear-log-down"' in plan.read_bytes()


def test_an_interrupt_ends_quietly_and_leaves_the_earlier_results(results, command, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    before = contents(results)
    monkeypatch.setattr(Path, "write_bytes", interrupted)
    assert (command(*RUN)[0], contents(results)) == (130, before)


@pytest.mark.parametrize("only", ["pp", "results"])  # the workbook is made in temporary files
def test_a_disk_that_takes_no_more_gives_a_message_and_leaves_the_earlier_results(results, only):
    resource, before = pytest.importorskip("resource"), contents(results)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "sdtm_nca", *RUN[:5], only],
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
