"""Rounding half away from zero, as spreadsheets and SAS do."""

from typing import Any

import pandas as pd

from sdtm_nca.formats import round_half_away


def Round(x: Any, n: int = 0) -> Any:
    """A number, vector, Series or DataFrame to `n` decimals.

    >>> Round(2.5), Round(-0.125, 2)
    (3.0, -0.13)
    """
    rounded = round_half_away(x, n)
    if isinstance(x, pd.Series):
        return pd.Series(rounded, x.index, name=x.name)
    if isinstance(x, pd.DataFrame):
        return pd.DataFrame(rounded, x.index, x.columns)
    return rounded if rounded.ndim else float(rounded)
