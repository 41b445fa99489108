import pytest

from tests.study.small_studies import TIMES, at, changed, daily, dated, dose, on, profile, run, sample

ACTUAL = [-0.1, *TIMES[1:]]


def test_offsets_carry_a_profile_across_the_change_to_summer_time():
    pc = [record | {"PCDTC": record["PCDTC"] + "+01:00"} for record in profile()]
    found = run(changed(pc, 6, PCDTC=at(25) + "+02:00"), [dose(EXSTDTC=at(0) + "+01:00")])
    assert found.column("time") == ACTUAL


def test_a_sample_without_a_time_of_day_is_at_its_nominal_time():
    found = run(changed(changed(profile(), 2, PCDTC=on(2)), 3, PCDTC=at(4.1)))
    assert found.column("time")[2:4] == [2, 4.1]
    assert "1 record" in found.said("nominal-time")


def test_an_impossible_date_is_missing():
    found = run(changed(profile(), 2, PCDTC="2024-02-30T10:00"))
    assert (found.warnings, found.column("time")) == ({"date-unreadable"}, ACTUAL)


def test_one_time_of_day_for_all_samples_is_a_placeholder():
    found = run([record | {"PCDTC": record["PCDTC"][:10] + "T12:00"} for record in profile()])
    assert (found.warnings, found.column("time")) == ({"placeholder-time"}, list(TIMES))


def test_pcrftdtc_gives_the_time_of_a_dose_that_has_only_a_date():
    found = run(profile(PCRFTDTC=at(-0.1)), dated([dose()]))
    assert "dose-time-from-pc" in found.assumptions
    assert found.column("time")[1] == 1.1


def test_a_dose_inside_an_interval_has_its_time_of_day_if_the_samples_agree():
    ex = [dose(EXDOSFRQ="QD", EXENDTC=on(240))]
    punctual, late = run(profile(120.1), ex), run(profile(120.5), ex)
    assert ("dose-time-implied" in punctual.assumptions, punctual.column("time")[1]) == (True, 1.1)
    assert ("nominal-time" in late.assumptions, late.column("time")[1]) == (True, 1)


def test_a_dose_time_that_all_samples_contradict_is_not_used():
    ex = [dose(EXSTDTC=on(0) + "T00:00")]
    found = run(ex=ex)
    assert (found.warnings, found.column("time")) == ({"dose-time-conflict"}, list(TIMES))
    assert run(ex=ex, dose_time_from="EXSTDTC").column("time")[1] == 9


def test_pcrftdtc_replaces_a_dose_time_that_the_samples_contradict():
    found = run(profile(PCRFTDTC=at(0)), [dose(-2)])
    assert "Used PCRFTDTC" in found.said("reference-conflict")
    assert found.column("time") == ACTUAL


def test_a_sample_with_no_time_at_all_is_left_out():
    found = run([*profile(), sample(6, PCTPT="Unscheduled", PCDTC=on(0))])
    assert (found.warnings, found.column("time")) == ({"sample-untimed"}, ACTUAL)


def test_an_unscheduled_sample_is_used_at_its_clock_time():
    found = run([*profile(), sample(6, PCTPT="Unscheduled")])
    assert (found.warnings, found.column("time")[4], found.column("nominal_time")[4]) == (set(), 6, None)


def test_dates_alone_keep_the_night_samples_with_a_dose_at_bedtime():
    found = run(dated(profile(14)), dated([dose(14 + 24 * day) for day in range(3)]))
    assert (found.profiles("dose_number"), found.column("time")) == ([1], list(TIMES))


def test_samples_that_all_carry_the_date_of_their_dose_stay_together():
    found = run(profile(PCDTC=on(0)) + profile(PCDTC=on(144)), dated(daily(7)))
    assert (found.profiles("dose_number"), found.column("time")) == ([1, 7], list(TIMES) * 2)


def test_visits_named_for_days_place_samples_without_dates():
    pc = profile(PCDTC="", VISIT="Day 1") + profile(PCDTC="", VISIT="Day 7")
    found = run(pc, [dose(EXDOSFRQ="QD", EXENDTC=at(144))])
    assert found.profiles("dose_number", "regimen") == [(1, "first"), (7, "steady")]


@pytest.mark.parametrize(
    "labels",
    [
        lambda period, day: {"VISIT": f"Period {period}, Day {day}", "VISITDY": day},
        lambda period, day: {"VISIT": f"Day {day}", "EPOCH": f"TREATMENT {period}"},
        lambda period, _: {"VISITNUM": period},
    ],
)
def test_visits_join_samples_to_doses_where_days_start_again_in_each_period(labels):
    pc = [sample(time, PCDTC="", **labels(period, 1 + time // 24)) for period in (1, 2) for time in TIMES]
    found = run(pc, [dose(EXSTDTC="", EXSEQ=n, EXDOSE=10 * n, **labels(n, 1)) for n in (2, 1)])
    assert found.profiles("dose_number", "dose") == [(1, 10), (2, 20)]
    assert (found.column("time"), found.warnings) == (list(TIMES) * 2, set())


def test_an_epoch_with_several_doses_does_not_say_which_was_sampled():
    found = run(profile(EPOCH="A") + profile(PCDTC="", EPOCH="B"), [dose(), *daily(9, EPOCH="B")[5:]])
    assert (found.warnings, found.profiles("dose_number")) == ({"sample-without-dose"}, [1])
