"""Writes a folder of results, all or nothing."""

import hashlib
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path

from sdtm_nca.formats.folder_contents import OWN_PREFIX, is_within_folder, require_replaceable
from sdtm_nca.formats.folder_lock import locked
from sdtm_nca.formats.folder_swap import recover, stage_and_swap
from sdtm_nca.messages import InputError

_Names = Collection[str]


def write_folder(
    folder: Path, files: Mapping[str, bytes], *, owned: _Names | Callable[[], _Names] | None = None
) -> None:
    """Make the folder hold exactly these files, or leave it as it was.

    Names may contain sub-folders, after "/". An existing folder is replaced only if each file in it is among
    `owned`, which by default are the files that are being written again. A function that gives them is
    called once no other run can change the folder.
    """
    for name in files:
        if not is_within_folder(name):
            raise ValueError(f"{name!r} is not the name of a file within the folder.")
    target = Path(os.path.realpath(folder))  # a link keeps pointing at the results
    # The same for every run into this folder, so that each finds the lock, and what a killed one left.
    own_name = OWN_PREFIX + hashlib.sha256(os.fsencode(os.path.normcase(target.name))).hexdigest()[:8]
    new_parents = []
    try:
        if target.exists() and not target.is_dir():
            raise InputError(
                "output-not-a-folder", str(folder), "This is a file.", "Name a new or an empty folder."
            )
        new_parents = [parent for parent in target.parents if not parent.exists()]
        target.parent.mkdir(parents=True, exist_ok=True)
        home = target if target.exists() and not os.access(target.parent, os.W_OK) else target.parent
        with locked(home / f"{own_name}.lock", str(folder)):
            recover(target, own_name)
            if target.exists():
                ours = owned() if callable(owned) else files if owned is None else owned
                require_replaceable(target, ours, str(folder))
            stage_and_swap(target, files, own_name)
    except OSError as error:
        raise InputError(
            "output-not-written",
            str(folder),
            f"The results could not be written, and the folder is as it was: {error.strerror or error}.",
            "Close any program that has one of its files open, check permissions and free space, "
            "or choose another folder.",
        ) from error
    finally:
        for parent in new_parents:
            with suppress(OSError):  # it is empty only after a failure
                parent.rmdir()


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
