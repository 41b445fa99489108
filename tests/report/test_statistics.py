"""Expected values come from the standard library's statistics module, or from arithmetic."""

import math
import statistics

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.report.summaries import described
from tests.small_studies import AUC_LAST, CURVE, collections, dose, run, samples, scaled

FACTORS = {"1": 1, "2": 2, "3": 4.5, "4": 0.75}
SLOW = (0, 40, 90, 85, 80, 75, 60)  # most of its area is extrapolated


def doses(subjects):
    return [record for subject in subjects for record in dose(subject)]


def four_subjects():
    return run([r for name, by in FACTORS.items() for r in samples(scaled(by), subject=name)], doses(FACTORS))


def summary_of(result, code):
    (row,) = result.summary.query("PPTESTCD == @code").to_dict("records")
    return row


def expected(values):
    logs = [math.log(value) for value in values]
    return {
        "n": len(values),
        "mean": statistics.mean(values),
        "sd": statistics.stdev(values),
        "cv": 100 * statistics.stdev(values) / statistics.mean(values),
        "geometric_mean": statistics.geometric_mean(values),
        "geometric_cv": 100 * math.sqrt(math.exp(statistics.variance(logs)) - 1),
        "median": statistics.median(values),
        "min": min(values),
        "max": max(values),
    }


@pytest.mark.parametrize(("code", "of_the_curve"), [("CMAX", max(CURVE)), ("AUCLST", AUC_LAST)])
def test_a_parameter_has_every_statistic_of_a_study_report(code, of_the_curve):
    wanted = expected([by * of_the_curve for by in FACTORS.values()])
    found = summary_of(four_subjects(), code)
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=1e-12)
    assert (found["analyte"], found["treatment"], found["day"]) == ("DRUG", "DRUG 10 mg ORAL", "Day 1")


def test_concentrations_have_the_same_statistics_at_each_nominal_time():
    table = four_subjects().concentration_summary.set_index("nominal_time")
    wanted = expected([by * 32 for by in FACTORS.values()])
    assert list(table.index) == [0, 1, 2, 4, 8, 12, 24]
    assert table.loc[8, list(wanted)].to_dict() == pytest.approx(wanted, rel=1e-12)


def test_a_sampling_time_has_a_median_and_a_range_only_but_a_half_life_has_a_mean():
    early, late = (0, 99, 90, 64, 32, 16, 2), (0, 9, 10, 64, 32, 16, 2)
    result = run(samples(early) + samples(subject="2") + samples(late, subject="3"), doses("123"))
    tmax = summary_of(result, "TMAX")
    assert (tmax["median"], tmax["min"], tmax["max"]) == (2, 1, 4)
    assert np.isnan([tmax[name] for name in ("mean", "sd", "cv", "geometric_mean", "geometric_cv")]).all()
    assert summary_of(four_subjects(), "LAMZHL")["mean"] == pytest.approx(4)


@pytest.mark.parametrize(("leave_out", "n", "left_out"), [(False, 2, 0), (True, 1, 1), (None, 1, 1)])
def test_flagged_values_leave_the_summary_and_adpp_s_flag_unless_the_plan_keeps_them(
    leave_out, n, left_out, tmp_path
):
    pc = samples() + samples(SLOW, subject="2") + samples([0, 5, 9], [0, 1, 2], subject="3")
    plan = {"acceptance": {"max_percent_extrapolated": 20}, "summary": {"exclude_flagged": leave_out}}
    result = run(pc, doses("123"), **plan)
    found = summary_of(result, "AUCIFO")
    assert [found[name] for name in ("n", "n_not_done", "n_flagged", "n_left_out")] == [n, 1, 1, left_out]
    assert "Over 20% of the area is extrapolated (1)" in found["flags"]
    assert [summary_of(result, "LAMZHL")[name] for name in ("n", "n_flagged")] == [1 if leave_out else 2, 1]

    result.write(tmp_path, only=["adpp"])
    adpp = pd.read_sas(tmp_path / "adam/adpp.xpt", encoding="utf-8").query("PARAMCD == 'AUCIFO'")
    assert adpp["ANL01FL"].tolist() == ["Y", "" if left_out else "Y", ""]
    assert adpp.query("ANL01FL == 'Y'")["AVAL"].mean() == pytest.approx(found["mean"])


def test_blq_counts_as_zero_and_an_excluded_sample_is_counted_apart():
    pc = samples([*CURVE[:-1], "BLQ"]) + samples(subject="2") + samples(scaled(2), subject="3")
    override = {"subject": "4", "exclude_samples": [24], "reason": "Mislabelled"}
    result = run(pc + samples(subject="4"), doses("1234"), override=[override])
    last = result.concentration_summary.iloc[-1]
    assert last[["n", "n_blq", "n_left_out", "mean", "sd", "min"]].tolist() == [3, 1, 1, 2, 2, 0]
    assert np.isnan(last["geometric_mean"])


def test_an_excluded_profile_is_in_no_statistic():
    override = {"subject": "2", "exclude_profile": True, "reason": "Vomited"}
    result = run(samples() + samples(scaled(9), subject="2"), doses("12"), override=[override])
    assert result.concentration_summary["mean"].tolist() == pytest.approx(CURVE)
    assert [summary_of(result, "CMAX")[name] for name in ("n", "n_not_done")] == [1, 1]


def test_each_partial_area_and_each_urine_collection_has_its_own_row():
    result = run(samples() + collections([(0, 4, 10, 100), (4, 8, 5, 200)]), partial_areas=[[0, 1], [4, 8]])
    areas = result.summary.query("PPTESTCD == 'AUCINT'")
    assert areas[["start", "end", "mean"]].to_numpy().tolist() == [[0, 1, 20], [4, 8, pytest.approx(192)]]
    urine = result.concentration_summary.query("specimen == 'URINE'")
    assert urine[["nominal_time", "nominal_end", "mean"]].to_numpy().tolist() == [[0, 4, 10], [4, 8, 5]]


def test_a_statistic_that_does_not_exist_is_missing():
    found = described(np.array([5.0, 0.0, 0.0, -1.0, 3.0]), np.array([0, 1, 1, 2, 2]), 4)
    np.testing.assert_allclose(found["sd"], [np.nan, 0, math.sqrt(8), np.nan])
    np.testing.assert_allclose(found["cv"], [np.nan, np.nan, 100 * math.sqrt(8), np.nan])
    np.testing.assert_allclose(found["geometric_mean"], [5, np.nan, np.nan, np.nan])
