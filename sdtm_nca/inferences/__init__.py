"""What is worked out across subjects: the groups, the comparisons, dose proportionality and steady state.

It chooses the values of each analysis and records why it left others out. The arithmetic is in `statistics`.
"""

from sdtm_nca.inferences.comparisons import Compared
from sdtm_nca.inferences.findings import Finding
from sdtm_nca.inferences.groups import BOTH_SEXES, Groups, group_profiles, grouping_variables, qualified
from sdtm_nca.inferences.inferring import Inferences, infer
from sdtm_nca.inferences.proportionality import DoseResponse
from sdtm_nca.inferences.suggestions import Suggestion, suggested_comparisons
from sdtm_nca.inferences.troughs import BELOW_LLOQ, TroughSeries
from sdtm_nca.inferences.values import Analysed, Topic

__all__ = [
    "BELOW_LLOQ",
    "BOTH_SEXES",
    "Analysed",
    "Compared",
    "DoseResponse",
    "Finding",
    "Groups",
    "Inferences",
    "Suggestion",
    "Topic",
    "TroughSeries",
    "group_profiles",
    "grouping_variables",
    "infer",
    "qualified",
    "suggested_comparisons",
]
