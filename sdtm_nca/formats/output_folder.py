"""Writes a folder of results, or one new file, whole or not at all.

The folder itself stays, with its group and its access rights, and only files are moved. They pass through a
hidden staging folder inside it:

1. The new files are written to `new`.
2. The earlier files are moved to `old`.
3. `new` is renamed to `ready`. Until then the earlier files count, and from then on the new ones do.
4. The files in `ready` are moved into the folder, and the staging folder is deleted.

No move overwrites a file. After a kill, the next write puts the files that count back in place.
"""

import errno
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from sdtm_nca.formats.paths import is_link, reachable, real_path, require_possible_name
from sdtm_nca.messages import InputError

_OWN_PREFIX = ".sdtm-nca-"  # of the lock, and of files that are not yet in place
_SHARING_VIOLATION = 32  # what Windows says of a file that another program holds
_LEFT_BY_OTHER_PROGRAMS = re.compile(
    r"\.DS_Store|\._.+|Thumbs\.db|desktop\.ini|\.directory|~\$.+|\.~lock\..+#", re.IGNORECASE
)


def write_folder(
    folder: Path, files: Mapping[str, bytes], *, owned: Callable[[], Sequence[str]] = tuple
) -> None:
    """Make the folder hold exactly these files, or leave it as it was. Names may hold sub-folders, after "/".

    `owned` names the earlier files that may be removed, and any other file stops the write. It is called once
    no other run can change the folder. Earlier files leave in its order, and new ones arrive in theirs.
    """
    for name in files:
        if not is_within_folder(name):
            raise ValueError(f"{name!r} is not the name of a file within the folder.")
    require_possible_name(folder)
    target, place, new_folders = real_path(folder), str(folder), []
    try:
        if target.exists() and not target.is_dir():
            raise InputError(
                "output-not-a-folder", place, "This is a file.", "Name a new or an empty folder."
            )
        new_folders = [path for path in (target, *target.parents) if not path.exists()]
        target.mkdir(parents=True, exist_ok=True)
        _require_writable([target], place)
        with _locked(target / f"{_OWN_PREFIX}lock", place):
            staging = target / f"{_OWN_PREFIX}staging"
            _recover(target, staging)
            present = {name: _size_and_time(target / name) for name in names_in(target)}
            earlier = {name: present[name] for name in owned() if name in present}
            _require_replaceable(target, [name for name in present if name not in earlier], earlier, place)
            _replace(target, staging, earlier, files)
    except OSError as error:
        if getattr(error, "winerror", None) == _SHARING_VIOLATION:
            raise _held_open(Path(error.filename), place, "Close it and run again.") from error
        raise InputError(
            "output-not-written",
            place,
            f"The results could not be written, and the folder is as it was: {error.strerror or error}.",
            "Close any program that has one of its files open, check permissions and free space, "
            "or choose another folder.",
        ) from error
    finally:
        _remove_if_empty(new_folders)


def write_new_file(path: Path, content: bytes) -> None:
    """Write a file that does not exist yet. It gets its name only once it is complete."""
    require_possible_name(path)
    unfinished = reachable(path.parent) / f"{_OWN_PREFIX}{uuid.uuid4().hex[:8]}"
    try:
        unfinished.write_bytes(content)
        _move(unfinished, reachable(path))
    except FileExistsError:
        text, remedy = "The file exists, and was left as it is.", "Name another, or remove it."
        raise InputError("output-exists", str(path), text, remedy) from None
    except OSError as error:
        text = f"The file could not be written: {error.strerror or error}."
        remedy = "Check the folder, your access to it and the free space."
        raise InputError("output-not-written", str(path), text, remedy) from error
    finally:
        with suppress(OSError):
            unfinished.unlink()


def is_within_folder(name: str) -> bool:
    path = PureWindowsPath(name)  # knows both separators, and drives
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def names_in(folder: Path) -> list[str]:
    """The names of the files at any depth, without those that a file manager or an office program leaves."""
    folder = reachable(folder)
    return sorted(path.relative_to(folder).as_posix() for path in _files_in(folder))


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def _files_in(folder: Path) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.name.startswith(_OWN_PREFIX):
            continue
        if path.is_dir() and not is_link(path):
            yield from _files_in(path)
        elif not _LEFT_BY_OTHER_PROGRAMS.fullmatch(path.name):
            yield path


@contextmanager
def _locked(path: Path, place: str) -> Iterator[None]:
    import filelock

    try:
        with filelock.FileLock(path, blocking=False):
            try:
                yield
            finally:
                with suppress(OSError):  # Windows removes no open file, and there filelock does it later
                    path.unlink()
    except filelock.Timeout:
        text = "Another run is writing this folder. This one wrote nothing."
        remedy = f"Wait for it, or name another folder. If no run is under way, delete {path}."
        raise InputError("output-busy", place, text, remedy) from None


def _require_replaceable(folder: Path, foreign: list[str], earlier: Iterable[str], place: str) -> None:
    if foreign:
        raise InputError(
            "output-folder-in-use",
            place,
            f"The folder holds {some_of(foreign)}, which sdtm-nca did not write there. Nothing was changed.",
            "Name a new or an empty folder, or move what is not a result out of this one.",
        )
    paths = [folder / name for name in earlier]
    _require_writable({*paths, *(path.parent for path in paths)}, place)
    for path in paths:
        # Only Windows stops an open file from being replaced. Elsewhere, saving it would undo the run.
        for sign in (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")):
            if os.path.lexists(sign):
                remedy = f"Close it and run again. If it is not open anywhere, delete {sign}."
                raise _held_open(path, place, remedy)


def _held_open(path: Path, place: str, remedy: str) -> InputError:
    text = f"{path.name} is open in another program. Nothing was changed."
    return InputError("output-open", place, text, remedy)


def _require_writable(paths: Iterable[Path], place: str) -> None:
    """A read-only mode is honoured even by an administrator. On Windows, a folder's mode means nothing."""
    for path in sorted(paths):
        has_mode = os.name != "nt" or not path.is_dir()
        if not os.access(path, os.W_OK) or (has_mode and not path.stat().st_mode & 0o222):
            text = f"{path} is read-only. Nothing was changed."
            raise InputError(
                "output-read-only", place, text, "Name another folder, or allow writing to this one."
            )


def _replace(
    folder: Path, staging: Path, earlier: Mapping[str, tuple[int, int]], files: Mapping[str, bytes]
) -> None:
    new, old, ready = staging / "new", staging / "old", staging / "ready"
    sub_folders = {folder / parent for name in (*earlier, *files) for parent in Path(name).parents[:-1]}
    begun: list[tuple[Path, Path]] = []

    def move(origin: Path, destination: Path) -> None:
        destination.parent.mkdir(parents=True, exist_ok=True)
        _require_free(destination)
        begun.append((origin, destination))
        origin.rename(destination)

    try:
        new.mkdir(parents=True)
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        for name, as_checked in earlier.items():
            move(folder / name, old / name)
            if _size_and_time(old / name) != as_checked:
                raise OSError(errno.EBUSY, f"another program has just saved {name}")
        move(new, ready)
        for name in files:
            move(ready / name, folder / name)
    except BaseException:
        with _restoring(folder, staging):
            for origin, destination in reversed(begun):
                if os.path.lexists(destination):  # the last move may or may not have been made
                    _move(destination, origin)
        shutil.rmtree(staging, ignore_errors=True)
        raise
    else:
        shutil.rmtree(staging, ignore_errors=True)
    finally:
        _remove_if_empty(sub_folders)


def _recover(folder: Path, staging: Path) -> None:
    """Put back the files that a killed run left in the staging folder."""
    waiting = staging / ("old" if (staging / "new").exists() else "ready")
    with _restoring(folder, staging):
        for name in names_in(waiting) if waiting.exists() else ():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            _move(waiting / name, folder / name)
    if staging.exists():
        shutil.rmtree(staging)


@contextmanager
def _restoring(folder: Path, staging: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            "output-not-restored",
            str(folder),
            f"A write broke off, and the results could not be put back in place: {error.strerror or error}.",
            f"The files that are missing are kept in {staging}. Remove the cause, and run again.",
        ) from error


def _move(origin: Path, destination: Path) -> None:
    _require_free(destination)
    origin.rename(destination)


def _require_free(path: Path) -> None:
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, f"another {path.name} is in the way")


def _size_and_time(path: Path) -> tuple[int, int]:
    status = path.lstat()
    return status.st_size, status.st_mtime_ns


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, reverse=True):  # the innermost first
        with suppress(OSError):
            folder.rmdir()
