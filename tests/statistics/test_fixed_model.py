"""The absorbed fit, against a regression that has a column for every subject."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sdtm_nca.statistics import Method, treatment_ratio
from tests.statistics.studies import observations, simulated


def sum_coded(levels, within=None):
    """Columns that sum to 0 over the levels, so that dropping a term gives its type III sum of squares."""
    within = pd.Series(0, levels.index) if within is None else within
    columns = []
    for outer, own in levels.groupby(within):
        *others, last = own.unique()
        columns += [
            (within == outer) * ((levels == each).astype(float) - (levels == last)) for each in others
        ]
    return np.array(columns).reshape(-1, len(levels)).T


def terms_of(table):
    group, sequence = sum_coded(table.group), sum_coded(table.sequence)
    terms = {
        "group": group,
        "sequence": sequence,
        "group × sequence": (group[:, :, None] * sequence[:, None, :]).reshape(len(table), -1),
        "subject": sum_coded(table.subject, table.sequence + table.group.astype(str)),
        "period": sum_coded(table.period, table.group),
        "treatment": (table.treatment == "T").to_numpy(dtype=float)[:, None] - 0.5,
    }
    return {name: columns for name, columns in terms.items() if columns.size}


def regress(y, terms):
    x = np.hstack([np.ones((len(y), 1)), *terms])
    beta, _, rank, _ = np.linalg.lstsq(x, y, rcond=None)
    return beta, ((y - x @ beta) ** 2).sum(), len(y) - rank


@pytest.mark.parametrize("groups", [1, 2])
@pytest.mark.parametrize(
    "sequences", [["RT", "TR"], ["TRTR", "RTRT"], ["TRR", "RTR", "RRT"], ["RTU", "TUR", "URT"]]
)
def test_the_anova_table_and_the_means_are_those_of_type_three_with_dropouts(sequences, groups):
    table = simulated(sequences, 11, lost=0.12, groups=groups)
    result = treatment_ratio(observations(table), "T", "R")
    used = table[result.selection.used]
    y, terms = np.log(used.value.to_numpy()), terms_of(used)
    beta, residual, df = regress(y, terms.values())

    *rows, last = result.fitted.model.anova
    assert (last.source, last.df, last.sum_of_squares) == ("residual", df, pytest.approx(residual, rel=1e-9))
    assert [row.source.split(" within")[0] for row in rows] == list(terms)
    subjects = next(row for row in rows if row.source.startswith("subject"))
    for row, name in zip(rows, terms, strict=True):
        _, without, df_without = regress(y, [columns for other, columns in terms.items() if other != name])
        assert (row.df, row.sum_of_squares) == (df_without - df, pytest.approx(without - residual, rel=1e-8))
        error = subjects if name in ("group", "sequence", "group × sequence") else last
        assert (row.tested_against, row.f) == (
            error.source,
            pytest.approx(row.mean_square / error.mean_square),
        )
        assert row.p == pytest.approx(stats.f.sf(row.f, row.df, error.df))
    means = result.fitted.mean_test, result.fitted.mean_reference
    assert means == pytest.approx((beta[0] + beta[-1] / 2, beta[0] - beta[-1] / 2), rel=1e-9)


def test_the_treatments_f_is_the_square_of_its_t_where_periods_fall_into_two_sets():
    table = simulated(["RTVU", "TURV", "UVTR", "VRUT"], lost=0.1)
    fitted = treatment_ratio(observations(table), "U", "R").fitted
    rows = {row.source: row for row in fitted.model.anova}
    assert rows["treatment"].f == pytest.approx(
        (fitted.difference.value / fitted.difference.standard_error) ** 2
    )
    # R and U meet in periods 1 and 4 or in 2 and 3, so one contrast is of periods and sequences alike.
    assert (rows["period"].df, rows["sequence"].df) == (2, 2)


def test_a_fixed_sequence_gives_the_paired_t_interval():
    table = simulated(["RT"], 9, ratio=2)
    fitted = treatment_ratio(observations(table), "T", "R", level=0.95).fitted
    y = np.log(table.value.to_numpy())
    paired = stats.ttest_rel(y[1::2], y[::2])
    assert (fitted.difference.lower, fitted.difference.upper) == pytest.approx(
        tuple(paired.confidence_interval(0.95))
    )
    assert [row.source for row in fitted.model.anova] == ["subject", "treatment", "residual"]


def test_pooled_groups_have_the_one_way_anova():
    table = simulated(["R", "T", "U"], ratio=1.5)
    treatment, _ = treatment_ratio(observations(table), "T", "R", method=Method.POOLED).fitted.model.anova
    expected = stats.f_oneway(*(np.log(own.value) for _, own in table.groupby("treatment")))
    assert (treatment.f, treatment.p) == pytest.approx(tuple(expected))


def test_pooled_takes_the_groups_of_dosing_out_of_the_residual():
    table = simulated(["R", "T"], 9, groups=2)
    moved = table.assign(value=table.value * 3.0**table.group)
    plain, shifted = (
        treatment_ratio(observations(each), "T", "R", method=Method.POOLED) for each in (table, moved)
    )
    assert shifted.fitted.difference.upper == pytest.approx(plain.fitted.difference.upper)
    assert shifted.fitted.difference.df == 18 - 3
