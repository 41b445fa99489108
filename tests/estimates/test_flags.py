import pytest

from tests.small_studies import collections, daily_doses, dose, row, run, samples

# The last samples are far from a line.
TIMES, POOR_FIT = (0, 1, 2, 4, 6, 8), (0, 90, 64, 60, 30, 28)
LIMIT = {"acceptance": {"min_adjusted_r_squared": 0.99}}
SLOW = (30, 40, 64, 60, 55, 50, 40)  # the half-life is about 35 h


@pytest.mark.parametrize("convention", ["qpnca", "winnonlin"])
def test_a_poor_fit_flags_the_areas_that_it_extrapolates_and_no_others(convention):
    pc = samples(POOR_FIT, TIMES) + collections([(0, 24, 1000, 500)])
    result = run(pc, convention=convention, tau=24, partial_areas=[[0, 6], [0, 8.1], [0, 24]], **LIMIT)
    assert [bool(row(result, "AUCINT", end=end).flag) for end in (6, 8.1, 24)] == [False, False, True]
    for code in ("AUCTAU", "CTROUGH", "RENALCL", "LAMZICPT"):
        assert row(result, code).flag == "Adjusted R2 is under 0.99"
    assert row(result, "AUCLST").flag == ""


def test_a_doubtful_steady_state_flags_all_that_assumes_it():
    pc = samples(SLOW, at=48) + samples(subject="2")
    ex = daily_doses(4) + dose("2", EXROUTE="INTRAVENOUS DRIP", EXDUR="PT2H")
    result = run(pc, ex, reference_treatment="infusion", partial_areas=[[0, 12]])
    for code in ("CAVG", "CAVGD", "CLFTAU", "MRTEVIFO", "PTROUGHR", "FABS"):
        assert "half-lives" in row(result, code, USUBJID="1").flag
    for code in ("AUCTAU", "CAVGINT"):
        assert row(result, code, USUBJID="1").flag == ""
