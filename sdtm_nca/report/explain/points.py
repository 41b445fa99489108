"""The points of a curve that are not single concentrations: the means of a pool, and excretion rates."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.report.explain.layout import equation, filled, number, prose, summed
from sdtm_nca.report.explain.traced import Traced


def mean_lines(traced: Traced) -> Iterator[str]:
    points = traced.problem.samples
    yield from prose("A BLQ result counts as 0. Where all are BLQ, so is the mean, and the BLQ rule applies.")
    for point, time in enumerate(points.time):
        conc, name = traced.behind(point).conc_or_zero, f"C({number(time)})"
        if points.blq[point]:
            yield f"{name} is BLQ."
        else:
            yield from equation(name, f"({summed('{}', conc)}) / {len(conc)}", result=points.conc[point])


def rate_lines(traced: Traced) -> Iterator[str]:
    points = traced.problem.samples
    yield from prose(traced.sentences["rates"], "Below, C stands for the rate.")
    for point, midpoint in enumerate(points.time):
        sample, name = traced.behind(point), f"PCSEQ {traced.record_of(point) or '?'}"
        start, end = sample.time[0], sample.end[0]
        if np.isnan(midpoint):
            yield f"{name} has no start or no end, and so no rate."
            continue
        yield from equation(f"{name}: midpoint", filled("({} + {}) / 2", start, end), result=midpoint)
        if np.isnan(points.conc[point]):
            yield f"{name}: " + ("the rate is BLQ." if points.blq[point] else "it gives no rate.")
        else:
            numbers = filled("{} * {} / ({} - {})", sample.conc[0], sample.volume[0], end, start)
            yield from equation(f"{name}: rate", numbers, result=points.conc[point])
