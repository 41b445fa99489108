"""Chooses the reader for a file or a DataFrame, and brings what it finds into the clean form."""

import hashlib
from pathlib import Path

import pandas as pd

from sdtm_nca.formats.dataset_json import read_dataset_json
from sdtm_nca.formats.delimited_text import read_csv
from sdtm_nca.formats.file_bytes import file_content
from sdtm_nca.formats.frame_reader import read_frame
from sdtm_nca.formats.normalise import normalise
from sdtm_nca.formats.sas_reader import read_sas7bdat, read_xpt
from sdtm_nca.formats.table import Column, DateOrder, DecimalMark, Layout, RawTable, Table
from sdtm_nca.formats.xlsx_reader import read_sheet_names, read_xlsx
from sdtm_nca.messages import InputError

_READERS = {
    ".xpt": read_xpt,
    ".xport": read_xpt,
    ".sas7bdat": read_sas7bdat,
    ".json": read_dataset_json,
    ".ndjson": read_dataset_json,
    ".csv": read_csv,
    ".tsv": read_csv,
    ".txt": read_csv,
}
SUFFIXES = frozenset({*_READERS, ".xlsx"})


def read_table(
    path: Path,
    layout: Layout,
    *,
    sheet: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    commas_at: str = "",
) -> Table:
    """Read one dataset. `date_order` and `decimal` settle what the file itself leaves open.

    `commas_at` is the `decimal_commas_at` of another file of the study. With it, 1.250 is not taken on trust.
    """
    raw, data = read_raw(path, layout, sheet)
    frame, messages = normalise(raw, layout, date_order, decimal, commas_at)
    return Table(raw.source, path.absolute(), hashlib.sha256(data).hexdigest(), frame, messages)


def read_as_stored(path: Path, layout: Layout) -> RawTable:
    """A dataset for a check of the file itself: no value is mended, and the description is kept.

    Sheets and text files have no types, so the layout's numbers are made out in those.
    """
    raw, _ = read_raw(path, layout, None)
    if raw.description is not None:
        return raw
    frame, messages = normalise(raw, layout, None, None)
    return RawTable(raw.source, tuple(Column.of(str(name), cells) for name, cells in frame.items()), messages)


def sheet_names(path: Path) -> list[str]:
    """The names of a workbook's sheets of cells, in their order."""
    return read_sheet_names(path, file_content(path))


def table_from_frame(
    frame: pd.DataFrame,
    layout: Layout,
    source: str,
    *,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    commas_at: str = "",
) -> Table:
    """A DataFrame in the form that `read_table` gives. The caller's frame is not changed."""
    clean, messages = normalise(read_frame(frame, layout, source), layout, date_order, decimal, commas_at)
    return Table(source, None, "", clean, messages)


def read_raw(path: Path, layout: Layout, sheet: str | None) -> tuple[RawTable, bytes]:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            "file-unknown-format",
            path.name,
            "The file's ending names no format that can be read.",
            f"Save the data as one of {', '.join(sorted(SUFFIXES))}.",
        )
    data = file_content(path)
    raw = read_xlsx(path, data, layout, sheet) if suffix == ".xlsx" else _READERS[suffix](path, data, layout)
    return raw, data


def data_files_in(folder: Path) -> list[Path]:
    """The files whose ending names a format that can be read."""
    try:
        return [file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES and file.is_file()]
    except OSError as error:
        text = f"The folder cannot be read: {error.strerror}."
        raise InputError("file-missing", str(folder), text, "Check your access to it.") from error
