import math
import random

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats import table_from_frame
from sdtm_nca.messages import InputError
from tests.formats.sample_files import LAYOUT, codes, delimited, read, refusal


def from_frame(**columns):
    return table_from_frame(pd.DataFrame(columns), LAYOUT, "pc")


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[
            ("12", 12),
            ("+1.5", 1.5),
            (".5", 0.5),
            ("5.", 5),
            ("1.5E-3", 0.0015),
            ("−0.5", -0.5),
            ("1.234", 1.234),
        ],
        *[
            ("0,125", 0.125),
            ("1,5e3", 1500),
            ("1234,567", 1234.567),
            ("1,177.32", 1177.32),
            ("1.177,32", 1177.32),
        ],
        *[("1,234,567", 1234567), ("1.234.567", 1234567), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5)],
        ("1 234", 1234),
    ],
)
def test_a_number_that_can_be_read_one_way_is_read_that_way(text, number):
    assert from_frame(EXDOSE=[text]).frame["EXDOSE"][0] == number


@pytest.mark.parametrize("text", ["", "NA", "n/a", ".", "NULL", "NaN", ".B", "#N/A", "-"])
def test_the_usual_marks_for_no_value_are_missing(text):
    table = from_frame(EXDOSE=[text], PCSTRESN=[text])
    assert table.frame.isna().to_dict("list") == {"EXDOSE": [True], "PCSTRESN": [True]}


@pytest.mark.parametrize(
    "text", ["5 mg", "inf", "1e999", "1_000", "0x10", "1,2,3", "12 5", "1.2.3", "5%", "(5)"]
)
def test_other_text_in_a_numeric_variable_is_refused_with_its_place(text):
    message = refusal(from_frame, EXDOSE=["1", text])
    assert (message.code, message.place) == ("not-a-number", "pc, record 2, EXDOSE")
    assert text in message.text


def test_text_among_numeric_results_is_kept_in_a_column_of_its_own(tmp_path):
    frame = read(tmp_path, delimited(";", PCSTRESN=["BLQ", "<0,05", "1,5", ""])).frame
    assert frame["PCSTRESN"].fillna(-1).tolist() == [-1, -1, 1.5, -1]
    assert frame["PCSTRESN_TEXT"].tolist() == ["BLQ", "<0.05", "", ""]


def test_the_column_for_kept_text_may_not_exist_already():
    assert refusal(from_frame, PCSTRESN=["BLQ"], PCSTRESN_TEXT=["x"]).code == "duplicate-variable"


@pytest.mark.parametrize(
    ("delimiter", "columns", "number", "said"),
    [
        (";", {"EXDOSE": ["1,234", "0,5"]}, 1.234, ["decimal-comma"]),
        (";", {"EXDOSE": ["1,234"], "PCLLOQ": ["0,05"]}, 1.234, ["decimal-comma"]),
        (";", {"EXDOSE": ["1,234"], "PCTPT": ["0,5 h"]}, 1.234, []),
        (";", {"EXDOSE": ["1.234", "0.5"]}, 1.234, []),
        (",", {"EXDOSE": ["1,234", "1,177.32"]}, 1234, ["thousands-separator"]),
        (",", {"EXDOSE": ["1,234", "0.5"]}, 1234, ["thousands-separator-unsure"]),
        (",", {"EXDOSE": ["1.234", "1.177,32"]}, 1234, ["thousands-separator", "decimal-comma"]),
        (
            ";",
            {"EXDOSE": ["1.234"], "PCLLOQ": ["0,05"]},
            1234,
            ["thousands-separator-unsure", "decimal-comma"],
        ),
    ],
)
def test_other_numbers_settle_one_with_three_digits_after_its_mark(
    tmp_path, delimiter, columns, number, said
):
    table = read(tmp_path, delimited(delimiter, **columns))
    assert (table.frame["EXDOSE"][0], codes(table)) == (number, said)


@pytest.mark.parametrize(
    ("delimiter", "columns"),
    [
        (",", {"EXDOSE": ["1,234", "20"]}),
        (";", {"EXDOSE": ["1,234", "20"]}),
        (";", {"EXDOSE": ["1.234", "20"]}),
        (",", {"EXDOSE": ["1.234", "3,45"]}),  # one mistyped comma must not multiply the rest by 1,000
        (";", {"EXDOSE": ["1,234", "3.45"]}),
        (";", {"EXDOSE": ["1,234", "0,5", "0.5"]}),
        (",", {"EXDOSE": ["1.234"], "PCSTRESC": ["0,5"]}),
        (";", {"PCSTRESC": ["<1.000", "0,5"]}),  # a spreadsheet converts numbers, and leaves text alone
    ],
)
def test_a_number_that_the_file_does_not_settle_is_refused_with_the_setting(tmp_path, delimiter, columns):
    message = refusal(read, tmp_path, delimited(delimiter, **columns))
    name, values = next(iter(columns.items()))
    assert (message.code, message.place) == ("decimal-ambiguous", f"pc.csv, row 2, {name}")
    assert values[0] in message.text
    assert 'set decimal = "point" or "comma" under [input] in the plan' in message.remedy


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("1,234", "point", 1234),
        ("1,234", "comma", 1.234),
        ("1.234", "point", 1.234),
        ("1.234", "comma", 1234),
    ],
)
def test_the_setting_settles_an_ambiguous_number(tmp_path, text, decimal, number):
    table = read(tmp_path, delimited(";", EXDOSE=[text]), decimal=decimal)
    assert (table.frame["EXDOSE"][0], codes(table)) == (number, [])


def test_a_setting_meant_for_another_file_yields_to_the_variable_with_a_warning(tmp_path):
    table = read(tmp_path, delimited(EXDOSE=["1.234", "0.5"]), decimal="comma")
    assert (table.frame["EXDOSE"].tolist(), codes(table)) == ([1.234, 0.5], ["decimal-setting-conflict"])


def test_a_setting_meant_for_another_file_yields_to_the_other_variables_too(tmp_path):
    table = read(tmp_path, delimited(";", PCLLOQ=["1,000"], PCSTRESN=["2,5"]), decimal="point")
    assert (table.frame["PCLLOQ"][0], codes(table)[0]) == (1, "decimal-setting-conflict")


def test_text_that_a_spreadsheet_left_with_points_is_judged_apart_from_its_numbers(tmp_path):
    frame = read(tmp_path, delimited(";", PCSTRESC=["1.234", "0.5"], PCSTRESN=["1,234", "0,5"])).frame
    assert (frame["PCSTRESC"][0], frame["PCSTRESN"][0]) == ("1.234", 1.234)


def test_both_marks_in_one_variable_are_read_with_a_warning(tmp_path):
    table = read(tmp_path, delimited(EXDOSE=["0,5", "1.5"]))
    assert table.frame["EXDOSE"].tolist() == [0.5, 1.5]
    assert "decimal-marks-mixed" in codes(table)


def test_numbers_within_text_get_a_point_in_a_file_of_decimal_commas(tmp_path):
    texts = {"<0,05": "<0.05", "<,05": "<.05", "0,5-1,5 h": "0.5-1.5 h", "PT0,5H": "PT0.5H", "1, 2": "1, 2"}
    texts |= {"PT1.083H": "PT1.083H", "BLQ": "BLQ", "1.177,32": "1177.32", "0,50": "0.50"}
    assert read(tmp_path, delimited(";", PCTPT=list(texts))).frame["PCTPT"].tolist() == list(texts.values())


def test_a_comma_within_text_stays_in_a_file_of_decimal_points():
    assert from_frame(PCTPT=["Day 1,2 h"], PCSTRESC=["0.5"]).frame["PCTPT"][0] == "Day 1,2 h"


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_float_reads_back_exactly_with_either_mark(number, mark):
    texts = [text.replace(".", mark) for text in (repr(number), "0.5")]
    assert from_frame(EXDOSE=texts).frame["EXDOSE"][0] == number


def test_random_text_is_a_finite_number_or_kept_or_refused():
    rng, numbers = random.Random(1), 0
    for _ in range(600):
        texts = ["".join(rng.choices("0011129.,,.' e-<h", k=rng.randrange(1, 9))) for _ in range(3)]
        try:
            frame = from_frame(PCSTRESN=texts).frame
        except InputError:
            continue
        for index, number in enumerate(frame["PCSTRESN"]):
            numbers += math.isfinite(number)
            has_digits = any(map(str.isdigit, texts[index]))
            assert math.isfinite(number) or not has_digits or frame["PCSTRESN_TEXT"][index]
    assert numbers > 100
