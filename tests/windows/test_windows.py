"""What only Windows does to files and arguments. `make windows` runs these under Wine."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.cli import main
from sdtm_nca.formats import reachable
from tests.small_studies import dose, samples

pytestmark = pytest.mark.skipif(os.name != "nt", reason="These are about Windows; `make windows` runs them.")

DEEP = "\\".join(["a folder with a rather long name, as on a shared drive"] * 6)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs sdtm-nca beside a small study, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    write_study(Path("study"))

    def call(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main(list(arguments))
        return exit_.value.code, "".join(capsys.readouterr())

    return call


@pytest.fixture
def limited_paths(monkeypatch):
    """Wine opens a path of any length. This refuses one as Windows does, unless it has the prefix."""

    def limited(function):
        def call(*arguments, **named):
            for path in (each for each in arguments[:2] if isinstance(each, str | os.PathLike)):
                if len(os.path.abspath(path)) >= 248 and not os.fspath(path).startswith("\\\\?\\"):  # noqa: PTH100
                    raise FileNotFoundError(errno.ENOENT, "The path is too long", path)
            return function(*arguments, **named)

        return call

    for name in ("stat", "lstat", "open", "listdir", "scandir", "mkdir", "rename", "unlink", "rmdir"):
        monkeypatch.setattr(os, name, limited(getattr(os, name)))
    monkeypatch.setattr(io, "open", limited(io.open))


def write_study(folder):
    folder.mkdir(parents=True)
    pd.DataFrame(samples()).assign(PCSEQ=range(1, 8)).to_csv(folder / "pc.csv", index=False)
    pd.DataFrame(dose()).to_csv(folder / "ex.csv", index=False)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_workbook_that_is_held_open_is_named_and_the_results_stay_whole(command):
    command("run", "study", "--out", "out")
    before = contents("out")
    with Path("out/results.xlsx").open("rb"):
        status, text = command("run", "study", "--out", "out", "--convention", "winnonlin")
        assert (status, "output-open" in text, "results.xlsx is open" in text) == (2, True, True)
        assert contents("out") == before
        assert command("verify", "out")[0] == 0
    assert command("run", "study", "--out", "out", "--convention", "winnonlin")[0] == 0


def test_a_study_is_read_from_a_workbook_that_is_held_open(command):
    Path("book").mkdir()
    with pd.ExcelWriter("book/study.xlsx") as book:
        for name, records in (("PC", samples()), ("EX", dose())):
            pd.DataFrame(records).to_excel(book, sheet_name=name, index=False)
    Path("book/~$study.xlsx").write_bytes(b"Excel keeps the user's name here")
    with Path("book/study.xlsx").open("r+b"):
        assert command("run", "book", "--out", "out", "--only", "pp")[0] == 0


@pytest.mark.usefixtures("limited_paths")
def test_every_command_works_past_260_characters(command):
    study, out, plan = (f"{DEEP}\\{name}" for name in ("study", "out", "nca.toml"))
    assert len(study) > 260
    write_study(reachable(study))
    assert not Path(study).exists()
    for arguments in (
        ["example", f"{DEEP}\\example"],
        ["example", f"{DEEP}\\example"],
        ["init", study, "--out", plan],
        ["run", study, "--out", out, "--plan", plan, "--figures"],
        ["run", f"{study}\\*.csv", "--out", out],
        ["verify", out, "--study", study],
        ["check", out, "--study", study],
        ["explain", out, "--subject", "1"],
        ["compare", out, f"{out}\\pp.xpt", "--out", f"{DEEP}\\comparison.xlsx"],
    ):
        status, text = command(*arguments)
        assert status == 0, text
    assert reachable(f"{out}\\pp.xpt").is_file()


def test_a_long_path_gets_the_prefix_that_lifts_the_limit_and_a_short_one_stays():
    assert str(reachable(f"C:/x/../{DEEP}")) == f"\\\\?\\C:\\{DEEP}"
    assert str(reachable(f"\\\\server\\share\\{DEEP}")) == f"\\\\?\\UNC\\server\\share\\{DEEP}"
    assert str(reachable("C:\\study")) == "C:\\study"


def test_a_comparison_with_a_long_name_is_not_written_among_the_results(command):
    command("run", "study", "--out", "out")
    status, text = command("compare", "out", "out\\pp.xpt", "--out", f"out\\adam\\{'x' * 150}.xlsx")
    assert (status, "holds only what the run wrote" in text) == (2, True)


@pytest.mark.parametrize(
    "name", ["con", "NUL", "aux\\results", "new\\com1.toml", "run 12:30", "what?", "x" * 256]
)
def test_a_name_that_windows_reserves_is_refused_and_nothing_is_written(command, name):
    for arguments in (
        ["run", "study", "--out"],
        ["init", "study", "--out"],
        ["example"],
        ["validate", "--out"],
    ):
        status, text = command(*arguments, name)
        assert (status, text.split()[:2]) == (2, ["error", "output-name"]), arguments
    assert [path.name for path in Path().iterdir()] == ["study"]


@pytest.mark.parametrize("name", ["out.", "out "])
def test_a_last_dot_or_blank_is_dropped_as_windows_drops_it(command, name):
    sdtm_nca.run("study").write(name, only=["pp"])
    assert Path("out/pp.xpt").is_file()


def test_brackets_in_the_arguments_of_a_new_process_are_part_of_the_name(command):
    write_study(Path("study[1]"))
    for decoy in ("study1", "results1"):
        Path(decoy).mkdir()
    for study in ("study[1]", "study[1]\\*.csv"):
        arguments = [sys.executable, "-m", "sdtm_nca", "run", study, "--out", "results[1]", "--only", "pp"]
        subprocess.run(arguments, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert (Path("results[1]/pp.xpt").is_file(), list(Path("results1").iterdir())) == (True, [])


def test_names_and_output_beyond_the_code_page_work_in_a_new_process(command):
    study = "Müller 漢字"
    command("example", study)
    for arguments in (["run", study, "--out", "λz", "--only", "pp"], ["verify", "λz", "--study", study]):
        program = [sys.executable, "-m", "sdtm_nca", *arguments]
        subprocess.run(program, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert Path("λz/pp.xpt").is_file()
