"""Paths as Windows needs them: past its limit of 260 characters, and without the names that it reserves."""

import os
import re
import stat
from pathlib import Path

from sdtm_nca.formats.cell_text import quoted
from sdtm_nca.messages import InputError

_ON_WINDOWS = os.name == "nt"
_UNLIMITED = "\\\\?\\"  # before a full path, this lifts the limit
_ROOMY = 100  # a folder with a shorter path has room for the longest name that a run puts into it
_LONGEST_NAME = 255
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')


def reachable(location: str | os.PathLike[str]) -> Path:
    """The same path, in a form in which it and the files within it can be opened however long they are."""
    path = Path(location)
    if not _ON_WINDOWS or str(path).startswith(_UNLIMITED):
        return path
    full = os.path.abspath(path)  # noqa: PTH100
    if len(full) >= _ROOMY:
        return Path(_UNLIMITED + (f"UNC{full[1:]}" if full.startswith("\\\\") else full))
    # Windows drops a last blank from a path, but not from the paths of the files within it.
    return Path(full) if path.name.endswith(" ") else path


def real_path(path: Path) -> Path:
    """The full path, with its links followed where the drive can tell where they lead."""
    try:
        return reachable(os.path.realpath(os.path.abspath(path) if _ON_WINDOWS else path))  # noqa: PTH100
    except OSError:
        return reachable(path.absolute())


def lies_in(path: Path, folder: Path) -> bool:
    """Whether the path leads into the folder, at any depth and however the two are spelt."""
    folder = reachable(folder)
    return folder.is_dir() and any(
        each.is_dir() and each.samefile(folder) for each in real_path(path).parents
    )


def is_link(path: Path) -> bool:
    """A symbolic link, or a Windows junction."""
    junction = getattr(stat, "IO_REPARSE_TAG_MOUNT_POINT", None)
    return path.is_symlink() or getattr(path.lstat(), "st_reparse_tag", 0) == junction


def names_a_device(name: str) -> bool:
    """Whether Windows takes the name for a device, as it does `nul` and `con.txt`."""
    return bool(_DEVICE.fullmatch(name))


def require_possible_name(path: Path) -> None:
    """On Windows, what is written to such a name fails, or is lost in a device or a hidden stream."""
    for part in (path, *path.parents) if _ON_WINDOWS else ():
        if os.path.isdir(part):  # noqa: PTH112
            return
        if fault := _fault_of(part.name):
            text = f"Windows does not allow the name {quoted(part.name)}: {fault}. Nothing was written."
            raise InputError("output-name", str(path), text, "Choose another name.")


def _fault_of(name: str) -> str:
    if names_a_device(name):
        return "it is that of a device"
    if found := _FORBIDDEN.search(name):
        return f"it has the character {quoted(found[0])}"
    return f"it has over {_LONGEST_NAME} characters" if len(name) > _LONGEST_NAME else ""
