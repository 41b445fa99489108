import pytest

from tests.formats.sample_files import refusal
from tests.study.small_studies import TIMES, at, changed, daily, dated, dose, on, profile, result, run


def interval(first, last, frequency="QD", **variables):
    """From one day to another, counted from 0."""
    return dose(EXSTDTC=on(24 * first), EXENDTC=on(24 * last), EXDOSFRQ=frequency, **variables)


def on_day(day, times=TIMES):
    return profile(24 * day, times)


def read(ex, day=6, times=TIMES, **plan):
    found = run(on_day(day, times), ex, **plan)
    return *found.profiles("dose_number", "dose", "regimen", "tau")[0], found.warnings


def test_the_third_like_dose_is_taken_as_at_steady_state():
    found = run(on_day(0) + on_day(1) + on_day(2), daily(3))
    assert found.profiles("regimen") == ["first", "repeated", "steady"]
    assert {"dosing-interval", "steady-state"} <= found.assumptions


@pytest.mark.parametrize("change", [{"EXOCCUR": "N"}, {"EXDOSE": 0}, {"EXDOSE": 50}])
def test_a_dose_missed_or_changed_the_day_before_is_no_steady_state(change):
    assert read(changed(daily(7), 5, **change))[2:] == ("repeated", 24, {"regimen-interrupted"})


def test_a_missed_dose_within_an_interval_replaces_the_implied_one():
    assert read([interval(0, 6), interval(5, 5, EXDOSE=0)]) == (
        6,
        100,
        "repeated",
        24,
        {"regimen-interrupted"},
    )


@pytest.mark.parametrize(("frequency", "number", "tau"), [("QD", 7, 24), ("BID", 13, 12)])
def test_sampled_doses_that_also_lie_in_an_interval_count_once(frequency, number, tau):
    ex = [interval(0, 12, frequency), dose(0, EXDOSFRQ="ONCE"), dose(144, EXDOSFRQ="ONCE")]
    found = run(on_day(0, TIMES[:-1]) + on_day(6, TIMES[:-1]), ex)
    assert found.profiles("dose_number", "dose", "tau") == [(1, 100, tau), (number, 100, tau)]
    assert found.warnings == set()


def test_the_later_record_holds_on_the_day_of_a_dose_change():
    assert read([interval(0, 3), interval(3, 6, EXDOSE=200)]) == (7, 200, "steady", 24, set())


def test_records_that_overlap_for_days_are_a_warning():
    assert read([interval(0, 6), interval(3, 6, EXDOSE=50)]) == (7, 50, "steady", 24, {"doses-overlap"})


def test_two_strengths_in_parallel_records_are_added():
    ex = [interval(0, 6, "BID"), interval(0, 6, "BID", EXDOSE=25)]
    assert read(ex, times=TIMES[:-1]) == (13, 125, "steady", 12, {"doses-added"})


@pytest.mark.parametrize(
    "ex",
    [
        [interval(0, 6, "QAM"), interval(0, 6, "QPM")],
        [dose(hour, EXDOSFRQ="QD", EXENDTC=at(144 + hour)) for hour in (0, 12)],
        dated(daily(7, EXTPT="Morning dose") + daily(7, EXTPT="Evening dose")),
    ],
)
def test_morning_and_evening_records_are_twice_daily_dosing(ex):
    assert read(ex, times=TIMES[:-1]) == (13, 100, "steady", 12, set())


def test_an_end_at_one_minute_to_midnight_adds_no_dose():
    assert read([dose(EXDOSFRQ="QD", EXENDTC=on(144) + "T23:59")]) == (7, 100, "steady", 24, set())


def test_a_record_with_no_end_lasts_while_samples_count_from_its_doses():
    assert read([dose(EXDOSFRQ="QD")]) == (7, 100, "steady", 24, {"dose-end-missing"})
    assert read([dose(EXDOSFRQ="QD")], 0, (*TIMES, 48, 72)) == (1, 100, "single", None, set())


def test_an_interval_without_a_frequency_is_daily_unless_the_plan_says_otherwise():
    assert read([interval(0, 6, "")]) == (7, 100, "steady", 24, {"frequency-unknown"})
    assert read([interval(0, 6, "")], tau=48) == (4, 100, "steady", 48, set())


def test_a_record_that_ends_before_it_starts_is_one_dose():
    assert read([interval(0, -3)], 0) == (1, 100, "first", 24, {"dose-ends-before-start"})


@pytest.mark.parametrize("end", ["9999-12-31", "2900-12-31"])
def test_a_record_that_goes_on_for_centuries_is_not_expanded_past_the_last_sample(end):
    found = run(on_day(6), [dose(EXDOSFRQ="QD", EXENDTC=end)])
    assert (found.profiles("dose_number", "regimen"), found.warnings) == ([(7, "steady")], set())


def test_millions_of_doses_before_the_last_sample_are_refused():
    ex = [dose(EXDOSFRQ="QH", EXSTDTC="1200-01-01T08:00", EXENDTC="9999-12-31")]
    assert refusal(run, ex=ex).code == "too-many-doses"


def test_monthly_doses_that_wander_by_days_have_an_interval_of_whole_weeks():
    hours = [0, 696, 1344, 2040, 2712]
    assert run(profile(hours[-1]), [dose(hour) for hour in hours]).profiles("regimen", "tau") == [
        ("steady", 672)
    ]


@pytest.mark.parametrize(
    ("hours", "taus"),
    [
        ([day * 24 + hour for day in range(5) for hour in (0, 8)], [8, 16]),
        ([week * 168 + hour for week in range(3) for hour in (0, 48, 96)], [48, 72]),
    ],
)
def test_doses_that_are_unevenly_spaced_by_design_have_their_own_intervals_and_no_steady_state(hours, taus):
    found = run(profile(hours[-2], TIMES[:4]) + profile(hours[-1], TIMES[:4]), [dose(hour) for hour in hours])
    assert found.profiles("regimen", "tau") == [("repeated", tau) for tau in taus]
    assert "own-interval" in found.assumptions


def test_a_daily_amount_is_divided_among_the_doses_of_the_day():
    found = run(on_day(6, TIMES[:-1]), [interval(0, 6, "BID", EXDOSU="mg/day")])
    assert (found.profiles("dose", "dose_unit"), "daily-dose" in found.assumptions) == ([(50, "mg")], True)


def test_a_record_entered_twice_counts_once():
    assert read([dose(), dose()], 0) == (1, 100, "single", None, {"dose-duplicated"})


def test_doses_by_two_routes_at_once_have_no_amount():
    _, amount, _, _, warnings = read([dose(), dose(EXROUTE="INTRAVENOUS")], 0)
    assert (amount, "doses-unlike" in warnings) == (None, True)


@pytest.mark.parametrize(
    ("text", "amount"), [("1,000.5", 1000.5), ("2.5 mg", 2.5), ("50-100", None), ("1 or 2", None)]
)
def test_exdostxt_counts_where_it_is_one_amount(text, amount):
    found = run(ex=[dose(EXDOSE=None, EXDOSTXT=text)])
    assert (found.profiles("dose"), found.warnings) == ([amount], set() if amount else {"dose-unknown"})


def test_an_infusion_that_was_interrupted_is_one_dose():
    parts = [dose(0, EXDOSE=40, EXENDTC=at(0.4)), dose(0.5, EXDOSE=60, EXENDTC=at(1))]
    found = run(ex=[part | {"EXROUTE": "INTRAVENOUS"} for part in parts])
    assert found.profiles("dose", "duration", "regimen") == [(100, 1, "single")]
    assert (found.warnings, "infusion-resumed" in found.assumptions) == (set(), True)


def test_an_intravenous_dose_with_no_length_is_a_bolus():
    found = run(ex=[dose(EXROUTE="INTRAVENOUS")])
    assert (found.profiles("route"), "bolus-assumed" in found.assumptions) == (["bolus"], True)


def test_an_infusion_of_unknown_length_has_a_clearance_and_no_residence_time():
    found = run(ex=[dose(EXROUTE="INTRAVENOUS DRIP")])
    assert found.warnings == {"duration-unknown"}
    assert found.values("CLO")[0] > 0
    assert found.values("MRTICIFO") == [None]


def test_a_dose_inside_a_profile_leaves_the_later_samples_out_unless_the_tool_is_reproduced():
    found = run(profile(times=(*TIMES, 36)), daily(2))
    assert (found.warnings, found.column("time")[-1]) == ({"dose-inside-profile"}, 24)
    assert run(profile(times=(*TIMES, 36)), daily(2), exact=True).column("time")[-1] == 36


@pytest.mark.parametrize("ex", [daily(2), [dose(EXDOSFRQ="QD", EXENDTC=at(72))]])
def test_a_trough_drawn_after_the_next_dose_is_not_the_peak(ex):
    found = run(changed(profile(), 6, PCDTC=at(25), **result(95)), ex)
    assert (found.values("TMAX"), found.values("CTROUGH")) == ([1], [None])


def test_a_trough_without_a_clock_time_is_not_after_a_dose_given_a_little_early():
    assert run(changed(profile(), 6, PCDTC=on(24)), [dose(0), dose(23.8)]).warnings == set()


@pytest.mark.parametrize(
    ("unit", "hours", "expected"),
    [("mg/h", 2, (200, "mg")), ("ug/kg/min", 1, (6000, "ug/kg")), ("mg/m2/day", 96, (400, "mg/m2"))],
)
def test_a_rate_times_the_length_of_the_infusion_is_the_dose(unit, hours, expected):
    found = run(ex=[dose(EXDOSU=unit, EXROUTE="INTRAVENOUS", EXENDTC=at(hours))])
    assert found.profiles("dose", "dose_unit") == [expected]
    assert "dose-from-rate" in found.assumptions


def test_a_daily_amount_infused_within_the_day_is_the_dose():
    assert run(ex=[dose(EXDOSU="mg/day", EXROUTE="INTRAVENOUS", EXENDTC=at(2))]).profiles("dose") == [100]


@pytest.mark.parametrize("variables", [{"EXDOSU": "mg/h"}, {"EXDOSE": 1e200}])
def test_a_rate_without_a_length_and_an_absurd_amount_are_no_dose(variables):
    found = run(ex=[dose(**variables)])
    assert (found.profiles("dose"), found.warnings) == ([None], {"dose-unknown"})


@pytest.mark.parametrize("unit", ["TABLET", "mL"])
def test_the_plan_gives_the_amount_of_a_dose_that_ex_counts_in_tablets_or_volume(unit):
    found = run(ex=[dose(EXDOSE=2, EXDOSU=unit)], dose_amount=100, units={"dose": "mg"})
    assert (found.values("CLFO"), found.warnings) == (run().values("CLFO"), set())
    assert found.profiles("dose", "dose_unit") == [(100, "mg")]
