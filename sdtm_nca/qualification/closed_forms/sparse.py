"""The mean profile of sparse sampling, and the standard errors of its peak and area."""

from collections.abc import Iterator
from math import sqrt
from statistics import mean, stdev, variance

from sdtm_nca.qualification.checks import Checks
from sdtm_nca.qualification.closed_forms.studies import SmallStudy, held

# Three results at each time, and its weight among linear trapezoids from 0: half the gaps on both sides.
_RESULTS = {1: (40, 52, 61), 2: (95, 80, 122), 4: (70, 49, 58), 8: (18, 27, 15)}
_WEIGHTS = {1: 1, 2: 1.5, 4: 3, 8: 2}
_BATCHES = {"serial": [[1], [2], [4], [8]], "batch": [[1, 4], [2, 8]]}


def standard_errors() -> Iterator[Checks]:
    """A batch of animals is sampled at the same times; with one time each, this is Bailer's method.

    Batches are independent, so the area's variance is the sum of the variances of their mean shares in it.
    """
    for design, batches in _BATCHES.items():
        study, area, area_variance = SmallStudy(), 0.0, 0.0
        for times in batches:
            for animal in range(3):
                study.dose(f"{times[0]}-{animal}", 10)
                study.sample(f"{times[0]}-{animal}", {time: _RESULTS[time][animal] for time in times})
            shares = [sum(_WEIGHTS[time] * _RESULTS[time][animal] for time in times) for animal in range(3)]
            area, area_variance = area + mean(shares), area_variance + variance(shares) / 3
        values = {"CMAX": mean(_RESULTS[2]), "TMAX": 2, "CMAXSE": stdev(_RESULTS[2]) / sqrt(3)}
        values |= {"AUCLST": area, "AUCLSTSE": sqrt(area_variance), "AUCALLSE": sqrt(area_variance)}
        yield from held(study.run({"sparse": True}), design, values)
