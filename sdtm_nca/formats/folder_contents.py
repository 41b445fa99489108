"""What is in a folder of results, and whether it may be replaced."""

import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path, PureWindowsPath

from sdtm_nca.messages import InputError

OWN_PREFIX = ".sdtm-nca-"  # of the lock, and of the folder in which new files wait
_DROPPED = re.compile(
    r"\.DS_Store|\._.+|Thumbs\.db|desktop\.ini|\.directory|~\$.+|\.~lock\..+#", re.IGNORECASE
)


def is_within_folder(name: str) -> bool:
    path = PureWindowsPath(name)  # knows both separators, and drives
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def names_in(folder: Path) -> list[str]:
    """Of the files at any depth, without those that a file manager or an office program drops."""
    folder = folder.resolve()
    return sorted(path.relative_to(folder).as_posix() for path in _files_in(folder))


def _files_in(folder: Path) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.name.startswith(OWN_PREFIX):
            continue
        if path.is_dir() and path.resolve() == path:  # neither a link nor a Windows junction
            yield from _files_in(path)
        elif not _DROPPED.fullmatch(path.name):
            yield path


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def require_replaceable(folder: Path, owned: Collection[str], place: str) -> None:
    names = names_in(folder)
    if foreign := [name for name in names if name not in owned]:
        raise InputError(
            "output-folder-in-use",
            place,
            f"The folder holds {some_of(foreign)}, which sdtm-nca did not write there. Nothing was changed.",
            "Name a new or an empty folder, or move what is not a result out of this one.",
        )
    paths = [folder / name for name in names]
    if protected := [
        path for path in (folder, *{path.parent for path in paths}, *paths) if _is_read_only(path)
    ]:
        raise InputError(
            "output-read-only",
            place,
            f"{min(protected)} is read-only. Nothing was changed.",
            "Name another folder, or allow writing to this one.",
        )
    for path in paths:
        # Only Windows stops an open file from being replaced. Elsewhere, saving it would undo the run.
        for sign in filter(
            os.path.lexists, (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#"))
        ):
            raise InputError(
                "output-open",
                place,
                f"{path.name} is open in another program. Nothing was changed.",
                f"Close it and run again. If it is not open anywhere, delete {sign}.",
            )


def _is_read_only(path: Path) -> bool:
    """The mode counts even for a user whom it does not bind. On Windows, that of a folder means nothing."""
    has_mode = os.name != "nt" or not path.is_dir()
    return not os.access(path, os.W_OK) or (has_mode and not path.stat().st_mode & 0o222)
