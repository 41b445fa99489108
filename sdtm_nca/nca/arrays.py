"""Operations on padded arrays, which have a column for each profile and a row for each sample.

In that layout a value per profile broadcasts against the samples as it is: `time > tmax`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]
Codes = NDArray[np.int8]

Item = TypeVar("Item", bound=np.generic)

NO_ROW = -1


@dataclass(frozen=True)
class Entries:
    """Every field is an array, and all are of one length."""

    def take(self, entries: NDArray[Any]) -> Self:
        if np.asarray(entries).dtype == bool:  # positions are faster, and are found once for all the fields
            entries = np.arange(len(getattr(self, fields(self)[0].name)))[entries]
        return type(self)(*(getattr(self, field.name)[entries] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def row_numbers(array: NDArray[Item]) -> NDArray[np.signedinteger[Any]]:
    """In the narrowest type that has room to spare, because that is the fastest."""
    numbers = np.arange(len(array), dtype=np.int32)[:, None]
    return numbers.astype(np.int8) if len(array) < 120 else numbers


def last_row(mask: Bools) -> Ints:
    """The last row of each column that is true, or NO_ROW."""
    row: Ints = (mask.view(np.int8) * (row_numbers(mask) + 1)).max(axis=0).astype(np.intp) - 1
    return row


def first_row(mask: Bools) -> Ints:
    """The first row of each column that is true, or NO_ROW."""
    from_end = last_row(mask[::-1])
    return np.where(from_end == NO_ROW, NO_ROW, len(mask) - 1 - from_end)


def pick(array: NDArray[Item], row: Ints, absent: float = np.nan) -> NDArray[Item]:
    """The given row of each column; `absent` for NO_ROW."""
    picked: NDArray[Item] = array.take(row * array.shape[1] + np.arange(array.shape[1]))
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


def only(mask: Bools, array: ArrayLike) -> Floats:
    """The array where the mask holds, and missing elsewhere."""
    return np.where(mask, array, np.nan)


def running(operation: np.ufunc, array: NDArray[Item], *, upwards: bool = False) -> NDArray[Item]:
    """Accumulates along each column, in order, so that padding and other columns change no digit."""
    result = np.empty(array.shape, array.dtype)
    rows, into = (array[::-1], result[::-1]) if upwards else (array, result)
    if len(array) > array.shape[1]:
        operation.accumulate(rows, axis=0, out=into)
        return result
    # NumPy would go column by column. With many short columns, whole rows are several times faster.
    into[0] = rows[0]
    for row in range(1, len(array)):
        operation(into[row - 1], rows[row], out=into[row])
    return result


def running_total(array: Floats) -> Floats:
    return running(np.add, array)


def known(array: Floats) -> Bools:
    return ~np.isnan(array)
