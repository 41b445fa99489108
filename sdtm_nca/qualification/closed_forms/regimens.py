"""What the choice of a regimen rests on: the time above a threshold, and superposition."""

from collections.abc import Iterator
from math import exp, log

import pandas as pd

from sdtm_nca.nca import CONVENTIONS
from sdtm_nca.qualification.checks import Checks, numbers
from sdtm_nca.qualification.closed_forms.shape import Shape
from sdtm_nca.qualification.closed_forms.studies import LOG_DOWN, SmallStudy, held
from sdtm_nca.table_analysis import superpose

_RATE, _TAU = 0.11, 12


def above_threshold() -> Iterator[Checks]:
    """The curve crosses the threshold once on its straight rise, and once on its exponential fall."""
    shape, level = Shape(peak=800, peak_time=2, rate=_RATE), 200
    rises, falls = shape.peak_time * level / shape.peak, shape.peak_time + log(shape.peak / level) / _RATE
    study = SmallStudy()
    study.dose("1", 100)
    study.sample("1", shape.samples())
    above = shape.area(falls) - rises * level / 2 - level * (falls - rises)
    for convention in CONVENTIONS:
        result = study.run({"convention": convention, "threshold": level, "tau": 24, **LOG_DOWN})
        values = {"THRESH": level, "TAT": falls - rises, "TATPC": 100 * (falls - rises) / 24, "AUCAT": above}
        yield from held(result, convention, values, {"TAT": "h", "AUCAT": "h*ng/mL"})


def superposition() -> Iterator[Checks]:
    """A bolus into one compartment: n doses leave (1 − rⁿ)/(1 − r) times one, with r = exp(−k·τ)."""
    shape, left = Shape(peak=500, peak_time=0, rate=_RATE), exp(-_RATE * _TAU)
    samples = pd.DataFrame(shape.samples().items(), columns=["time", "conc"])
    for doses in (1, 2, 7, None):
        found = superpose(samples, None, tau=_TAU, doses=doses, route="bolus")
        built_up = (1 - (left**doses if doses else 0)) / (1 - left)
        single = {"CMAX": shape.peak, "CTROUGH": shape.at(_TAU), "AUCTAU": shape.area(_TAU)}
        for code, value in single.items():
            yield numbers(code, [f"dose {doses or 'at steady state'}"], found[code], [built_up * value])
