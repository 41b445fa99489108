"""Saves figures in a folder that may hold other things."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from sdtm_nca.messages import InputError
from sdtm_nca.report.figures import is_our_figure


def save_figures(folder: str | PathLike[str], files: Mapping[str, bytes]) -> list[Path]:
    """Replaces the figures of an earlier call. If any other file is in the way, nothing is written."""
    paths = [Path(folder, name) for name in files]
    try:
        for path in paths:
            if path.exists() and not (path.is_file() and is_our_figure(path.read_bytes())):
                text = "This is not a figure that sdtm-nca drew. Nothing was written."
                raise InputError("output-exists", str(path), text, "Name another folder, or move the file.")
        Path(folder).mkdir(parents=True, exist_ok=True)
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
