"""sdtm-nca validate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdtm_nca.cli.arguments import ToleranceOption
from sdtm_nca.cli.terminal import show_lines
from sdtm_nca.messages import InputError, counted

if TYPE_CHECKING:
    from sdtm_nca.qualification import Executed

_FAILURES_SHOWN = 3


def validate(
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or an empty folder for the report.")],
    study: Annotated[
        list[Path] | None,
        typer.Option("--study", metavar="PATH", help="A study of your own, for performance qualification."),
    ] = None,
    approved: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The approved PP of that study.")
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The analysis plan of that study.")
    ] = None,
    tolerance: ToleranceOption = 0.0,
) -> None:
    """Qualify this installation, and write the evidence as a report to sign."""
    if (study or approved or plan or tolerance) and not (study and approved):
        text = "Performance qualification needs both a study and its approved PP."
        raise InputError("validate-study-incomplete", "", text, "Give --study and --approved, or neither.")
    try:
        from sdtm_nca.qualification import OwnStudy, Status, qualify
    except ImportError as error:
        text = f"A part of the installation is missing or damaged, so nothing was qualified: {error}"
        raise InputError(
            "validate-cannot-start", error.name or "", text, "Install sdtm-nca again."
        ) from error

    own = OwnStudy(study, approved, plan, tolerance) if study and approved else None
    record = qualify(out, own, _show_case)
    results = [case["result"] for case in record["cases"]]
    tally = ", ".join(f"{results.count(status)} {status}" for status in Status)
    typer.echo()
    show_lines(
        [
            ("Verdict", f"{record['verdict'].upper()}. Of {counted(len(results), 'case')}, {tally}"),
            ("Wrote", f"{out}: validation.html, validation.json"),
        ]
    )
    raise typer.Exit(1 if record["verdict"] == Status.FAILED else 0)


def _show_case(executed: "Executed") -> None:
    status = executed.status.upper() if executed.failures else executed.status
    checks = f" ({counted(executed.count, 'check')})" if executed.count else ""
    lines = executed.failures[:_FAILURES_SHOWN] if executed.count or executed.failures else executed.notes
    if (more := len(executed.failures) - _FAILURES_SHOWN) > 0:
        lines = [*lines, f"and {more:,} more"]
    show_lines(
        [(executed.case.id, f"{status:<9}{executed.case.title}{checks}"), *(("", line) for line in lines)]
    )
