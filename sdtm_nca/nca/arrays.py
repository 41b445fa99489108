"""Operations on padded arrays, which have a column for each profile and a row for each sample.

In that layout a value per profile broadcasts against the samples as it is: `time > tmax`.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]
Codes = NDArray[np.int8]

Item = TypeVar("Item", bound=np.generic)

NO_ROW = -1


def row_numbers(array: NDArray[Item]) -> NDArray[np.int32]:
    return np.arange(len(array), dtype=np.int32)[:, None]


def last_row(mask: Bools) -> Ints:
    """The last row of each column that is true, or NO_ROW."""
    row: Ints = (mask * (row_numbers(mask) + 1)).max(axis=0).astype(np.intp) - 1
    return row


def first_row(mask: Bools) -> Ints:
    """The first row of each column that is true, or NO_ROW."""
    from_end = last_row(mask[::-1])
    return np.where(from_end == NO_ROW, NO_ROW, len(mask) - 1 - from_end)


def pick(array: NDArray[Item], row: Ints, absent: float = np.nan) -> NDArray[Item]:
    """The given row of each column; `absent` for NO_ROW."""
    picked: NDArray[Item] = array[row, np.arange(array.shape[1])]
    picked[row == NO_ROW] = absent
    return picked


def highest(array: Floats) -> Floats:
    """The maximum of each column, skipping missing values."""
    maximum: Floats = np.fmax.reduce(array, axis=0)
    return maximum


def lowest(array: Floats) -> Floats:
    """The minimum of each column, skipping missing values."""
    minimum: Floats = np.fmin.reduce(array, axis=0)
    return minimum


def only(mask: Bools, array: Floats) -> Floats:
    """The array where the mask holds, and missing elsewhere."""
    return np.where(mask, array, np.nan)


def running_total(array: Floats) -> Floats:
    """Sums down each column. Terms are added in order, so padding and other columns change no digit."""
    return np.cumsum(array, axis=0)


def known(array: Floats) -> Bools:
    return ~np.isnan(array)
