"""How many digits numbers have, for whole arrays at once."""

import numpy as np
from numpy.typing import NDArray

SURE_DIGITS = 15


def leading_power(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """The power of ten of each number's first digit; 0 for zero and for what is not finite."""
    size = np.abs(numbers)
    power: NDArray[np.float64] = np.floor(np.log10(np.where(np.isfinite(size) & (size > 0), size, 1.0)))
    return power


def decimal_places(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """The place of the last digit that is not 0, within 15 significant ones.

    >>> decimal_places(np.array([0.125, 12.0, 1670.0])).tolist()
    [3.0, 0.0, -1.0]
    """
    power = np.maximum(leading_power(numbers), -300)
    leading = np.where(np.isfinite(numbers), np.abs(numbers), 0.0) / 10.0**power
    digits = np.rint(leading * 10.0 ** (SURE_DIGITS - 1)).astype(np.int64)
    places: NDArray[np.float64] = SURE_DIGITS - 1 - power
    for zeros in (8, 4, 2, 1):
        ends_in_zeros = digits % 10**zeros == 0
        digits = np.where(ends_in_zeros, digits // 10**zeros, digits)
        places -= zeros * ends_in_zeros
    return np.where(digits == 0, 0.0, places)
