"""What is computed within each subject: T − R, and the variance of a treatment that is repeated."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.statistics.designs import Observations, Pair
from sdtm_nca.statistics.least_squares import NEGLIGIBLE, indicators, means_by, within_subjects
from sdtm_nca.statistics.records import (
    Estimate,
    Failure,
    Floats,
    Ints,
    LeftOut,
    Model,
    Note,
    NotEstimableError,
    Selection,
    cv_percent,
)


@dataclass(frozen=True)
class WithinVariance:
    """s²w of one treatment."""

    variance: float
    df: float  # NaN if it is from REML
    words: str
    selection: Selection

    @property
    def sd(self) -> float:
        return float(np.sqrt(self.variance))

    @property
    def cv(self) -> float:
        return cv_percent(self.variance)


def within_variance(study: Observations, treatment: str, *, by_sequence: bool) -> WithinVariance | None:
    """The residual variance of subject and period in one treatment's values; None if too few are repeated.

    That is EMA's estimate. FDA's gives each sequence its own periods, and for two values a subject this is
    half the variance of their difference, pooled within sequences.
    """
    selection = Selection.of_all(study.name).without(study.treatment != treatment, LeftOut.OTHER_TREATMENT)
    selection = selection.with_logarithm(study.value)
    selection = selection.without(study.count(selection.used) < 2, LeftOut.NOT_REPEATED)
    if not selection.used.any():
        return None
    data = study.take(selection.used)
    periods = indicators(data.cell if by_sequence else data.group, data.period)
    fit = within_subjects(data.y, periods, data.subject)
    if fit.df < 1:
        return None
    period = "period" + " within sequence" * by_sequence + " within group" * bool(data.group.any())
    words = f"the residual variance of ln(value) with subject and {period} fixed, for {treatment} alone"
    return WithinVariance(fit.variance, fit.df, words, selection)


@dataclass(frozen=True)
class SubjectDifferences:
    """mean(T) − mean(R) for each subject."""

    value: Floats
    cell: Ints
    periods: Floats  # the weight that each period has in the subject's difference
    notes: tuple[Note, ...]


def subject_differences(pair: Pair, selection: Selection, *, of_logarithms: bool) -> SubjectDifferences:
    """`selection` has the subjects who have every period."""
    if not selection.used.any():
        lacks_periods = LeftOut.INCOMPLETE in selection.left_out
        raise NotEstimableError(Failure.NO_COMPLETE_SUBJECT if lacks_periods else Failure.NO_PAIRS)
    data = pair.study.take(selection.used)
    is_test = data.treatment == pair.test
    weight = np.where(is_test, 1 / data.count(is_test), -1 / data.count(~is_test))
    value = np.bincount(data.subject, weight * (data.y if of_logarithms else data.value)).astype(float)
    cell = data.cell[np.unique(data.subject, return_index=True)[1]]
    periods = np.zeros((len(value), len(np.unique(data.period)) * len(np.unique(data.group))))
    np.add.at(periods, (data.subject, data.group * (data.period.max() + 1) + data.period), weight)

    if pair.own.has_fixed_order:
        return SubjectDifferences(value, cell, periods, (Note.FIXED_ORDER,))
    periods_cancel = np.abs(means_by(cell, periods).mean(axis=0)).max() < NEGLIGIBLE
    if not periods_cancel and cell.max() < pair.own.cell.max():  # a whole sequence has dropped out
        raise NotEstimableError(Failure.CONFOUNDED)
    return SubjectDifferences(value, cell, periods, () if periods_cancel else (Note.PERIODS_UNBALANCED,))


def mean_contrast(differences: SubjectDifferences, level: float) -> tuple[Estimate, Model]:
    """The mean of the k sequences' means. Its variance is s²·Σ(1/nᵢ)/k², with s² pooled within sequences."""
    sizes, means = np.bincount(differences.cell), means_by(differences.cell, differences.value)
    df = int((sizes - 1).sum())
    if df < 1:
        raise NotEstimableError(Failure.TOO_FEW)
    pooled = float(((differences.value - means[differences.cell]) ** 2).sum() / df)
    estimate = Estimate.of(
        float(means.mean()), pooled * float((1 / sizes).sum()) / len(sizes) ** 2, df, level
    )
    words = "each subject's mean ln(test) less mean ln(reference), averaged within and then over sequences"
    return estimate, Model(words, {"of a subject's difference": pooled}, notes=differences.notes)
