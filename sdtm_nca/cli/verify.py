"""sdtm-nca verify."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.arguments import ResultsArgument
from sdtm_nca.cli.terminal import show_lines, show_messages


def verify(
    folder: ResultsArgument,
    study: Annotated[
        list[Path] | None,
        typer.Option("--study", metavar="PATH", help="Where the inputs are: a folder or a file. Repeatable."),
    ] = None,
) -> None:
    """Check that results are as they were written, and that the run gives them again."""
    from sdtm_nca.audit import verify as verify_folder

    found = verify_folder(folder, study or ())
    show_lines(found.lines)
    show_messages(found.messages)
    show_lines([("Verified" if found.passed else "FAILED", str(folder))])
    raise typer.Exit(0 if found.passed else 1)
