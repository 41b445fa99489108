"""Lets one run at a time write a folder. The system frees the lock of a run that is killed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from sdtm_nca.messages import InputError

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@contextmanager
def locked(path: Path, place: str) -> Iterator[None]:
    """The file is there only while it is held, or after a kill."""
    is_new = True
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
    except FileExistsError:
        is_new, descriptor = False, os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    with ExitStack() as on_exit:
        on_exit.callback(os.close, descriptor)
        if not _acquire(descriptor, path, is_new):
            raise InputError(
                "output-busy",
                place,
                "Another run is writing this folder. This one wrote nothing.",
                f"Wait for it, or name another folder. If no run is under way, delete {path}.",
            )
        try:
            yield
        finally:
            if sys.platform == "win32":  # which removes no open file; elsewhere it must go while it is held
                on_exit.close()
            with suppress(OSError):
                path.unlink()


def _acquire(descriptor: int, path: Path, is_new: bool) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The last holder may have removed the file since it was opened.
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError as error:
        return is_new and error.errno in _NO_LOCKS  # on such a drive, having made the file must do
