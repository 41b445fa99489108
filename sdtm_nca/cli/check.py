"""sdtm-nca check."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.terminal import show_lines, show_messages
from sdtm_nca.messages import Severity, counted


def check(
    path: Annotated[
        Path, typer.Argument(metavar="PP_FILE_OR_DIR", help="A PP dataset, or a folder that has one.")
    ],
    study: Annotated[
        list[Path] | None,
        typer.Option("--study", metavar="PATH", help="Where DM, PC and EX are, to check the links to them."),
    ] = None,
    terminology: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Another release of CDISC terminology, from NCI.")
    ] = None,
) -> None:
    """Check a PP dataset, ours or anyone's, against the standards and against sense."""
    from sdtm_nca.cdisc import check_files

    findings = check_files(path, terminology, study=study or ())
    show_messages(finding.message() for finding in findings)
    errors, warnings = (
        sum(f.severity is kind for f in findings) for kind in (Severity.ERROR, Severity.WARNING)
    )
    show_lines([("Checked", f"{path}: {counted(errors, 'error')}, {counted(warnings, 'warning')}")])
    raise typer.Exit(1 if errors else 0)
