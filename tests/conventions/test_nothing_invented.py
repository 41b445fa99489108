"""By default no value rests on an invented sample. Each tool's rule that invents one is a named defect."""

from math import log, nan

import pytest

from tests.conventions.one_profile import values

LN2 = log(2)
HALVING = {"time": [0, 1, 2, 3, 4], "conc": [1, 16, 8, 4, 2]}  # the linear area to 4 h is 29.5
STOPS = {"time": [0, 0.5, 1, 1.5, 2], "conc": [10, 20, 18, 16.2, 14.58], "tau": 24}
NO_FIT = {"time": [-0.1, 1, 2, 3.9], "nominal_time": [0, 1, 2, 4], "conc": [2, 4, 8, 3], "tau": 4}
INFUSED = {"time": [1, 2, 3, 4], "conc": [16, 8, 4, 2], "route": "infusion", "duration": 1.5}
ENDOGENOUS = HALVING | {"dose": 1, "plan": {"endogenous": True}}

# The defect, a profile, a parameter, qpNCA's value and the right one.
CASES = [
    (
        "linear_tail",
        HALVING | {"partial_areas": [(1, 8)]},
        "AUCINT_1_8",
        21 + 4 * 2.125 / 2,
        21 + 1.875 / LN2,
    ),
    ("predose_closes_interval", HALVING | {"tau": 13}, "AUCTAU", 29.5 + 9 * 1.5, 29.5 + (2 - 2**-8) / LN2),
    ("ctau_from_curve", HALVING | {"tau": 5}, "CTROUGH", 1, nan),
    ("early_trough_lost", NO_FIT, "AUCLST", nan, 3 + 6 + 1.9 * 5.5),
    ("early_trough_lost", NO_FIT, "AUCTAU", nan, 3 + 6 + 1.9 * 5.5 + 0.1 * 3),
    ("peak_counts_in_fit", {"time": [0, 1, 2, 3], "conc": [0, 8, 4, 2]}, "LAMZHL", 1, nan),
    ("fit_during_infusion", INFUSED, "LAMZLL", 1, 2),
    ("uncorrected_baseline", ENDOGENOUS, "LAMZHL", 1, nan),
    ("uncorrected_baseline", ENDOGENOUS | {"tau": 4}, "CLFTAU", 1 / 29.5, nan),
]


@pytest.mark.parametrize(("defect", "profile", "code", "theirs", "right"), CASES)
def test_a_rule_that_invents_a_value_is_off_unless_it_is_asked_for(defect, profile, code, theirs, right):
    named = profile | {"plan": profile.get("plan", {}) | {"defects": [defect]}}
    assert values(**profile)[code] == pytest.approx(right, nan_ok=True)
    assert values(**profile, exact=True)[code] == pytest.approx(theirs, nan_ok=True)
    assert values(**named)[code] == pytest.approx(theirs, nan_ok=True)


@pytest.mark.parametrize("convention", ["qpnca", "pkr", "winnonlin", "pknca"])
def test_sampling_that_stops_at_2_h_has_no_area_over_a_day(convention):
    assert values(**STOPS, convention=convention).isna()["AUCTAU"]
    assert values(**STOPS, convention=convention, exact=True)["AUCTAU"] > 0


def test_a_drug_that_is_gone_before_sampling_stops_keeps_its_area_over_the_interval():
    assert values(**HALVING, tau=24)["AUCTAU"] == pytest.approx(29.5 + 2 / LN2)


def test_the_predose_value_closes_the_interval_only_where_the_sample_at_tau_alone_is_missing():
    assert values([0, 1, 2, 3, 4, 5], [1, 16, 8, 4, 2, nan], tau=5)["AUCTAU"] == 29.5 + 1.5
    two_missing = values([0, 1, 2, 3, 4, 4.5, 5], [1, 16, 8, 4, 2, nan, nan], tau=5)
    assert two_missing["AUCTAU"] == pytest.approx(29.5 + 1 / LN2)


def test_there_is_no_minimum_without_a_trough():
    assert values([1, 2, 3], [16, 8, 4], tau=24).isna()["CMIN"]
