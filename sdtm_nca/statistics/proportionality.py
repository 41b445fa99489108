"""Dose proportionality, by the power model ln(value) = a + β·ln(dose)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.statistics.least_squares import NEGLIGIBLE, numbered
from sdtm_nca.statistics.limits import Criterion, criterion
from sdtm_nca.statistics.records import Estimate, Failure, LeftOut, Model, NotEstimableError, Selection
from sdtm_nca.statistics.reml import regression

SMITH_LIMITS = (0.8, 1.25)


@dataclass(frozen=True)
class Proportionality:
    """Either the model and its estimates are there, or `failure` says why they are not."""

    selection: Selection
    doses: tuple[float, ...]  # those that have values, in rising order
    ratio_limits: tuple[float, float]  # for value/dose at the highest dose over that at the lowest
    model: Model | None = None
    intercept: Estimate | None = None
    slope: Estimate | None = None
    criterion: Criterion | None = None  # the interval of β, within 1 + ln(limit)/ln(highest dose/lowest)
    failure: Failure | None = None

    @property
    def passes(self) -> bool:
        return self.criterion is not None and self.criterion.met


def power_model(
    value: ArrayLike,
    dose: ArrayLike,
    subject: ArrayLike,
    *,
    ratio_limits: tuple[float, float] = SMITH_LIMITS,
    level: float = 0.9,
) -> Proportionality:
    """The subject is a random effect if any subject has several values."""
    values, doses = np.asarray(value, dtype=float), np.asarray(dose, dtype=float)
    selection = Selection.of_all(np.asarray(subject, dtype=str))
    selection = selection.without(~(np.isfinite(doses) & (doses > 0)), LeftOut.NO_DOSE).with_logarithm(values)
    y, log_dose = np.log(values[selection.used]), np.log(doses[selection.used])
    result = Proportionality(selection, tuple(np.unique(doses[selection.used]).tolist()), ratio_limits)
    if not len(y) or np.ptp(log_dose) < NEGLIGIBLE:
        return replace(result, failure=Failure.ONE_DOSE)
    x = np.column_stack([np.ones(len(y)), log_dose])
    try:
        fit, model = regression(y, x, numbered(selection.subject[selection.used]), "ln(dose)")
        intercept, slope = (fit.estimate(weights, level) for weights in np.eye(2))
    except NotEstimableError as error:
        return replace(result, failure=error.failure)
    lower_limit, upper_limit = (1 + np.log(ratio_limits) / np.ptp(log_dose)).tolist()
    within = criterion("interval", slope.lower, slope.upper, (lower_limit, upper_limit))
    return replace(result, model=model, intercept=intercept, slope=slope, criterion=within)
