from pathlib import Path

import pytest

from sdtm_nca.formats import folder_swap, write_folder
from sdtm_nca.messages import InputError
from tests.formats.sample_files import refusal

OLD = {"pp.xpt": b"old", "adam/adpp.xpt": b"old"}
NEW = {"pp.xpt": b"new", "adam/adpp.xpt": b"new"}


def contents(folder):
    assert not list(folder.parent.rglob(".sdtm-nca-*"))
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def fail_once(monkeypatch, method, call, error, after=False):
    """Make one call of a Path method raise, before or after it has done its work."""
    original, calls = getattr(Path, method), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) != call or after:
            original(*arguments)
        if len(calls) == call:
            raise error

    monkeypatch.setattr(Path, method, failing)


@pytest.fixture
def out(tmp_path, monkeypatch):
    """On a system that cannot swap two folders in one step, which is the harder case."""
    monkeypatch.setattr(folder_swap, "_exchange", lambda first, second: False)
    write_folder(tmp_path / "out", OLD)
    return tmp_path / "out"


def test_a_missing_folder_is_made_with_its_parents(tmp_path):
    write_folder(tmp_path / "a" / "b", NEW)
    assert contents(tmp_path / "a" / "b") == NEW


def test_earlier_results_are_replaced(out):
    write_folder(out, NEW)
    assert contents(out) == NEW


def test_owned_files_that_are_not_written_again_are_removed(out):
    write_folder(out, {"pp.xpt": b"new"}, owned=["pp.xpt", "adam/adpp.xpt"])
    assert contents(out) == {"pp.xpt": b"new"}


def test_a_folder_with_a_foreign_file_is_left_alone(out):
    (out / "adam" / "notes.txt").write_bytes(b"mine")
    message = refusal(write_folder, out, NEW)
    assert (message.code, "adam/notes.txt" in message.text) == ("output-folder-in-use", True)
    assert contents(out) == {**OLD, "adam/notes.txt": b"mine"}


def test_a_file_is_not_replaced_by_the_folder(out):
    assert refusal(write_folder, out / "pp.xpt", NEW).code == "output-not-a-folder"


def test_the_current_directory_is_filled_without_being_replaced(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    write_folder(Path(), OLD)
    write_folder(Path(), NEW)
    assert Path("pp.xpt").read_bytes() == b"new"
    assert contents(tmp_path / "here") == NEW


def test_a_link_to_a_folder_stays_a_link(out):
    link = out.parent / "link"
    try:
        link.symlink_to(out, target_is_directory=True)
    except OSError:
        pytest.skip("This user may not make symbolic links.")
    write_folder(link, NEW)
    assert link.is_symlink()
    assert contents(out) == NEW


@pytest.mark.parametrize("inside", [False, True])
@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize(("method", "call"), [("write_bytes", 2), ("rename", 1), ("rename", 2)])
def test_a_failure_at_any_step_leaves_the_earlier_results(
    out, monkeypatch, method, call, error, after, inside
):
    monkeypatch.chdir(out if inside else out.parent)
    fail_once(monkeypatch, method, call, error, after)
    expected = (InputError, "No space left") if isinstance(error, OSError) else (KeyboardInterrupt, None)
    with pytest.raises(expected[0], match=expected[1]):
        write_folder(out, NEW)
    assert contents(out) == OLD


@pytest.mark.parametrize("call", [3, 4, 5])
def test_a_failure_while_filling_the_current_directory_leaves_the_earlier_results(out, monkeypatch, call):
    monkeypatch.chdir(out)
    fail_once(monkeypatch, "rename", call, PermissionError())
    assert refusal(write_folder, out, NEW).code == "output-not-written"
    assert contents(out) == OLD


def test_a_failure_leaves_no_new_parent_folders(tmp_path, monkeypatch):
    fail_once(monkeypatch, "write_bytes", 1, OSError())
    refusal(write_folder, tmp_path / "a" / "b" / "c", NEW)
    assert list(tmp_path.iterdir()) == []


def test_earlier_results_that_cannot_be_put_back_are_kept(out, monkeypatch):
    fail_once(monkeypatch, "rename", 2, OSError())
    fail_once(monkeypatch, "rename", 3, OSError())
    message = refusal(write_folder, out, NEW)
    (kept,) = out.parent.glob(".sdtm-nca-*/old")
    assert (message.code, kept.parent.name in message.remedy) == ("output-not-restored", True)
    assert contents(kept) == OLD


@pytest.mark.parametrize("name", ["../pp.xpt", "/pp.xpt", "C:pp.xpt", ""])
def test_a_name_outside_the_folder_is_a_programming_error(tmp_path, name):
    with pytest.raises(ValueError, match="within the folder"):
        write_folder(tmp_path / "out", {name: b""})
