"""REML, against the textbook's formulas on whole matrices with numerical derivatives."""

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.statistics import Failure, Method, Note, power_model, treatment_ratio
from tests.statistics.studies import observations, simulated


def dense(table):
    """The deviance, the estimate and its variance, from the variances as the result names them."""
    table = table.dropna()
    y, is_test = np.log(table.value.to_numpy()), (table.treatment == "T").to_numpy(dtype=int)
    dummies = pd.get_dummies(table[["sequence", "period"]].astype(str), drop_first=True).to_numpy(dtype=float)
    x = np.column_stack([is_test, np.ones(len(y)), dummies])
    same = table.subject.to_numpy()[:, None] == table.subject.to_numpy()

    def at(variances):
        covariance, between_r, within_r, between_t, within_t = np.append(variances, 0)[:5]
        g = np.array([[between_r, covariance], [covariance, between_t]])
        v = same * g[is_test[:, None], is_test] + np.diag(np.where(is_test, within_t, within_r))
        w = np.linalg.inv(v)
        c = np.linalg.inv(x.T @ w @ x)
        beta = c @ x.T @ w @ y
        r = y - x @ beta
        return np.array([np.linalg.slogdet(v)[1] - np.linalg.slogdet(c)[1] + r @ w @ r, beta[0], c[0, 0]])

    return at


def slopes(function, point, step=2e-5):
    return np.array([function(point + h) - function(point - h) for h in step * np.eye(len(point))]) / (
        2 * step
    )


@pytest.mark.parametrize("sequences", [["TRTR", "RTRT"], ["TRT", "RTR"], ["TRR", "RTR", "RRT"]])
def test_fdas_model_is_at_the_minimum_of_the_deviance_with_satterthwaites_df(sequences):
    table = simulated(sequences, 14, lost=0.1)
    table["value"] *= np.exp(0.5 * np.sin(table.subject) * (table.treatment == "T"))
    fitted = treatment_ratio(observations(table), "T", "R", method=Method.FDA_MIXED).fitted
    at, variances = dense(table), np.array(list(fitted.model.variances.values()))

    gradient, _, variance_gradient = slopes(at, variances).T
    hessian = slopes(lambda point: slopes(at, point)[:, 0], variances)
    assert np.abs(np.linalg.solve(hessian, gradient)).max() < 1e-7
    _, estimate, variance = at(variances)
    df = variance**2 / (variance_gradient @ np.linalg.solve(hessian, variance_gradient))
    difference = fitted.difference
    assert (difference.value, difference.standard_error**2) == pytest.approx((estimate, variance), rel=1e-9)
    assert difference.df == pytest.approx(df, rel=1e-5)
    assert fitted.model.notes == (Note.ONE_TREATMENT_NOT_REPEATED,) * (len(sequences) == 3)


def test_a_variance_of_zero_between_subjects_is_stated_and_gives_ordinary_least_squares():
    doses, subjects = np.tile([1.0, 2.0], 4), np.repeat(range(4), 2)
    errors = np.array([0.1, -0.1, -0.2, 0.2, 0.3, -0.3, -0.2, 0.2])  # each subject's mean is 0
    result = power_model(doses * np.exp(errors), doses, subjects)
    assert result.model.on_boundary
    assert result.model.variances == {
        "between subjects": 0,
        "within subjects": pytest.approx((errors**2).sum() / 6),
    }
    assert result.slope.df == pytest.approx(6)


@pytest.mark.parametrize("method", [Method.MIXED, Method.FDA_MIXED])
def test_the_unit_and_the_order_of_the_rows_do_not_matter(method):
    table = simulated(["TRTR", "RTRT"], lost=0.15)
    changed = table.sample(frac=1, random_state=2).assign(value=lambda rows: rows.value * 1e-9)
    first, second = (
        treatment_ratio(observations(each), "T", "R", method=method) for each in (table, changed)
    )
    assert vars(second.fitted.difference) == pytest.approx(vars(first.fitted.difference), rel=1e-7)


def test_a_search_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr("sdtm_nca.statistics.reml.MOST_STEPS", 1)
    result = treatment_ratio(observations(simulated(["RT", "TR"])), "T", "R", method=Method.MIXED)
    assert (result.fitted, result.failure, result.passes) == (None, Failure.NOT_CONVERGED, False)


def test_values_that_fit_exactly_have_no_mixed_model_but_a_fixed_one():
    study = observations(simulated(["RT", "TR"], ratio=0.9, within=0))
    assert treatment_ratio(study, "T", "R", method=Method.MIXED).failure is Failure.NO_VARIATION
    assert treatment_ratio(study, "T", "R").fitted.difference.upper == pytest.approx(np.log(0.9))


def test_one_value_for_each_subject_cannot_split_the_variance():
    table = simulated(["RT", "TR"])
    table.loc[table.period == table.subject % 2 + 1, "value"] = np.nan
    assert (
        treatment_ratio(observations(table), "T", "R", method=Method.MIXED).failure is Failure.NOT_IDENTIFIED
    )
