"""Time to steady state, by Helmert contrasts: each day's troughs against the mean of all later days."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.statistics.least_squares import indicators, numbered
from sdtm_nca.statistics.records import Estimate, Failure, LeftOut, Model, NotEstimableError, Selection
from sdtm_nca.statistics.reml import regression

STEADY_FROM_P = 0.05


@dataclass(frozen=True)
class TroughDay:
    day: float
    subjects: int
    mean: float  # the least-squares mean of the logarithms
    contrast: Estimate | None  # less the mean of the later days' means; the last day has none


@dataclass(frozen=True)
class SteadyState:
    """Either the model and its days are there, or `failure` says why they are not."""

    selection: Selection
    model: Model | None = None
    days: tuple[TroughDay, ...] = ()
    steady_from: float | None = None  # the first day whose contrast has p ≥ 0.05, if any has
    failure: Failure | None = None


def helmert_contrasts(
    value: ArrayLike, day: ArrayLike, subject: ArrayLike, *, level: float = 0.9
) -> SteadyState:
    """Day is a fixed effect. The subject is a random one if any subject has several values."""
    values, days = np.asarray(value, dtype=float), np.asarray(day, dtype=float)
    selection = Selection.of_all(np.asarray(subject, dtype=str))
    selection = selection.without(~np.isfinite(days), LeftOut.NO_DAY).with_logarithm(values)
    y, days, subjects = (
        np.log(values[selection.used]),
        days[selection.used],
        selection.subject[selection.used],
    )
    distinct = np.unique(days)
    if len(distinct) < 2:
        return SteadyState(selection, failure=Failure.ONE_DAY)
    try:
        fit, model = regression(y, indicators(days), numbered(subjects), "day")
    except NotEstimableError as error:
        return SteadyState(selection, failure=error.failure)

    found = []
    for this, mean in zip(distinct.tolist(), fit.coefficients.tolist(), strict=True):
        later = distinct > this
        contrast = fit.estimate((distinct == this) - later / later.sum(), level) if later.any() else None
        found.append(TroughDay(this, len(np.unique(subjects[days == this])), mean, contrast))
    steady = (each.day for each in found if each.contrast and each.contrast.p >= STEADY_FROM_P)
    return SteadyState(selection, model, tuple(found), next(steady, None))
