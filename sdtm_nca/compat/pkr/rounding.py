"""Rounding half away from zero, as spreadsheets and SAS do."""

import math
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np
import pandas as pd


def Round(x: Any, n: int = 0) -> Any:
    """A number, vector, Series or DataFrame to `n` decimals.

    >>> Round(2.5), Round(-0.125, 2)
    (3.0, -0.13)
    """
    if isinstance(x, pd.Series | pd.DataFrame):
        return x.astype(float).map(lambda value: _rounded(value, n))
    rounded = np.vectorize(_rounded, otypes=[float])(np.asarray(x, dtype=float), n)
    return rounded if rounded.ndim else float(rounded)


def _rounded(value: float, places: int) -> float:
    if not math.isfinite(value):
        return value
    # As it is written: 1.005 is a half, although the nearest double lies just below.
    shifted = Decimal(str(value)).scaleb(int(places))
    return float(shifted.to_integral_value(ROUND_HALF_UP).scaleb(-int(places)))
