"""The two files of a qualification: the record as JSON, and a page of it that prints.

Others may import `report_files`.
"""

from sdtm_nca.qualification.report.rendering import report_files

__all__ = ["report_files"]
