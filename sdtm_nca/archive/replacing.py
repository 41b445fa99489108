"""Which files of a folder a new run may replace: those that an earlier one wrote, as it wrote them."""

from pathlib import Path

from sdtm_nca.archive.manifest import MANIFEST, checksum, parse_manifest
from sdtm_nca.formats import some_of
from sdtm_nca.messages import InputError
from sdtm_nca.plan import applied_plan, read_plan

PLAN = "plan.toml"


def earlier_outputs(folder: Path, new_plan: bytes) -> set[str]:
    """A sponsor's pp.xpt is not among them. An output that someone has worked on stops the run."""
    try:
        outputs = parse_manifest((folder / MANIFEST).read_bytes(), str(folder / MANIFEST)).outputs
    except (FileNotFoundError, IsADirectoryError):
        return set()
    except InputError as error:
        if error.message.code == "manifest-too-new":
            raise
        return set()
    edited = [
        name
        for name, sha256 in outputs.items()
        if (folder / name).is_file()
        and checksum((folder / name).read_bytes()) != sha256
        and not (name == PLAN and _is_being_run(folder / PLAN, new_plan))
    ]
    if edited:
        raise InputError(
            "output-edited",
            str(folder),
            f"The run would replace {some_of(edited)}, changed since the last one. Nothing was changed.",
            "Move or delete what was changed, or name another folder.",
        )
    return {MANIFEST, *outputs}


def _is_being_run(plan: Path, new_plan: bytes) -> bool:
    """Then its settings live on in the new plan.toml."""
    try:
        return applied_plan(read_plan(plan)).encode("utf-8") == new_plan
    except InputError:
        return False
