"""What `run` returns."""

import os
from collections.abc import Collection
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

import pandas as pd

from sdtm_nca.messages import Message
from sdtm_nca.outputs import chosen_outputs, write_outputs
from sdtm_nca.report import (
    Run,
    comparisons_table,
    concentration_summary,
    corrections_table,
    doses_table,
    for_users,
    notebook_html,
    overview,
    parameter_columns,
    parameter_summary,
    proportionality_table,
    sample_columns,
    troughs_table,
)
from sdtm_nca.report.figures import plot
from sdtm_nca.rows import frame_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Names: TypeAlias = str | int | list[str] | list[int] | None


class Result:
    """The parameters of a study, and how they came about. The tables are copies."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def pp(self) -> pd.DataFrame:
        """The PP dataset, as in pp.xpt."""
        return self._run.submission.pp.frame

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Every parameter that applies, at full precision, with the reason for a missing one."""
        return frame_of(parameter_columns(self._run.estimates))

    @cached_property
    def doses(self) -> pd.DataFrame:
        """The dose table: each dose's treatment, period, sequence and regimen, and where each came from."""
        return doses_table(self._run.estimates.data)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """The profiles as they were analysed, and then the samples that are in none."""
        return frame_of(sample_columns(self._run.estimates))

    @cached_property
    def corrections(self) -> pd.DataFrame:
        """Each time or concentration that a rule changed, before and after."""
        return corrections_table(self._run.estimates)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Statistics of each parameter of PP, by analyte, treatment and day."""
        return for_users(parameter_summary(self._run))

    @cached_property
    def concentration_summary(self) -> pd.DataFrame:
        """Statistics of the concentrations at each nominal time, by analyte, treatment and day."""
        return for_users(concentration_summary(self._run))

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """For each [[comparison]] of the plan, a row for each test and parameter. Ratios are in percent."""
        return comparisons_table(self._run)

    @cached_property
    def proportionality(self) -> pd.DataFrame:
        """The power model of each parameter, wherever a treatment has three doses or more."""
        return proportionality_table(self._run)

    @cached_property
    def troughs(self) -> pd.DataFrame:
        """Each day's troughs against those of the later days, wherever there are three days or more."""
        return troughs_table(self._run)

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """What was assumed and what looks wrong, in the study and in PP."""
        if self._run.plan.columns:
            return self._run.messages
        submission = self._run.submission
        return (*self._run.messages, *submission.review(submission.datasets(["pp", "pooldef"])))

    def write(
        self,
        folder: str | os.PathLike[str],
        *,
        only: Collection[str] | None = None,
        figures: bool = False,
        tables: bool = False,
        replace: bool = False,
    ) -> tuple[Message, ...]:
        """Write all the files, or none if that fails. `only` names some of them: `["pp", "samples"]`.

        `figures` adds PNG and PDF figures, which are slow to draw, and `tables` the study report's tables as
        RTF and DOCX. `replace` allows replacing the results of other data. Returns the messages, with what
        the conformance check found in all that was written.
        """
        _, findings = write_outputs(
            self._run, Path(folder), chosen_outputs(only, figures, tables), replace=replace
        )
        return (*self._run.messages, *findings)

    def plot(
        self,
        kind: Literal["mean", "overlay", "profile"] | None = None,
        *,
        subject: Names = None,
        analyte: Names = None,
        specimen: Names = None,
        dose: Names = None,
        treatment: Names = None,
    ) -> "Figure":
        """A matplotlib figure: by default the mean curves, or with `subject` its profiles and their fits.

        The other arguments choose profiles as an override in the plan does; `dose` is its number or day.
        """
        selection = {"subject": subject, "analyte": analyte, "specimen": specimen, "dose": dose}
        return plot(self._run, kind, selection | {"treatment": treatment})

    def _repr_html_(self) -> str:
        return notebook_html(self._run, self.messages)

    def __repr__(self) -> str:
        lines = [f"{heading:<10}{text}" for heading, text in overview(self._run)]
        codes = dict.fromkeys(message.code for message in self.messages if message.severity == "warning")
        return "\n".join(
            [*lines, *([f"{'Warnings':<10}{', '.join(codes)} (see .messages)"] if codes else [])]
        )
