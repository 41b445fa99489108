"""A plot of points and lines as plain data, with its axes worked out, for matplotlib and the page alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.nca import Floats

_MARGIN, _MOST_TICKS = 0.06, 7
_ROUND_NUMBERS = ([1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7], [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9])


class Role(StrEnum):
    SUBJECT = "subject"
    SUMMARY = "summary"
    GUIDE = "guide"
    LIMITS = "limits"


@dataclass(frozen=True)
class Marks:
    role: Role
    x: Floats
    y: Floats
    joined: bool = False  # a line, which breaks at a missing number; or else points
    readouts: Sequence[str] = ()  # what pointing at each point tells


@dataclass(frozen=True)
class Scale:
    label: str
    low: float
    high: float
    ticks: Sequence[float]
    names: Sequence[str]  # of the ticks
    logarithmic: bool = False

    @classmethod
    def named(cls, places: Floats, names: Sequence[str]) -> Self:
        return cls("", places.min() - 0.6, places.max() + 0.6, places.tolist(), names)

    @classmethod
    def of(
        cls,
        label: str,
        values: Sequence[ArrayLike],
        *,
        logarithmic: bool = False,
        ticks: Floats | None = None,
    ) -> Self:
        """One that holds all the values."""
        numbers = np.concatenate([np.asarray(each, dtype=float) for each in values])
        numbers = np.log10(numbers[numbers > 0]) if logarithmic else numbers[np.isfinite(numbers)]
        margin = _MARGIN * (np.ptp(numbers) or 1.0)
        low, high = numbers.min() - margin, numbers.max() + margin
        if logarithmic:
            low, high = 10**low, 10**high
        if ticks is None:
            ticks = logarithmic_ticks(low, high) if logarithmic else linear_ticks(low, high)
        return cls.ticked(low, high, ticks, label, logarithmic=logarithmic)

    @classmethod
    def ticked(
        cls, low: float, high: float, ticks: Floats, label: str = "", *, logarithmic: bool = False
    ) -> Self:
        return cls(label, low, high, ticks.tolist(), [f"{tick + 0:,.7g}" for tick in ticks], logarithmic)

    def shares(self, values: ArrayLike) -> Floats:
        """Where the values lie on the axis, from 0 to 1."""
        numbers = np.append([self.low, self.high], values)
        numbers = np.log(numbers) if self.logarithmic else numbers
        return np.asarray((numbers[2:] - numbers[0]) / (numbers[1] - numbers[0]))


def linear_ticks(low: float, high: float, most: float = _MOST_TICKS) -> Floats:
    least = (high - low) / most
    power = 10 ** np.floor(np.log10(least))
    step = next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= least)
    return multiples_of(step, low, high)


def multiples_of(step: float, low: float, high: float) -> Floats:
    return np.asarray(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1))


def logarithmic_ticks(low: float, high: float, most: int = _MOST_TICKS) -> Floats:
    """The finest round numbers that are not too many."""
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)))
    sparsest = 10 ** powers[powers % np.ceil(np.log10(high / low) / (most + 1)) == 0]
    choices = [sparsest, *(np.outer(10**powers, multiples).ravel() for multiples in _ROUND_NUMBERS)]
    choices = [ticks[(ticks >= low) & (ticks <= high)] for ticks in choices]
    ticks = [choices[0], *(each for each in choices if len(each) <= most)][-1]
    return ticks if len(ticks) > 1 else linear_ticks(low, high)


@dataclass(frozen=True)
class Plot:
    title: str
    x: Scale
    y: Scale
    marks: Sequence[Marks]
    beside: Sequence[str] = ()  # a text to the right of each row
