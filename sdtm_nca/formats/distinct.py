"""Finds the distinct values of a long column."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_LONG = 2000  # cells; below this, one pass is faster than two


def factorized(cells: NDArray[Any], *, sort: bool = False) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """As `pandas.factorize`: each cell's position among the distinct values, or -1 if it is missing.

    A column of text holds the same few objects again and again. Their addresses tell them apart several
    times faster than their letters do, so only one cell of each object is read.
    """
    if len(cells) < _LONG:
        return pd.factorize(cells, sort=sort)
    if cells.dtype != object:
        return pd.factorize(cells, sort=sort, size_hint=_LONG)  # a table for every cell would miss the cache
    addresses = np.frombuffer(cells.tobytes(), dtype=np.intp)
    starts = np.flatnonzero(np.append(True, addresses[1:] != addresses[:-1]))  # of runs of one object
    object_of_run, objects = pd.factorize(addresses[starts] >> 4, size_hint=_LONG)
    holders = np.empty(len(objects), dtype=np.intp)
    holders[object_of_run] = starts
    codes, distinct = pd.factorize(cells[holders], sort=sort)
    return np.repeat(codes[object_of_run], np.diff(starts, append=len(cells))), distinct
