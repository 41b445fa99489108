"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

StudyArgument = Annotated[
    list[Path], typer.Argument(metavar="STUDY...", help="A folder with PC and EX (or ADNCA), or the files.")
]
ResultsArgument = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `sdtm-nca run` wrote.")]
ToleranceOption = Annotated[
    float, typer.Option(metavar="PERCENT", help="What values may differ by, beyond their rounding.")
]
