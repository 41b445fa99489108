"""Two vectors as the engine's curve of one profile."""

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.compat.pkr.arguments import bad_argument, points, rules_for
from sdtm_nca.nca.curve import Curve
from sdtm_nca.table_analysis.profiles import find_profiles
from sdtm_nca.table_analysis.samples import SampleColumns, read_samples


def curve_of(x: ArrayLike, y: ArrayLike) -> Curve:
    """In order of x, without the points that have no y."""
    frame = points(x, y)
    samples = read_samples(frame, find_profiles(frame, [], "x"), SampleColumns("x", "y"), rules_for())
    measured = ~np.isnan(samples.conc)
    if not measured.any():
        raise bad_argument("y", "Every value is missing.", "Give one concentration or more.")
    return Curve(samples.time[measured, None], samples.conc[measured, None])
