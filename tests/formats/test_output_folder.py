import os
import stat
from contextlib import suppress
from pathlib import Path

import pytest

from sdtm_nca.formats import write_folder, write_new_file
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
def out(tmp_path):
    write_folder(tmp_path / "out", OLD)
    return tmp_path / "out"


def replace(folder, files=NEW):
    write_folder(folder, files, owned=lambda: list(OLD))


def meanwhile(monkeypatch, method, call, action):
    """Let another program act just before one call of a Path method."""
    original, calls = getattr(Path, method), []

    def delayed(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            action()
        return original(*arguments)

    monkeypatch.setattr(Path, method, delayed)


def test_a_missing_folder_is_made_with_its_parents(tmp_path):
    write_folder(tmp_path / "a" / "b", NEW)
    assert contents(tmp_path / "a" / "b") == NEW


def test_earlier_results_are_replaced(out):
    replace(out)
    assert contents(out) == NEW


def test_owned_files_that_are_not_written_again_are_removed(out):
    replace(out, {"pp.xpt": b"new"})
    assert (contents(out), (out / "adam").exists()) == ({"pp.xpt": b"new"}, False)


def test_no_file_is_replaced_unless_the_caller_owns_it(out):
    assert (refusal(write_folder, out, NEW).code, contents(out)) == ("output-folder-in-use", OLD)


def test_a_folder_with_a_foreign_file_is_left_alone(out):
    (out / "adam" / "notes.txt").write_bytes(b"mine")
    message = refusal(replace, out)
    assert (message.code, "adam/notes.txt" in message.text) == ("output-folder-in-use", True)
    assert contents(out) == {**OLD, "adam/notes.txt": b"mine"}


def test_a_file_is_not_replaced_by_the_folder(out):
    assert refusal(write_folder, out / "pp.xpt", NEW).code == "output-not-a-folder"


def test_the_current_directory_is_filled_without_being_replaced(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    write_folder(Path(), OLD)
    replace(Path())
    assert Path("pp.xpt").read_bytes() == b"new"
    assert contents(tmp_path / "here") == NEW


def test_a_link_to_a_folder_stays_a_link(out):
    link = out.parent / "link"
    with suppress(OSError):
        link.symlink_to(out, target_is_directory=True)
    if not link.is_symlink():  # Wine reports success, and makes none
        pytest.skip("This user may not make symbolic links.")
    replace(link)
    assert link.is_symlink()
    assert contents(out) == NEW


@pytest.mark.skipif(os.name == "nt", reason="Windows has no groups and modes of this kind.")
def test_a_shared_folder_keeps_its_group_and_mode_and_hands_the_group_on(out):
    others = [4242] if os.geteuid() == 0 else [group for group in os.getgroups() if group != os.getegid()]
    group = others[0] if others else os.getegid()
    os.chown(out, -1, group)
    out.chmod(0o2770)
    before = out.stat()
    replace(out)
    after = out.stat()
    assert (after.st_ino, after.st_gid, stat.S_IMODE(after.st_mode)) == (before.st_ino, group, 0o2770)
    assert {(out / name).stat().st_gid for name in NEW} == {group}


# Two files are written. Then two move out, the staging folder is renamed, and two move in.
STEPS = [("write_bytes", 1), ("write_bytes", 2), *(("rename", call) for call in range(1, 6))]


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize(("method", "call"), STEPS)
def test_a_failure_at_any_step_leaves_the_earlier_results(out, monkeypatch, method, call, error, after):
    fail_once(monkeypatch, method, call, error, after)
    expected = (InputError, "No space left") if isinstance(error, OSError) else (KeyboardInterrupt, None)
    with pytest.raises(expected[0], match=expected[1]):
        replace(out)
    assert contents(out) == OLD


@pytest.mark.parametrize(("method", "call"), STEPS)
def test_a_file_saved_into_the_folder_during_the_write_is_kept(out, monkeypatch, method, call):
    meanwhile(monkeypatch, method, call, lambda: (out / "adam" / "notes.txt").write_text("mine"))
    replace(out)
    assert contents(out) == {**NEW, "adam/notes.txt": b"mine"}


@pytest.mark.parametrize(("method", "call"), STEPS[:4])
def test_an_output_that_is_saved_during_the_write_is_kept_and_stops_it(out, monkeypatch, method, call):
    meanwhile(monkeypatch, method, call, lambda: (out / "adam" / "adpp.xpt").write_text("edited"))
    assert refusal(replace, out).code == "output-not-written"
    assert contents(out) == {**OLD, "adam/adpp.xpt": b"edited"}


def test_a_file_saved_under_the_name_of_a_new_output_is_kept_and_stops_the_write(out, monkeypatch):
    meanwhile(monkeypatch, "write_bytes", 1, lambda: (out / "report.html").write_text("mine"))
    assert "report.html" in refusal(replace, out, {**NEW, "report.html": b"new"}).text
    assert contents(out) == {**OLD, "report.html": b"mine"}


def test_a_file_saved_where_an_earlier_one_has_just_left_is_kept_and_so_is_that(out, monkeypatch):
    meanwhile(monkeypatch, "rename", 3, lambda: (out / "pp.xpt").write_text("mine"))
    for _ in range(2):
        assert refusal(replace, out).code == "output-not-restored"
        assert sorted(path.read_bytes() for path in out.rglob("pp.xpt")) == [b"mine", b"new", b"old"]


def test_a_failure_leaves_no_new_parent_folders(tmp_path, monkeypatch):
    fail_once(monkeypatch, "write_bytes", 1, OSError())
    refusal(write_folder, tmp_path / "a" / "b" / "c", NEW)
    assert list(tmp_path.iterdir()) == []


def test_earlier_results_that_cannot_be_put_back_at_once_are_put_back_by_the_next_run(out, monkeypatch):
    fail_once(monkeypatch, "rename", 2, OSError())
    fail_once(monkeypatch, "rename", 3, OSError())
    message = refusal(replace, out)
    assert (message.code, ".sdtm-nca-staging" in message.remedy) == ("output-not-restored", True)
    assert (refusal(write_folder, out, NEW).code, contents(out)) == ("output-folder-in-use", OLD)


@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_new_file_that_cannot_be_finished_is_not_there_at_all(tmp_path, monkeypatch, error):
    fail_once(monkeypatch, "write_bytes", 1, error, after=True)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_new_file(tmp_path / "nca.toml", b"version = 1")
    assert list(tmp_path.iterdir()) == []


def test_a_new_file_never_replaces_one(out):
    assert (refusal(write_new_file, out / "pp.xpt", b"new").code, contents(out)) == ("output-exists", OLD)


@pytest.mark.parametrize("name", ["../pp.xpt", "/pp.xpt", "C:pp.xpt", ""])
def test_a_name_outside_the_folder_is_a_programming_error(tmp_path, name):
    with pytest.raises(ValueError, match="within the folder"):
        write_folder(tmp_path / "out", {name: b""})
