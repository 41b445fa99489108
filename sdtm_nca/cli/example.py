"""sdtm-nca example."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.terminal import show_lines


def example(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an empty folder.")]) -> None:
    """Write a simulated study to try things on."""
    from sdtm_nca.example import write_example

    show_lines(
        [
            ("Wrote", f"{folder}: {', '.join(write_example(folder))}"),
            ("Next", f"sdtm-nca run {folder} --out results"),
        ]
    )
