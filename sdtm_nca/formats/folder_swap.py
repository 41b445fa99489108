"""Puts new files in place of a folder's earlier ones, so that a failure or a kill at any point loses neither.

The staging folder holds `new` while the earlier results count, and they wait in `old`. Where the files are
moved one by one, `new` is renamed to `ready` once the earlier ones are all out: from then on the new count.
"""

import ctypes
import os
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from sdtm_nca.formats.folder_contents import OWN_PREFIX
from sdtm_nca.messages import InputError

_Move = tuple[Path, Path]
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def stage_and_swap(folder: Path, files: Mapping[str, bytes], staging_name: str) -> None:
    in_place = folder.exists() and _must_stay(folder)
    # Not tempfile.mkdtemp: on Windows its owner-only rights would pass to the results.
    staging = (folder if in_place else folder.parent) / staging_name
    new, old, ready = staging / "new", staging / "old", staging / "ready"
    moves: list[_Move] = []
    try:
        new.mkdir(parents=True)
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(content)
        if in_place:
            old.mkdir()
            earlier = [path for path in folder.iterdir() if not path.name.startswith(OWN_PREFIX)]
            moves = [*((path, old / path.name) for path in earlier), (new, ready)]
            moves += [(ready / path.name, folder / path.name) for path in new.iterdir()]
        elif folder.exists():
            with suppress(OSError):  # some network drives have no modes
                shutil.copymode(folder, new)
            moves = [] if _exchange(new, folder) else [(folder, old), (new, folder)]
        else:
            moves = [(new, folder)]
        for origin, destination in moves:
            origin.rename(destination)
    except BaseException:
        _undo(moves, folder, old)
        shutil.rmtree(staging, ignore_errors=True)
        raise
    try:
        shutil.rmtree(staging, ignore_errors=True)
    except KeyboardInterrupt:  # the new results are in place: only the tidying is left to finish
        shutil.rmtree(staging, ignore_errors=True)
        raise


def _must_stay(folder: Path) -> bool:
    """Whether the folder cannot be renamed, or not without stranding the user's shell."""
    return Path.cwd().resolve() == folder or os.path.ismount(folder) or not os.access(folder.parent, os.W_OK)


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders in one step, if the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and not rename(
        _AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE
    )


def _undo(moves: list[_Move], folder: Path, old: Path) -> None:
    """The disk says which moves were made: an interrupt can fall between a move and any note of it."""
    try:
        for origin, destination in reversed(moves):
            if os.path.lexists(destination) and not os.path.lexists(origin) and origin.parent.exists():
                destination.rename(origin)
    except OSError as error:
        raise InputError(
            "output-not-restored",
            str(folder),
            f"The results could not be written, nor the earlier ones put back: {error}",
            f"The earlier results are kept in {old}. Move them back.",
        ) from error


def recover(folder: Path, staging_name: str) -> None:
    """Makes the folder whole after a run that was killed, and clears what that left."""
    beside, inside = folder.parent / staging_name, folder / staging_name
    if (beside / "new").exists() and (beside / "old").exists() and not folder.exists():
        (beside / "old").rename(folder)
    waiting = inside / ("old" if (inside / "new").exists() else "ready")
    for path in list(waiting.iterdir()) if waiting.exists() else ():
        path.rename(folder / path.name)
    for staging in filter(Path.exists, (beside, inside)):
        shutil.rmtree(staging)
