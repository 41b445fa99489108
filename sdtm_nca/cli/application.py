"""The commands, and the exit status: 0 done, 1 a check found something, 2 bad input or usage."""

import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from sdtm_nca import __version__
from sdtm_nca.cli import analysing, checking, compare, diff
from sdtm_nca.cli.terminal import show_error
from sdtm_nca.messages import InputError

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    analysing.run,
    analysing.init,
    analysing.explain,
    compare.compare,
    diff.diff,
    checking.check,
    checking.validate,
    checking.verify,
    analysing.example,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"sdtm-nca {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Non-compartmental analysis from SDTM or SEND PC and EX datasets to a PP dataset."""


def main(arguments: Sequence[str] | None = None) -> None:
    # Given the arguments, Typer leaves them as typed. Left to fetch them on Windows, it would take the folder
    # results[1] for a pattern. Windows shells do not expand ~, so that is done here.
    typed = [
        os.path.expanduser(each) if each.startswith(("~/", "~\\")) else each  # noqa: PTH111
        for each in (sys.argv[1:] if arguments is None else arguments)
    ]
    try:
        app(typed, prog_name="sdtm-nca")
    except InputError as error:
        show_error(error.message)
        sys.exit(2)
