"""Each limit is where SciPy's exact test of a shifted sample starts to reject."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from sdtm_nca.statistics import Failure, LeftOut, Note, treatment_shift
from tests.statistics.studies import observations, simulated


def shifted(table):
    return treatment_shift(observations(table), "T", "R")


def gains(table):
    """T − R by sequence."""
    means = table.pivot_table("value", ["sequence", "subject"], "treatment")
    return {sequence: own.to_numpy() for sequence, own in (means["T"] - means["R"]).groupby("sequence")}


def assert_inverts(shift, p_value):
    """`p_value` is two-sided, of the hypothesis that the shift is its argument."""
    for limit, outward in ((shift.lower, -1e-7), (shift.upper, 1e-7)):
        assert p_value(limit + outward) <= 0.1 < p_value(limit - outward)
    assert shift.confidence == pytest.approx(1 - p_value(shift.upper + 1e-7))


@pytest.mark.parametrize(("subjects", "method"), [(5, "exact"), (30, "exact"), (150, "asymptotic")])
def test_parallel_groups_invert_the_rank_sum_test(subjects, method):
    table = simulated(["R", "T"], subjects).iloc[1:]
    reference, test = (own.value.to_numpy() for _, own in table.groupby("treatment"))
    shift = shifted(table).shift
    assert (shift.value, shift.exact) == (
        pytest.approx(np.median(test[:, None] - reference)),
        method == "exact",
    )
    assert_inverts(shift, lambda delta: stats.mannwhitneyu(test - delta, reference, method=method).pvalue)


@pytest.mark.parametrize(("subjects", "method"), [(7, "exact"), (24, "exact"), (250, "approx")])
def test_a_fixed_sequence_inverts_the_signed_rank_test(subjects, method):
    table = simulated(["RT"], subjects)
    d = gains(table)["RT"]
    assert_inverts(
        shifted(table).shift, lambda delta: stats.wilcoxon(d - delta, method=method, correction=True).pvalue
    )


@pytest.mark.parametrize("sequences", [["RT", "TR"], ["RTRT", "TRTR"]])
def test_a_crossover_inverts_the_rank_sum_test_between_sequences_whatever_the_periods_add(sequences):
    table = simulated(sequences, 9)
    first, second = gains(table).values()
    shift = shifted(table.assign(value=table.value + 100 * table.period**2)).shift
    assert_inverts(
        shift, lambda delta: stats.mannwhitneyu(first - delta, delta - second, method="exact").pvalue
    )


def test_a_williams_design_compares_only_mirrored_sequences():
    table = simulated(["RTU", "TRU", "URT", "UTR", "RUT", "TUR"], 2)
    d, mirrored = gains(table), [("RTU", "TRU"), ("URT", "UTR"), ("RUT", "TUR")]
    pairs = sorted((a + b) / 2 for first, second in mirrored for a, b in product(d[first], d[second]))
    counts = [sum(chosen) - 1 for chosen in combinations(range(4), 2)]
    k = sorted(map(sum, product(counts, repeat=3)))[6**3 // 20]
    shift = shifted(table).shift
    assert (shift.value, shift.lower, shift.upper) == pytest.approx(
        (np.median(pairs), pairs[k - 1], pairs[-k])
    )


def test_a_latin_square_is_taken_as_pairs_and_says_so():
    table = simulated(["RTU", "TUR", "URT"], 4)
    shift, d = shifted(table).shift, np.concatenate(list(gains(table).values()))
    assert shift.notes == (Note.PERIODS_IGNORED,)
    assert_inverts(shift, lambda delta: stats.wilcoxon(d - delta).pvalue)


def test_zero_is_a_time_and_a_subject_with_one_time_is_left_out():
    table = simulated(["RT"], 7).assign(value=[np.nan, 1.0] + [0.0, 0.5] * 6)
    result = shifted(table)
    assert (result.shift.lower, result.shift.upper, result.median_reference) == (0.5, 0.5, 0)
    assert list(result.selection.left_out) == [LeftOut.MISSING, LeftOut.NO_PARTNER]


def test_three_against_three_just_reach_ninety_percent_and_four_pairs_do_not():
    assert shifted(simulated(["R", "T"], 3)).shift.confidence == pytest.approx(0.9)
    assert shifted(simulated(["RT"], 4)).failure is Failure.TOO_FEW_FOR_RANKS


def test_too_many_pairs_are_refused_before_they_are_made():
    assert shifted(simulated(["R", "T"], 5001)).failure is Failure.TOO_MANY_PAIRS
