"""sdtm-nca run."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.arguments import StudyArgument
from sdtm_nca.cli.terminal import show_lines, show_messages
from sdtm_nca.progress import showing_steps


def run(
    study: StudyArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An analysis plan, such as nca.toml.")
    ] = None,
    convention: Annotated[
        str | None, typer.Option(metavar="NAME", help="qpnca (the default), winnonlin, pkr or pknca.")
    ] = None,
    exact: Annotated[bool, typer.Option("--exact", help="Reproduce that tool's known defects too.")] = False,
    only: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Write only these outputs: pp,samples")
    ] = None,
    figures: Annotated[bool, typer.Option("--figures", help="Also draw PNG and PDF figures (slow).")] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the folder's results even if they are of other data.")
    ] = False,
) -> None:
    """Analyse a study, and write PP with everything that goes with it."""
    from sdtm_nca.outputs import chosen_outputs, write_outputs
    from sdtm_nca.pipeline import analyse_study
    from sdtm_nca.plan import read_plan
    from sdtm_nca.report import overview

    chosen = chosen_outputs(only, figures)
    with showing_steps():
        outcome = analyse_study(study, read_plan(plan, convention=convention, exact=exact or None))
        written, findings = write_outputs(outcome, out, chosen, replace=replace)
    show_lines(overview(outcome))
    show_messages([*outcome.messages, *findings])
    listed = dict.fromkeys("figures/" if name.startswith("figures/") else name for name in written)
    show_lines([("Wrote", f"{out}: {', '.join(listed)}")])
