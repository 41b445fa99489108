"""The datasets of a submission, their Define-XML, and the checks that they conform.

`Submission` makes them from a run's estimates; `check_files` checks anyone's.
"""

from sdtm_nca.cdisc.conformance import check_files
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.define import sentences_of
from sdtm_nca.cdisc.pp import group_ids, owner_columns
from sdtm_nca.cdisc.reviewers_guide import method_paragraphs, reviewers_guide
from sdtm_nca.cdisc.submission import Submission, WarningOnPp

__all__ = [
    "Dataset",
    "Submission",
    "WarningOnPp",
    "check_files",
    "group_ids",
    "method_paragraphs",
    "owner_columns",
    "reviewers_guide",
    "sentences_of",
]
