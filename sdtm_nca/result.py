"""What `run` returns."""

import os
from collections.abc import Collection
from functools import cached_property
from pathlib import Path

import pandas as pd

from sdtm_nca.messages import Message
from sdtm_nca.outputs import chosen_outputs, write_outputs
from sdtm_nca.report import Outcome, corrections_table, overview, parameters_table, samples_table


class Result:
    """The parameters of a study, and how they came about. The tables are copies."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @cached_property
    def pp(self) -> pd.DataFrame:
        """The PP dataset, as in pp.xpt."""
        return self._outcome.submission.pp.frame.copy()

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Every parameter that applies, at full precision, with the reason for a missing one."""
        return parameters_table(self._outcome.estimates)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """The profiles as they were analysed."""
        return samples_table(self._outcome.estimates)

    @cached_property
    def corrections(self) -> pd.DataFrame:
        """Each time or concentration that a rule changed, before and after."""
        return corrections_table(self._outcome.estimates)

    @cached_property
    def messages(self) -> tuple[Message, ...]:
        """What was assumed and what looks wrong, in the study and in PP."""
        submission = self._outcome.submission
        return (*self._outcome.messages, *submission.review(submission.datasets(["pp", "pooldef"])))

    def write(
        self, folder: str | os.PathLike[str], *, only: Collection[str] | None = None
    ) -> tuple[Message, ...]:
        """Write all the files, or none if that fails. `only` names some of them: `["pp", "samples"]`.

        Returns the messages, with what the conformance check found in all that was written.
        """
        return (*self._outcome.messages, *write_outputs(self._outcome, Path(folder), chosen_outputs(only))[1])

    def __repr__(self) -> str:
        lines = [f"{heading:<10}{text}" for heading, text in overview(self._outcome)]
        codes = dict.fromkeys(message.code for message in self.messages if message.severity == "warning")
        return "\n".join(
            [*lines, *([f"{'Warnings':<10}{', '.join(codes)} (see .messages)"] if codes else [])]
        )
