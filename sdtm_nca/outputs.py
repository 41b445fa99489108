"""The files of a run, by the names that choose them."""

import dataclasses
from collections.abc import Callable, Collection
from pathlib import Path

from sdtm_nca.archive import (
    COVARIATES,
    DOSES,
    MANIFEST,
    PLAN,
    RECORDS,
    Manifest,
    checksum,
    inputs_of,
    records_bytes,
    replaceable_outputs,
    this_environment,
)
from sdtm_nca.cdisc import Dataset, Submission, reviewers_guide
from sdtm_nca.formats import csv_bytes, reachable, write_folder
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.plan import applied_plan, nearest
from sdtm_nca.progress import step
from sdtm_nca.report import (
    Run,
    comparisons_table,
    corrections_table,
    doses_table,
    messages_table,
    parameters_table,
    proportionality_table,
    samples_table,
    troughs_table,
)
from sdtm_nca.report.displays import Source
from sdtm_nca.report.documents import TABLES, table_files
from sdtm_nca.report.figures import FIGURES, figure_files
from sdtm_nca.report.page import PAGE, review_page, too_large_for_page
from sdtm_nca.report.workbook import WORKBOOK, results_workbook
from sdtm_nca.study import covariates_table

PARAMETERS = "parameters.csv"
_REVIEWERS_GUIDE = "reviewers-guide.txt"
_TABULATIONS = ("pp", "supppp", "relrec", "pooldef")
_ANALYSES = ("adnca", "adpp")
_REPORTS: dict[str, Callable[[Run], bytes]] = {
    PARAMETERS: lambda run: csv_bytes(parameters_table(run.estimates)),
    DOSES: lambda run: csv_bytes(doses_table(run.estimates.data)),
    "samples.csv": lambda run: csv_bytes(samples_table(run.estimates)),
    "corrections.csv": lambda run: csv_bytes(corrections_table(run.estimates)),
    "messages.csv": lambda run: csv_bytes(messages_table(run.study, run.messages)),
    PAGE: review_page,
    RECORDS: lambda run: records_bytes(run.study, run.plan.subject_variables),
}
# Each is written only if it has rows.
_STATISTICS = {
    "comparisons": comparisons_table,
    "proportionality": proportionality_table,
    "troughs": troughs_table,
}
OUTPUTS = (
    *_TABULATIONS,
    *_ANALYSES,
    "define",
    *(Path(name).stem for name in (_REVIEWERS_GUIDE, *_REPORTS, WORKBOOK)),
    *_STATISTICS,
    FIGURES,
    TABLES,
)
_GROUPS = {"adam": _ANALYSES}


def chosen_outputs(
    only: Collection[str] | str | None, figures: bool = False, tables: bool = False
) -> set[str]:
    """The figures and the report's tables are slow, so they are made only if they are asked for."""
    asked = {name for name, wanted in ((FIGURES, figures), (TABLES, tables)) if wanted}
    if only is None:
        return set(OUTPUTS) - {FIGURES, TABLES} | asked
    names = [name.strip().lower() for name in (only.split(",") if isinstance(only, str) else only)]
    chosen = {each for name in names for each in _GROUPS.get(name, [Path(name).stem])}
    if unknown := sorted(chosen - set(OUTPUTS)):
        guess = nearest(unknown[0], [*OUTPUTS, *_GROUPS])
        remedy = f'Did you mean "{guess}"?' if guess else f"Choose from {', '.join([*OUTPUTS, *_GROUPS])}."
        raise InputError("output-unknown", "only", f'"{unknown[0]}" is not an output.', remedy)
    return chosen | asked


def write_outputs(
    run: Run, folder: Path, chosen: set[str], *, replace: bool = False
) -> tuple[list[str], list[Message]]:
    """The names of the files, and what the check of the datasets found."""
    if run.plan.columns:
        chosen = _without_submission(chosen)
    if not chosen.isdisjoint(_TABULATIONS):
        run.submission.require_valid_pools()
    files, findings = output_files(run, chosen)
    checksums = {name: checksum(content) for name, content in files.items()}
    manifest = Manifest(
        this_environment(),
        inputs_of(run.study),
        tuple(sorted(chosen)),
        checksums,
        run.messages,
        tuple(findings),
    )
    files[MANIFEST] = manifest.to_bytes()  # last, so that only a whole folder has one
    step("Writing")
    write_folder(
        folder,
        files,
        owned=lambda: replaceable_outputs(reachable(folder), run.study, manifest, replace=replace),
    )
    return list(files), findings


def _without_submission(chosen: set[str]) -> set[str]:
    """The results of a lab sheet are preliminary, and must not pass for a submission's datasets."""
    if not (others := chosen - {*_TABULATIONS, *_ANALYSES, "define", Path(_REVIEWERS_GUIDE).stem}):
        text, remedy = (
            "A lab sheet gives no submission datasets.",
            "Choose from parameters, results and tables.",
        )
        raise InputError("output-unknown", "only", text, remedy)
    return others


def output_files(run: Run, chosen: set[str]) -> tuple[dict[str, bytes], list[Message]]:
    """All but the manifest."""
    try:
        return _made_files(run, chosen)
    except Exception as error:
        # Some libraries work in temporary files, and wrap what goes wrong there in errors of their own.
        cause = error if isinstance(error, OSError) else error.__context__
        if isinstance(error, InputError) or not isinstance(cause, OSError):
            raise
        text = f"The results could not be prepared, and nothing was written: {cause}."
        remedy = "Check the free space in the folder for temporary files, or name another in TMPDIR."
        raise InputError("output-not-written", "temporary files", text, remedy) from error


def _made_files(run: Run, chosen: set[str]) -> tuple[dict[str, bytes], list[Message]]:
    files, messages = _submission_files(run.submission, chosen)
    checked = dataclasses.replace(run, messages=(*run.messages, *messages))
    if Path(PAGE).stem in chosen and (too_many := too_large_for_page(run)):
        messages, chosen = [*messages, too_many], chosen - {Path(PAGE).stem}
    for name, make in _REPORTS.items():
        # plan.toml names the dose table, if the plan had one.
        if Path(name).stem in chosen or (name == DOSES and run.plan.doses):
            step(f"Making {name}")
            files[name] = make(checked)
    for name in filter(chosen.__contains__, _STATISTICS):
        if len(table := _STATISTICS[name](run)):
            files[f"{name}.csv"] = csv_bytes(table)
    if run.plan.covariates:
        files[COVARIATES] = csv_bytes(
            covariates_table(run.estimates.data, run.estimates.covariates, run.study)
        )
    if Path(WORKBOOK).stem in chosen:
        step(f"Making {WORKBOOK}")
        files[WORKBOOK], too_large = results_workbook(run, messages)
        messages += too_large
    files[PLAN] = applied_plan(run.plan).encode("utf-8")
    if TABLES in chosen:
        documents, too_long = table_files(Source(run))
        files, messages = files | documents, messages + too_long
    if FIGURES in chosen:
        step("")  # the figures have a bar of their own
        files |= figure_files(run)
    return files, messages


def _submission_files(submission: Submission, chosen: set[str]) -> tuple[dict[str, bytes], list[Message]]:
    files: dict[str, bytes] = {}
    written: list[Dataset] = []
    for prefix, names in (("", _TABULATIONS), ("adam/", _ANALYSES)):
        step(f"Making {', '.join(names).upper()}")
        datasets = submission.datasets(name for name in names if name in chosen)
        for dataset in datasets:
            files[f"{prefix}{dataset.name.lower()}.xpt"] = dataset.xpt()
            if submission.plan.dataset_json:
                files[f"{prefix}{dataset.name.lower()}.json"] = dataset.json()
        if datasets and "define" in chosen:
            files[f"{prefix}define.xml"] = submission.define(datasets)
        written += datasets
    step("Checking the datasets")
    messages = submission.review(written)
    if Path(_REVIEWERS_GUIDE).stem in chosen:
        files[_REVIEWERS_GUIDE] = reviewers_guide(submission, written, messages).encode("utf-8")
    if "pp" in chosen and "pp.xpt" not in files:
        text = "No parameter that PP is to have applies to any profile, so there is no PP."
        remedy = "In the plan, name parameters for this route and regimen; parameters.csv lists them."
        messages.append(Message(Severity.WARNING, "pp-absent", "pp.xpt", text, remedy))
    elif "relrec" in chosen and "relrec.xpt" not in files:
        text, remedy = "The samples have no PCSEQ to point to, so there is no RELREC.", "Add PCSEQ."
        messages.append(Message(Severity.WARNING, "relrec-absent", "relrec.xpt", text, remedy))
    return files, messages
