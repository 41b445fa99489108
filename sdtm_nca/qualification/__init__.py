"""Runs the protocols of validation/ on this copy of the product, and writes the report.

`qualify` does it all; the tests also use the checks and the stored cases.
"""

from sdtm_nca.qualification.execution import Executed, Status
from sdtm_nca.qualification.performance import OwnStudy
from sdtm_nca.qualification.qualifying import qualify

__all__ = ["Executed", "OwnStudy", "Status", "qualify"]
