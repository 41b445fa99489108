"""The analyses that need no plan."""

import numpy as np
import pytest
from scipy import stats

import sdtm_nca
from tests.small_studies import CURVE, TIMES, clock, codes, daily_doses, dose, run, samples, scaled, study_of

SCATTER = (1, 1.2, 0.9)


def ascending(amounts, power=0.8, first=0, **variables):
    given = [(amount, by * amount**power) for amount in amounts for by in SCATTER]
    pc = [r for n, (_, by) in enumerate(given, first) for r in samples(scaled(by), subject=str(n))]
    ex = [r for n, (amount, _) in enumerate(given, first) for r in dose(str(n), EXDOSE=amount, **variables)]
    return pc, ex, np.log(given).T


def test_three_doses_get_the_power_model_with_smith_s_limits():
    pc, ex, logarithms = ascending([10, 30, 100])
    table, line = run(pc, ex).proportionality, stats.linregress(*logarithms)
    half = stats.t.ppf(0.95, 7) * line.stderr
    assert table["PPTESTCD"].tolist() == ["CMAX", "AUCLST", "AUCIFO"]
    wanted = [0.8, 0.8 - half, 0.8 + half, 1 + np.log10(0.8), 1 + np.log10(1.25)]
    assert table[["slope", "lower", "upper", "lower_limit", "upper_limit"]].to_numpy() == pytest.approx(
        np.array([wanted] * 3)
    )
    assert not table["passes"].any()
    assert run(pc, ex, proportionality={"limits": [0.5, 2]}).proportionality["passes"].all()


def test_two_doses_get_none():
    assert run(*ascending([10, 30])[:2]).proportionality.empty


@pytest.mark.parametrize(
    ("usual", "other"),
    [({"EXFAST": "Y"}, {"EXFAST": "N"}), ({"EXDOSFRM": "TABLET, COATED"}, {"EXDOSFRM": "CAPSULE"})],
)
def test_a_dose_with_food_or_in_another_form_is_not_on_the_line_of_the_others(usual, other):
    series, apart = ascending([10, 30, 100], **usual), ascending([30], 2, first=20, **other)
    table = run(series[0] + apart[0], series[1] + apart[1]).proportionality
    assert (table["slope"].tolist(), table["subjects"].tolist()) == (pytest.approx([0.8] * 3), [9] * 3)


@pytest.mark.parametrize(("usual", "other"), [("Formulation 1", "Formulation 2"), ("low-fat", "high-fat")])
def test_a_number_or_a_rank_that_is_not_of_the_dose_keeps_a_treatment_apart(usual, other):
    series, apart = ascending([10, 30, 100]), ascending([30], 2, first=20)
    adsl = [
        {
            "STUDYID": "S",
            "USUBJID": each["USUBJID"],
            "TRT01A": f"Cohort {each['EXDOSE']}: {each['EXDOSE']} mg {name}",
        }
        for ex, name in ((series[1], usual), (apart[1], other))
        for each in ex
    ]
    table = sdtm_nca.run(study_of(series[0] + apart[0], series[1] + apart[1], adsl=adsl)).proportionality
    assert (table["slope"].tolist(), table["subjects"].tolist()) == (pytest.approx([0.8] * 3), [9] * 3)


def test_a_subject_who_left_after_the_first_of_many_doses_stays_on_the_line():
    pc, first, _ = ascending([10, 30, 100])
    ex = first[:1] + [r for each in first[1:] for r in daily_doses(3, each["USUBJID"], EXDOSE=each["EXDOSE"])]
    table = run(pc, ex).proportionality
    assert table[["PPTESTCD", "subjects"]].to_numpy().tolist() == [["CMAX", 9], ["AUCTAU", 8]]
    assert table["left_out"].iloc[1].endswith(": 0")


def with_troughs(troughs, missed=None, drawn=None):
    """By subject, those before the doses of days 2 to 5."""
    pc = [
        record
        for name, own in troughs.items()
        for record in samples(subject=name)[:-1]
        + [r for day, value in enumerate(own, 1) for r in samples([value], [0], name, 24 * day)]
    ]
    pc = [
        each | (drawn or {}) if (each["USUBJID"], each["PCDTC"]) == ("1", clock(96)) else each for each in pc
    ]
    ex = [record for name in troughs for record in daily_doses(5, name)]
    return run(pc, [each for each in ex if (each["USUBJID"], each["EXSTDTC"]) != missed])


TROUGHS = {"1": [5, 9.5, 10, 10.2], "2": [7, 15, 14.5, 15], "3": [4.1, 8, 8.4, 7.9], "4": [6, 12.5, 12, 12.1]}


def test_each_day_s_troughs_are_held_against_the_later_days():
    table, means = with_troughs(TROUGHS).troughs, np.log(list(TROUGHS.values())).mean(axis=0)
    assert table["day"].tolist() == [2, 3, 4]
    assert table["ratio"].tolist() == pytest.approx(
        [100 * np.exp(means[n] - means[n + 1 :].mean()) for n in range(3)]
    )
    assert table["steady"].tolist() == [False, True, True]


def test_a_trough_below_the_limit_is_left_out_and_named():
    table = with_troughs(TROUGHS | {"4": ["BLQ", 12.5, 12, 12.1]}).troughs
    assert table["left_out"].iloc[0] == "Below the LLOQ: 4"


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        ({"missed": ("1", clock(72))}, "A dose was missed or changed: 1"),
        ({"drawn": {"PCDTC": clock(97)}}, "Not drawn just before the dose: 1"),
        ({"drawn": {"PCDTC": clock(90)}}, "Not drawn just before the dose: 1"),
    ],
)
def test_a_sample_that_is_no_usual_trough_is_left_out_and_changes_nothing(mishap, reason):
    low, high = (with_troughs(TROUGHS | {"1": [5, 9.5, 10, last]}, **mishap).troughs for last in (2, 40))
    assert low["ratio"].tolist() == pytest.approx(high["ratio"].tolist())
    assert low["left_out"].iloc[0] == reason


@pytest.mark.parametrize(
    ("hour", "result", "counts"), [(97, 40, False), (90, 40, False), (95, 40, True), (97, "BLQ", True)]
)
def test_a_mistimed_predose_result_is_left_out_of_the_mean_concentration(hour, result, counts):
    found = with_troughs(TROUGHS | {"1": [5, 9.5, 10, result]}, drawn={"PCDTC": clock(hour)})
    last, others = found.concentration_summary.iloc[-1], [15, 7.9, 12.1]
    assert (last["n"], last["n_left_out"]) == (3 + counts, 1 - counts)
    assert last["mean"] == pytest.approx(np.mean(others + [0 if result == "BLQ" else result] * counts))


def test_the_trough_before_a_reduced_dose_stays_with_the_treatment_that_led_to_it():
    pc, ex = [], []
    for name, own in TROUGHS.items():
        pc += samples(subject=name)[:-1]
        pc += [record for day, value in enumerate(own, 1) for record in samples([value], [0], name, 24 * day)]
        ex += daily_doses(5, name)
    ex[4]["EXDOSE"] = 5
    # Another group takes the same amount twice a day, so the treatments are named with their intervals.
    pc += samples(subject="5")[:-2] + [r for day in (1, 2) for r in samples([20], [0], "5", 24 * day)]
    ex += [record for n in range(10) for record in dose("5", 12 * n)]
    table = run(pc, ex).troughs
    assert table["ratio"].tolist() == pytest.approx(with_troughs(TROUGHS).troughs["ratio"].tolist())
    assert set(table["treatment"]) == {"DRUG 10 mg ORAL, every 24 h"}


def test_troughs_on_two_days_get_no_analysis():
    assert with_troughs({name: own[:2] for name, own in TROUGHS.items()}).troughs.empty


def named_active(pc, ex):
    subjects = sorted({record["USUBJID"] for record in ex})
    adsl = [{"STUDYID": "S", "USUBJID": name, "TRT01A": "Active"} for name in subjects]
    return sdtm_nca.run(study_of(pc, ex, adsl=adsl)).troughs


def test_the_troughs_of_a_titration_under_one_name_stay_with_their_dose_level():
    pc, ex, chance = [], [], np.random.default_rng(0)
    for name in "1234":
        pc += samples(subject=name)[:-1]
        for day in range(14):
            ex += dose(name, 24 * day, EXDOSE=10 if day < 7 else 40)
            trough = (10 if day <= 7 else 40) * chance.uniform(0.95, 1.05)
            pc += samples([round(trough, 2)], [0], name, 24 * day) if day else []
    low = named_active(pc, ex).query("treatment == 'Active, 10 mg'")
    assert low["day"].tolist() == [2, 3, 4, 5, 6, 7]  # each against the later ones, up to day 8
    assert low["ratio"].tolist() == pytest.approx([100] * 6, rel=0.05)


def test_the_trough_of_a_subject_with_one_profile_stays_in_their_cohort():
    pc, ex, chance = [], [], np.random.default_rng(0)
    for name, amount in zip("123456789", [10] * 4 + [100] * 5, strict=True):
        pc += samples(scaled(amount / 10), subject=name)[: None if name == "9" else -1]
        ex += daily_doses(5, name, EXDOSE=amount)
        for day in range(1, 1 if name == "9" else 5):
            pc += samples([round(amount / 5 * chance.uniform(0.95, 1.05), 2)], [0], name, 24 * day)
    first = named_active(pc, ex).query("day == 2")
    assert first[["treatment", "subjects"]].to_numpy().tolist() == [
        ["Active, 10 mg", 4],
        ["Active, 100 mg", 5],
    ]


@pytest.mark.parametrize(
    ("sparse", "hour", "mistimed", "mean"),
    [(False, 90, 1, 2), (True, 90, 1, 2), (True, 96.1, 1, 2), (True, 96.1, 3, 94 / 3)],
)
def test_a_mistimed_predose_result_is_warned_of_and_stays_in_a_pool_only_if_all_are(
    sparse, hour, mistimed, mean
):
    pc, ex = [], []
    for number, name in enumerate("123"):
        first, *rest = samples([2 if number else 90, *CURVE[1:]], TIMES, name, 96)
        pc += [first | {"PCDTC": clock(hour if number < mistimed else 96)}, *rest]
        ex += daily_doses(5, name)
    result = run(pc, ex, sparse=sparse)
    assert result.concentration_summary["mean"].iloc[0] == pytest.approx(mean)
    assert "time-deviation" in codes(result)
