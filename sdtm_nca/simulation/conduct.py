"""Conducts a design: when each dose was really given and each sample drawn, and what was measured."""

import math
import random
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sdtm_nca.simulation.designs import Design, Dose, Sampled
from sdtm_nca.simulation.kinetics import Body, Input

LLOQ = 0.5
_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Mishaps:
    """How far a study departs from its protocol. The last three are chances for each profile."""

    between_subjects: float = 0  # the CV of the body's parameters, as a fraction
    assay: float = 0  # the CV of a result
    late_sample: float = 0
    dropout: float = 0
    missing_run: float = 0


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
    lost: bool = False

    @property
    def actual(self) -> float:
        return (self.at - self.given.at) / _HOUR


@dataclass(frozen=True)
class Subject:
    name: str
    arm: int
    start: datetime
    body: Body
    doses: list[Given]
    samples: list[Drawn]
    spoiled: set[Sampled]  # the profiles that had a mishap

    def hour_of(self, moment: datetime) -> float:
        return (moment - self.start) / _HOUR

    def inputs(self, drug: str) -> list[Input]:
        return [
            Input(self.hour_of(each.at), each.dose.amount, each.dose.duration, each.dose.route == "ORAL")
            for each in self.doses
            if each.dose.drug == drug
        ]


def simulate(
    design: Design, seed: int = 0, punctual_doses: bool = False, mishaps: Mishaps | None = None
) -> list[Subject]:
    chance = random.Random(seed)
    arms = [arm for arm in range(len(design.arms)) for _ in range(design.subjects_per_arm)]
    return [
        _subject(number, arm, design, chance, punctual_doses, mishaps or Mishaps())
        for number, arm in enumerate(arms, start=1)
    ]


def _subject(
    number: int, arm: int, design: Design, chance: random.Random, punctual_doses: bool, mishaps: Mishaps
) -> Subject:
    doses, sampling = design.arms[arm]
    start = datetime(2024, 2, 20) + timedelta(days=number % 15, hours=design.clock, minutes=4 * (number % 15))
    late = {dose.hour: 0 if punctual_doses or not dose.hour else _between(chance, 0, 4) for dose in doses}
    given = [Given(dose, start + timedelta(hours=dose.hour, minutes=late[dose.hour])) for dose in doses]
    varied = {
        name: getattr(design.body, name) * _factor(chance, mishaps.between_subjects)
        for name in ("half_life", "litres", "absorption")
    }
    subject = Subject(f"{number:03}", arm, start, replace(design.body, **varied), given, [], set())
    for sampled in sampling:
        subject.samples.extend(_draws(subject, sampled, chance, mishaps))
    return subject


def _draws(subject: Subject, sampled: Sampled, chance: random.Random, mishaps: Mishaps) -> list[Drawn]:
    ours = [each for each in subject.doses if each.dose.drug == sampled.drug]
    reference = next(each for each in [*ours, *subject.doses] if each.dose.hour == sampled.hour)
    dose_number, inputs = sum(each.at <= reference.at for each in ours), subject.inputs(sampled.drug)
    delayed, lost = _spoiling(sampled.times, chance, mishaps)
    if delayed or lost:
        subject.spoiled.add(sampled)
    draws = []
    for nominal in sampled.times:
        minutes = _deviation(nominal, reference, ours, chance) + round(60 * delayed.get(nominal, 0))
        at = reference.at + timedelta(hours=nominal, minutes=minutes)
        conc = subject.body.concentration(inputs, subject.hour_of(at)) * _factor(chance, mishaps.assay)
        result = float(f"{conc:.4g}") if conc >= LLOQ else None
        draws.append(Drawn(sampled, reference, dose_number, nominal, at, result, nominal in lost))
    return draws


def _spoiling(
    times: tuple[float, ...], chance: random.Random, mishaps: Mishaps
) -> tuple[dict[float, float], set[float]]:
    """The hours by which samples are late, and the samples that are lost."""
    delayed: dict[float, float] = {}
    lost: set[float] = set()
    if len(times) < 4:
        return delayed, lost
    if chance.random() < mishaps.late_sample:
        time = times[_between(chance, 1, len(times) - 1)]
        delayed[time] = time * (0.03 + 0.15 * chance.random())
    if chance.random() < mishaps.dropout:
        lost |= set(times[_between(chance, 2, len(times) - 1) :])
    if chance.random() < mishaps.missing_run:
        first = _between(chance, 0, len(times) - 1)
        lost |= set(times[first : first + _between(chance, 1, 5)])
    return delayed, lost


def _deviation(nominal: float, reference: Given, doses: list[Given], chance: random.Random) -> int:
    """In minutes. A sample that is due with a dose is drawn before it."""
    if any(each.dose.hour == reference.dose.hour + nominal for each in doses) or not nominal:
        return -_between(chance, 5, 12)
    return 0 if nominal == reference.dose.duration else _between(chance, -2, 3)


# These two draw on `random()` alone, the one stream that every release of Python keeps.
def _between(chance: random.Random, least: int, most: int) -> int:
    return least + int(chance.random() * (most - least + 1))


def _factor(chance: random.Random, cv: float) -> float:
    return math.exp(cv * (sum(chance.random() for _ in range(12)) - 6)) if cv else 1.0
