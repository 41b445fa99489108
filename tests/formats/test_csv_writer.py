import csv
import io
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats import csv_bytes
from tests.formats.sample_files import assert_is_sample, read, sample_frame


def cells(values):
    text = csv_bytes(pd.DataFrame({"A": values})).decode("utf-8-sig")
    return [cell for (cell,) in csv.reader(io.StringIO(text, newline=""))][1:]


def test_the_bytes_are_utf8_with_a_mark_and_crlf():
    frame = pd.DataFrame({"UNIT": ["µg", 'a,"b"'], "X": [0.1 + 0.2, math.nan], "N": [12.0, -1.0]})
    assert csv_bytes(frame) == '\ufeffUNIT,X,N\r\nµg,0.30000000000000004,12\r\n"a,""b""",,-1\r\n'.encode()


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_every_float_reads_back_exactly(numbers):
    assert [float(cell) for cell in cells(numbers)] == numbers


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "-PT0.5H"])
def test_text_that_a_spreadsheet_would_run_stays_text(text):
    assert cells([text]) == ["'" + text]


@pytest.mark.parametrize("text", ["-", "-1.5", "+2", "-1e-05", "a=b", "two\nlines", ""])
def test_other_text_is_unchanged(text):
    assert cells([text]) == [text]


def test_a_column_name_is_guarded_too():
    assert csv_bytes(pd.DataFrame({"=A": [], "B": []})).decode("utf-8-sig") == "'=A,B\r\n"


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "category", object])
def test_a_missing_value_of_any_dtype_is_empty(dtype):
    assert cells(pd.Series([1, None], dtype=dtype)) == ["1", ""]


def test_a_written_table_reads_back(tmp_path):
    assert_is_sample(read(tmp_path, csv_bytes(sample_frame())))
    guarded = csv_bytes(pd.DataFrame({"USUBJID": ["1"], "PCELTM": ["-PT0.5H"]}))
    assert read(tmp_path, guarded).frame["PCELTM"][0] == "-PT0.5H"
