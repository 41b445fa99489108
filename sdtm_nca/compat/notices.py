"""What the R functions do beside returning a value: they give warnings and save figures."""

import sys
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from types import FrameType

from sdtm_nca.formats import reachable, require_possible_name
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.report.figures import is_our_figure

# np.errstate as a decorator puts a frame of its own between a step and its caller.
_NOT_THE_CALLER = ("sdtm_nca.compat", "numpy", "contextlib")


def warn(code: str, place: str, text: str, remedy: str) -> None:
    say(Message(Severity.WARNING, code, place, text, remedy))


def say(message: Message) -> None:
    """The warning points at the caller's line: Python shows a text once for each line."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_CALLER):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(str(message), UserWarning, stacklevel=depth)


def save_figures(folder: str | PathLike[str], files: Mapping[str, bytes]) -> list[Path]:
    """Replaces the figures of an earlier call. If any other file is in the way, nothing is written."""
    require_possible_name(Path(folder))
    paths = [reachable(folder) / name for name in files]
    try:
        for path in paths:
            if path.exists() and not (path.is_file() and is_our_figure(path.read_bytes())):
                text = "This is not a figure that sdtm-nca drew. Nothing was written."
                raise InputError("output-exists", str(path), text, "Name another folder, or move the file.")
        reachable(folder).mkdir(parents=True, exist_ok=True)
        for path, content in zip(paths, files.values(), strict=True):
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            "output-not-written",
            str(folder),
            f"The figures could not be written: {error}",
            "Check the folder and your access to it.",
        ) from error
    return paths
