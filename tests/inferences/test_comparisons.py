"""From PC and EX to the interval. Expected values are t tests on the factors of the curves."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sdtm_nca
from tests.inferences.trials import TWO_BY_TWO, WEEK, compared, crossover, parallel, run
from tests.public_data import public
from tests.small_studies import CURVE, codes, daily_doses, dose, samples, scaled, study_of


def by_period_differences(first_test, first_reference):
    """The 2×2 interval in percent, from each sequence's differences of period 1 less period 2."""
    halves = np.array(first_test) / 2, np.array(first_reference) / 2
    interval = stats.ttest_ind(*halves).confidence_interval(0.9)
    return list(100 * np.exp([halves[0].mean() - halves[1].mean(), interval.low, interval.high]))


def of_factors(periods):
    differences = {"T": [], "R": []}
    for (first, a), (_, b) in periods.values():
        differences[first].append(np.log(a / b))
    return by_period_differences(differences["T"], differences["R"])


def interval(row):
    return [row["ratio"], row["lower"], row["upper"]]


def test_a_crossover_gives_the_peak_and_the_areas_their_intervals_and_tmax_a_difference():
    result = run(crossover())
    assert result.comparisons["PPTESTCD"].tolist() == ["CMAX", "AUCLST", "AUCIFO", "TMAX"]
    for code in ("CMAX", "AUCLST", "AUCIFO"):
        row = compared(result, code)
        assert interval(row) == pytest.approx(of_factors(TWO_BY_TWO), rel=1e-9)
        assert (row["design"], row["method"], row["passes"]) == ("crossover", "fixed", True)
    assert (compared(result, "TMAX")["method"], compared(result, "TMAX")["difference"]) == (
        "hodges-lehmann",
        0,
    )


def test_a_subject_who_left_is_named_and_changes_nothing():
    row = compared(run(crossover(TWO_BY_TWO | {"7": [("T", 9)]})))
    assert interval(row) == pytest.approx(of_factors(TWO_BY_TWO), rel=1e-9)
    assert (row["subjects"], row["left_out"].rpartition(": ")[2]) == (6, "7")


def test_the_food_effect_study_s_ratio_equals_a_calculation_from_its_pp():
    folder = public("studies/food-effect")
    result = sdtm_nca.run(folder, {"comparison": [{"reference": "Fasted"}]})
    arms = result.doses.groupby("USUBJID")["treatment"].first()
    assert set(result.comparisons["test"]) == {"Fed"}
    for row in result.comparisons.query("PPTESTCD in ['CMAX', 'AUCLST']").to_dict("records"):
        pp = result.pp.query("PPTESTCD == @row['PPTESTCD'] and PPCAT == @row['analyte']")
        change = (
            pp.sort_values("PPRFTDTC").groupby("USUBJID")["PPSTRESN"].agg(lambda x: -np.diff(np.log(x))[0])
        )
        wanted = by_period_differences(change[arms == "Fed"], change[arms == "Fasted"])
        assert interval(row) == pytest.approx(wanted, rel=1e-9)


def test_no_reference_is_guessed_and_a_run_without_one_says_so():
    result = sdtm_nca.run(crossover())
    assert result.comparisons.empty
    assert "2 treatments can be compared" in str(result)


def test_periods_of_one_sequence_are_compared_within_subjects():
    factors = {"1": (1, 2.1), "2": (2, 3.7), "3": (0.5, 1.2), "4": (1.1, 2)}
    pc = [
        r
        for name, by in factors.items()
        for n in (0, 1)
        for r in samples(scaled(by[n]), subject=name, at=n * WEEK)
    ]
    ex = [r for name in factors for n in (0, 1) for r in dose(name, n * WEEK)]
    row = compared(run(study_of(pc, ex), comparison=[{"by": "period", "reference": 1}]))
    first, second = np.log(list(factors.values())).T
    paired = stats.ttest_rel(second, first).confidence_interval(0.9)
    assert interval(row) == pytest.approx(100 * np.exp([(second - first).mean(), paired.low, paired.high]))


@pytest.mark.parametrize(("method", "pooled"), [(None, False), ("pooled", True)])
def test_groups_of_a_covariate_are_each_held_against_the_reference(method, pooled):
    groups = {"Normal": [1, 1.2, 0.9, 1.1], "Severe": [2, 3.1, 1.7]}
    setting = {"by": "GROUP", "reference": "normal", "method": method}
    row = compared(run(parallel(groups), comparison=[setting]))
    severe, normal = np.log(groups["Severe"]), np.log(groups["Normal"])
    found = stats.ttest_ind(severe, normal, equal_var=pooled).confidence_interval(0.9)
    assert interval(row) == pytest.approx(
        100 * np.exp([severe.mean() - normal.mean(), found.low, found.high])
    )
    assert (row["test"], row["design"]) == ("Severe", "parallel")


def test_unequal_doses_are_divided_only_if_the_plan_says_so():
    study = crossover(amounts={"T": 20})
    as_they_are = run(study)
    per_dose = run(study, comparison=[{"reference": "R", "dose_normalised": True}])
    assert interval(compared(as_they_are)) == pytest.approx(of_factors(TWO_BY_TWO))
    assert interval(compared(per_dose)) == pytest.approx(np.array(of_factors(TWO_BY_TWO)) / 2)
    assert "comparison-unequal-doses" in codes(as_they_are) - codes(per_dose)


def test_the_european_rule_widens_the_limits_of_the_peak_alone():
    factors = np.exp(np.random.default_rng(1).normal(0, 0.4, (12, 4)))
    periods = {str(n): list(zip(("TRTR", "RTRT")[n % 2], own, strict=True)) for n, own in enumerate(factors)}
    result = run(crossover(periods), comparison=[{"reference": "R", "scaling": "ema"}])
    peak, area = compared(result), compared(result, "AUCLST")
    within = np.sqrt(np.log1p((peak["cv_wr"] / 100) ** 2))
    assert 30 < peak["cv_wr"] < 50
    assert (peak["upper_limit"], area["upper_limit"]) == (pytest.approx(100 * np.exp(0.76 * within)), 125)


def test_a_crossover_at_steady_state_pools_each_treatment_over_its_periods():
    pc, ex = [], []
    for name, given in TWO_BY_TWO.items():
        for period, (treatment, factor) in enumerate(given):
            start = 24 * 14 * period
            ex += [r for day in range(7) for r in dose(name, start + 24 * day, EXTRT=f"DRUG {treatment}")]
            pc += samples(scaled(factor), subject=name, at=start)
            pc += samples(scaled(factor**2, [2, *CURVE[1:]]), subject=name, at=start + 144)
    result = run(study_of(pc, ex), comparison=[{"reference": "DRUG R 10 mg ORAL"}])
    summary = result.summary.query("PPTESTCD == 'CMAX'")
    assert summary[["day", "n"]].to_numpy().tolist() == [["Day 1, Day 15", 6], ["Day 7, Day 21", 6]] * 2
    first = np.array(of_factors(TWO_BY_TWO))
    peaks = result.comparisons.query("PPTESTCD == 'CMAX'")
    assert peaks[["ratio", "lower", "upper"]].to_numpy() == pytest.approx(np.array([first, first**2 / 100]))
    assert "DRUG, Day 7 of the period" in str(result)


def test_a_model_that_cannot_be_estimated_gives_no_number_and_says_why():
    result = run(crossover({name: TWO_BY_TWO[name] for name in "14"}))
    assert "comparison-not-estimable" in codes(result)
    assert pd.isna(compared(result)["ratio"])
    assert "too few values" in compared(result)["reason"]


@pytest.mark.parametrize(
    ("setting", "code", "says"),
    [
        ({"reference": "Fasted"}, "comparison-unknown-name", '"R", "T"'),
        ({"reference": "R", "test": "X"}, "comparison-unknown-name", "test"),
        ({"reference": "R", "parameters": ["AUCTAU"]}, "comparison-empty", "none of the parameters"),
    ],
)
def test_a_comparison_that_fits_nothing_is_refused(setting, code, says):
    with pytest.raises(sdtm_nca.InputError, match=says) as refusal:
        run(crossover(), comparison=[setting])
    assert refusal.value.message.code == code


def test_a_later_day_is_compared_with_the_first():
    rises = {"1": 1.2, "2": 1.5, "3": 1.3}
    pc = [r for n, by in rises.items() for r in samples(subject=n) + samples(scaled(by), subject=n, at=144)]
    study = study_of(pc, [record for name in rises for record in daily_doses(7, name)])
    row = compared(run(study, comparison=[{"by": "day", "reference": "Day 1"}]))
    assert (row["test"], row["ratio"]) == ("Day 7", pytest.approx(100 * stats.gmean(list(rises.values()))))


def test_a_subject_who_missed_the_first_period_keeps_the_sequence_of_the_others():
    orders = {"1": "TRTR", "2": "TRTR", "3": "RTRT", "4": "RTRT"}
    given = [(name, n) for name in orders for n in range(4) if (name, n) != ("1", 0)]
    pc = [r for name, n in given for r in samples(subject=name, at=n * WEEK)]
    ex = [
        r for name, n in given for r in dose(name, n * WEEK, EXTRT=orders[name][n], EPOCH=f"PERIOD {n + 1}")
    ]
    sequences = sdtm_nca.run(study_of(pc, ex)).doses.groupby("USUBJID")["sequence"].first()
    assert sequences["1"] == sequences["2"] != sequences["3"]
