"""The arguments that several commands share."""

import glob
from pathlib import Path
from typing import Annotated

import typer


def _with_wildcards_expanded(paths: list[Path]) -> list[Path]:
    """Windows shells pass study\\*.xpt on as it is. Brackets are always part of a name."""
    from sdtm_nca.formats import reachable

    expanded = []
    for path in paths:
        pattern = reachable(path)
        matches = [] if pattern.exists() else glob.glob(str(pattern).replace("[", "[[]"))  # noqa: PTH207
        expanded += sorted(map(Path, matches)) or [path]
    return expanded


StudyArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="STUDY...",
        help="A folder with PC and EX (or ADNCA), or the files; or a lab sheet.",
        callback=_with_wildcards_expanded,
    ),
]
ResultsArgument = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `sdtm-nca run` wrote.")]
ToleranceOption = Annotated[
    float, typer.Option(metavar="PERCENT", help="What values may differ by, beyond their rounding.")
]
