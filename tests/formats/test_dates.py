import random

import numpy as np
import pytest

from sdtm_nca.formats import Precision, parse_datetimes
from tests.formats.sample_files import codes, delimited, read, refusal


def dates(folder, *texts, **options):
    table = read(folder, delimited(PCDTC=texts), **options)
    return table.frame["PCDTC"].tolist(), codes(table)


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("2001-01-05 10:05", "2001-01-05T10:05"),
        ("2001/1/5 8:05:30.5", "2001-01-05T08:05:30.5"),
        ("2001-01-05T8:05", "2001-01-05T08:05"),
        ("2001-01-05 10:05:00 UTC", "2001-01-05T10:05Z"),
        ("2001-01-05 10:05:00+01:00", "2001-01-05T10:05+01:00"),
        ("20010105", "2001-01-05"),
        ("20010105T1005", "2001-01-05T10:05"),
        ("5-Jan-2001", "2001-01-05"),
        ("05JAN2001:10:05:00", "2001-01-05T10:05"),
        ("5. März 2001 10:05", "2001-03-05T10:05"),
        ("January 5, 2001 12:05 a.m.", "2001-01-05T00:05"),
        ("5 Jan 2001 12:00 PM", "2001-01-05T12:00"),
        ("05/05/2001", "2001-05-05"),
        ("NA", ""),
    ],
)
def test_a_date_that_can_be_read_one_way_becomes_iso_8601(tmp_path, text, iso):
    assert dates(tmp_path, text) == ([iso], [])


@pytest.mark.parametrize(
    "text",
    [
        "2001-01",
        "2001---05",
        "2001-01-05T-:15",
        "unknown",
        "31/02/2001",
        "5 Jui 2001",
        "2001-01-05 25:00",
        "5 Jan 2001 13:05 PM",
        "14980",
    ],
)
def test_a_partial_or_unreadable_date_is_left_as_it_is(tmp_path, text):
    assert dates(tmp_path, text) == ([text], [])


@pytest.mark.parametrize(
    "texts", [("05.01.2001 10:05", "14.01.2001 22:05"), ("1/5/2001 10:05 AM", "1/14/2001 10:05 PM")]
)
def test_a_day_above_twelve_settles_the_order_for_the_file(tmp_path, texts):
    assert dates(tmp_path, *texts) == (["2001-01-05T10:05", "2001-01-14T22:05"], ["date-order-inferred"])


def test_a_date_in_another_variable_settles_the_order_too(tmp_path):
    table = read(tmp_path, delimited(PCDTC=["05/01/2001"], EXSTDTC=["31/12/2000"]))
    assert table.frame["PCDTC"][0] == "2001-01-05"


@pytest.mark.parametrize("text", ["05/01/2001", "05.01.2001 10:05", "24-01-05"])
def test_an_order_that_no_date_settles_is_refused_with_the_setting(tmp_path, text):
    message = refusal(dates, tmp_path, "2001-01-14", text)
    assert (message.code, message.place) == ("date-order-ambiguous", "pc.csv, row 3, PCDTC")
    assert text in message.text
    assert 'set date_order = "day-first" or "month-first" under [input] in the plan' in message.remedy


@pytest.mark.parametrize(("order", "iso"), [("day-first", "2001-01-05"), ("month-first", "2001-05-01")])
def test_the_setting_settles_an_ambiguous_order(tmp_path, order, iso):
    assert dates(tmp_path, "05/01/2001", date_order=order) == ([iso], [])


def test_a_setting_that_the_file_rules_out_yields_with_a_warning(tmp_path):
    outcome = dates(tmp_path, "05/01/2001", "14/01/2001", date_order="month-first")
    assert outcome == (["2001-01-05", "2001-01-14"], ["date-setting-conflict"])


def test_both_orders_in_one_file_are_refused(tmp_path):
    assert refusal(dates, tmp_path, "14/01/2001", "01/14/2001").code == "date-order-mixed"


def test_a_year_of_two_digits_is_an_assumption(tmp_path):
    assert dates(tmp_path, "05JAN01", "5-Jan-99") == (["2001-01-05", "1999-01-05"], ["two-digit-year"])


def test_excel_serial_numbers_are_dates_to_the_nearest_second(tmp_path):
    # 36526 is 1 January 2000, a leap year; 10:05 is 0.420139 of a day.
    outcome = dates(tmp_path, "36896", "36896.42014", "36896,5")
    assert outcome == (["2001-01-05", "2001-01-05T10:05", "2001-01-05T12:00"], ["excel-serial-dates"])


def test_random_text_is_left_alone_or_becomes_valid_iso_8601(tmp_path):
    rng = random.Random(1)
    pieces = ["2001", "01", "5", "12", "24", "00", "60", "99", "Jan", "-", "/", ".", ":", " ", "T", "pm", "+"]
    starts = ["", "2001-01-05", "2001/1/5 ", "5 Jan 2001 10:05", "2001-01-05 24:00:00", "5-Jan-"]
    texts = [rng.choice(starts) + "".join(rng.choices(pieces, k=rng.randrange(5))) for _ in range(10_000)]
    read_as, _ = dates(tmp_path, *texts, date_order="day-first")
    changed = [new for old, new in zip(texts, read_as, strict=True) if new not in (old.strip(), "")]
    assert len(changed) > 1000
    precision = parse_datetimes(np.array(changed, dtype=object)).precision
    assert [text for text, known in zip(changed, precision, strict=True) if known < Precision.DAY] == []
