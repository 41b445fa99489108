"""Studies with everyday mishaps, and the true values against which their parameters are held."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdtm_nca.simulation.conduct import LLOQ, Drawn, Mishaps, Subject
from sdtm_nca.simulation.designs import (
    BOLUS,
    DAY,
    INFUSION,
    Design,
    Dose,
    Sampled,
    crossover,
    first_and_last,
    one_arm,
    repeated,
    troughs,
)
from sdtm_nca.simulation.kinetics import Body

EVERYDAY = Mishaps(between_subjects=0.2, assay=0.04, late_sample=0.25, dropout=0.25, missing_run=0.3)
_DAY = (0, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 24)
_WASHOUT = (*_DAY, 36, 48, 72)
_CYCLE = (0, 1, 4, 24, 72, 168, 336, 504)


@dataclass(frozen=True)
class Trial:
    design: Design
    partial_area: tuple[float, float]
    well_sampled: bool  # the protocol's samples are enough for every value


def _daily(days: int, half_life: float, **options: object) -> Design:
    arm = first_and_last("QD", DAY, days, _DAY, _DAY, troughs(days - 2, days - 1), **options)
    return Design((arm,), Body(half_life))


def _loaded(half_life: float) -> Design:
    doses = [Dose(0, amount=400), *repeated("QD", DAY, 7, start=DAY)]
    return one_arm(doses, [Sampled(7 * DAY, _DAY, "steady", DAY)], body=Body(half_life))


def _cycles(count: int, half_life: float) -> Design:
    body = Body(half_life, litres=3, distributed=0.4, distribution_half_life=20)
    return Design((first_and_last("Q3W", 504, count, _CYCLE, _CYCLE, **INFUSION),), body)


_SINGLE = one_arm([Dose(0)], [Sampled(0, _WASHOUT)])
TRIALS = {
    "single dose": Trial(replace(_SINGLE, body=Body(7)), (0, 72), True),
    "single dose, short half-life": Trial(replace(_SINGLE, body=Body(2)), (0, 72), True),
    "single dose, long half-life": Trial(replace(_SINGLE, body=Body(60)), (0, 168), False),
    "single dose, two compartments": Trial(
        replace(_SINGLE, body=Body(10, 100, 1.5, 0.7, 1.2)), (0, 24), True
    ),
    "single dose, slow absorption": Trial(replace(_SINGLE, body=Body(8, absorption=0.3)), (0, 48), True),
    "bolus": Trial(
        one_arm([Dose(0, **BOLUS)], [Sampled(0, (0, 0.1, *_WASHOUT[1:]))], body=Body(6)), (0, 24), True
    ),
    "infusion": Trial(one_arm([Dose(0, **INFUSION)], [Sampled(0, _WASHOUT)], body=Body(6)), (0, 24), True),
    "crossover": Trial(
        crossover(Dose(0, "Test"), Dose(0, "Reference"), times=_WASHOUT, body=Body(7)), (0, 72), True
    ),
    "daily, short half-life": Trial(_daily(7, 3), (0, 12), True),
    "daily": Trial(_daily(7, 12), (0, 12), False),
    "daily, long half-life": Trial(_daily(7, 70), (0, 12), False),
    "daily, very long half-life": Trial(_daily(14, 300), (0, 12), False),
    "loading dose": Trial(_loaded(10), (0, 12), False),
    "loading dose, very long half-life": Trial(_loaded(250), (0, 12), False),
    "three-weekly infusions": Trial(_cycles(6, 150), (0, 336), False),
    "three-weekly infusions, very long half-life": Trial(_cycles(3, 900), (0, 336), False),
}


def true_values(subjects: list[Subject], partial_area: tuple[float, float]) -> pd.DataFrame:
    """A row for each profile and parameter, with the model's value and whether the profile had a mishap."""
    return pd.DataFrame(
        [
            (subject.name, first.dose_number, code, value, first.sampled in subject.spoiled)
            for subject in subjects
            for first in {sample.sampled: sample for sample in subject.samples}.values()
            if first.sampled.regimen
            for code, value in _true_values(subject, first, partial_area)
        ],
        columns=["USUBJID", "dose_number", "PPTESTCD", "true", "spoiled"],
    )


def _true_values(subject: Subject, sample: Drawn, limits: tuple[float, float]) -> Iterator[tuple[str, float]]:
    body, sampled, start = subject.body, sample.sampled, subject.hour_of(sample.given.at)
    doses = subject.inputs(sampled.drug)[: sample.dose_number]
    hours = start + np.append(np.geomspace(0.001, sampled.times[-1], 120), sample.given.dose.duration)
    yield "CMAX", max(body.concentration(doses, hour) for hour in hours)
    yield "AUCINT", body.area(doses, start + limits[0], start + limits[1])
    yield "LAMZHL", body.half_life
    yield from ((code, body.clearance) for code in ("CLO", "CLFO", "CLTAU", "CLFTAU"))
    if sampled.tau:
        yield "AUCTAU", body.area(doses, start, start + sampled.tau)
        yield "CTROUGH", body.concentration(doses, start + sampled.tau)


def held_against_truth(parameters: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """The values of PP with their `error`, as a fraction. A trough near the LLOQ is rightly given as 0."""
    table = parameters[parameters["in_pp"]].merge(truth, on=["USUBJID", "dose_number", "PPTESTCD"])
    unmeasurable = (table["value"] == 0) & (table["true"] < 1.25 * LLOQ)
    return table.assign(error=(table["value"] / table["true"] - 1).mask(unmeasurable, 0))
