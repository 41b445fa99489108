"""Study designs as a protocol states them: the doses, the sampling, and what each profile then is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sdtm_nca.simulation.kinetics import Body

DAY = 24
_USUAL = Body(half_life=5)
Times = tuple[float, ...]
RICH = (0, 0.5, 1, 2, 4, 8, 12)
TO_24, TO_48, TO_72 = (*RICH, 24), (*RICH, 24, 48), (*RICH, 24, 48, 72)


@dataclass(frozen=True)
class Dose:
    hour: float  # from the first dose
    treatment: str = "Alfazine"
    amount: float = 100
    unit: str = "mg"
    route: str = "ORAL"
    duration: float = 0
    frequency: str = "ONCE"
    drug: str = "Alfazine"  # empty for placebo
    period: int = 1


@dataclass(frozen=True)
class Sampled:
    """The samples around one dose. With no regimen, they are no profile."""

    hour: float
    times: tuple[float, ...]
    regimen: str | None = "single"
    tau: float | None = None
    analyte: str = "Alfazine"
    drug: str = "Alfazine"


Arm = tuple[list[Dose], list[Sampled]]


@dataclass(frozen=True)
class Design:
    arms: tuple[Arm, ...]
    body: Body = _USUAL
    subjects_per_arm: int = 2
    clock: float = 8  # the hour of the day of the first dose
    warnings: frozenset[str] = frozenset()


def one_arm(doses: list[Dose], sampled: list[Sampled], **options: Any) -> Design:
    return Design(((doses, sampled),), **options)


def repeated(frequency: str, tau: float, count: int, start: float = 0, **options: Any) -> list[Dose]:
    return [Dose(start + n * tau, frequency=frequency, **options) for n in range(count)]


def ending_in_the_morning(doses: list[Dose]) -> list[Dose]:
    return [*doses[:-1], replace(doses[-1], frequency="ONCE")]


def placebo(doses: list[Dose]) -> list[Dose]:
    return [replace(dose, treatment="Placebo", amount=0, drug="") for dose in doses]


def troughs(*days: int) -> list[Sampled]:
    return [Sampled((day - 1) * DAY, (0,), None) for day in days]


def crossover(
    first: Dose, second: Dose, washout: float = 7 * DAY, times: Times = TO_48, **options: Any
) -> Design:
    def arm(*in_order: Dose) -> Arm:
        doses = [replace(dose, hour=n * washout, period=n + 1) for n, dose in enumerate(in_order)]
        return doses, [Sampled(dose.hour, times, "single" if dose.drug else None) for dose in doses]

    return Design((arm(first, second), arm(second, first)), **options)


def first_and_last(
    frequency: str,
    tau: float,
    count: int,
    first: Times,
    last: Times,
    between: Sequence[Sampled] = (),
    **options: Any,
) -> Arm:
    sampled = [Sampled(0, first, "first", tau), *between, Sampled((count - 1) * tau, last, "steady", tau)]
    doses = repeated(frequency, tau, count, **options)
    return ending_in_the_morning(doses) if tau < DAY else doses, sampled


INFUSION: dict[str, Any] = {"route": "INTRAVENOUS", "duration": 1}
BOLUS: dict[str, Any] = {"route": "INTRAVENOUS BOLUS"}
BETA: dict[str, Any] = {"treatment": "Betaconazole", "drug": "Betaconazole", "amount": 200}
OF_BETA: dict[str, Any] = {"analyte": "Betaconazole", "drug": "Betaconazole"}
WEEK, CYCLE = (0, 1, 2, 6, 24, 72, 120, 168), (0, 1, 4, 24, 72, 168, 336)
DAILY = first_and_last("QD", DAY, 7, TO_24, TO_72, troughs(4, 5, 6))

SINGLE_DOSES = {
    "single dose": one_arm([Dose(0)], [Sampled(0, TO_48)]),
    "one subject": one_arm([Dose(0)], [Sampled(0, (0, 1, 2, 4))], subjects_per_arm=1),
    "bolus per kg": one_arm(
        [Dose(0, amount=2.5, unit="mg/kg", **BOLUS)], [Sampled(0, (0, 0.25, *TO_24[2:]))]
    ),
    "infusion per m2": one_arm([Dose(0, unit="mg/m2", **INFUSION)], [Sampled(0, TO_24)]),
    "three-day infusion": one_arm(
        [Dose(0, route="INTRAVENOUS DRIP", duration=72)], [Sampled(0, (0, 2, 8, 24, 48, 72, 74, 80, 96))]
    ),
    "evening dose": one_arm([Dose(0)], [Sampled(0, TO_48)], clock=22),
    "parallel placebo": Design(
        (([Dose(0)], [Sampled(0, TO_24)]), (placebo([Dose(0)]), [Sampled(0, TO_24, None)]))
    ),
    "metabolite": one_arm([Dose(0)], [Sampled(0, TO_48), Sampled(0, TO_48, analyte="Hydroxy-Alfazine")]),
    "two drugs together": one_arm(
        [Dose(0), Dose(0, **BETA)], [Sampled(0, TO_24), Sampled(0, TO_24, **OF_BETA)]
    ),
    "crossover": crossover(Dose(0, "Alfazine tablet"), Dose(0, "Alfazine capsule")),
    "crossover of test and reference": crossover(Dose(0, "Test"), Dose(0, "Reference")),
    "food effect": crossover(Dose(0), Dose(0)),
    "short washout": crossover(Dose(0), Dose(0, amount=50), 2 * DAY, TO_24, body=Body(2)),
    "oral and intravenous": crossover(Dose(0), Dose(0, amount=20, **INFUSION)),
    "placebo period": crossover(Dose(0), placebo([Dose(0)])[0]),
    "five periods": one_arm(
        [Dose(n * 7 * DAY, period=n + 1) for n in range(5)], [Sampled(n * 7 * DAY, TO_24) for n in range(5)]
    ),
}

REPEATED_DOSES = {
    "daily": Design((DAILY,)),
    "daily with placebo": Design(
        (DAILY, (placebo(DAILY[0]), [replace(each, regimen=None) for each in DAILY[1]]))
    ),
    "daily at bedtime": Design((DAILY,), clock=22),
    "daily infusion": Design((first_and_last("QD", DAY, 5, TO_24, TO_24, **INFUSION),)),
    "twice daily": Design((first_and_last("BID", 12, 13, RICH, TO_48, troughs(5, 6)),)),
    "three times daily": Design((first_and_last("TID", 8, 13, RICH[:-1], RICH[:-1]),), clock=7),
    "morning and evening profiles": one_arm(
        repeated("BID", 12, 10), [Sampled(96, RICH[:-1], "steady", 12), Sampled(108, RICH, "steady", 12)]
    ),
    "steady state only": one_arm(repeated("QD", DAY, 14), [Sampled(9 * DAY, TO_24, "steady", DAY)]),
    "every other day": Design((first_and_last("QOD", 48, 5, TO_48, TO_48),), body=Body(12)),
    "weekly": Design((first_and_last("QW", 168, 4, WEEK, WEEK, troughs(15)),), body=Body(60)),
    "three-weekly infusion": Design(
        (first_and_last("Q3W", 504, 4, CYCLE, CYCLE, troughs(43), **INFUSION),), body=Body(200)
    ),
    "single then multiple": one_arm(
        [Dose(0), *repeated("QD", DAY, 7, start=7 * DAY, period=2)],
        [Sampled(0, TO_72, "first", DAY), *troughs(12, 13), Sampled(13 * DAY, TO_72, "steady", DAY)],
    ),
    "single then twice daily": one_arm(
        [Dose(0), *ending_in_the_morning(repeated("BID", 12, 11, start=3 * DAY, period=2))],
        [Sampled(0, TO_48, "first", 12), Sampled(8 * DAY, TO_24, "steady", 12)],
    ),
    "dose change": one_arm(
        [*repeated("QD", DAY, 5), *repeated("QD", DAY, 5, start=5 * DAY, amount=200)],
        [Sampled(4 * DAY, TO_24, "steady", DAY), Sampled(9 * DAY, TO_24, "steady", DAY)],
    ),
    "daily then twice daily": one_arm(
        [*repeated("QD", DAY, 6), *repeated("BID", 12, 12, start=6 * DAY)],
        [Sampled(4 * DAY, TO_24, "steady", DAY), Sampled(11 * DAY, RICH, "steady", 12)],
    ),
    "missed dose": one_arm(
        [*repeated("QD", DAY, 5), *repeated("QD", DAY, 2, start=6 * DAY)],
        [Sampled(0, TO_24, "first", DAY), Sampled(7 * DAY, TO_24, "repeated", DAY)],
        body=Body(12),
        warnings=frozenset({"regimen-interrupted"}),
    ),
    "repeated doses in two periods": one_arm(
        [*repeated("QD", DAY, 5), *repeated("QD", DAY, 5, start=14 * DAY, period=2)],
        [
            Sampled(start * DAY + hour, TO_24, regimen, DAY)
            for start in (0, 14)
            for hour, regimen in ((0, "first"), (96, "steady"))
        ],
    ),
    "interaction": one_arm(
        [Dose(0), *repeated("QD", DAY, 8, start=3 * DAY, period=2, **BETA), Dose(7 * DAY, period=2)],
        [Sampled(0, TO_48), Sampled(7 * DAY, TO_48), Sampled(7 * DAY, TO_24, "steady", DAY, **OF_BETA)],
    ),
}

DESIGNS = SINGLE_DOSES | REPEATED_DOSES
