"""Writes a folder of results, all or nothing."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from sdtm_nca.messages import InputError

_Move = tuple[Path, Path]


def write_folder(folder: Path, files: Mapping[str, bytes], *, owned: Collection[str] | None = None) -> None:
    """Make the folder hold exactly these files, or leave it as it was.

    Names may contain sub-folders, after "/". An existing folder is replaced only if each file in it is among
    `owned`, which by default are the files that are being written again.
    """
    for name in files:
        if not is_within_folder(name):
            raise ValueError(f"{name!r} is not the name of a file within the folder.")
    try:
        target = Path(os.path.realpath(folder))  # a link keeps pointing at the results
        _refuse_foreign_files(target, set(files if owned is None else owned), str(folder))
        _stage_and_swap(target, files)
    except OSError as error:
        raise InputError(
            "output-not-written",
            str(folder),
            f"The results could not be written, and the folder is as it was: {error}",
            "Close any program that has one of its files open, check permissions and free space, "
            "or choose another folder.",
        ) from error


def is_within_folder(name: str) -> bool:
    path = PureWindowsPath(name)  # knows both separators, and drives
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def _refuse_foreign_files(folder: Path, ours: set[str], place: str) -> None:
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError("output-not-a-folder", place, "This is a file.", "Name a new or an empty folder.")
    foreign = sorted({path.relative_to(folder).as_posix() for path in _files_in(folder)} - ours)
    if foreign:
        listed = ", ".join(foreign[:3]) + (f" and {len(foreign) - 3:,} more" if len(foreign) > 3 else "")
        raise InputError(
            "output-folder-in-use",
            place,
            f"The folder holds {listed}, which sdtm-nca did not write there. Nothing was changed.",
            "Name a new or an empty folder, or move what is not a result out of this one.",
        )


def _files_in(folder: Path) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.is_dir() and path.resolve() == path:  # neither a link nor a Windows junction
            yield from _files_in(path)
        else:
            yield path


def _stage_and_swap(folder: Path, files: Mapping[str, bytes]) -> None:
    in_place = folder.exists() and _must_stay(folder)
    earlier = list(folder.iterdir()) if in_place else []
    new_parents = [parent for parent in folder.parents if not parent.exists()]
    # Not tempfile.mkdtemp: on Windows its owner-only rights would pass to the results.
    staging = (folder if in_place else folder.parent) / f".sdtm-nca-{secrets.token_hex(4)}"
    new, old = staging / "new", staging / "old"
    moves: list[_Move] = []
    try:
        new.mkdir(parents=True)
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        if in_place:
            old.mkdir()
            moves = [(path, old / path.name) for path in earlier]
            moves += [(path, folder / path.name) for path in new.iterdir()]
        elif folder.exists():
            with suppress(OSError):  # some network drives have no modes
                shutil.copymode(folder, new)
            moves = [(folder, old), (new, folder)]
        else:
            moves = [(new, folder)]
        for origin, destination in moves:
            origin.rename(destination)
    except BaseException:
        _undo(moves, folder, old)
        shutil.rmtree(staging, ignore_errors=True)
        for parent in new_parents:
            with suppress(OSError):
                parent.rmdir()
        raise
    try:
        shutil.rmtree(staging, ignore_errors=True)
    except KeyboardInterrupt:  # the new results are in place: only the tidying is left to finish
        shutil.rmtree(staging, ignore_errors=True)
        raise


def _must_stay(folder: Path) -> bool:
    """Whether the folder cannot be renamed, or not without stranding the user's shell."""
    return Path.cwd().resolve() == folder or os.path.ismount(folder) or not os.access(folder.parent, os.W_OK)


def _undo(moves: list[_Move], folder: Path, old: Path) -> None:
    """The disk says which moves were made: an interrupt can fall between a move and any note of it."""
    try:
        for origin, destination in reversed(moves):
            if os.path.lexists(destination) and not os.path.lexists(origin):
                destination.rename(origin)
    except OSError as error:
        raise InputError(
            "output-not-restored",
            str(folder),
            f"The results could not be written, nor the earlier ones put back: {error}",
            f"The earlier results are kept in {old}. Move them back.",
        ) from error


def write_new_file(path: Path, content: bytes) -> None:
    """Never replaces a file, which may hold a user's work."""
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(
            "output-exists",
            str(path),
            "The file exists, and was left as it is.",
            "Name another, or remove it.",
        ) from None
    except OSError as error:
        raise InputError(
            "output-not-written",
            str(path),
            f"The file could not be written: {error}",
            "Check the folder and your access to it.",
        ) from error
