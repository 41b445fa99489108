"""The stored forms by which a folder of results outlives its run: the manifest, and the records as read.

Both are format 1, which every later release must open; docs/audit-trail.md defines it.
"""

from sdtm_nca.archive.manifest import (
    MANIFEST,
    Input,
    Manifest,
    checksum,
    file_checksum,
    inputs_of,
    read_manifest,
    this_environment,
)
from sdtm_nca.archive.records import RECORDS, records_parts, study_from_records
from sdtm_nca.archive.replacing import COVARIATES, DOSES, PLAN, replaceable_outputs

__all__ = [
    "COVARIATES",
    "DOSES",
    "MANIFEST",
    "PLAN",
    "RECORDS",
    "Input",
    "Manifest",
    "checksum",
    "file_checksum",
    "inputs_of",
    "read_manifest",
    "records_parts",
    "replaceable_outputs",
    "study_from_records",
    "this_environment",
]
