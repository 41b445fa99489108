import io
from contextlib import closing

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

from sdtm_nca.report.workbook import Sheet, xlsx, xlsx_bytes


def sheet_of(table, digits=6, **options):
    content, _ = xlsx_bytes([Sheet("A", table, **options)], file="a.xlsx", digits=digits)
    return openpyxl.load_workbook(io.BytesIO(content))["A"]


@pytest.mark.parametrize(
    "text",
    ["=1+1", "</script><b>", "../x", "007", "http://example.invalid", "{=A1}", "<r><t>a</t></r>", " é漢 "],
)
def test_text_stays_text_in_a_cell_and_in_a_header(text):
    cells = sheet_of(pd.DataFrame({text: [text]}))["A"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(text, "s", None)] * 2


def test_numbers_are_numbers_and_what_is_missing_is_empty():
    table = pd.DataFrame(
        {
            "x": [1 / 3, np.nan, 1e-300],
            "n": pd.array([1, None, 3]),
            "mixed": [True, 1, None],
            "far": [np.inf, 2, 0],
        }
    )
    assert list(sheet_of(table).values)[1:] == [
        (1 / 3, 1, True, "inf"),
        (None, None, 1, 2),
        (1e-300, 3, None, 0),
    ]


def test_a_computed_number_shows_its_leading_digits_and_a_typed_one_all_of_its_own():
    sheet = sheet_of(
        pd.DataFrame({"computed": [1 / 3, 1e4 / 3, 1e-9 / 3], "typed": [1177.32, 0.5, 24]}), digits=4
    )
    assert [cell.number_format for cell in sheet["A"][1:]] == ["0.0000", "0", "0.000E+00"]
    assert [cell.number_format for cell in sheet["B"][1:]] == ["0.00", "0.0", "0"]


def test_headers_are_frozen_columns_fit_and_long_text_wraps():
    sheet = sheet_of(pd.DataFrame({"a": ["x" * 30], "b": ["word " * 40]}), frozen=1)
    assert sheet.freeze_panes == "B2"
    assert 30 < sheet.column_dimensions["A"].width < 36
    assert sheet["B2"].alignment.wrap_text
    assert sheet.row_dimensions[2].height >= 3 * 15


def test_a_table_that_no_sheet_can_hold_is_left_out_with_a_warning_and_the_others_are_written():
    tables = {"Long": pd.DataFrame({"x": np.zeros(xlsx.MOST_ROWS + 1)}), "Short": pd.DataFrame({"x": [7]})}
    content, (warning,) = xlsx_bytes([Sheet(*each) for each in tables.items()], file="a.xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert (warning.code, warning.place) == ("sheet-too-large", "a.xlsx, sheet Long")
    assert "1,048,576 rows" in book["Long"]["A2"].value
    assert book["Short"]["A2"].value == 7


def test_an_empty_table_keeps_its_header():
    assert list(sheet_of(pd.DataFrame({"x": [], "y": pd.Series([], dtype=object)})).values) == [("x", "y")]


def test_every_row_of_a_long_table_is_in_its_place_with_every_digit():
    numbers = np.random.default_rng(1).lognormal(size=9000)
    table = pd.DataFrame({"n": np.arange(9000), "gap": None, "x": numbers, "text": numbers.astype(str)})
    content = io.BytesIO(xlsx_bytes([Sheet("A", table)], file="a.xlsx")[0])
    # This reader trusts the range that the sheet states.
    with closing(openpyxl.load_workbook(content, read_only=True)) as book:
        assert list(book["A"].values)[1:] == [(n, None, x, repr(x)) for n, x in enumerate(numbers.tolist())]


def test_only_the_marked_one_of_two_equal_numbers_shows_an_asterisk():
    marked = np.array([[False], [True], [True]])
    cells = sheet_of(pd.DataFrame({"x": [1.5, 1.5, np.nan]}), marked=marked)["A"][1:3]
    assert [(cell.value, cell.number_format) for cell in cells] == [(1.5, "0.0"), (1.5, '0.0"*"')]


def test_what_xml_cannot_hold_is_escaped_as_excel_does_it():
    texts = ["a\0b\x07", "_x0041_", "a\r\nb", "\uffff & <"]
    cells = sheet_of(pd.DataFrame({"x": texts}))["A"][1:]
    assert [unescape(cell.value) for cell in cells] == texts
