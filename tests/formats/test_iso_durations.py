import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats import format_duration, parse_durations


def hours(text):
    return parse_durations(np.array([text], dtype=object))[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[("PT0H", 0), ("PT12H", 12), ("-PT30M", -0.5), ("PT-30M", -0.5), ("PT0.17H", 0.17), ("PT0,5H", 0.5)],
        *[("P1DT2H", 26), ("P2W", 336), ("pt1h30m", 1.5), ("PT90S", 0.025), ("PT.5H", 0.5), (" +PT1H ", 1)],
        *[("P0Y0M1D", 24), ("PT-1H-30M", -1.5), ("PT600S", 1 / 6), ("PT10M", 1 / 6), ("−PT1H", -1)],
    ],
)
def test_a_duration_is_read_in_hours(text, expected):
    assert hours(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        None,
        "P",
        "PT",
        "P1DT",
        "P1M",
        "P1Y",
        "P1H",
        "PT1D",
        "8",
        "PT1e3H",
        "PT30M1H",
        "P" + "9" * 390 + "W",
    ],
)
def test_what_is_no_duration_of_fixed_length_is_nan(text):
    assert math.isnan(hours(text))


@pytest.mark.parametrize("text", ["PT-1H30M", "-PT-30M"])
def test_a_duration_whose_signs_can_be_read_two_ways_is_nan(text):
    assert math.isnan(hours(text))


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "PT0H"), (-0.0, "PT0H"), (12, "PT12H"), (-0.25, "-PT0.25H"), (1e-5, "PT0.00001H"), (math.nan, "")],
)
def test_a_duration_is_written_in_hours_without_an_exponent(value, text):
    assert format_duration(value) == text


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_written_duration_reads_back_exactly(value):
    assert hours(format_duration(value)) == value


def test_random_text_gives_a_finite_duration_or_nan():
    rng = random.Random(1)
    texts = ["P" + "".join(rng.choices("TT0159.,-HMSDWY \u017f", k=rng.randrange(8))) for _ in range(20_000)]
    read = parse_durations(np.array(texts, dtype=object))
    assert not np.isinf(read).any()
    assert np.isfinite(read).sum() > 50
