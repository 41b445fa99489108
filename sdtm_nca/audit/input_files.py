"""Finds a run's input files where they are now, and holds them against their checksums."""

from collections.abc import Sequence
from pathlib import Path

from sdtm_nca.archive import Input, checksum
from sdtm_nca.messages import InputError, Message, Severity


def find_inputs(inputs: Sequence[Input], places: Sequence[Path]) -> tuple[list[Path], list[Message]]:
    """The files that are unchanged, and a message for each other. `places` are folders, or the files."""
    for place in places:
        if not place.exists():
            raise InputError(
                "file-missing", str(place), "There is no such file or folder.", "Check the path."
            )
    files, faults = [], []
    # The sheets of a workbook are one file, and two studies can each have a pc.xpt.
    for name, sha256 in dict.fromkeys((each.file, each.sha256) for each in inputs):
        if name is None:
            continue
        named = [place / name if place.is_dir() else place for place in places]
        sums = {path: _checksum(path) for path in named if path.name == name and path.is_file()}
        others = [path for path in sums if sums[path] not in {each.sha256 for each in inputs}]
        if same := [path for path in sums if sums[path] == sha256]:
            files.append(same[0])
        elif others:
            text = "This is not the file that the run read: its checksum is not that in the manifest."
            remedy = "Give the study as it was then; or, if this is a new delivery, run it again."
            faults.append(Message(Severity.ERROR, "input-changed", str(others[0]), text, remedy))
        else:
            text = f"The run read this file, and it is not in {', '.join(map(str, places))}."
            faults.append(
                Message(Severity.ERROR, "input-missing", name, text, "Add its folder with --study.")
            )
    return files, faults


def _checksum(path: Path) -> str:
    try:
        return checksum(path.read_bytes())
    except OSError as error:
        text = f"The file cannot be opened: {error.strerror}."
        raise InputError("file-unreadable", str(path), text, "Close any program that has it open.") from None
