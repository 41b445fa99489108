"""The files of a run, by the names that choose them."""

import dataclasses
import hashlib
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from sdtm_nca.archive import (
    COVARIATES,
    DOSES,
    MANIFEST,
    PLAN,
    RECORDS,
    Manifest,
    inputs_of,
    records_parts,
    replaceable_outputs,
    this_environment,
)
from sdtm_nca.cdisc import Dataset, Submission, reviewers_guide
from sdtm_nca.formats import Content, csv_parts, parts_of, reachable, write_folder
from sdtm_nca.messages import InputError, Message, Severity
from sdtm_nca.plan import applied_plan, nearest
from sdtm_nca.progress import counting, step
from sdtm_nca.report import (
    Run,
    comparisons_table,
    corrections_table,
    doses_table,
    messages_table,
    parameter_columns,
    proportionality_table,
    sample_columns,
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
_REPORTS: dict[str, Callable[[Run], Content]] = {
    PARAMETERS: lambda run: csv_parts(parameter_columns(run.estimates)),
    DOSES: lambda run: csv_parts(doses_table(run.estimates.data)),
    "samples.csv": lambda run: csv_parts(sample_columns(run.estimates)),
    "corrections.csv": lambda run: csv_parts(corrections_table(run.estimates)),
    "messages.csv": lambda run: csv_parts(messages_table(run.study, run.messages)),
    PAGE: review_page,
    RECORDS: lambda run: records_parts(run.study, run.plan.subject_variables),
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
    checksums: dict[str, str] = {}
    findings: list[Message] = []

    def manifest() -> Manifest:
        inputs, only = inputs_of(run.study), tuple(sorted(chosen))
        return Manifest(this_environment(), inputs, only, checksums, run.messages, tuple(findings))

    def summed(name: str, content: Content) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for part in counting(f"Writing {name}", parts_of(content)):
            digest.update(part)
            yield part
        checksums[name] = digest.hexdigest()

    def files() -> Iterator[tuple[str, Content]]:
        for name, content in output_files(run, chosen, findings):
            yield name, summed(name, content)
        yield MANIFEST, manifest().to_bytes()  # last, so that only a whole folder has one
        step("Putting the files in place")

    write_folder(
        folder,
        files(),
        owned=lambda: replaceable_outputs(reachable(folder), run.study, manifest(), replace=replace),
    )
    return [*checksums, MANIFEST], findings


def _without_submission(chosen: set[str]) -> set[str]:
    """The results of a lab sheet are preliminary, and must not pass for a submission's datasets."""
    if not (others := chosen - {*_TABULATIONS, *_ANALYSES, "define", Path(_REVIEWERS_GUIDE).stem}):
        text, remedy = (
            "A lab sheet gives no submission datasets.",
            "Choose from parameters, results and tables.",
        )
        raise InputError("output-unknown", "only", text, remedy)
    return others


def output_files(run: Run, chosen: set[str], messages: list[Message]) -> Iterator[tuple[str, Content]]:
    """All but the manifest, each made when it is asked for. What is found meanwhile joins `messages`."""
    yield from _submission_files(run.submission, chosen, messages)
    checked = dataclasses.replace(run, messages=(*run.messages, *messages))
    checked_count = len(messages)
    if Path(PAGE).stem in chosen and (too_many := too_large_for_page(run)):
        messages.append(too_many)
        chosen = chosen - {Path(PAGE).stem}
    for name, make in _REPORTS.items():
        # plan.toml names the dose table, if the plan had one.
        if Path(name).stem in chosen or (name == DOSES and run.plan.doses):
            step(f"Making {name}")
            yield name, make(checked)
    for name in filter(chosen.__contains__, _STATISTICS):
        if len(table := _STATISTICS[name](run)):
            yield f"{name}.csv", csv_parts(table)
    if run.plan.covariates:
        yield COVARIATES, csv_parts(covariates_table(run.estimates.data, run.estimates.covariates, run.study))
    if Path(WORKBOOK).stem in chosen:
        step(f"Making {WORKBOOK}")
        workbook, too_large = results_workbook(checked, messages[checked_count:])
        messages += too_large
        yield WORKBOOK, workbook
    yield PLAN, applied_plan(run.plan).encode("utf-8")
    if TABLES in chosen:
        documents, too_long = table_files(Source(checked))
        messages += too_long
        yield from documents.items()
    if FIGURES in chosen:
        step("")  # the figures have a bar of their own
        yield from figure_files(run).items()


def _submission_files(
    submission: Submission, chosen: set[str], messages: list[Message]
) -> Iterator[tuple[str, Content]]:
    written: list[Dataset] = []
    for prefix, names in (("", _TABULATIONS), ("adam/", _ANALYSES)):
        datasets = []
        for name in filter(chosen.__contains__, names):
            step(f"Making {prefix}{name}.xpt")
            for dataset in submission.datasets([name]):
                yield f"{prefix}{name}.xpt", dataset.xpt_parts()
                if submission.plan.dataset_json:
                    yield f"{prefix}{name}.json", dataset.json()
                datasets.append(dataset)
        if datasets and "define" in chosen:
            step(f"Making {prefix}define.xml")
            yield f"{prefix}define.xml", submission.define(datasets)
        written += datasets
    step("Checking the datasets")
    messages += submission.review(written)
    if Path(_REVIEWERS_GUIDE).stem in chosen:
        yield _REVIEWERS_GUIDE, reviewers_guide(submission, written, messages).encode("utf-8")
    absent = chosen - {dataset.name.lower() for dataset in written}
    if "pp" in absent:
        text = "No parameter that PP is to have applies to any profile, so there is no PP."
        remedy = "In the plan, name parameters for this route and regimen; parameters.csv lists them."
        messages.append(Message(Severity.WARNING, "pp-absent", "pp.xpt", text, remedy))
    elif "relrec" in absent:
        text, remedy = "The samples have no PCSEQ to point to, so there is no RELREC.", "Add PCSEQ."
        messages.append(Message(Severity.WARNING, "relrec-absent", "relrec.xpt", text, remedy))
