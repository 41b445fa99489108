"""Spreadsheets for people to read and filter.

`xlsx_bytes` writes any named tables, and gives the same bytes for the same tables.
"""

from sdtm_nca.report.workbook.xlsx import xlsx_bytes

__all__ = ["xlsx_bytes"]
