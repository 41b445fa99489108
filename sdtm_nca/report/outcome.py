"""Everything that a run found."""

from dataclasses import dataclass

from sdtm_nca.cdisc import Submission
from sdtm_nca.estimates import Estimates
from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.report.groups import Groups
from sdtm_nca.study import Study


@dataclass(frozen=True)
class Outcome:
    study: Study
    plan: Plan
    estimates: Estimates
    submission: Submission
    groups: Groups
    messages: tuple[Message, ...]
