"""The standard error of a mean profile's peak or area, from the covariances of its means."""

import numpy as np

from sdtm_nca.estimates import Covariances
from sdtm_nca.report.explain.layout import Working, equation, filled, number, prose, summed, table
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.rows import look_up
from sdtm_nca.terms import Parameter


def standard_error_working(traced: Traced, parameter: Parameter, found: Covariances, value: float) -> Working:
    quantity = parameter.quantity.removesuffix("_se")
    symbol, weight, point = (
        traced.symbol(quantity),
        found.weights[quantity],
        look_up(found.point, traced.points),
    )
    counts = (point >= 0) & (weight != 0)
    pairs = np.flatnonzero(counts[found.first] & counts[found.second] & (found.first <= found.second))
    lines = prose(f"The weight of a mean is by how much {symbol} changes with it.")
    lines += table({"t": traced.problem.samples.time[point[counts]], "Weight": weight[counts]})
    terms = []
    for first, second, covariance in zip(
        found.first[pairs], found.second[pairs], found.covariance[pairs], strict=True
    ):
        lines += _covariance(traced, point[first], point[second], covariance)
        template = "{0}^2 * {2}" if first == second else "2 * {} * {} * {}"
        terms.append(filled(template, weight[first], weight[second], covariance))
    if not np.isnan(value):
        form = "sqrt(the sum of weight * weight * covariance)"
        lines += equation(parameter.code, form, f"sqrt({' + '.join(terms) or 0})", result=value)
    return Working(lines, [quantity])


def _covariance(traced: Traced, first: int, second: int, covariance: float) -> list[str]:
    """Of one mean with itself it is s²/n. Between two, it comes from the animals that they share."""
    points, ours, theirs = traced.problem.samples, traced.behind(first), traced.behind(second)
    times, means = points.time[[first, second]], np.nan_to_num(points.conc[[first, second]])
    if np.isnan(covariance):
        return (
            [f"The mean at {number(times[0])} h has too few samples for a variance."]
            if first == second
            else []
        )
    if first == second:
        squares = summed("({} - {mean})^2", ours.conc_or_zero, mean=means[0])
        numbers = f"({squares}) / ({len(ours)} - 1) / {len(ours)}"
        return equation(f"Var({number(times[0])})", numbers, result=covariance)
    _, i, j = np.intersect1d(ours.subject, theirs.subject, return_indices=True)
    products = summed(
        "({} - {a}) * ({} - {b})", ours.conc_or_zero[i], theirs.conc_or_zero[j], a=means[0], b=means[1]
    )
    r, n, m = len(i), len(ours), len(theirs)
    numbers = f"({products}) / ({r} - 1 + (1 - {r} / {n}) * (1 - {r} / {m})) * {r} / ({n} * {m})"
    return equation(f"Cov({number(times[0])}, {number(times[1])})", numbers, result=covariance)
