import pytest

import sdtm_nca
from tests.inferences.trials import TWO_BY_TWO, WEEK, compared, crossover, run
from tests.small_studies import CURVE, clock, codes, dose, rows, samples, study_of, value

TWELVE = TWO_BY_TWO | {f"1{name}": given for name, given in TWO_BY_TWO.items()}


def event(onset, term="VOMITING", subject="1"):
    return [{"STUDYID": "S", "USUBJID": subject, "AESEQ": 1, "AETERM": term, "AESTDTC": onset}]


def guided(periods=TWELVE, curves=None, ae=None, **plan):
    return run(crossover(periods, curves, ae=ae or event(clock(1), "HEADACHE")), guideline="ich-m13a", **plan)


def test_a_sound_study_draws_no_finding():
    result = guided()
    assert (compared(result)["subjects"], codes(result)) == (12, set())


@pytest.mark.parametrize(("share_of_peak", "subjects"), [(0.049, 12), (0.051, 11)])
def test_a_period_whose_predose_value_is_over_a_twentieth_of_its_peak_is_left_out(share_of_peak, subjects):
    result = guided(curves={("2", 2): (share_of_peak * max(CURVE), *CURVE[1:])})
    assert compared(result)["subjects"] == subjects
    assert ("carry-over-excluded" in codes(result)) == (subjects == 11)
    assert ("Carry-over before the dose: 2" in compared(result)["left_out"]) == (subjects == 11)
    assert rows(result, "CMAX")["value"].count() == 24


@pytest.mark.parametrize(
    ("onset", "plan", "subjects", "code"),
    [
        (clock(WEEK + 3.9), {}, 11, "vomiting-excluded"),  # the median Tmax is 2 h
        (clock(WEEK + 4.1), {}, 12, None),
        (clock(WEEK - 1), {}, 12, None),
        (clock(WEEK + 5), {"vomiting_within": 6}, 11, "vomiting-excluded"),
        (clock(WEEK + 1), {"vomiting_within": False}, 12, None),
        (clock(WEEK)[:10], {}, 12, "vomiting-untimed"),
    ],
)
def test_vomiting_within_twice_the_median_tmax_leaves_its_period_out(onset, plan, subjects, code):
    result = guided(ae=event(onset), **plan)
    assert compared(result)["subjects"] == subjects
    assert {each for each in codes(result) if each.startswith("vomiting")} == {code} - {None}


def test_without_the_guideline_nobody_is_left_out_for_vomiting():
    assert compared(run(crossover(TWELVE, ae=event(clock(1)))))["subjects"] == 12


def test_the_guideline_misses_the_adverse_events():
    assert "ae-absent" in codes(run(crossover(TWELVE), guideline="ich-m13a"))


def test_blq_between_measurable_values_counts_as_zero():
    study = study_of(samples([0, 10, "BLQ", 8, 4, 2], [0, 1, 2, 4, 6, 8]), dose())
    assert value(sdtm_nca.run(study, {"guideline": "ich-m13a"}), "AUCLST") == 5 + 5 + 8 + 12 + 6


SLOW, EARLY = (0, 40, 90, 80, 70, 60, 40), (0, 99, *CURVE[2:])


@pytest.mark.parametrize(
    ("periods", "curves", "code"),
    [
        (TWELVE, {(name, 1): SLOW for name in "12345"}, "guideline-coverage"),  # 5 of 24
        (TWELVE, {(name, 1): SLOW for name in "1234"}, None),
        (TWELVE, {("1", 1): EARLY}, "guideline-first-point"),
        (TWELVE | {"1": [("T", 0.05), ("R", 1)]}, {}, "guideline-low-exposure"),
        (TWELVE | {"1": [("T", 1)]}, {}, "guideline-few-subjects"),
    ],
)
def test_a_finding_is_reported_and_leaves_nobody_out(periods, curves, code):
    result = guided(periods, curves)
    assert {each for each in codes(result) if each.startswith("guideline")} == {code} - {None}
    assert compared(result, "AUCLST")["subjects"] == sum(len(given) == 2 for given in periods.values())


def test_the_area_over_72_hours_stands_in_for_the_others():
    result = guided(partial_areas=[[0, 72]])
    assert result.comparisons["PPTESTCD"].tolist() == ["CMAX", "AUCINT", "TMAX"]


def test_subjects_dosed_on_different_days_can_be_groups_of_the_model():
    study = crossover(TWELVE, late={name: 48 for name in TWELVE if len(name) == 2})
    plain = run(study, guideline="ich-m13a")
    grouped = run(study, guideline="ich-m13a", comparison=[{"reference": "R", "group": "first-dose-date"}])
    assert "guideline-groups" in codes(plain) - codes(grouped)
    assert (compared(plain)["df"], compared(grouped)["df"]) == (10, 9)
