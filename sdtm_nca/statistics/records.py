"""What every analysis records: the rows that it used, its model, its estimates, or why it has none."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]
Labels = NDArray[np.str_]


class LeftOut(StrEnum):
    """Why a row of the input is not in an analysis."""

    OTHER_TREATMENT = "another treatment"
    MISSING = "no value"
    NOT_POSITIVE = "a value of 0 or less"
    NO_PARTNER = "no value for the other treatment"
    INCOMPLETE = "no value for some period"
    NOT_REPEATED = "no second value for the treatment"
    NO_DOSE = "no dose above 0"
    NO_DAY = "no day"


class Failure(StrEnum):
    """Why an analysis gives no number."""

    NO_VALUES = "The test or the reference has no value that can be used."
    NO_PAIRS = "No subject has values for both the test and the reference."
    NO_COMPLETE_SUBJECT = "No subject has a value for every period."
    CONFOUNDED = "The effect of treatment cannot be told apart from those of period and sequence."
    TOO_FEW = "There are too few values to estimate the variance."
    TOO_FEW_FOR_RANKS = "There are too few subjects for an interval at this level."
    NO_VARIATION = "The values fit the model exactly, so there is no variance to estimate."
    NOT_IDENTIFIED = "The variances between and within subjects cannot be told apart."
    NOT_CONVERGED = "The REML fit did not converge."
    NOT_PARALLEL = "The method is for parallel groups, but some subjects have several values."
    NOT_CROSSOVER = "The method compares within subjects, but each subject has one value."
    NOT_REPLICATE = "The method is for replicate designs, but no subject has a treatment twice."
    NO_REFERENCE_VARIANCE = "Scaled limits need more subjects who have the reference twice."
    NO_TEST_VARIANCE = "The limits for a narrow therapeutic index need more subjects who have the test twice."
    ONE_DOSE = "Fewer than two doses have values."
    ONE_DAY = "Fewer than two days have values."
    TOO_LARGE = "An effect has over 500 levels, or a subject has over 500 values."
    TOO_MANY_PAIRS = "There are over 25 million pairs of subjects to rank."


class Note(StrEnum):
    """What a reader should know beside a number."""

    BOUNDARY = (
        "The fit is on a boundary: a variance is estimated as 0, or a correlation as ±1. Other programs may "
        "count the degrees of freedom differently."
    )
    ONE_TREATMENT_NOT_REPEATED = (
        "One treatment is never repeated, so only the sum of its variances between and within subjects is "
        "estimated. Other programs may count the degrees of freedom differently."
    )
    FIXED_ORDER = "Each period has one treatment, so any effect of period is part of the result."
    PERIODS_UNBALANCED = "The sequences do not balance the periods, so an effect of period biases the result."
    PERIODS_IGNORED = "Not every sequence has its mirror image, so the ranks make no allowance for period."
    GROUPS_IGNORED = "The method makes no allowance for the groups in which subjects were dosed."


class NotEstimableError(Exception):
    """Ends a fit. The entry points catch it, and return its reason as the result's `failure`."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure


@dataclass(frozen=True)
class Selection:
    """The rows of the input that were used. Every other row is in `left_out`, under its first reason."""

    subject: Labels  # of every row
    used: Bools
    left_out: Mapping[LeftOut, Ints] = field(default_factory=dict)

    @classmethod
    def of_all(cls, subject: Labels) -> Self:
        return cls(subject, np.ones(len(subject), dtype=bool))

    def without(self, rows: Bools, reason: LeftOut) -> Self:
        dropped = np.flatnonzero(self.used & rows)
        if not len(dropped):
            return self
        return type(self)(self.subject, self.used & ~rows, {**self.left_out, reason: dropped})

    def with_logarithm(self, value: Floats) -> Self:
        """Keep the rows whose value has a logarithm."""
        return self.without(~np.isfinite(value), LeftOut.MISSING).without(value <= 0, LeftOut.NOT_POSITIVE)

    @property
    def subjects(self) -> int:
        return len(np.unique(self.subject[self.used]))


@dataclass(frozen=True)
class Estimate:
    """A number with its two-sided t interval, and the p-value of the hypothesis that it is 0."""

    value: float
    standard_error: float
    df: float
    level: float
    t_quantile: float
    lower: float
    upper: float
    p: float

    @classmethod
    def of(cls, value: float, variance: float, df: float, level: float) -> Self:
        from scipy.special import betaincinv, stdtr

        # t²/(df + t²) has a beta distribution. Older SciPy's own quantile of t has only eight right digits.
        share, standard_error = betaincinv(1 / 2, df / 2, level), float(np.sqrt(variance))
        with np.errstate(divide="ignore", invalid="ignore"):
            t = float(np.sqrt(df * share / (1 - share)))
            p = float(2 * stdtr(df, -np.abs(value) / standard_error))
        lower, upper = float(value - t * standard_error), float(value + t * standard_error)
        return cls(float(value), standard_error, float(df), level, t, lower, upper, p)


@dataclass(frozen=True)
class AnovaRow:
    """A term's type III sum of squares, and its F test against the row that `tested_against` names."""

    source: str
    df: int
    sum_of_squares: float
    mean_square: float
    f: float = np.nan
    p: float = np.nan
    tested_against: str = ""


@dataclass(frozen=True)
class Model:
    """A fitted model of the logarithms."""

    words: str
    variances: Mapping[str, float]
    anova: tuple[AnovaRow, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def on_boundary(self) -> bool:
        return Note.BOUNDARY in self.notes


def percent(logarithm: float) -> float:
    """100·exp(x): a difference of logarithms as a ratio in percent."""
    with np.errstate(over="ignore"):
        return float(100 * np.exp(logarithm))


def cv_percent(variance: float) -> float:
    """100·√(exp(s²) − 1): the CV of values whose logarithms have the variance s²."""
    with np.errstate(over="ignore"):
        return float(100 * np.sqrt(np.expm1(variance)))
