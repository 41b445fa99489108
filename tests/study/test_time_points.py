import math

import pytest

from sdtm_nca.study.parsing.time_points import read_time_point


def read(text):
    return {k: v for k, v in read_time_point(text)._asdict().items() if v is not False and not math.isnan(v)}


AFTER_THE_DOSE = {
    0.5: "30 min|0,5 h|1/2 h|½ h|00:30|Day 1 Hour 0.5|D1 H0.5|0.5H|30MIN POST-DOSE",
    0.083: "0,083 h|0.083 hr",
    1.5: "1h30|1h 30m|1½ h|1 1/2 hours|90 minutes",
    2: "Day 1-2h|C1D1-2H|P1D1 2H|D1H2|T+2h|2h ± 10 min|2 h (+/- 5 min)|2h (+10 min)|2 h (-5/+10 min)|PT2H"
    "|2 h after 2nd dose|Dose 2 2h|2 h pre-dialysis|2 h post-dose, pre-lunch|Day -1 2h|Day 1 - 2h",
    12: "12 h prior to evening dose|12 h (before next dose)",
    24: "24 h (pre-dose)|Trough 24h|Predose (24h)|1 day (24 h)|1,440 min|24 h postdose / predose day 2",
    1008: "1,008 h|6 weeks|42 days post dose",
}


@pytest.mark.parametrize(("hours", "texts"), AFTER_THE_DOSE.items())
def test_a_time_after_the_dose_is_read_in_any_wording(hours, texts):
    for text in texts.split("|"):
        assert (text, read(text)) == (text, {"hours": hours})


BEFORE_THE_DOSE = {
    0: "Pre-dose|PREDOSE 2|0 h (predose)|Predose (within 60 min)|Pre-dose (-60 to 0 min)|<30 min predose"
    "|Cycle 2 Day 1 Pre|Trough|-24 to 0 h",
    -0.5: "30 min before dosing|−0.5 h|T-30 min|Predose (30 min)",
    -1: "Hour -1|Day 1: -1h|1 h predose",
    -24: "24 h pre-dose|Predose (-24 h)",
}


@pytest.mark.parametrize(("hours", "texts"), BEFORE_THE_DOSE.items())
def test_a_time_before_the_dose_is_read_in_any_wording(hours, texts):
    for text in texts.split("|"):
        assert (text, read(text)) == (text, {"hours": hours, "predose": True})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("End of infusion", {"hours": 0, "from_infusion_end": True}),
        ("EOI+2h", {"hours": 2, "from_infusion_end": True}),
        ("EOI -15min", {"hours": -0.25, "from_infusion_end": True}),
        ("2 h after the infusion", {"hours": 2, "from_infusion_end": True}),
        ("2 h after start of infusion", {"hours": 2}),
        ("End of infusion (1 h)", {"hours": 1, "infusion": 1}),
        ("1 h (EOI)", {"hours": 1, "infusion": 1}),
        ("0-6h", {"hours": 0, "end": 6}),
        (">4 to 8 hours", {"hours": 4, "end": 8}),
        ("T2", {"bare": 2}),
    ],
)
def test_infusions_ranges_and_bare_numbers_are_told_apart(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("text", ["", "Unscheduled 2", "2 h or 4 h", "8:00 AM", "1 month", "Day 8", ">24 h"])
def test_text_that_gives_no_one_time_gives_none(text):
    assert read(text) == {}
