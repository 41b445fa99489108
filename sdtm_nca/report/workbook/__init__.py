"""Spreadsheets for people to read and filter.

`results_workbook` makes a run's results.xlsx; `xlsx_bytes` writes any named tables, always to the same bytes.
"""

from sdtm_nca.report.workbook.sheets import WORKBOOK, results_workbook
from sdtm_nca.report.workbook.xlsx import Sheet, xlsx_bytes

__all__ = ["WORKBOOK", "Sheet", "results_workbook", "xlsx_bytes"]
