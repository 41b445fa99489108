"""Each trapezoid of an area, and their sum."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.nca import DOSING_INTERVAL, Trapezoids
from sdtm_nca.report.explain.corrections import corrections_for
from sdtm_nca.report.explain.layout import Working, equation, filled, number, prose, summed
from sdtm_nca.report.explain.traced import Traced

AREAS = ("auc_last", "aumc_last", "auc_all", "aumc_all", "auc_back", "auc_tau", "aumc_tau")
ABOVE_THRESHOLD = ("time_above", "auc_while_above")

# By whether it is of the moment curve, and whether it is logarithmic.
_TRAPEZOIDS = {
    (False, False): "({t2} - {t1}) * ({c1} + {c2}) / 2",
    (False, True): "({t2} - {t1}) * ({c2} - {c1}) / ln({c2} / {c1})",
    (True, False): "({t2} - {t1}) * ({t1} * {c1} + {t2} * {c2}) / 2",
    (True, True): "({t2} - {t1}) * ({t2} * {c2} - {t1} * {c1}) / ln({c2} / {c1})"
    " + ({t2} - {t1})^2 * ({c1} - {c2}) / ln({c2} / {c1})^2",
}


def area_working(traced: Traced, quantity: str) -> Working:
    kind, extent = quantity.split("_")
    whole, symbol, total = traced.done.areas.whole, traced.symbol(quantity), traced.value(quantity)
    needs = {"last": ["tlast"], "back": ["c0"], "tau": ["tau", "ctau"], "all": []}[extent]
    if traced.reason(quantity):
        return Working([], needs)
    moment, rule = kind == "aumc", prose(traced.sentences["area"])
    if extent == "all" and not traced.reason(earlier := f"{kind}_last"):
        lines, areas = _trapezoids(whole.segments, moment, after=traced.value("tlast"))
        form = traced.symbol(earlier) + (" + the trapezoids after it" if areas else "")
        numbers = summed("{}", [traced.value(earlier), *areas])
        return Working([*lines, *equation(symbol, form, numbers, result=total)], [earlier])
    if extent == "tau":
        segments, until = traced.done.areas.intervals[DOSING_INTERVAL].segments, np.inf
    elif extent == "back":
        segments, until = whole.back_segments, whole.back_until[0]
    else:
        segments, until = whole.segments, traced.value("tlast") if extent == "last" else np.inf
    lines, areas = _trapezoids(segments, moment, until=until)
    return Working([*rule, *lines, *equation(symbol, summed("{}", areas), result=total)], needs)


def interval_working(traced: Traced, area: int, symbol: str) -> Working:
    """A partial area, after the corrections at its limits."""
    limits, total = (
        corrections_for(traced, area),
        traced.done.partial_areas[area]["auc_interval"].reportable[0],
    )
    if np.isnan(total):
        return Working(limits.lines, [*limits.needs, "tlast"])
    lines, areas = _trapezoids(traced.done.areas.intervals[area].segments, moment=False)
    total_lines = equation(symbol, summed("{}", areas), result=total)
    return Working([*limits.lines, *prose(traced.sentences["area"]), *lines, *total_lines], limits.needs)


def threshold_working(traced: Traced, quantity: str) -> Working:
    """The stretches of the curve at or above the threshold, by their length or their area."""
    if traced.reason(quantity) or traced.done.above is None:
        return Working([], ["threshold"])
    stretches, symbol = traced.done.above.stretches, traced.symbol(quantity)
    if quantity == "auc_while_above":
        lines, areas = _trapezoids(stretches, moment=False)
        total = equation(symbol, summed("{}", areas), result=traced.value(quantity))
        return Working([*lines, *total], ["time_above"])
    start, end = stretches.left.time[:, 0], stretches.right.time[:, 0]
    lengths = summed("({} - {})", end[end > start], start[end > start])
    words = prose(traced.parameters_for(quantity)[0].definition, traced.sentences["above"])
    return Working([*words, *equation(symbol, lengths, result=traced.value(quantity))], ["threshold"])


def _trapezoids(
    segments: Trapezoids, moment: bool, after: float = -np.inf, until: float = np.inf
) -> tuple[list[str], list[float]]:
    start, end = segments.left.time[:, 0], segments.right.time[:, 0]
    rows = np.flatnonzero((end != start) & (end > after) & (end <= until))
    areas = (segments.aumc if moment else segments.auc)[rows, 0]
    return [line for row in rows.tolist() for line in _trapezoid(segments, moment, row)], areas.tolist()


def _trapezoid(segments: Trapezoids, moment: bool, row: int) -> Iterator[str]:
    t1, c1, t2, c2 = (
        values[row, 0] for point in (segments.left, segments.right) for values in (point.time, point.conc)
    )
    area, logarithmic = (
        (segments.aumc if moment else segments.auc)[row, 0],
        bool(segments.logarithmic[row, 0]),
    )
    name = f"{number(t1)} to {number(t2)} h, {'log' if logarithmic else 'linear'}"
    if segments.auc[row, 0] == 0 and c1 > 0 and c2 == 0:
        yield f"{name}: no area, because the defect log_segment_to_zero is switched on."
    else:
        numbers = filled(_TRAPEZOIDS[moment, logarithmic], t1=t1, c1=c1, t2=t2, c2=c2)
        yield from equation(name, numbers, result=area)
