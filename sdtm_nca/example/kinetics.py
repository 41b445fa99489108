"""The model behind the examples: two compartments for the drug, and one for its metabolite."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

# A sum of exponentials, as pairs of a coefficient and a rate. Amounts are in mg, and times in hours.
Exponentials = list[tuple[float, float]]


@dataclass(frozen=True)
class Dose:
    time: float
    amount: float
    infusion: float  # its length; 0 for an oral dose
    # As multiples of what is usual for the subject.
    absorbed: float = 1
    absorption: float = 1
    clearance: float = 1


@dataclass(frozen=True)
class Typical:
    """In litres and hours."""

    clearance: float
    volume: float
    to_tissue: float
    from_tissue: float


SMALL_MOLECULE, ANTIBODY = Typical(12.0, 45.0, 0.35, 0.4), Typical(0.014, 3.0, 0.01, 0.015)


@dataclass(frozen=True)
class Body(Typical):
    absorption: float
    metabolite_rate: float

    @staticmethod
    def drawn(typical: Typical, chance: random.Random) -> "Body":
        spreads = ((typical.clearance, 0.25), (typical.volume, 0.2), (1.3, 0.35), (0.075, 0.15))
        clearance, volume, *rates = (value * math.exp(spread * normal(chance)) for value, spread in spreads)
        return Body(clearance, volume, typical.to_tissue, typical.from_tissue, *rates)

    def concentration(self, doses: Sequence[Dose], time: float, *, metabolite: bool) -> float:
        """In ng/mL."""
        return 1000 * sum(
            dose.absorbed * self._at(dose)._after(dose, time - dose.time, metabolite)
            for dose in doses
            if time > dose.time
        )

    def _at(self, dose: Dose) -> "Body":
        return replace(
            self, clearance=self.clearance * dose.clearance, absorption=self.absorption * dose.absorption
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
        out, to_tissue, back = self.clearance / self.volume, self.to_tissue, self.from_tissue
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
