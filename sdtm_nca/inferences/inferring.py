"""The analyses across subjects, in their order."""

from dataclasses import dataclass

from sdtm_nca.estimates import Estimates
from sdtm_nca.inferences.comparisons import Compared, compare
from sdtm_nca.inferences.findings import Finding, guideline_findings
from sdtm_nca.inferences.groups import Groups
from sdtm_nca.inferences.proportionality import DoseResponse, dose_responses
from sdtm_nca.inferences.troughs import TroughSeries, trough_series
from sdtm_nca.inferences.values import ValueFinder
from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.study import Notes


@dataclass(frozen=True)
class Inferences:
    comparisons: list[Compared]
    findings: list[Finding]
    proportionality: list[DoseResponse]
    troughs: list[TroughSeries]


def infer(estimates: Estimates, groups: Groups, plan: Plan) -> tuple[Inferences, list[Message]]:
    """`groups` has a row for each profile, and then for each visit that is none."""
    finder, notes = ValueFinder(estimates, groups), estimates.data.profile_notes(Notes(estimates.data.source))
    comparisons = compare(finder, plan, notes)
    inferences = Inferences(
        comparisons,
        guideline_findings(finder, comparisons, notes) if plan.guideline else [],
        dose_responses(finder, plan),
        trough_series(estimates, groups, plan),
    )
    return inferences, notes.messages
