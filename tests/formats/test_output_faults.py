"""A run that is killed, meets another, or cannot write leaves a whole set of results."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from sdtm_nca.formats import names_in, write_folder
from sdtm_nca.messages import InputError
from tests.formats.sample_files import refusal

NAMES = ("pp.xpt", "results.xlsx", "adam/adpp.xpt")
OLD, NEW = dict.fromkeys(NAMES, b"old"), dict.fromkeys(NAMES, b"new")
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="Needs fork.")


def contents(folder):
    return {name: (folder / name).read_bytes() for name in names_in(folder)}


def leftovers(folder):
    return list(folder.parent.rglob(".sdtm-nca-*"))


@pytest.fixture
def out(tmp_path):
    write_folder(tmp_path / "out", OLD)
    return tmp_path / "out"


# Each child dies, with no chance to tidy, just before its nth step on the disk.
KILLS = """
import itertools, os, signal, sys
from pathlib import Path
from sdtm_nca.formats import write_folder

root, *names = sys.argv[1:]
for n in itertools.count():
    out = Path(root, str(n), "out")
    write_folder(out, dict.fromkeys(names, b"old"))
    if not os.fork():
        steps = itertools.count()
        def die(event, arguments):
            if event in ("open", "os.mkdir", "os.rename", "os.remove", "os.rmdir") and next(steps) == n:
                os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(die)
        write_folder(out, dict.fromkeys(names, b"new"), owned=lambda: names)
        os._exit(0)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


@forks
def test_a_kill_at_any_step_loses_nothing_and_the_next_run_clears_up(tmp_path):
    subprocess.run([sys.executable, "-c", KILLS, tmp_path / "kills", *NAMES], check=True)
    found = []
    for out in sorted(
        (trial / "out" for trial in (tmp_path / "kills").iterdir()), key=lambda p: int(p.parent.name)
    ):
        assert len(set(contents(out).values())) <= 1

        def look(out=out):
            found.append(contents(out))
            return NAMES

        write_folder(out, dict.fromkeys(NAMES, b"next"), owned=look)
        assert (set(contents(out).values()), leftovers(out)) == ({b"next"}, [])
    earlier = found.count(OLD)
    assert 5 < earlier < len(found) - 2
    assert found == [OLD] * earlier + [NEW] * (len(found) - earlier)


def test_a_second_run_is_refused_while_the_first_is_writing(out):
    def meanwhile():
        assert refusal(write_folder, out, dict.fromkeys(NAMES, b"second")).code == "output-busy"
        return NAMES

    write_folder(out, NEW, owned=meanwhile)
    assert (contents(out), leftovers(out)) == (NEW, [])


def test_runs_that_race_for_one_folder_never_mix(out):
    def attempt(number):
        def look():
            assert (len(set(contents(out).values())), len(contents(out))) == (1, len(NAMES))
            return NAMES

        try:
            write_folder(out, dict.fromkeys(NAMES, b"%d" % number), owned=look)
        except InputError as error:
            return error.message.code
        return "written"

    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(attempt, range(200)))
    assert set(outcomes) <= {"written", "output-busy"}
    (winner,) = set(contents(out).values())
    assert outcomes[int(winner)] == "written"


@pytest.mark.parametrize("name", [".", "adam", "pp.xpt"])
def test_results_that_were_made_read_only_are_not_replaced(out, name):
    if os.name == "nt" and name != "pp.xpt":
        pytest.skip("Windows has no read-only folders.")
    (out / name).chmod(0o555)
    try:
        assert refusal(write_folder, out, NEW, owned=lambda: NAMES).code == "output-read-only"
    finally:
        (out / name).chmod(0o755)
    assert (contents(out), leftovers(out)) == (OLD, [])


@pytest.mark.parametrize("sign", ["~$results.xlsx", ".~lock.results.xlsx#"])
def test_a_workbook_that_is_open_is_not_replaced(out, sign):
    (out / sign).write_bytes(b"someone")
    message = refusal(write_folder, out, NEW, owned=lambda: NAMES)
    assert (message.code, "results.xlsx is open" in message.text) == ("output-open", True)
    assert contents(out) == OLD


def test_what_a_file_manager_drops_does_not_stop_a_run(out):
    for name in (".DS_Store", "adam/Thumbs.db", "desktop.ini", "._pp.xpt", "~$gone.xlsx"):
        (out / name).write_bytes(b"x")
    write_folder(out, NEW, owned=lambda: NAMES)
    assert (contents(out), (out / "desktop.ini").exists()) == (NEW, True)
