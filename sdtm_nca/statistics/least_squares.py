"""Ordinary least squares for models whose columns may be redundant, and the F test of an ANOVA row."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.statistics.records import AnovaRow, Estimate, Failure, Floats, Ints, NotEstimableError

MOST_LEVELS = 500
NEGLIGIBLE = 1e-8  # among numbers of about 1, anything smaller is rounding error


def numbered(*factors: NDArray[Any]) -> Ints:
    """Number the combinations of the factors' levels from 0, in sorted order."""
    numbers = np.unique(factors[0], return_inverse=True)[1]
    for factor in factors[1:]:
        levels, level = np.unique(factor, return_inverse=True)
        numbers = np.unique(numbers * len(levels) + level, return_inverse=True)[1]
    return numbers


def indicators(*factors: NDArray[Any]) -> Floats:
    """A column of zeros and ones for each combination of the factors' levels."""
    level = numbered(*factors)
    if level.max() >= MOST_LEVELS:
        raise NotEstimableError(Failure.TOO_LARGE)
    return np.eye(level.max() + 1)[level]


def means_by(level: Ints, values: Floats) -> Floats:
    """The mean of the rows of each level. The levels are numbered from 0 with no gap."""
    sums = np.zeros((level.max() + 1, *values.shape[1:]))
    np.add.at(sums, level, values)
    means: Floats = (sums.T / np.bincount(level)).T
    return means


def decomposed(x: Floats) -> tuple[Floats, Floats, Floats]:
    """U, s and V of X = U·diag(s)·Vᵀ, with one column for each dimension that X really has."""
    u, s, vt = np.linalg.svd(x, full_matrices=False)
    real = s > NEGLIGIBLE
    return u[:, real], s[real], vt[real].T


@dataclass(frozen=True)
class LeastSquares:
    coefficients: Floats  # one of the solutions; only estimable sums of them mean anything
    inverse: Floats  # (XᵀX)⁻
    row_space: Floats
    sum_of_squares: float  # of the residuals
    df: int

    @property
    def variance(self) -> float:
        if self.df < 1:
            raise NotEstimableError(Failure.TOO_FEW)
        return self.sum_of_squares / self.df

    def undetermined(self, weights: Floats) -> Floats:
        """The part of the weights about which the data say nothing."""
        return weights - weights @ self.row_space @ self.row_space.T

    def is_estimable(self, weights: Floats) -> bool:
        return bool(np.abs(self.undetermined(weights)).max() < NEGLIGIBLE)

    def estimate(self, weights: Floats, level: float) -> Estimate:
        """cᵀβ, with the variance s²·cᵀ(XᵀX)⁻c."""
        if not self.is_estimable(weights):
            raise NotEstimableError(Failure.CONFOUNDED)
        variance = self.variance * float(weights @ self.inverse @ weights)
        return Estimate.of(float(weights @ self.coefficients), variance, self.df, level)


def least_squares(y: Floats, x: Floats) -> LeastSquares:
    u, s, v = decomposed(x)
    residuals = y - u @ (u.T @ y)
    return LeastSquares(v / s @ (u.T @ y), v / s**2 @ v.T, v, float(residuals @ residuals), len(y) - len(s))


def within_subjects(y: Floats, x: Floats, subject: Ints) -> LeastSquares:
    """The fit that also has a fixed effect for each subject.

    Taking each subject's means from y and X gives the same fit as a column for each subject would, in a time
    that is linear in the subjects.
    """
    fit = least_squares(y - means_by(subject, y)[subject], x - means_by(subject, x)[subject])
    return replace(fit, df=fit.df - int(subject.max() + 1))


def anova_row(source: str, df: int, sum_of_squares: float, error: AnovaRow | None = None) -> AnovaRow:
    """A row of the table, with F = its mean square over that of `error`."""
    from scipy.special import fdtrc

    if df < 1:
        return AnovaRow(source, 0, 0.0, np.nan)
    sum_of_squares = max(sum_of_squares, 0.0)  # a difference of equal sums can round to below 0
    row = AnovaRow(source, df, sum_of_squares, sum_of_squares / df)
    if error is None or not error.mean_square > NEGLIGIBLE**2:
        return row
    f = row.mean_square / error.mean_square
    return replace(row, f=f, p=float(fdtrc(df, error.df, f)), tested_against=error.source)


def term_row(source: str, without: LeastSquares, full: LeastSquares) -> AnovaRow:
    """The row of a term, from the fits without it and with it."""
    gain = without.sum_of_squares - full.sum_of_squares
    return anova_row(source, without.df - full.df, gain, residual_row(full))


def residual_row(fit: LeastSquares) -> AnovaRow:
    return anova_row("residual", fit.df, fit.sum_of_squares)
