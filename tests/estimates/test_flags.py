import pytest

from tests.small_studies import CURVE, TIMES, collections, daily_doses, dose, row, run, samples

# The last samples are far from a line.
EARLY, POOR_FIT = (0, 1, 2, 4, 6, 8), (0, 90, 64, 60, 30, 28)
PEAK = "Samples around the peak are missing"


def without(*times, subject="1", listed=False):
    kept = [(time, "" if time in times else conc) for time, conc in zip(TIMES, CURVE, strict=True)]
    time, conc = zip(*(each for each in kept if listed or each[1] != ""), strict=True)
    return samples(conc, time, subject)


@pytest.mark.parametrize("convention", ["qpnca", "winnonlin"])
def test_a_poor_fit_flags_the_areas_that_it_extrapolates_and_no_others(convention):
    pc = samples(POOR_FIT, EARLY) + collections([(0, 24, 1000, 500)])
    limits = {"min_adjusted_r_squared": 0.99, "min_span": False, "max_percent_extrapolated": False}
    result = run(
        pc, convention=convention, tau=24, partial_areas=[[0, 6], [0, 8.1], [0, 24]], acceptance=limits
    )
    assert [bool(row(result, "AUCINT", end=end).flag) for end in (6, 8.1, 24)] == [False, False, True]
    for code in ("AUCTAU", "RENALCL", "LAMZICPT"):
        assert row(result, code).flag == "Adjusted R2 is under 0.99"
    assert row(result, "AUCLST").flag == row(result, "R2ADJ", PPSPEC="PLASMA").flag == ""


def test_every_area_that_is_over_a_fifth_extrapolated_is_flagged():
    result = run(samples(CURVE[:-1], TIMES[:-1]), tau=24, partial_areas=[[0, 24], [8, 24]])
    assert [row(result, code).flag for code in ("AUCIFO", "AUCTAU")] == ["", ""]  # 15% and 13%
    assert row(result, "AUCINT", start=8).flag == "Over 20% of the area is extrapolated"  # 46%


@pytest.mark.parametrize("listed", [True, False])
def test_a_missing_sample_beside_the_peak_flags_it_and_the_areas_that_hold_it(listed):
    pc = without(1, listed=listed) + samples(subject="2")
    result = run(pc, dose() + dose("2"), partial_areas=[[0, 4], [8, 12]])
    for code in ("CMAX", "TMAX", "AUCLST", "CLFO"):
        assert (row(result, code, USUBJID="1").flag, row(result, code, USUBJID="2").flag) == (PEAK, "")
    assert [row(result, "AUCINT", USUBJID="1", end=end).flag for end in (4, 12)] == [PEAK, ""]
    assert row(result, "LAMZHL", USUBJID="1").flag == ""


def test_a_sample_that_the_plan_excludes_is_missing_too():
    assert row(run(override=[{"exclude_samples": [4], "reason": "Clotted"}]), "CMAX").flag == PEAK


def test_sampling_that_ends_or_starts_away_from_the_peak_flags_it():
    assert row(run(without(4, 8, 12, 24)), "CMAX").flag == "Sampling may have ended before the peak"
    assert row(run(without(1, 2)), "CMAX").flag == "Sampling may have started after the peak"


def test_an_area_that_bridges_a_long_gap_is_flagged():
    flag = row(run(without(8, 12, listed=True)), "AUCLST").flag
    assert "Over 20% of the area bridges a long gap" in flag
    assert "Linear trapezoids" in flag
    assert "Linear" not in row(run(without(8, 12), auc_method="linear-log-down"), "AUCLST").flag


def test_a_plan_switches_each_limit_off():
    limits = dict.fromkeys(["max_percent_bridged", "max_percent_overstated", "missing_samples"], False)
    assert set(run(without(1, 8, 12, listed=True), acceptance=limits).parameters["flag"]) == {""}


def test_a_trough_that_is_far_enough_off_time_to_matter_is_flagged():
    def trough(drawn):
        pc = samples()
        pc[-1]["PCDTC"] = f"2024-01-09T{drawn}"
        return row(run(pc, tau=24), "CTROUGH")

    assert [(each.value, bool(each.flag)) for each in (trough("08:20"), trough("09:00"))] == [
        (2, False),
        (2, True),
    ]


def test_a_result_that_the_plan_cuts_to_the_upper_limit_flags_its_profile():
    result = run(samples([0, 40, ">80", 64, 32, 16, 2]), above_uloq="uloq")
    assert (row(result, "CMAX").value, "upper limit" in row(result, "AUCLST").flag) == (80, True)


@pytest.mark.parametrize("route", ["", "INTRAVENOUS"])
def test_a_guessed_route_that_the_curve_does_not_bear_out_flags_its_profile(route):
    assert "route" in row(run(ex=dose(EXROUTE=route)), "AUCLST").flag


def test_a_trough_that_rises_steeply_is_marked():
    result = run(samples([0, 40, 90, 64, 32, 16, 80]), tau=24)
    assert ["trough rises" in row(result, code).flag for code in ("CTROUGH", "AUCTAU", "CMAX")] == [
        True,
        True,
        False,
    ]


def test_a_first_dose_does_not_lack_the_late_samples_of_the_single_dose_cohorts():
    longer = ([*CURVE, 2**-2, 2**-5, 2**-11], [*TIMES, 36, 48, 72])
    pc = samples() + samples(*longer, subject="2") + samples(*longer, subject="3")
    result = run(pc, daily_doses(7, EXDOSFRQ="QD") + dose("2") + dose("3"))
    assert row(result, "LAMZHL", USUBJID="1").flag == ""
