"""Runs a design: when each dose was really given and each sample drawn, and what was measured."""

import math
import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from tests.study.designs import Dose, Sampled

LLOQ = 0.5
_ABSORPTION, _LITRES = 1.5, 400


@dataclass(frozen=True)
class Given:
    dose: Dose
    at: datetime


@dataclass(frozen=True)
class Drawn:
    sampled: Sampled
    given: Given
    dose_number: int
    nominal: float
    at: datetime
    conc: float | None  # None is BLQ

    @property
    def actual(self):
        return (self.at - self.given.at) / timedelta(hours=1)


@dataclass(frozen=True)
class Subject:
    name: str
    start: datetime
    doses: list[Given]
    samples: list[Drawn]


def simulate(design, seed=0, punctual_doses=False):
    chance = random.Random(seed)
    arms = [arm for arm in design.arms for _ in range(design.subjects_per_arm)]
    return [_subject(n, design, *arm, chance, punctual_doses) for n, arm in enumerate(arms, start=1)]


def _subject(number, design, doses, sampling, chance, punctual_doses):
    start = datetime(2024, 2, 20) + timedelta(days=number, hours=design.clock, minutes=4 * number)
    late = {dose.hour: 0 if punctual_doses or not dose.hour else chance.randint(0, 4) for dose in doses}
    given = [Given(dose, start + timedelta(hours=dose.hour, minutes=late[dose.hour])) for dose in doses]
    samples = []
    for sampled in sampling:
        ours = [each for each in given if each.dose.drug == sampled.drug]
        reference = next(each for each in [*ours, *given] if each.dose.hour == sampled.hour)
        dose_number = sum(each.at <= reference.at for each in ours)
        for nominal in sampled.times:
            at = reference.at + timedelta(hours=nominal, minutes=_deviation(nominal, reference, ours, chance))
            conc = sum(_concentration(each, at, design.half_life) for each in ours)
            conc = float(f"{conc:.4g}") if conc >= LLOQ else None
            samples.append(Drawn(sampled, reference, dose_number, nominal, at, conc))
    return Subject(f"{number:03}", start, given, samples)


def _deviation(nominal, reference, doses, chance):
    """In minutes. A sample that is due with a dose is drawn before it."""
    if any(each.dose.hour == reference.dose.hour + nominal for each in doses) or not nominal:
        return -chance.randint(5, 12)
    return 0 if nominal == reference.dose.duration else chance.randint(-2, 3)


def _concentration(given, at, half_life):
    """One compartment, in ng/mL."""
    hours, rate, dose = (at - given.at) / timedelta(hours=1), math.log(2) / half_life, given.dose
    if hours <= 0:
        return 0
    if dose.duration:
        infused = min(hours, dose.duration)
        part = (1 - math.exp(-rate * infused)) * math.exp(-rate * (hours - infused)) / (rate * dose.duration)
    else:
        part = math.exp(-rate * hours) - (math.exp(-_ABSORPTION * hours) if dose.route == "ORAL" else 0)
    return 1000 * dose.amount / _LITRES * part
