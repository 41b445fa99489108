"""The regression of ln(y) on x: over the best terminal window, or over all points."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdtm_nca.compat.pkr.arguments import ADMINISTRATIONS, choose, dosed_samples, points, rules_for
from sdtm_nca.compat.pkr.results import values_of
from sdtm_nca.nca import Analysis, Convention, Defect, Dosing, FitRole, Problem, Route, Samples, analyse
from sdtm_nca.table_analysis.profiles import find_profiles

_OF_THE_FIT = ("R2", "R2ADJ", "LAMZNPT", "LAMZ", "b0", "CORRXY", "LAMZLL", "LAMZUL", "CLSTP")


def BestSlope(x: ArrayLike, y: ArrayLike, adm: str = "Extravascular") -> "pd.Series[float]":
    """The longest falling window of 3 or more last points within 1e-4 of the best adjusted R²."""
    return _fit(_samples(x, y), choose(adm, ADMINISTRATIONS, "adm"), rules_for())


def Slope(x: ArrayLike, y: ArrayLike) -> "pd.Series[float]":
    """The line through every positive y, which is not yet a logarithm. LAMZ is minus its slope."""
    samples, rules = _samples(x, y), rules_for()
    every_sample = replace(samples, fit_role=np.full_like(samples.fit_role, FitRole.CHOSEN))
    rising_too = replace(rules, defects=rules.defects | {Defect.RISING_SLOPE})
    return _fit(every_sample, Route.EXTRAVASCULAR, rising_too)


def _samples(x: ArrayLike, y: ArrayLike) -> Samples:
    frame = points(x, y)
    return dosed_samples(frame, find_profiles(frame, [], "x"), "x", "y")


def _fit(samples: Samples, route: Route, rules: Convention) -> "pd.Series[float]":
    return fit_values(analyse(Problem.of(samples, Dosing.of(1, route=route), rules)))


def fit_values(analysis: Analysis) -> "pd.Series[float]":
    return pd.Series({name: values_of(name, analysis)[0] for name in _OF_THE_FIT})
