"""Finds the changes to our analysis that reproduce their values.

Candidates are screened on the engine alone. One is claimed only after the whole study was run with its plan
lines, and only if chance is an unlikely reason for the values that then match.
"""

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt, Bench
from sdtm_nca.crosscheck.diagnosis.changes import Change, plan_lines, whole_plan
from sdtm_nca.crosscheck.diagnosis.overrides import BATCH
from sdtm_nca.crosscheck.diagnosis.search import Diagnosis, diagnose, with_their_areas

__all__ = [
    "BATCH",
    "Attempt",
    "Bench",
    "Change",
    "Diagnosis",
    "diagnose",
    "plan_lines",
    "whole_plan",
    "with_their_areas",
]
