"""sdtm-nca init."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.arguments import StudyArgument
from sdtm_nca.cli.terminal import show_lines, show_messages


def init(
    study: StudyArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the plan.")] = Path("nca.toml"),
) -> None:
    """Write a commented plan, filled in with what was inferred from the study."""
    from sdtm_nca.formats import write_new_file
    from sdtm_nca.pipeline import analyse_study
    from sdtm_nca.plan import Plan
    from sdtm_nca.report import design_lines, starter_plan

    outcome = analyse_study(study, Plan())
    write_new_file(out, starter_plan(outcome).encode("utf-8"))
    show_lines(design_lines(outcome.estimates.study))
    show_messages(outcome.messages)
    show_lines([("Wrote", f"{out}. Edit it, and give it to `sdtm-nca run` with --plan.")])
