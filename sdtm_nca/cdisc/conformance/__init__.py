"""Checks PP and its related datasets, ours or anyone's, against the standards and against sense.

docs/conformance.md describes every rule.
"""

from sdtm_nca.cdisc.conformance.checking import check_datasets, check_files
from sdtm_nca.cdisc.conformance.references import NATURAL_KEY
from sdtm_nca.cdisc.conformance.reviewed import Finding
from sdtm_nca.cdisc.conformance.rules import Rule

__all__ = ["NATURAL_KEY", "Finding", "Rule", "check_datasets", "check_files"]
