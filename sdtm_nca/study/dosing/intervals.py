"""Planned times between doses, from those that the clock shows."""

import numpy as np

from sdtm_nca.nca import Bools, Floats

_JUST_BEFORE = 0.011


def planned_gap(hours: Floats) -> Floats:
    """The round number that the time between two doses was meant to be: days, half days or hours."""
    step = np.select([hours >= 10, hours >= 5, hours >= 0.75], [12.0, 2.0, 1.0], 0.25)
    days = np.round(hours / 24) * 24
    return np.where((hours >= 20) & (np.abs(hours - days) <= 8), days, np.round(hours / step) * step)


def at_interval(hours: Floats, interval: Floats) -> Bools:
    """Is a planned time the end of the interval? It may be a little before, as 23.75 h is."""
    return np.abs(hours - interval) <= _JUST_BEFORE * interval
