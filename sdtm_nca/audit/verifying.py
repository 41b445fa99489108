"""Checks that a folder of results and its inputs are as they were, and that the run comes out the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sdtm_nca.archive import (
    MANIFEST,
    PLAN,
    RECORDS,
    Input,
    Manifest,
    checksum,
    read_manifest,
    study_from_records,
    this_environment,
)
from sdtm_nca.audit.reopening import stored_differences, stored_file
from sdtm_nca.formats import names_in, reachable, some_of
from sdtm_nca.messages import InputError, Message, Severity, counted
from sdtm_nca.outputs import PARAMETERS, output_files
from sdtm_nca.pipeline import read_inputs, run_study
from sdtm_nca.plan import TABLES_OF_PLAN, Plan, read_plan
from sdtm_nca.study import Study


@dataclass(frozen=True)
class Verification:
    """Each check in a line, with a heading, and what the checks found."""

    lines: list[tuple[str, str]] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not any(message.severity is Severity.ERROR for message in self.messages)


def verify(folder: Path, study: Sequence[Path] = ()) -> Verification:
    """`study` is where the inputs are now. Without it the run is repeated from the folder's records."""
    folder, study = reachable(folder), [reachable(place) for place in study]
    try:
        manifest = read_manifest(folder)
    except InputError as error:
        if not folder.is_dir() or error.message.code == "manifest-too-new":
            raise
        return Verification([("Outputs", "not checked, for want of a sound manifest")], [error.message])
    found = Verification()
    _check_outputs(folder, manifest, found)
    inputs = _check_inputs(manifest, study, found)
    repeated = _repeat(folder, manifest, inputs, found) if found.passed else "not tried"
    found.lines.append(("Repeat", repeated))
    return found


def _check_outputs(folder: Path, manifest: Manifest, found: Verification) -> None:
    read = (stored_file(folder, name, manifest) for name in manifest.outputs)
    faults = [each for each in read if isinstance(each, Message)]
    found.messages.extend(faults)
    count = len(manifest.outputs) + 1
    found.lines.append(("Outputs", f"{count - len(faults)} of {count} files are as the run wrote them"))
    if added := [name for name in names_in(folder) if name not in (MANIFEST, *manifest.outputs)]:
        text, remedy = f"The run did not write {some_of(added)}.", "Keep other files outside the folder."
        found.messages.append(Message(Severity.WARNING, "output-unlisted", str(folder), text, remedy))


def _check_inputs(manifest: Manifest, study: Sequence[Path], found: Verification) -> list[Path]:
    """The files, if they are the whole study."""
    frames = [each.domain for each in manifest.inputs if each.file is None]
    note = f"; {', '.join(frames)} came as a DataFrame, with no file to check" if frames else ""
    if not study:
        found.lines.append(("Inputs", f"not checked; give their folder with --study{note}"))
        return []
    files, faults = find_inputs(manifest.inputs, study)
    found.messages.extend(faults)
    found.lines.append(
        ("Inputs", f"{len(files)} of {len(files) + len(faults)} files are as the run read them{note}")
    )
    return [] if frames else files


def _repeat(folder: Path, manifest: Manifest, inputs: list[Path], found: Verification) -> str:
    plan = read_plan(folder / PLAN).of_stored_run()
    domains = {each.file: each.domain.lower() for each in manifest.inputs}
    tables = {domains[path.name]: path for path in inputs if domains[path.name] in TABLES_OF_PLAN}
    plan = plan.model_copy(update={key: str(path) for key, path in tables.items()})
    inputs = [path for path in inputs if path not in tables.values()]
    study, origin = _read_again(inputs, plan, found), "from the inputs"
    if study is None and RECORDS not in manifest.outputs:
        return f"not tried: --only left out {RECORDS}, so it takes the input files"
    if study is None:
        study, origin = (
            study_from_records((folder / RECORDS).read_bytes(), manifest.inputs),
            f"from {RECORDS}",
        )
    run = run_study(study, plan).with_messages(manifest.messages)
    files, _ = output_files(run, set(manifest.only))
    unlike = [name for name, sha256 in manifest.outputs.items() if checksum(files.get(name, b"")) != sha256]
    if not unlike:
        return f"{origin}, the run gives the same bytes in {counted(len(manifest.outputs), 'file')}"

    has_values = PARAMETERS in manifest.outputs
    values = stored_differences(folder, manifest, run) if has_values else None
    difference = values.fault if values else ""
    corrections = values.correction(folder / PARAMETERS, manifest.environment.version) if values else []
    found.messages.extend(corrections)
    if values and corrections and not difference:
        return f"{origin}, the run gives the same values, but for {len(values.corrected):,} corrected ones"
    changes = manifest.environment.differences(this_environment())
    # Another release or library may lay out a file otherwise. The same one has no excuse.
    excused = bool(changes) and has_values and not difference
    text = " ".join(_causes(unlike, difference, changes, agree=has_values and not difference))
    remedy = f"For the same bytes, install the versions that {MANIFEST} lists."
    if not changes:
        remedy = "Run `sdtm-nca validate` to check the installation."
    severity, code = (
        (Severity.WARNING, "bytes-differ") if excused else (Severity.ERROR, "results-not-reproduced")
    )
    found.messages.append(Message(severity, code, str(folder), text, remedy))
    return f"{origin}, the run gives " + ("the same values, in other bytes" if excused else "other results")


def _read_again(inputs: list[Path], plan: Plan, found: Verification) -> Study | None:
    try:
        return read_inputs(inputs, plan)[0] if inputs else None
    except InputError as error:  # `read_study` was told something that the plan does not say
        found.messages.append(replace(error.message, severity=Severity.WARNING))
        return None


def _causes(unlike: list[str], difference: str, changes: list[str], *, agree: bool) -> Iterator[str]:
    yield f"Run again, the study gives other bytes in {some_of(unlike)}."
    if difference:
        yield f"Of its values, {difference}"
    elif agree:
        yield f"Every value of {PARAMETERS} is the same."
    if changes:
        yield f"The run was made with {'; '.join(changes)}."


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
