"""Finds the distinct values of a long column, and keeps a column of one value in no room."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_LONG = 2000  # cells; below this, one pass is faster than two


def is_uniform(cells: NDArray[Any]) -> bool:
    """Whether the column is one cell, seen many times over. Most columns of a study can be."""
    return cells.strides == (0,) and len(cells) > 0


def uniform_if_alike(cells: NDArray[Any]) -> NDArray[Any]:
    """A long column whose cells are all the same becomes a view of one, which cannot be written to."""
    if len(cells) < _LONG or cells.itemsize != 8 or is_uniform(cells):
        return cells
    if any(np.ptp(_bits(part)) for part in (cells[:: len(cells) // 16], cells)):
        return cells
    return np.broadcast_to(cells[:1].copy(), len(cells))


def _bits(cells: NDArray[Any]) -> NDArray[np.uint64]:
    """Of a number; for an object, its address."""
    return np.frombuffer(cells.tobytes(), dtype=np.uint64) if cells.dtype == object else cells.view(np.uint64)


def factorized(cells: NDArray[Any], *, sort: bool = False) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """As `pandas.factorize`: each cell's position among the distinct values, or -1 if it is missing.

    A column of text holds the same few objects again and again. Their addresses tell them apart several
    times faster than their letters do, so only one cell of each object is read.
    """
    if len(cells) < _LONG:
        return pd.factorize(cells, sort=sort)
    if is_uniform(cells):
        code, distinct = pd.factorize(cells[:1])
        return np.full(len(cells), code[0]), distinct
    if cells.itemsize != 8:
        return _hashed(cells, sort)
    bits = _bits(cells)
    is_new = np.append(True, bits[1:] != bits[:-1])
    has_runs = 2 * np.count_nonzero(is_new) < len(cells)
    starts = np.flatnonzero(is_new) if has_runs else np.arange(len(cells))
    if cells.dtype == object:
        object_of_run, objects = _hashed((bits[starts] if has_runs else bits) >> np.uint64(4), False)
        holders = np.empty(len(objects), dtype=np.intp)
        holders[object_of_run] = starts
        codes, distinct = pd.factorize(cells[holders], sort=sort)
        codes = codes[object_of_run]
    else:
        codes, distinct = _hashed(cells[starts] if has_runs else cells, sort)
    return np.repeat(codes, np.diff(starts, append=len(cells))) if has_runs else codes, distinct


def _hashed(cells: NDArray[Any], sort: bool) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """The table is as large as a sample suggests: too large a one misses the cache, and a small one grows."""
    sample = cells[:: len(cells) // _LONG + 1]
    is_varied = 2 * len(pd.unique(sample)) > len(sample)
    return pd.factorize(cells, sort=sort, size_hint=len(cells) // 2 if is_varied else _LONG)
