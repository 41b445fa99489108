"""Traces parameters from their PC and EX records to their PP records, in lines that a calculator can check.

Every result in it is the engine's own: the formulas here are only printed, and the tests work them out.
"""

from sdtm_nca.report.explain.account import Section, explain
from sdtm_nca.report.explain.analyses import explain_analyses

__all__ = ["Section", "explain", "explain_analyses"]
