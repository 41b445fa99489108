"""Everything that a run found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Self, TypeVar

import numpy as np

from sdtm_nca.cdisc import Submission
from sdtm_nca.estimates import Estimates
from sdtm_nca.inferences import Groups, Inferences
from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.study import Study

Made = TypeVar("Made")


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


def once_per_run(make: Callable[[Run], Made]) -> Callable[[Run], Made]:
    """Keeps the result with the run, as `cached_property` does, since several outputs ask for it."""

    @wraps(make)
    def kept(run: Run) -> Made:
        if make.__name__ not in vars(run):
            vars(run)[make.__name__] = make(run)
        made: Made = vars(run)[make.__name__]
        return made

    return kept
