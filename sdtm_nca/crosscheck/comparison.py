"""What `compare` returns."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sdtm_nca.archive import MANIFEST
from sdtm_nca.crosscheck.diagnosis import plan_lines, whole_plan
from sdtm_nca.crosscheck.findings import Findings, Status
from sdtm_nca.crosscheck.wording import causes, summary, unexplained
from sdtm_nca.formats import lies_in, reachable, require_possible_name, write_new_file
from sdtm_nca.messages import InputError, Message
from sdtm_nca.report.workbook import Sheet, xlsx_bytes


class Comparison:
    """A run held against other results. The tables are copies."""

    def __init__(self, findings: Findings, messages: tuple[Message, ...], folder: Path | None) -> None:
        self._findings, self._folder = findings, folder
        self.messages = messages

    @property
    def agrees(self) -> bool:
        """Some values were compared, and the run has and matches every one of theirs."""
        found = set(self._findings.status)
        return Status.MATCH in found and not found & {Status.DIFFERS, Status.ONLY_THEIRS}

    def __bool__(self) -> bool:
        return self.agrees

    @property
    def values(self) -> pd.DataFrame:
        """Every value of either side, with its status and the cause of a difference."""
        return self._findings.values.copy()

    @property
    def causes(self) -> pd.DataFrame:
        """The changes that reproduce their values, the one that explains most first."""
        return self._findings.causes.copy()

    @property
    def plan_lines(self) -> str:
        """The TOML that makes those changes, as far as a plan can."""
        return plan_lines(self._findings.plan, self._findings.diagnosis.final.changes)

    @property
    def plan(self) -> str:
        """The run's plan with those lines in it, as TOML."""
        return whole_plan(self._findings.plan, self._findings.diagnosis.final.changes)

    def write(self, path: str | os.PathLike[str]) -> tuple[Message, ...]:
        """Write the workbook, to a new file outside the run's folder. Returns what a sheet could not hold."""
        path, findings = Path(path), self._findings
        require_new_file(path, ".xlsx", self._folder)
        values = findings.values
        said = [(str(each.severity), each.code, each.place, each.text, each.remedy) for each in self.messages]
        sheets = {
            "Summary": pd.DataFrame([*summary(findings), *causes(findings)], columns=["item", "finding"]),
            "Parameters": findings.parameters,
            "Causes": findings.causes.drop(columns="plan_lines"),
            "Plan lines": pd.DataFrame({"line": self.plan_lines.splitlines()}, dtype=object),
            "Differences": values[values["status"] == Status.DIFFERS],
            "Only theirs": values[values["status"] == Status.ONLY_THEIRS],
            "Only ours": values[values["status"] == Status.ONLY_OURS].loc[:, :"unit"].drop(columns="theirs"),
            "Matches": values[values["status"].isin([Status.MATCH, Status.NEITHER])],
            "Messages": pd.DataFrame(said, columns=["severity", "code", "place", "text", "remedy"]),
        }
        content, messages = xlsx_bytes((Sheet(*each) for each in sheets.items()), file=path.name)
        write_new_file(path, content)
        return tuple(messages)

    def __repr__(self) -> str:
        words = in_words(self)
        lines = (f"{heading:<10}{text}" for heading, text in (*words.summary, *words.causes))
        return "\n".join([*lines, *words.unexplained])


@dataclass(frozen=True)
class Words:
    summary: list[tuple[str, str]]  # headings and their texts
    causes: list[tuple[str, str]]
    unexplained: list[str]  # a heading, then the lines of a table


def in_words(comparison: Comparison) -> Words:
    findings = comparison._findings
    return Words(list(summary(findings)), list(causes(findings)), unexplained(findings))


def require_new_file(path: Path, suffix: str, folder: Path | None) -> None:
    """A file that the run did not write would keep its folder from being verified."""
    require_possible_name(path)
    inside = folder is not None and lies_in(path, folder)
    if inside or reachable(path.parent / MANIFEST).exists():
        text, remedy = "The folder of a run holds only what the run wrote.", "Name a file outside it."
        raise InputError("compare-output", str(path), text, remedy)
    if path.suffix.lower() != suffix:
        raise InputError(
            "compare-output", str(path), f"The name does not end in {suffix}.", "Add that ending."
        )
    if reachable(path).exists():
        raise InputError(
            "compare-output", str(path), "The file exists, and was left as it is.", "Name another."
        )
    if not reachable(path.parent).is_dir():
        raise InputError(
            "compare-output", str(path), "Its folder does not exist.", "Create the folder first."
        )
