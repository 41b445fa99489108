import pytest

from tests.study.small_studies import TIMES, at, changed, daily, profile, result, run, sample

REASSAYED = [*profile(), sample(1, **result(90))]


def test_a_record_that_repeats_another_counts_once():
    found = run([*profile(), sample(1)])
    assert (found.warnings, len(found.used)) == ({"sample-repeated"}, len(TIMES))


def test_two_results_at_one_time_leave_the_profile_not_done():
    found = run(REASSAYED)
    assert (found.warnings, found.values("CMAX")) == ({"duplicate-time"}, [None])


@pytest.mark.parametrize(("rule", "cmax"), [("first", 84.0896), ("last", 90), ("mean", (84.0896 + 90) / 2)])
def test_the_plan_chooses_between_two_results_by_pcseq(rule, cmax):
    reversed_rows = [record | {"PCSEQ": n} for n, record in enumerate(REASSAYED, start=1)][::-1]
    found = run(reversed_rows, duplicates=rule)
    assert (found.warnings, found.values("CMAX")) == (set(), [pytest.approx(cmax)])


@pytest.mark.parametrize("first", [{"PCEXCLFL": "Y"}, {"PCSTAT": "NOT DONE"} | result("")])
def test_a_reassay_replaces_a_result_that_is_excluded_or_absent(first):
    found = run(changed(REASSAYED, 1, **first))
    assert (found.warnings, found.values("CMAX")) == (set(), [90])


def test_two_draws_for_one_time_point_are_both_used():
    found = run([*profile(), sample(4, PCDTC=at(4.5))])
    assert found.warnings == {"time-point-repeated"}
    assert list(zip(found.column("nominal_time"), found.column("time"), strict=True))[3:5] == [
        (4, 4),
        (None, 4.5),
    ]


def test_the_last_of_several_predose_samples_stands_for_time_zero():
    found = run([sample(0, -1, PCTPT="1 h predose"), *profile()])
    assert (found.warnings, found.column("time")[:2]) == (set(), [-0.1, 1])


def test_a_trough_ends_one_interval_and_starts_the_next():
    found = run(changed(profile(), 6, PCDTC=at(23.9)) + profile(24, TIMES[1:]), daily(2))
    rows = found.used[found.used.PCSEQ == "7"]
    assert rows.time.tolist() == pytest.approx([23.9, -0.1])
    assert (rows.dose_number.tolist(), rows.copied.tolist()) == ([1, 2], [False, True])


def test_the_next_predose_sample_also_ends_the_interval():
    found = run([*profile(times=TIMES[:-1]), sample(0, 24, **result(1.5))], daily(3))
    assert [found.column(name)[-1] for name in ("nominal_time", "time", "copied")] == [24, 23.9, True]


def test_a_predose_sample_with_no_dose_to_come_ends_the_last_interval():
    found = run([*profile(48, TIMES[:-1]), sample(0, 72, **result(1.5))], daily(3))
    assert (found.column("nominal_time"), found.warnings) == (list(TIMES), set())
    assert "predose-as-trough" in found.assumptions


def test_visits_with_troughs_or_one_sample_are_no_profile():
    found = run([*profile(), sample(0, 72), sample(0, 120), sample(2, 120)], daily(7))
    assert (found.profiles("dose_number"), found.warnings) == ([1], set())
    assert "3 records" in found.said("no-profile")


def test_a_sample_with_a_wrong_date_returns_to_the_profile_of_its_visit():
    found = run(changed(profile(144, VISIT="Day 7"), 3, PCDTC=at(124)), daily(7))
    assert (found.warnings, found.column("time")) == ({"sample-before-dose"}, [-0.1, *TIMES[1:]])


def test_a_sample_with_a_wrong_date_and_no_visit_is_not_lost_silently():
    found = run(profile() + changed(profile(144), 3, PCDTC=at(124)), daily(7))
    assert (found.warnings, found.column("time").count(4)) == ({"sample-alone"}, 1)
