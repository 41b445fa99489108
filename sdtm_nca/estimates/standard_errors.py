"""The standard errors of a mean profile's peak and areas."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.curves import copies_of
from sdtm_nca.estimates.single_curves import SolvedCurves
from sdtm_nca.estimates.table import ParameterRows
from sdtm_nca.estimates.trace import Covariances, RowsAndTrace, Trace
from sdtm_nca.nca import Floats, Ints, Problem, covariance_of_means, means_of, solve, standard_error
from sdtm_nca.rows import NONE, first_rows, group_numbers, occurring, only, pairs, representatives
from sdtm_nca.terms import Scope, parameters_of

_STEP = 1e-5
_NO_MEAN = "The value is not the mean of any time point"
_NO_ESTIMATE = "A time point has only one sample, or the estimate of the variance is negative"


def standard_error_rows(solved: SolvedCurves) -> RowsAndTrace:
    data, problem, point_of = solved.data, solved.curves.problem, solved.curves.point_of
    sparse = data.profiles.sparse
    used = sparse[data.samples.profile] & (point_of != NONE)
    if not used.any():
        return [], Trace()
    samples, point = data.samples.take(used), group_numbers(point_of[used])
    conc, animal = samples.conc_or_zero, group_numbers(samples.profile, samples.subject)
    i, j, covariance = covariance_of_means(means_of(point, conc), point, conc, *pairs(animal, animal))
    in_problem = point_of[used][representatives(point)]
    profile = problem.samples.profile[in_problem]

    weights = _weights(problem, in_problem)
    weights["cmax"] = _peak_weights(solved, in_problem)
    rows = []
    for parameter in parameters_of(Scope.SPARSE):
        of = parameter.quantity.removesuffix("_se")
        error = standard_error(weights[of][i], weights[of][j], covariance, profile[i], len(data))
        values = solved.values(of)
        values = values.changed(values.reason == "", value=error)
        unweighted = occurring(profile[np.isnan(weights[of])], len(data))
        values = values.unless(unweighted, _NO_MEAN).unless(np.isnan(error), _NO_ESTIMATE)
        rows.append(ParameterRows.listing(parameter, np.flatnonzero(sparse), values.take(sparse)))
    return rows, Trace(covariances=Covariances(in_problem, i, j, covariance, weights))


def _peak_weights(solved: SolvedCurves, points: Ints) -> Floats:
    """1 for the mean that is Cmax. Its time need not be Tmax, since a predose sample moves to 0."""
    samples, found = solved.curves.problem.samples, solved.solution.quantities
    profile = samples.profile[points]
    is_peak = solved.solution.conc[points] == found["cmax"].value[profile]
    distance = np.abs(samples.time[points] - found["tmax"].value[profile])
    peak = first_rows(profile, len(solved.data), is_peak, by=distance)[profile]
    return only(peak != NONE, peak == np.arange(len(points)))


def _weights(problem: Problem, points: Ints) -> dict[str, Floats]:
    """How much each area changes with the mean at each point.

    Under linear trapezoids these are the trapezoids' weights. Asking the engine also covers logarithmic
    ones, an extrapolated C0, and a trough that stands for both ends of the interval.
    """
    copies, source = copies_of(replace(problem, partial_areas=[]), problem.samples.profile[points])
    is_varied = source == points[copies.samples.profile]

    def areas(factor: float) -> dict[str, Floats]:
        conc = np.where(is_varied, copies.samples.conc * factor, copies.samples.conc)
        found = solve(replace(copies, samples=replace(copies.samples, conc=conc))).quantities
        return {name: found[name].value for name in ("auc_last", "auc_all")}

    higher, lower, mean = areas(1 + _STEP), areas(1 - _STEP), problem.samples.conc[points]
    # A mean of 0 has no variance, so its weight does not matter.
    return {name: np.nan_to_num((higher[name] - lower[name]) / (2 * _STEP * mean)) for name in higher}
