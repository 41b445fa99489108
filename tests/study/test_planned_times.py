from tests.formats.sample_files import refusal
from tests.study.small_studies import TIMES, at, changed, daily, dated, dose, profile, run, sample


def with_durations(records, times=TIMES):
    return [record | {"PCELTM": f"PT{time}H"} for record, time in zip(records, times, strict=True)]


def test_planned_times_from_text_are_an_assumption():
    found = run()
    assert (found.assumptions, found.warnings) == ({"nominal-from-text"}, set())
    assert found.column("nominal_time") == list(TIMES)


def test_the_clock_settles_a_conflict_of_pceltm_and_pctpt():
    found = run(changed(with_durations(profile()), 4, PCELTM="PT8M"))
    assert "Used 8 h" in found.said("time-conflict")
    assert found.column("nominal_time") == list(TIMES)


def test_the_plan_can_choose_the_source_of_planned_times():
    pc = dated(changed(with_durations(profile()), 4, PCELTM="PT9H"))
    assert 9 in run(pc, nominal_time_from="PCELTM").column("time")


def test_an_unreadable_duration_gives_way_to_the_text():
    found = run(changed(with_durations(profile()), 4, PCELTM="8 hours"))
    assert (found.warnings, found.column("nominal_time")) == ({"duration-unreadable"}, list(TIMES))


def test_a_predose_duration_without_its_sign_is_before_the_dose():
    found = run(dated(changed(with_durations(profile()), 0, PCELTM="PT30M", PCTPT="30 min predose")))
    assert found.column("time") == list(TIMES)


def test_pctptnum_is_a_time_where_the_clock_confirms_it():
    found = run([sample(time, PCTPT="", PCTPTNUM=60 * time) for time in TIMES])
    assert "in minutes" in found.said("nominal-from-number")
    assert found.column("nominal_time") == list(TIMES)


def test_pctptnum_that_only_counts_the_samples_is_no_time():
    pc = [sample(time, PCTPT="", PCTPTNUM=number) for number, time in enumerate(TIMES, start=1)]
    assert run(pc).column("nominal_time") == [0, *[None] * 6]
    assert refusal(run, dated(pc)).code == "time-unknown"


def test_a_window_for_a_blood_sample_keeps_its_clock_time():
    pc = [sample(0), sample(1), sample(3.9, PCTPT="2-4 h post-dose"), sample(7.9, PCTPT="6-8 h post-dose")]
    found = run(pc)
    assert (found.column("time"), found.warnings) == ([-0.1, 1, 3.9, 7.9], set())
    assert run(dated(pc)).column("time") == [0, 1, 3, 7]


def test_a_day_without_a_dose_adds_its_days_to_the_time_point():
    later = [sample(24, PCTPT="Day 2, 0 h"), sample(36, PCTPT="Day 2, 12 h"), sample(168, PCTPT="Day 8")]
    found = run(dated([sample(0), sample(4), sample(12), *later]))
    assert found.column("time") == [0, 4, 12, 24, 36, 168]
    assert "time-origin" in found.assumptions


def test_a_wrong_date_is_not_taken_for_a_later_day():
    pc = [sample(time, PCTPT=f"Day 1, {time} h") for time in TIMES]
    found = run(changed(pc, 5, PCDTC=at(36)))
    assert (found.warnings, found.column("time")[5]) == ({"time-conflict"}, 12)


def from_first_dose(start, times=TIMES):
    return [sample(time, start, PCTPT="", PCELTM=f"PT{start + time}H", PCRFTDTC=at(0)) for time in times]


def test_times_that_run_on_from_the_first_dose_are_counted_from_their_own():
    found = run([*from_first_dose(0), *from_first_dose(72, [0, 2]), *from_first_dose(144)], daily(7))
    assert found.profiles("dose_number", "regimen") == [(1, "first"), (7, "steady")]
    assert (found.column("time"), found.warnings) == ([-0.1, *TIMES[1:]] * 2, set())


def test_times_that_run_on_need_no_profile_of_the_first_dose():
    found = run(from_first_dose(144), daily(7))
    assert (found.profiles("dose_number"), found.column("nominal_time")) == ([7], list(TIMES))


def test_times_that_run_on_give_each_period_its_predose_sample():
    found = run([*from_first_dose(0), *from_first_dose(168)], [dose(0), dose(168)])
    assert (found.column("nominal_time"), found.warnings) == (list(TIMES) * 2, set())


INFUSED = [dose(EXROUTE="INTRAVENOUS", EXENDTC=at(2))]


def test_times_from_the_end_of_an_infusion_are_counted_from_its_start():
    pc = [sample(0), sample(2, PCTPT="End of infusion"), sample(6, PCTPT="4 h after end of infusion")]
    assert run(dated(pc), INFUSED).column("time") == [0, 2, 6]


def test_the_clock_shows_from_which_end_of_an_infusion_times_count():
    from_end = run([sample(0), *(sample(time + 2, PCTPT=f"{time} h") for time in (1, 2, 4))], INFUSED)
    from_start = run([sample(0), *(sample(t, PCTPT=f"{t} h post infusion") for t in (3, 4, 6))], INFUSED)
    for found in (from_end, from_start):
        assert (found.column("nominal_time"), found.warnings) == ([0, 3, 4, 6], set())


def test_a_time_point_gives_the_length_of_an_infusion():
    for pc in (changed(profile(), 2, PCTPT="EOI"), dated(changed(profile(), 2, PCTPT="EOI (2 h)"))):
        found = run(pc, [dose(EXROUTE="INTRAVENOUS")])
        assert found.profiles("route", "duration") == [("infusion", 2)]
        assert "infusion-from-pc" in found.assumptions
