"""Counts and rounds the digits of whole arrays. Halves round away from zero, as in SAS and Excel."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
from numpy.typing import ArrayLike, NDArray

SURE_DIGITS = 15
_EXACT_POWERS = 22  # of ten, in a double
_POWERS = np.array([float(10**power) for power in range(_EXACT_POWERS + 1)])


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
        shortened = digits // 10**zeros
        ends_in_zeros = shortened * 10**zeros == digits
        digits = np.where(ends_in_zeros, shortened, digits)
        places -= zeros * ends_in_zeros
    return np.where(digits == 0, 0.0, places)


def round_half_away(values: ArrayLike, places: ArrayLike) -> NDArray[np.float64]:
    """Round each number as it is written: 1.005 becomes 1.01, though its double lies just below it.

    >>> round_half_away([1.005, -2.5, 1250.0], [2, 0, -2]).tolist()
    [1.01, -3.0, 1300.0]
    """
    numbers, decimals = np.broadcast_arrays(np.asarray(values, dtype=float), np.asarray(places, dtype=int))
    shape, numbers, decimals = numbers.shape, numbers.ravel(), decimals.ravel()
    power = _POWERS.take(np.minimum(np.abs(decimals), _EXACT_POWERS))
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = np.abs(np.where(decimals < 0, numbers / power, numbers * power))
        whole = np.copysign(np.floor(scaled + 0.5), numbers)
        rounded: NDArray[np.float64] = np.where(decimals < 0, whole * power, whole / power)
        clear = (np.abs(scaled - np.floor(scaled) - 0.5) > 1e-15 * scaled) & (
            np.abs(decimals) <= _EXACT_POWERS
        )
    for row in np.flatnonzero(~clear & np.isfinite(numbers)):
        shifted = Decimal(repr(float(numbers[row]))).scaleb(int(decimals[row]))
        rounded[row] = float(shifted.to_integral_value(ROUND_HALF_UP).scaleb(-int(decimals[row])))
    return rounded.reshape(shape)


def round_significant(values: NDArray[np.float64], digits: ArrayLike) -> NDArray[np.float64]:
    size = np.where(np.isfinite(values) & (values != 0), np.abs(values), 1)
    return round_half_away(values, np.asarray(digits) - 1 - np.floor(np.log10(size)).astype(int))
