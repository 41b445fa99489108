"""A small PC dataset, the result that every spelling of it must give, and ways to save it."""

import csv
import io
import math
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from sdtm_nca.formats import Layout, read_table
from sdtm_nca.messages import InputError

LAYOUT = Layout(
    known=frozenset({"STUDYID", "USUBJID", "PCSEQ", "PCSTRESN", "PCDTC", "EXDOSE"}),
    numbers=frozenset({"PCSEQ", "PCSTRESN", "PCLLOQ", "EXDOSE", "AVAL"}),
    datetimes=frozenset({"PCDTC", "EXSTDTC", "ADT"}),
    results=frozenset({"PCSTRESN", "PCSTRESC", "PCTPT", "PCELTM"}),
)
HEADER = ["STUDYID", "USUBJID", "PCSEQ", "PCSTRESC", "PCSTRESN", "PCSTRESU", "PCDTC", "PCSTAT"]
RECORDS = [
    ["S1", "001", 1.0, "<0.05", math.nan, "µg/mL", "2001-01-05T07:55", ""],
    ["S1", "001", 2.0, "12.5", 12.5, "µg/mL", "2001-01-05T10:05", ""],
    ["S1", "002", 1.0, "", math.nan, "", "2001-01-14", "NOT DONE"],
    ["S1", "002", 2.0, "1234.56", 1234.56, "µg/mL", "2001-01-14T20:00", ""],
]
CSV = """\
STUDYID,USUBJID,PCSEQ,PCSTRESC,PCSTRESN,PCSTRESU,PCDTC,PCSTAT
S1,001,1,<0.05,,µg/mL,2001-01-05T07:55,
S1,001,2,12.5,12.5,µg/mL,2001-01-05T10:05,
S1,002,1,,,,2001-01-14,NOT DONE
S1,002,2,1234.56,1234.56,µg/mL,2001-01-14T20:00,
"""


def sample_frame():
    return pd.DataFrame(RECORDS, columns=HEADER, dtype=object).astype({"PCSEQ": float, "PCSTRESN": float})


def sample_rows():
    """With None for an empty cell."""
    return [[None if cell == "" or cell != cell else cell for cell in row] for row in [HEADER, *RECORDS]]


def assert_is_sample(table):
    pd.testing.assert_frame_equal(table.frame, sample_frame(), check_exact=True)


def codes(table):
    return [message.code for message in table.messages]


def read(folder, content, name="pc.csv", **options):
    path = folder / name
    path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
    return read_table(path, LAYOUT, **options)


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return caught.value.message


def delimited(delimiter=",", **columns):
    """CSV with these columns after a column of subjects."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(["USUBJID", *columns])
    writer.writerows(["A", *row] for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def edited(content, pattern, replacement):
    """The workbook with its sheet's XML changed, for what openpyxl does not write."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            if name.endswith("sheet1.xml"):
                part, count = re.subn(pattern, replacement, part)
                assert count
            new.writestr(name, part)
    return result.getvalue()


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
