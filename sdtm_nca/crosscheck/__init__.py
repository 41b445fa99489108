"""Holds a run against another tool's results, and finds the cause of each difference.

`reading` makes one long table of their values, `matching` finds ours for each, and `diagnosis` runs the study
again under other choices.
"""

from sdtm_nca.crosscheck.comparing import compare
from sdtm_nca.crosscheck.comparison import Comparison, in_words, require_new_file

__all__ = ["Comparison", "compare", "in_words", "require_new_file"]
