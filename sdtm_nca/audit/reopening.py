"""Rebuilds a run from its folder of results."""

import os
from pathlib import Path

from sdtm_nca.archive import PLAN, RECORDS, Manifest, checksum, read_manifest, study_from_records
from sdtm_nca.audit.stored_values import Differences, differences
from sdtm_nca.formats import reachable
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.outputs import PARAMETERS
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import read_plan
from sdtm_nca.report import Run

_SAMPLES = "samples.csv"
_RESTORE = "Restore the file from a copy, or run the study again into a new folder."


def reopen(folder: str | os.PathLike[str]) -> tuple[Run, list[Message]]:
    """The run that wrote the folder, and a warning if its numbers have changed. The inputs are not needed.

    `run_study(run.study, plan)` runs it under another plan. `run.plan` is plan.toml, which spells
    out every rule: to change the convention, leave those settings out.
    """
    folder = reachable(folder)
    manifest = read_manifest(folder)
    if absent := [name for name in (RECORDS, PARAMETERS) if name not in manifest.outputs]:
        raise InputError(
            "results-incomplete",
            str(folder),
            f"The run cannot be opened again, because --only left out {' and '.join(absent)}.",
            "Run the study again without --only, or add records,parameters to it.",
        )
    records, *_ = (_intact(folder, name, manifest) for name in (RECORDS, PARAMETERS, PLAN))
    run = run_study(study_from_records(records, manifest.inputs), read_plan(folder / PLAN).of_stored_run())
    run = run.with_messages(manifest.messages)
    found, version = stored_differences(folder, manifest, run), manifest.environment.version
    corrections = found.correction(folder / PARAMETERS, version)
    if not found.fault:
        return run, corrections
    text = f"This installation does not give the stored numbers, and shows its own: {found.fault}"
    remedy = (
        f"Run the study again; or, for the stored ones, use sdtm-nca {version} with its manifest's libraries."
    )
    return run, [
        *corrections,
        Message(Severity.WARNING, "results-not-reproduced", str(folder / PARAMETERS), text, remedy),
    ]


def stored_differences(folder: Path, manifest: Manifest, run: Run) -> Differences:
    samples = stored_file(folder, _SAMPLES, manifest) if _SAMPLES in manifest.outputs else None
    parameters = _intact(folder, PARAMETERS, manifest)
    return differences(parameters, samples if isinstance(samples, bytes) else None, manifest, run)


def _intact(folder: Path, name: str, manifest: Manifest) -> bytes:
    content = stored_file(folder, name, manifest)
    if isinstance(content, Message):
        raise InputError(content.code, content.place, content.text, content.remedy)
    return content


def stored_file(folder: Path, name: str, manifest: Manifest) -> bytes | Message:
    """The content that the run wrote, or what is wrong with the file."""
    place = str(folder / name)
    try:
        content = (folder / name).read_bytes()
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return Message(
            Severity.ERROR, "output-missing", place, "The run wrote this file, and it is gone.", _RESTORE
        )
    except OSError as error:
        text, remedy = f"The file cannot be opened: {error.strerror}.", "Close any program that has it open."
        return Message(Severity.ERROR, "file-unreadable", place, text, remedy)
    if checksum(content) != manifest.outputs[name]:
        text = "The file was changed after the run: its checksum is not that in the manifest."
        return Message(Severity.ERROR, "output-changed", place, text, _RESTORE)
    return content
