"""The commands that check datasets, the installation and stored results: check, validate and verify."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdtm_nca.cli.arguments import ResultsArgument, ToleranceOption
from sdtm_nca.cli.terminal import show_lines, show_messages
from sdtm_nca.messages import InputError, Severity, counted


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
    guide: Annotated[
        str | None,
        typer.Option(metavar="NAME", help='The guide that the datasets follow, such as "SDTMIG 3.3".'),
    ] = None,
) -> None:
    """Check a PP dataset, ours or anyone's, against the standards and against sense."""
    from sdtm_nca.cdisc import check_files
    from sdtm_nca.plan import read_plan

    checked = check_files(path, terminology, study=study or (), guide=read_plan(None, guide=guide).guide)
    messages = [*checked.choice.messages, *(finding.message() for finding in checked.findings)]
    show_messages(messages)
    errors, warnings = (
        sum(m.severity is kind for m in messages) for kind in (Severity.ERROR, Severity.WARNING)
    )
    show_lines(
        [
            (
                "Guide",
                str(checked.choice)
                + ("" if guide or checked.choice.source else ", which fits the files best"),
            ),
            ("Checked", f"{path}: {counted(errors, 'error')}, {counted(warnings, 'warning')}"),
        ]
    )
    raise typer.Exit(1 if errors else 0)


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
