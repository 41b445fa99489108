"""sdtm-nca diff."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.terminal import show_lines, show_messages


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier folder of results.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later one.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Write every change and value to a workbook.")
    ] = None,
) -> None:
    """Show what changed between two runs, and which change moved each value and conclusion."""
    from sdtm_nca import revisions
    from sdtm_nca.crosscheck import require_new_file
    from sdtm_nca.formats import write_new_file
    from sdtm_nca.progress import showing_steps

    if out:
        for folder in (old, new):
            require_new_file(out, ".xlsx", folder)
    with showing_steps():
        found = revisions.diff(old, new)
    show_messages(found.messages)
    show_lines(revisions.revision_lines(found))
    if out:
        content, too_large = revisions.revision_workbook(found, out.name)
        write_new_file(out, content)
        show_messages(too_large)
        show_lines([("Wrote", str(out))])
    hint = "" if out else " For every value and its cause, add --out changes.xlsx."
    show_lines([("Result", f"The runs differ.{hint}" if found.differs else "The runs do not differ.")])
    raise typer.Exit(int(found.differs))
