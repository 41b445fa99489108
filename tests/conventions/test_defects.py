"""Each defect gives the tool's number in exact mode or when it is named, and the right one otherwise."""

from math import log

import pytest

from sdtm_nca.nca import CONVENTIONS, Defect
from tests.conventions.one_profile import values

BOLUS_AFTER_A_ZERO = {"time": [0, 1, 2, 3], "conc": [0, 8, 4, 2], "route": "bolus", "auc_method": "linear"}
BOLUS_AFTER_A_TROUGH = BOLUS_AFTER_A_ZERO | {"conc": [2, 8, 4, 2], "tau": 3}
BOLUS_WITH_NO_PREDOSE = BOLUS_AFTER_A_ZERO | {"time": [1, 2, 3], "conc": [8, 4, 2]}
ZERO_AT_TAU = {"time": [0, 1, 2, 4], "conc": [0, 8, 4, 0], "tau": 4, "auc_method": "linear"}
SAMPLED_PAST_TAU = {"time": [0, 1, 2, 3, 4], "conc": [2, 8, 4, 2, 1], "tau": 3}
FALL_TO_ZERO = {"time": [0, 1, 2, 4], "conc": [0, 8, 4, 0], "auc_method": "linear-log-down"}
ZERO_IN_THE_MIDDLE = {"time": [0, 0.5, 1, 2, 3], "conc": [0, 0, 8, 0, 2]}

# The convention, the defect, a profile, a parameter, the tool's value and the right value.
DEFECTS = [
    ("pkr", "log_segment_to_zero", FALL_TO_ZERO, "AUCALL", 4 + 4 / log(2), 4 + 4 / log(2) + 2 * 4 / 2),
    ("pkr", "lag_time", ZERO_IN_THE_MIDDLE, "TLAG", 2, 0.5),
    ("pkr", "bolus_sample_at_zero", BOLUS_AFTER_A_ZERO, "C0", 8, 16),
    ("pkr", "bolus_sample_at_zero", BOLUS_AFTER_A_ZERO, "AUCLST", 4 + 6 + 3, 12 + 6 + 3),
    ("winnonlin", "bolus_zero_at_dose", BOLUS_AFTER_A_ZERO, "C0", 0, 16),
    ("winnonlin", "bolus_zero_at_dose", BOLUS_AFTER_A_TROUGH, "AUCTAU", 5 + 6 + 3, 12 + 6 + 3),
    ("pknca", "bolus_area_without_c0", BOLUS_AFTER_A_ZERO, "AUCLST", 4 + 6 + 3, 12 + 6 + 3),
    ("pknca", "bolus_area_without_c0", BOLUS_AFTER_A_ZERO, "C0", 16, 16),
    ("pknca", "log_from_c0", BOLUS_WITH_NO_PREDOSE, "AUCLST", 8 / log(2) + 6 + 3, 12 + 6 + 3),
    ("pknca", "average_from_auclast", ZERO_AT_TAU, "CAVG", (4 + 6) / 4, (4 + 6 + 4) / 4),
    ("pknca", "interval_cut_at_tau", SAMPLED_PAST_TAU, "TLST", 3, 4),
]


@pytest.mark.parametrize(("convention", "defect", "profile", "code", "theirs", "right"), DEFECTS)
def test_a_defect_is_off_unless_it_is_asked_for(convention, defect, profile, code, theirs, right):
    assert values(**profile, convention=convention)[code] == pytest.approx(right)
    assert values(**profile, convention=convention, exact=True)[code] == pytest.approx(theirs)
    assert values(**profile, convention=convention, plan={"defects": [defect]})[code] == pytest.approx(theirs)


def test_only_in_exact_mode_does_qpnca_close_an_area_past_tlast_with_zeros():
    profile = {
        "time": [0, 1, 2, 4],
        "conc": [0, 8, 4, 0],
        "partial_areas": [(0, 4)],
        "plan": {"zero_is_blq": False},
    }
    assert values(**profile, exact=True)["AUCINT_0_4"] == 4 + 6 + 2 * 4 / 2
    assert values(**profile).isna()["AUCINT_0_4"]


@pytest.mark.parametrize("convention", ["pkr", "winnonlin", "pknca"])
def test_a_positive_sample_at_the_time_of_a_single_bolus_is_c0(convention):
    assert values(**BOLUS_AFTER_A_ZERO | {"conc": [20, 8, 4, 2]}, convention=convention)["C0"] == 20


def test_every_defect_belongs_to_a_convention_that_has_it_switched_off():
    assert set().union(*(rules.known_defects for rules in CONVENTIONS.values())) == set(Defect)
    assert not any(rules.defects for rules in CONVENTIONS.values())
