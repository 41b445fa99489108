"""The model behind the example: two compartments for the drug, and one for its metabolite."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

# A sum of exponentials, as pairs of a coefficient and a rate. Amounts are in mg, and times in hours.
Exponentials = list[tuple[float, float]]


@dataclass(frozen=True)
class Dose:
    time: float
    amount: float
    infusion: float  # its length; 0 for an oral dose


@dataclass(frozen=True)
class Body:
    clearance: float
    volume: float
    absorption: float
    metabolite_rate: float

    @staticmethod
    def drawn(chance: random.Random) -> "Body":
        typical = ((12.0, 0.25), (45.0, 0.2), (1.3, 0.35), (0.075, 0.15))
        return Body(*(value * math.exp(spread * normal(chance)) for value, spread in typical))

    def concentration(self, doses: Sequence[Dose], time: float, *, metabolite: bool) -> float:
        """In ng/mL."""
        return 1000 * sum(
            self._after(dose, time - dose.time, metabolite) for dose in doses if time > dose.time
        )

    def _after(self, dose: Dose, time: float, metabolite: bool) -> float:
        curve = self._after_bolus()
        if metabolite:  # 30% of the drug's clearance forms it, in a volume of 80 L
            curve = _through(curve, self.metabolite_rate, 0.3 * self.clearance / 80)
        if not dose.infusion:  # 70% is absorbed
            curve = _through(curve, self.absorption, 0.7 * self.absorption)
            return dose.amount * sum(c * math.exp(-rate * time) for c, rate in curve)
        since_end = max(time - dose.infusion, 0)
        return (
            dose.amount
            / dose.infusion
            * sum(c / rate * (math.exp(-rate * since_end) - math.exp(-rate * time)) for c, rate in curve)
        )

    def _after_bolus(self) -> Exponentials:
        out, to_tissue, back = self.clearance / self.volume, 0.35, 0.4
        total = out + to_tissue + back
        root = math.sqrt(total**2 - 4 * out * back)
        fast, slow = (total + root) / 2, (total - root) / 2
        return [((fast - back) / root / self.volume, fast), ((back - slow) / root / self.volume, slow)]


def _through(curve: Exponentials, rate: float, scale: float) -> Exponentials:
    """The curve convolved with one more first-order step."""
    passed = [(scale * c / (rate - own), own) for c, own in curve]
    return [*passed, (-sum(c for c, _ in passed), rate)]


def normal(chance: random.Random) -> float:
    """Nearly normal, and from `random()` alone: the one stream that every release of Python keeps."""
    return sum(chance.random() for _ in range(12)) - 6
