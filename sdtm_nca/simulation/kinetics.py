"""A body of one or two compartments, with its concentrations and areas in closed form."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Input:
    """A dose as the body receives it. Times are in hours, and amounts in mg."""

    hour: float
    amount: float
    duration: float
    oral: bool


@dataclass(frozen=True)
class Body:
    half_life: float  # the terminal one
    litres: float = 400
    absorption: float = 1.5  # per hour
    distributed: float = 0  # the part of a bolus's first concentration that falls at the faster rate
    distribution_half_life: float = 1

    @property
    def _phases(self) -> list[tuple[float, float]]:
        """The ng/mL that a bolus of 1 mg gives in each phase, and the phase's rate."""
        shares = ((1 - self.distributed, self.half_life), (self.distributed, self.distribution_half_life))
        return [(1000 * share / self.litres, math.log(2) / half_life) for share, half_life in shares if share]

    @property
    def clearance(self) -> float:
        """In L/h."""
        return 1000 / sum(height / rate for height, rate in self._phases)

    def concentration(self, doses: Sequence[Input], hour: float) -> float:
        return sum(height * math.exp(-rate * since) for height, rate, since in self._terms(doses, hour))

    def area(self, doses: Sequence[Input], start: float, end: float) -> float:
        return self._area_until(doses, end) - self._area_until(doses, start)

    def _area_until(self, doses: Sequence[Input], hour: float) -> float:
        return sum(
            height * (-math.expm1(-rate * since) / rate if rate else since)
            for height, rate, since in self._terms(doses, hour)
        )

    def _terms(self, doses: Sequence[Input], hour: float) -> Iterator[tuple[float, float, float]]:
        """The exponentials whose sum is the concentration: a height, a rate and the hours since it began."""
        for dose in doses:
            since = hour - dose.hour
            for per_mg, rate in self._phases if since > 0 else ():
                height = dose.amount * per_mg
                if dose.oral:
                    height *= self.absorption / (self.absorption - rate)
                    yield from ((height, rate, since), (-height, self.absorption, since))
                elif dose.duration:  # an endless infusion, less one that starts where this one ends
                    plateau = height / rate / dose.duration
                    yield from ((plateau, 0, since), (-plateau, rate, since))
                    if (after := since - dose.duration) > 0:
                        yield from ((-plateau, 0, after), (plateau, rate, after))
                else:
                    yield height, rate, since
