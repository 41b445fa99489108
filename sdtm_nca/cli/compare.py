"""sdtm-nca compare."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.arguments import ResultsArgument, ToleranceOption
from sdtm_nca.cli.terminal import show_lines, show_messages, show_text
from sdtm_nca.messages import InputError

_MOST_PLAN_LINES = 40


def compare(
    folder: ResultsArgument,
    other: Annotated[
        Path,
        typer.Argument(
            metavar="OTHER", help="PP or ADPP, or results of WinNonlin, qpNCA, pkr, NonCompart or PKNCA."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Write every value to a workbook.")
    ] = None,
    plan_out: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Write the plan that reproduces their values.")
    ] = None,
    tolerance: ToleranceOption = 0.0,
    select: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=NAME", help="Only these of our profiles: analyte=EXAM, dose=1."),
    ] = None,
    rename: Annotated[
        list[str] | None, typer.Option(metavar="THEIRS=OURS", help='Translate a label: "Period:B=Day 7".')
    ] = None,
) -> None:
    """Hold a run against another tool's results, and find why they differ."""
    from sdtm_nca import crosscheck
    from sdtm_nca.formats import write_new_file

    for path, suffix in ((out, ".xlsx"), (plan_out, ".toml")):
        if path is not None:
            crosscheck.require_new_file(path, suffix, folder)
    selected: dict[str, list[str]] = {}
    for key, name in _pairs(select, "--select"):
        selected.setdefault(key, []).append(name)
    found = crosscheck.compare(
        folder, other, tolerance=tolerance, select=selected, rename=dict(_pairs(rename, "--rename"))
    )
    on_workbook = () if out is None else found.write(out)
    if plan_out is not None:
        write_new_file(plan_out, found.plan.encode("utf-8"))

    words = crosscheck.in_words(found)
    show_lines(words.summary)
    show_messages([*found.messages, *on_workbook])
    show_lines(words.causes)
    if lines := found.plan_lines.splitlines():
        # An override that is cut off would be a different one.
        shown = lines if len(lines) <= _MOST_PLAN_LINES else _whole_sections(lines[:_MOST_PLAN_LINES])
        rest = [f"# ... and {len(lines) - len(shown):,} more lines; --plan-out writes all."] * (
            shown != lines
        )
        typer.echo()
        show_text(
            "To reproduce their values, set in the plan:", [f"  {each}".rstrip() for each in shown + rest]
        )
    if table := words.unexplained:
        if not lines:
            typer.echo()
        show_text(table[0], table[1:])
    written = ", ".join(str(path) for path in (out, plan_out) if path is not None)
    hint = "" if out else " For every value, add --out comparison.xlsx."
    show_lines([("Wrote", written)] * bool(written))
    show_lines([("Result", ("The results agree." if found.agrees else "The results do not agree.") + hint)])
    raise typer.Exit(0 if found.agrees else 1)


def _whole_sections(lines: list[str]) -> list[str]:
    return lines[: max((number for number, line in enumerate(lines) if not line), default=len(lines))]


def _pairs(options: list[str] | None, flag: str) -> list[tuple[str, str]]:
    pairs = [
        (left.strip(), right.strip()) for left, _, right in (each.rpartition("=") for each in options or ())
    ]
    for option, pair in zip(options or (), pairs, strict=True):
        if not all(pair):
            raise InputError("compare-no-match", flag, f'"{option}" is not two names.', "Put = between them.")
    return pairs
