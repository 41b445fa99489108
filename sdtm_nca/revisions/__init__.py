"""`diff`: what changed between two runs of a study, and which change moved each value and conclusion.

It finds the causes by experiment: the changes are made one after another, and the study is run after each.
"""

from sdtm_nca.revisions.attribution import Revision, diff
from sdtm_nca.revisions.wording import revision_lines, revision_workbook

__all__ = ["Revision", "diff", "revision_lines", "revision_workbook"]
