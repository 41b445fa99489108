import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats import Precision, parse_datetimes


def parse(*texts):
    return parse_datetimes(np.array(texts, dtype=object))


def since_1970(*parts):
    return (datetime(*parts) - datetime(1970, 1, 1)).total_seconds()


@pytest.mark.parametrize(
    ("text", "precision", "parts"),
    [
        ("2003-12-15", Precision.DAY, (2003, 12, 15)),
        ("2003-12-15T13", Precision.HOUR, (2003, 12, 15, 13)),
        (" 2003-12-15T13:14 ", Precision.MINUTE, (2003, 12, 15, 13, 14)),
        ("2003-12-15T13:14:17", Precision.SECOND, (2003, 12, 15, 13, 14, 17)),
        ("2003-12-15T13:14:17.25", Precision.SECOND, (2003, 12, 15, 13, 14, 17, 250000)),
        ("2003-12-15T13:14:17,5", Precision.SECOND, (2003, 12, 15, 13, 14, 17, 500000)),
        ("2003-12-15T-:15", Precision.DAY, (2003, 12, 15)),
        ("2003-12-15T13:-:17", Precision.HOUR, (2003, 12, 15, 13)),
        ("2003-12-31T24:00", Precision.MINUTE, (2004, 1, 1)),
        ("2000-02-29", Precision.DAY, (2000, 2, 29)),
        ("1959-06-01T01:00", Precision.MINUTE, (1959, 6, 1, 1)),
    ],
)
def test_a_full_date_gives_its_clock_reading_and_precision(text, precision, parts):
    moments = parse(text)
    assert (moments.precision[0], moments.seconds[0]) == (precision, since_1970(*parts))
    assert math.isnan(moments.offset[0])


@pytest.mark.parametrize(
    ("text", "precision"),
    [
        ("2003", Precision.YEAR),
        ("2003---15", Precision.YEAR),
        ("2003-12", Precision.MONTH),
        ("2003-12--T10:00", Precision.MONTH),
        ("--02-29", Precision.MISSING),
        ("-----T07:15", Precision.MISSING),
        ("", Precision.MISSING),
        (None, Precision.MISSING),
        (math.nan, Precision.MISSING),
    ],
)
def test_a_partial_date_has_a_precision_and_no_clock_reading(text, precision):
    moments = parse(text)
    assert moments.precision[0] == precision
    assert math.isnan(moments.seconds[0])


@pytest.mark.parametrize(
    "text",
    [
        *("2003-13-01", "2003-00-10", "1900-02-29", "2003-04-31", "0000-01-01", "2003-12-15T", "15/12/2003"),
        *("2003-12-15T24:01", "2003-12-15T10:60", "2003-12-15T10:00:60", "2003-12-15T10:00+25:00"),
        *("2003-12-15T10-05", "2003-12-15/2003-12-16", "2003-12-15\0", "2003-12-15" * 9, "20031215", "µ"),
    ],
)
def test_what_is_no_date_is_invalid(text):
    moments = parse(text)
    assert moments.precision[0] == Precision.INVALID
    assert np.isnan([moments.seconds[0], moments.offset[0]]).all()


@pytest.mark.parametrize(("zone", "east"), [("Z", 0), ("+05:30", 19800), ("-0800", -28800), ("+01", 3600)])
def test_an_offset_is_reported_and_does_not_move_the_clock(zone, east):
    moments = parse("2003-12-15T13:14" + zone)
    assert (moments.seconds[0], moments.offset[0]) == (since_1970(2003, 12, 15, 13, 14), east)


def test_texts_of_different_shapes_keep_their_order():
    assert parse("2003", "x", "2003-12-15", "", "2003").precision.tolist() == [1, -1, 3, 0, 1]


def test_no_texts_give_empty_arrays():
    assert parse().seconds.shape == (0,)


@given(st.lists(st.datetimes().map(lambda moment: moment.replace(microsecond=0)), min_size=1))
def test_any_datetime_agrees_with_the_standard_library(moments):
    expected = [since_1970(*moment.timetuple()[:6]) for moment in moments]
    assert parse(*(moment.isoformat() for moment in moments)).seconds.tolist() == expected


@given(st.lists(st.text("0123456789-T:.+Z ", max_size=26) | st.text()))
def test_any_text_has_a_clock_reading_exactly_when_it_has_a_day(texts):
    moments = parse(*texts)
    assert (np.isfinite(moments.seconds) == (moments.precision >= Precision.DAY)).all()
