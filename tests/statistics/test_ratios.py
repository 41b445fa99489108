import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sdtm_nca.statistics import (
    Design,
    Failure,
    LeftOut,
    Method,
    Note,
    Scaling,
    treatment_ratio,
    treatment_shift,
)
from sdtm_nca.statistics.limits import criterion
from tests.statistics.studies import observations, simulated

TWO_BY_TWO, FULL, PARTIAL = ["RT", "TR"], ["TRTR", "RTRT"], ["TRR", "RTR", "RRT"]
DESIGNS = [
    (["R", "T"], Design.PARALLEL, Method.WELCH),
    (["RT"], Design.FIXED_SEQUENCE, Method.FIXED),
    (["RT", "RU"], Design.FIXED_SEQUENCE, Method.FIXED),
    (TWO_BY_TWO, Design.CROSSOVER, Method.FIXED),
    (["RTU", "TUR", "URT"], Design.CROSSOVER, Method.FIXED),
    (FULL, Design.REPLICATE, Method.FIXED),
    (PARTIAL, Design.REPLICATE, Method.FIXED),
    (["TR", "RT", "TT", "RR"], Design.REPLICATE, Method.FIXED),
]


def compared(table, **options):
    return treatment_ratio(observations(table), "T", "R", **options)


@pytest.mark.parametrize(("sequences", "design", "method"), DESIGNS)
def test_the_method_follows_from_the_design(sequences, design, method):
    result = compared(simulated(sequences))
    assert (result.design, result.method) == (design, method)
    assert (Note.FIXED_ORDER in result.fitted.model.notes) == (design is Design.FIXED_SEQUENCE)


@pytest.mark.parametrize(
    ("sequences", "method", "groups"),
    [(["R", "T"], Method.WELCH, 1), (TWO_BY_TWO, Method.FIXED, 2), (PARTIAL, Method.CONTRASTS, 2)],
)
def test_nine_intervals_in_ten_cover_the_true_ratio(sequences, method, groups):
    tables = (simulated(sequences, 12, seed=seed, ratio=1.2, lost=0.05, groups=groups) for seed in range(300))
    found = [compared(table, method=method).fitted.difference for table in tables]
    covered = sum(each.lower < np.log(1.2) < each.upper for each in found)
    assert stats.binomtest(covered, 300, 0.9).pvalue > 0.01


def test_every_row_is_used_or_left_out_for_one_reason():
    table = simulated(["RTU", "TUR", "URT"], 3)
    table.loc[[0, 4], "value"] = [np.nan, -1]
    selection = compared(table).selection
    assert {reason: rows.tolist() for reason, rows in selection.left_out.items()} == {
        LeftOut.OTHER_TREATMENT: np.flatnonzero(table.treatment == "U").tolist(),
        LeftOut.MISSING: [0],
        LeftOut.NOT_POSITIVE: [4],
        LeftOut.NO_PARTNER: [1, 3],
    }
    assert (selection.used.sum(), selection.subjects) == (14, 7)


def test_the_interval_follows_from_what_is_recorded():
    fitted = compared(simulated(TWO_BY_TWO, 6)).fitted
    difference = fitted.difference
    assert difference.standard_error == pytest.approx(
        np.sqrt(fitted.model.variances["within subjects"] * 2 / 12)
    )
    assert (difference.df, difference.t_quantile) == (10, pytest.approx(1.812461123))
    half_width = difference.t_quantile * difference.standard_error
    assert difference.upper == pytest.approx(fitted.mean_test - fitted.mean_reference + half_width)
    words = "ln(value) with sequence, subject within sequence, period and treatment fixed, by least squares"
    assert fitted.model.words == words


def test_a_subject_who_lacks_a_period_is_out_of_the_contrast_but_in_the_references_variance():
    table = simulated(FULL).drop(index=0)
    result = compared(table, method=Method.CONTRASTS)
    assert result.selection.left_out[LeftOut.INCOMPLETE].tolist() == [0, 1, 2]
    assert (result.fitted.difference.df, result.within_reference.df, result.within_test.df) == (13, 14, 13)


def test_sequences_that_do_not_balance_the_periods_are_pointed_out():
    assert compared(simulated(["TRR", "RTR"]), method=Method.CONTRASTS).fitted.model.notes == (
        Note.PERIODS_UNBALANCED,
    )


def test_welch_says_that_it_ignores_groups():
    assert compared(simulated(["R", "T"], groups=2)).fitted.model.notes == (Note.GROUPS_IGNORED,)


def test_below_fdas_threshold_the_contrasts_that_decided_so_are_kept():
    result = compared(simulated(FULL, within=0.1), scaling=Scaling.FDA)
    assert (result.method, result.contrasts.method) == (Method.FDA_MIXED, Method.CONTRASTS)
    assert result.within_reference is result.contrasts.within_reference
    assert [each.name for each in result.criteria] == ["interval"]


def test_a_named_method_gives_the_unscaled_interval_for_a_narrow_therapeutic_index():
    result = compared(simulated(FULL, within=0.1), scaling=Scaling.FDA_NARROW, method=Method.CONTRASTS)
    assert result.method is Method.CONTRASTS
    assert [each.name for each in result.criteria] == ["interval", "narrow_bound", "sd_ratio_upper"]


def without(table, query):
    return table.assign(value=table.value.mask(table.eval(query)))


@pytest.mark.parametrize(
    ("table", "options", "failure"),
    [
        (without(simulated(TWO_BY_TWO), "treatment == 'T'"), {}, Failure.NO_VALUES),
        (without(simulated(TWO_BY_TWO), "period == 2"), {}, Failure.NO_PAIRS),
        (without(simulated(TWO_BY_TWO), "sequence == 'TR'"), {}, Failure.CONFOUNDED),
        (without(simulated(TWO_BY_TWO), "sequence == 'TR'"), {"method": Method.MIXED}, Failure.CONFOUNDED),
        (without(simulated(FULL), "sequence == 'TRTR'"), {"method": Method.CONTRASTS}, Failure.CONFOUNDED),
        (without(simulated(FULL), "period == 4"), {"method": Method.CONTRASTS}, Failure.NO_COMPLETE_SUBJECT),
        (simulated(TWO_BY_TWO, 1), {}, Failure.TOO_FEW),
        (simulated(["R", "T"], 1), {}, Failure.TOO_FEW),
        (simulated(["R", "T"], between=0, within=0), {}, Failure.NO_VARIATION),
        (simulated(["R", "T"]), {"method": Method.FIXED}, Failure.NOT_CROSSOVER),
        (simulated(["R", "T"]), {"method": Method.MIXED}, Failure.NOT_CROSSOVER),
        (simulated(TWO_BY_TWO), {"method": Method.WELCH}, Failure.NOT_PARALLEL),
        (simulated(TWO_BY_TWO), {"method": Method.POOLED}, Failure.NOT_PARALLEL),
        (simulated(TWO_BY_TWO), {"method": Method.FDA_MIXED}, Failure.NOT_REPLICATE),
        (simulated(TWO_BY_TWO), {"scaling": Scaling.FDA}, Failure.NOT_REPLICATE),
        (simulated(["RTT", "TRT", "TTR"]), {"scaling": Scaling.FDA}, Failure.NO_REFERENCE_VARIANCE),
        (simulated(TWO_BY_TWO), {"scaling": Scaling.GCC}, Failure.NO_REFERENCE_VARIANCE),
        (simulated(PARTIAL), {"scaling": Scaling.FDA_NARROW}, Failure.NO_TEST_VARIANCE),
        (simulated(TWO_BY_TWO, 300, groups=300), {}, Failure.TOO_LARGE),
    ],
)
def test_a_model_that_cannot_be_estimated_gives_no_number_and_says_why(table, options, failure):
    result = compared(table, **options)
    assert (result.failure, result.fitted, result.passes) == (failure, None, False)


@given(
    st.sampled_from([each[0] for each in DESIGNS]),
    st.sampled_from([None, *Method]),
    st.sampled_from([None, None, *Scaling]),
    st.integers(1, 6),
    st.sampled_from([0, 0.2, 0.6, 1]),
    st.integers(1, 2),
)
def test_any_small_study_gives_an_interval_or_a_reason(sequences, method, scaling, subjects, lost, groups):
    study = observations(simulated(sequences, subjects, lost=lost, groups=groups))
    ratio, shift = (
        treatment_ratio(study, "T", "R", method=method, scaling=scaling),
        treatment_shift(study, "T", "R"),
    )
    for result, found in ((ratio, ratio.fitted and ratio.fitted.difference), (shift, shift.shift)):
        assert (
            result.failure
            if found is None
            else (found.lower <= found.value <= found.upper and not result.failure)
        )
        rows = np.concatenate([np.flatnonzero(result.selection.used), *result.selection.left_out.values()])
        assert sorted(rows) == list(range(len(study.value)))


def test_scipy_is_not_imported_until_a_model_is_fitted():
    code = "import sys, sdtm_nca; sdtm_nca.bioequivalence; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(("low", "decimals"), [(0.95, 2), (0.9001, 2), (0.88, 2), (0.897, 3), (0.89996, 5)])
def test_an_interval_is_shown_with_enough_decimals_to_bear_out_its_verdict(low, decimals):
    assert criterion("interval", low, 1.05, (0.9, 1.1)).telling_decimals(2) == decimals
