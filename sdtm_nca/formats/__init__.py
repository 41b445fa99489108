"""Reads tables from XPT, SAS7BDAT, Dataset-JSON, CSV and XLSX into one clean form, and writes XPT and CSV.

It also reads ISO 8601 dates and durations, and writes an output folder all or nothing.
"""

from sdtm_nca.formats.csv_writer import csv_bytes
from sdtm_nca.formats.iso_datetimes import Moments, Precision, parse_datetimes
from sdtm_nca.formats.iso_durations import format_duration, parse_durations
from sdtm_nca.formats.output_folder import write_folder
from sdtm_nca.formats.raw_table import Column
from sdtm_nca.formats.reading import SUFFIXES, read_table, sheet_names, table_from_frame
from sdtm_nca.formats.table import Layout, Table
from sdtm_nca.formats.xpt_writer import xpt_bytes

__all__ = [
    "SUFFIXES",
    "Column",
    "Layout",
    "Moments",
    "Precision",
    "Table",
    "csv_bytes",
    "format_duration",
    "parse_datetimes",
    "parse_durations",
    "read_table",
    "sheet_names",
    "table_from_frame",
    "write_folder",
    "xpt_bytes",
]
