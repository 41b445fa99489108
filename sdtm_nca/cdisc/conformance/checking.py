"""Runs every rule, on datasets in memory or on files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sdtm_nca.cdisc.conformance.analysis import check_analysis
from sdtm_nca.cdisc.conformance.files import files_to_check, files_to_consult, guide_of_files, read_file
from sdtm_nca.cdisc.conformance.links import check_links
from sdtm_nca.cdisc.conformance.records import Records, by_name, columns_of
from sdtm_nca.cdisc.conformance.references import check_references
from sdtm_nca.cdisc.conformance.results import check_keys, check_results
from sdtm_nca.cdisc.conformance.reviewed import Finding, Reviewed
from sdtm_nca.cdisc.conformance.routes import check_routes
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.cdisc.conformance.sense import check_sense
from sdtm_nca.cdisc.conformance.structure import check_roles, check_structure
from sdtm_nca.cdisc.conformance.terms import check_parameter_names, check_terms, check_units
from sdtm_nca.cdisc.conformance.times import check_intervals, check_iso_8601
from sdtm_nca.cdisc.conformance.transport import check_transport_limits
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.guide_choice import GuideChoice
from sdtm_nca.formats import Column, Declared, Description, define_in, reachable, read_define
from sdtm_nca.messages import InputError, Severity
from sdtm_nca.terms import Guide, Standard, Terminology, definitions, read_terminology, shipped_terminology

_WORST_FIRST = (Severity.ERROR, Severity.WARNING, Severity.ASSUMPTION)
_CONSULTED_VARIABLES = ("USUBJID", "POOLID", "PCSTRESU", "EXROUTE", "EXSTDTC")


def check_datasets(
    datasets: Sequence[Dataset],
    terminology: Terminology,
    *,
    dm: pd.DataFrame | None,
    pc: pd.DataFrame | None,
    ex: pd.DataFrame | None = None,
    pooldef: pd.DataFrame | None = None,
) -> list[Finding]:
    """The findings, errors first. `pooldef` is the study's own, beside any POOLDEF among the datasets."""
    reviewed = [Reviewed(d.name, d.guide, d.name, d.columns, _description(d)) for d in datasets]
    used = {*_CONSULTED_VARIABLES, *(name for dataset in reviewed for name in dataset.text("IDVAR").values)}
    given = {"DM": dm, "PC": pc, "EX": ex}
    study = {name: Records(columns_of(frame, used)) for name, frame in given.items() if frame is not None}
    if pooldef is not None:
        study["POOLDEF"] = _joined([pooldef, *(d.frame for d in datasets if d.name == "POOLDEF")])
    _review(reviewed, study, terminology)
    return _findings(reviewed)


@dataclass(frozen=True)
class Checked:
    choice: GuideChoice  # of the tabulation datasets
    findings: list[Finding]  # errors first


def check_files(
    path: Path | str,
    terminology_file: Path | str | None = None,
    *,
    study: Iterable[Path | str] = (),
    guide: Guide | None = None,
) -> Checked:
    """Checks one file, or a folder's datasets and those of its `adam` folder.

    DM, PC, EX and POOLDEF are taken from `study`, which is folders or files, or else from the folder.
    """
    path, places = reachable(path), [reachable(each) for each in study]
    folder = path if path.is_dir() else None
    tables = [(name, read_file(name, file)) for name, file in files_to_check(path)]
    files = files_to_consult([folder] if folder else [])
    for name, more in files_to_consult(places).items():
        files[name] = [*more, *files.get(name, [])] if name == "POOLDEF" else more
    consulted = {name: _read_together(name, parts) for name, parts in files.items()}

    choice = GuideChoice(guide) if guide else guide_of_files(folder, places, tables, consulted.get("DM"))
    reviewed = [
        Reviewed(
            name,
            choice.guide if (choice.guide, name) in definitions() else Guide.ADAMIG_1_3,
            table.source,
            by_name(table.columns),
            table.description,
        )
        for name, table in tables
    ]
    standard = choice.guide.standard
    terminology = (
        read_terminology(Path(terminology_file), standard)
        if terminology_file
        else shipped_terminology(standard)
    )
    _review(reviewed, consulted, terminology)
    _check_define(reviewed, folder)
    _say_what_was_not_checked(reviewed, consulted)
    return Checked(choice, _findings(reviewed))


def _check_define(datasets: Sequence[Reviewed], folder: Path | None) -> None:
    if not (file := folder and define_in(folder)):
        return
    try:
        define = read_define(file)
    except InputError as error:
        datasets[0].note(Rule.NOT_CHECKED, f"Not checked: the roles in {file.name}. {error.message.text}")
        return
    # A dataset can be there in several formats, and is described once.
    for dataset in {dataset.name: dataset for dataset in reversed(datasets)}.values():
        check_roles(dataset, define)


# Numbers that overflow in a comparison are findings of their own.
@np.errstate(over="ignore", invalid="ignore")
def _review(datasets: Sequence[Reviewed], consulted: Mapping[str, Records], terminology: Terminology) -> None:
    study = {**{dataset.name: dataset for dataset in reversed(datasets)}, **consulted}
    for dataset in datasets:
        check_structure(dataset)
        check_transport_limits(dataset)
        check_terms(dataset, terminology)
        check_iso_8601(dataset)
        check_keys(dataset)
        check_links(dataset, study)
        if dataset.standard is Standard.ADAM:
            check_analysis(dataset)
        if dataset.name == "PP":
            check_references(dataset)
            check_parameter_names(dataset, terminology)
            check_units(dataset, study.get("PC"))
            check_results(dataset)
            check_intervals(dataset, terminology)
            check_sense(dataset)
            check_routes(dataset, study, terminology)
        dataset.forget()


def _findings(datasets: Sequence[Reviewed]) -> list[Finding]:
    findings = [finding for dataset in datasets for finding in dataset.findings]
    return sorted(findings, key=lambda finding: _WORST_FIRST.index(finding.severity))


def _description(dataset: Dataset) -> Description:
    """As its file will have it."""
    known = dataset.definition.variables
    declared = {
        name: Declared(known[name].label if name in known else "", not isinstance(cells, Column))
        for name, cells in dataset.columns.items()
    }
    return Description(dataset.name, dataset.definition.label, declared)


def _joined(frames: Sequence[pd.DataFrame]) -> Records:
    return Records(columns_of(pd.concat([frame.astype(object) for frame in frames], ignore_index=True)))


def _read_together(name: str, files: Sequence[Path]) -> Records:
    parts = [read_file(name, file).columns for file in files]
    if len(parts) == 1:
        return Records(by_name(parts[0]))
    return _joined([pd.DataFrame({column.name: column.cells() for column in part}) for part in parts])


def _say_what_was_not_checked(datasets: Sequence[Reviewed], consulted: Mapping[str, Records]) -> None:
    names = {dataset.name for dataset in datasets}
    domains = {domain for dataset in datasets for domain in dataset.text("RDOMAIN").values}
    needs = {
        "DM": "subjects against DM",
        "EX": "PP" in names and "routes against EX",
        "PC": "PC" in domains and "links to PC",
        "PP": ("PP" in domains or "ADPP" in names) and "links to PP",
    }
    if skipped := [what for name, what in needs.items() if what and name not in {*names, *consulted}]:
        datasets[0].note(
            Rule.NOT_CHECKED, f"Not checked, for want of the dataset: {'; '.join(map(str, skipped))}."
        )
