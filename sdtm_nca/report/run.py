"""Everything that a run found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sdtm_nca.cdisc import Submission
from sdtm_nca.estimates import Estimates
from sdtm_nca.inferences import Groups, Inferences
from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.study import Study


@dataclass(frozen=True)
class Run:
    study: Study
    plan: Plan
    estimates: Estimates
    submission: Submission
    visit_groups: Groups  # of the profiles, and then of the visits that are none
    inferences: Inferences
    messages: tuple[Message, ...]

    @cached_property
    def groups(self) -> Groups:
        return self.visit_groups.take(np.arange(len(self.estimates.data)))

    def with_messages(self, stored: Sequence[Message]) -> Self:
        """A message that is given again knows its records, as a stored one does not."""
        again = {str(message): message for message in self.messages}
        return replace(self, messages=tuple(again.get(str(each), each) for each in stored))
