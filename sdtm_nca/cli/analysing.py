"""The commands that analyse a study and explain its results: run, init, example and explain."""

from pathlib import Path
from typing import Annotated

import typer

from sdtm_nca.cli.arguments import ResultsArgument, StudyArgument
from sdtm_nca.cli.terminal import show_lines, show_messages, show_text
from sdtm_nca.messages import InputError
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
    tables: Annotated[
        bool, typer.Option("--tables", help="Also write the study report's tables, as RTF and DOCX.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the folder's results even if they are of other data.")
    ] = False,
    aliases: Annotated[
        bool,
        typer.Option("--aliases", help="For a lab sheet: replace the subjects by aliases in every output."),
    ] = False,
) -> None:
    """Analyse a study, and write PP with everything that goes with it."""
    from sdtm_nca.outputs import chosen_outputs, write_outputs
    from sdtm_nca.pipeline import run_study
    from sdtm_nca.plan import read_plan
    from sdtm_nca.report import overview
    from sdtm_nca.report.interim import cohort_tables

    chosen = chosen_outputs(only, figures, tables)
    with showing_steps():
        settings = read_plan(plan, convention=convention, exact=exact or None)
        run = run_study(study, settings.with_aliases() if aliases else settings)
        written, findings = write_outputs(run, out, chosen, replace=replace)
    show_lines(overview(run))
    show_messages([*run.messages, *findings])
    for title, lines in cohort_tables(run) if run.plan.columns else ():
        show_text(title, lines)
    folders = ("figures/", "tables/")
    listed = dict.fromkeys(next(filter(name.startswith, folders), name) for name in written)
    show_lines([("Wrote", f"{out}: {', '.join(listed)}")])


def init(
    study: StudyArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the plan.")] = Path("nca.toml"),
) -> None:
    """Write a commented plan, filled in with what was inferred from the study or the lab sheet."""
    from sdtm_nca.formats import reachable, write_new_file
    from sdtm_nca.pipeline import run_study
    from sdtm_nca.plan import Plan, read_plan_text
    from sdtm_nca.report import design_lines, starter_plan
    from sdtm_nca.report.interim import lab_plan
    from sdtm_nca.study import propose_columns

    try:
        run = run_study(study, Plan())
        text = starter_plan(run)
    except InputError as error:
        first = reachable(study[0])
        is_no_study = error.message.code in ("domain-missing", "variable-missing", "sheet-ambiguous")
        if not (is_no_study and first.is_file() and (proposal := propose_columns(first))):
            raise
        text = lab_plan(proposal)
        run = run_study(study, read_plan_text(text))
        show_lines([("Columns", "; ".join(f"{key}: {name}" for key, name in proposal.columns.items()))])
        show_lines(("Check", line.replace("CHECK: ", "")) for line in text.splitlines() if "# CHECK" in line)
    write_new_file(out, text.encode("utf-8"))
    show_lines(design_lines(run.estimates.data))
    show_messages(run.messages)
    show_lines([("Wrote", f"{out}. Edit it, and give it to `sdtm-nca run` with --plan.")])


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an empty folder.")],
    study: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="first-in-human, bioequivalence, sad-mad, food-effect, interaction, renal, antibody, "
            "toxicokinetics, or interim for a lab sheet.",
        ),
    ] = "first-in-human",
) -> None:
    """Write a simulated study to try things on."""
    from sdtm_nca.example import LAB_SHEET, PLAN, write_example

    written = write_example(folder, study)
    plan = f" --plan {folder / PLAN}" * (PLAN in written)
    command = f"init {folder / LAB_SHEET}" if LAB_SHEET in written else f"run {folder}{plan} --out results"
    show_lines([("Wrote", f"{folder}: {', '.join(written)}"), ("Next", f"sdtm-nca {command}")])


def explain(
    folder: ResultsArgument,
    subject: Annotated[
        str | None,
        typer.Option(metavar="ID", help="A USUBJID, SUBJID or POOLID. Without it, the statistics."),
    ] = None,
    parameter: Annotated[
        str | None, typer.Option(metavar="CODE", help="One PPTESTCD, in place of all that are in PP.")
    ] = None,
    analyte: Annotated[str | None, typer.Option(metavar="NAME", help="Only this PCTEST or PCTESTCD.")] = None,
    specimen: Annotated[str | None, typer.Option(metavar="NAME", help="Only this PCSPEC.")] = None,
    dose: Annotated[
        str | None, typer.Option(metavar="WHICH", help="Only this dose, by its number, date, visit or epoch.")
    ] = None,
) -> None:
    """Trace a subject's parameters to the PC and EX records, or the statistics to their values."""
    from sdtm_nca.audit import reopen
    from sdtm_nca.report.explain import explain as sections_of
    from sdtm_nca.report.explain import explain_analyses

    given = {"analyte": analyte, "specimen": specimen, "dose": dose}
    narrowing, profile = {key: name for key, name in given.items() if name is not None}, ""
    run, changed = reopen(folder)
    show_messages(changed)
    sections = (
        explain_analyses(run, parameter, narrowing)
        if subject is None
        else sections_of(run, subject, parameter, narrowing)
    )
    for section in sections:
        if section.profile != profile:
            profile = section.profile
            show_text(profile, ["=" * len(profile)])
        show_text(section.heading, [f"  {line}".rstrip() for line in section.lines])
