"""Reads tables from XPT, SAS7BDAT, Dataset-JSON, CSV and XLSX into one clean form, and writes them.

It also reads ISO 8601 and a part of Define-XML, and writes an output folder all or nothing.
"""

from sdtm_nca.formats.cell_text import as_text, number_text, number_texts, quoted, variable_name
from sdtm_nca.formats.dataset_json import CREATED, JsonColumn, dataset_json_bytes
from sdtm_nca.formats.define_reader import Define, define_in, is_define, read_define
from sdtm_nca.formats.delimited_text import csv_bytes, csv_parts
from sdtm_nca.formats.digits import decimal_places, leading_power, round_half_away, round_significant
from sdtm_nca.formats.distinct import factorized, is_uniform, uniform_if_alike
from sdtm_nca.formats.file_bytes import decode_text, file_content
from sdtm_nca.formats.iso_8601 import Moments, Precision, format_duration, parse_datetimes, parse_durations
from sdtm_nca.formats.output_folder import (
    Content,
    is_within_folder,
    names_in,
    parts_of,
    some_of,
    write_folder,
    write_new_file,
)
from sdtm_nca.formats.paths import lies_in, names_a_device, reachable, real_path, require_possible_name
from sdtm_nca.formats.reading import (
    SUFFIXES,
    data_files_in,
    read_as_stored,
    read_table,
    sheet_names,
    table_from_frame,
)
from sdtm_nca.formats.sheets import Sheet, read_sheet, top_cells
from sdtm_nca.formats.table import (
    Column,
    Declared,
    Description,
    Layout,
    RawTable,
    Table,
    joined_rows,
    number_column,
)
from sdtm_nca.formats.xlsx_reader import sheets_as_text
from sdtm_nca.formats.xpt_writer import (
    LONGEST_LABEL,
    LONGEST_TEXT,
    SAS_NAME,
    beyond_transport_range,
    xpt_bytes,
    xpt_parts,
)

__all__ = [
    "CREATED",
    "LONGEST_LABEL",
    "LONGEST_TEXT",
    "SAS_NAME",
    "SUFFIXES",
    "Column",
    "Content",
    "Declared",
    "Define",
    "Description",
    "JsonColumn",
    "Layout",
    "Moments",
    "Precision",
    "RawTable",
    "Sheet",
    "Table",
    "as_text",
    "beyond_transport_range",
    "csv_bytes",
    "csv_parts",
    "data_files_in",
    "dataset_json_bytes",
    "decimal_places",
    "decode_text",
    "define_in",
    "factorized",
    "file_content",
    "format_duration",
    "is_define",
    "is_uniform",
    "is_within_folder",
    "joined_rows",
    "leading_power",
    "lies_in",
    "names_a_device",
    "names_in",
    "number_column",
    "number_text",
    "number_texts",
    "parse_datetimes",
    "parse_durations",
    "parts_of",
    "quoted",
    "reachable",
    "read_as_stored",
    "read_define",
    "read_sheet",
    "read_table",
    "real_path",
    "require_possible_name",
    "round_half_away",
    "round_significant",
    "sheet_names",
    "sheets_as_text",
    "some_of",
    "table_from_frame",
    "top_cells",
    "uniform_if_alike",
    "variable_name",
    "write_folder",
    "write_new_file",
    "xpt_bytes",
    "xpt_parts",
]
