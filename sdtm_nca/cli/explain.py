"""sdtm-nca explain."""

from typing import Annotated

import typer

from sdtm_nca.cli.arguments import ResultsArgument
from sdtm_nca.cli.terminal import show_messages, show_text


def explain(
    folder: ResultsArgument,
    subject: Annotated[str, typer.Option(metavar="ID", help="A USUBJID, SUBJID or POOLID.")],
    parameter: Annotated[
        str | None, typer.Option(metavar="CODE", help="One PPTESTCD, in place of all that are in PP.")
    ] = None,
    analyte: Annotated[str | None, typer.Option(metavar="NAME", help="Only this PCTEST or PCTESTCD.")] = None,
    specimen: Annotated[str | None, typer.Option(metavar="NAME", help="Only this PCSPEC.")] = None,
    dose: Annotated[
        str | None, typer.Option(metavar="WHICH", help="Only this dose, by its number, date, visit or epoch.")
    ] = None,
) -> None:
    """Show how a subject's parameters came about, from the PC and EX records to PP."""
    from sdtm_nca.audit import reopen
    from sdtm_nca.report.explain import explain as sections_of

    given = {"analyte": analyte, "specimen": specimen, "dose": dose}
    narrowing, profile = {key: name for key, name in given.items() if name is not None}, ""
    outcome, changed = reopen(folder)
    show_messages(changed)
    for section in sections_of(outcome, subject, parameter, narrowing):
        if section.profile != profile:
            profile = section.profile
            show_text(profile, ["=" * len(profile)])
        show_text(section.heading, [f"  {line}".rstrip() for line in section.lines])
