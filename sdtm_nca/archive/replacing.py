"""Decides whether a run may replace the results that are in its folder."""

from collections import Counter
from pathlib import Path

from sdtm_nca.archive.manifest import MANIFEST, Manifest, checksum, file_checksum, is_sealed, parse_manifest
from sdtm_nca.archive.records import RECORDS, SETTINGS, holds_the_same_records
from sdtm_nca.formats import names_in, some_of
from sdtm_nca.messages import InputError
from sdtm_nca.plan import TABLES_OF_PLAN, applied_plan, read_plan
from sdtm_nca.study import DOMAINS, Study, domain_of

PLAN, DOSES, COVARIATES = "plan.toml", "doses.csv", "covariates.csv"


def replaceable_outputs(folder: Path, study: Study, new: Manifest, *, replace: bool) -> list[str]:
    """The files that the folder's manifest lists, with the manifest first. A sponsor's pp.xpt is not one.

    Raises InputError if one of them is an input of this run or was edited, and, unless `replace` is set,
    if they are the results of other data.
    """
    # plan.toml names the folder's own tables, which may be read if they are then written again as they are.
    given = {each.sha256 for key in TABLES_OF_PLAN for each in domain_of(study, key).tables}
    kept = [name for name in (DOSES, COVARIATES) if new.outputs.get(name) in given]
    _refuse_inputs(folder, study, kept)
    try:
        content = (folder / MANIFEST).read_bytes()
        earlier = parse_manifest(content, str(folder / MANIFEST))
    except (FileNotFoundError, IsADirectoryError):
        return []
    except InputError as error:
        if error.message.code == "manifest-too-new":
            raise
        return []
    present = {name: sha256 for name, sha256 in earlier.outputs.items() if (folder / name).is_file()}
    edited = [] if is_sealed(content) else [MANIFEST]
    edited += [
        name
        for name, sha256 in present.items()
        if file_checksum(folder / name) != sha256 and not (name == PLAN and _is_being_run(folder / PLAN, new))
    ]
    if edited:
        raise InputError(
            "output-edited",
            str(folder),
            f"The run would replace {some_of(edited)}, changed since the last one. Nothing was changed.",
            "Move or delete what was changed, or name another folder.",
        )
    if not replace:
        _refuse_other_data(folder, study, earlier, new)
    return [MANIFEST, *present]


def _refuse_inputs(folder: Path, study: Study, kept: list[str]) -> None:
    paths = {table.path for name in DOMAINS for table in domain_of(study, name).tables}
    inputs = [path for path in paths if path and path.exists()]
    # A link may lead nowhere.
    files = [name for name in names_in(folder) if name not in kept and (folder / name).exists()]
    if read := [name for name in files if any(map((folder / name).samefile, inputs))]:
        raise InputError(
            "output-holds-input",
            str(folder),
            f"The folder holds {some_of(read)}, which this run reads. Nothing was changed.",
            "Name another folder for the results, or move that file out of this one.",
        )


def _is_being_run(plan: Path, new: Manifest) -> bool:
    """Whether the edited plan is the one of this run, so that its settings live on in the new plan.toml."""
    try:
        return checksum(applied_plan(read_plan(plan)).encode("utf-8")) == new.outputs[PLAN]
    except InputError:
        return False


def _refuse_other_data(folder: Path, study: Study, earlier: Manifest, new: Manifest) -> None:
    """The data are the same if the files have the same bytes, or if they hold the same records.

    The dose table and the files that state the guide are a part of the plan, and may differ.
    """
    then, now = (
        Counter((i.domain, i.sha256, i.records) for i in run.inputs if i.domain not in SETTINGS)
        for run in (earlier, new)
    )
    # A DataFrame has no checksum. If every earlier file is written again as it is, that does not matter.
    all_files = all(each.sha256 for each in new.inputs)
    if then == now and (all_files or earlier.outputs.items() <= new.outputs.items()):
        return
    has_records = RECORDS in earlier.outputs and (folder / RECORDS).is_file()
    if has_records and holds_the_same_records((folder / RECORDS).read_bytes(), study):
        return
    sources = some_of([each.source for each in earlier.inputs])
    if has_records:
        text = f"The folder holds the results of other data ({sources}), and perhaps the only copy of those."
    else:
        text = f"The folder may hold the results of other data ({sources}), and has no {RECORDS} to tell."
    raise InputError(
        "output-of-other-data",
        str(folder),
        f"{text} Nothing was changed.",
        "To keep them, name another folder. To replace them, add --replace (in Python, replace=True).",
    )
