"""The example studies: who is given what, when they are sampled, and the plan that answers the question."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sdtm_nca.example.kinetics import ANTIBODY, SMALL_MOLECULE, Dose, Typical

DRUG = "EXAMPLAMINE"
_ONE_DAY = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 24)
_TWO_DAYS, _THREE_DAYS = (*_ONE_DAY, 36, 48), (*_ONE_DAY, 36, 48, 72)


@dataclass(frozen=True)
class Given(Dose):
    """A dose as EX records it, with the planned times of the samples that follow it."""

    sampling: tuple[float, ...] = ()
    product: str = DRUG
    frequency: str = "ONCE"
    epoch: str = "TREATMENT"
    visit: str = ""  # if it is not named for its day
    fasting: str = ""

    @property
    def day(self) -> int:
        return int(self.time // 24) + 1


@dataclass(frozen=True)
class Participant:
    number: int
    arm_code: str
    arm: str
    doses: Sequence[Given]
    starts: int = 0  # days after the study's first dose
    sex: str = ""  # if it does not alternate
    adsl: Mapping[str, str] = field(default_factory=dict)
    vomits_at: float | None = None  # hours after the first dose


@dataclass(frozen=True)
class Design:
    study: str
    participants: Sequence[Participant]
    plan: str = ""
    typical: Typical = SMALL_MOLECULE
    analytes: tuple[str, ...] = (DRUG,)  # the drug, and its metabolite if that is measured
    within_subject: float = 0  # the SD of the logarithm of the absorbed share, from dose to dose
    species: str = ""
    # By subject, day and planned time.
    lost: frozenset[tuple[int, int, float]] = frozenset()
    late: Mapping[tuple[int, int, float], float] = field(default_factory=dict)


def _daily(
    amount: float, days: int, sampling: Mapping[int, tuple[float, ...]], clearance: float = 1
) -> list[Given]:
    return [
        Given(24 * day, amount, 0, clearance=clearance, sampling=sampling.get(day + 1, ()), frequency="QD")
        for day in range(days)
    ]


def first_in_human() -> Design:
    """An oral and an intravenous cohort, with a metabolite, a placebo, and late and lost samples."""
    sampling = {1: _ONE_DAY[:-1], 2: (0,), 5: (0,), 7: _THREE_DAYS}
    return Design(
        "EXAMPLE-01",
        [
            *(
                Participant(n, "ORAL", "100 mg oral, once daily", _daily(100, 7, sampling))
                for n in range(1001, 1009)
            ),
            *(Participant(n, "PBO", "Placebo", _daily(0, 7, sampling)) for n in range(1009, 1011)),
            *(
                Participant(n, "IV", "50 mg intravenous", [Given(0, 50, 1, sampling=_THREE_DAYS)], starts=14)
                for n in range(2001, 2007)
            ),
        ],
        analytes=(DRUG, f"HYDROXY-{DRUG}"),
        lost=frozenset({(1003, 1, 4), (1006, 7, 24), (2002, 1, 8)}),
        late={(1002, 1, 12): 0.75, (1005, 7, 24): 1.5, (2004, 1, 24): 2.0},
    )


def crossover(orders: Sequence[Sequence[str]], doses: Mapping[str, Given], count: int) -> list[Participant]:
    """The subjects take the orders in turn, with a week between their periods."""
    participants = []
    for number in range(count):
        order = orders[number % len(orders)]
        given = [replace(doses[name], time=168 * n) for n, name in enumerate(order)]
        adsl = {f"TRT{n:02}A": name for n, name in enumerate(order, 1)}
        arm_code, sex = f"SEQ{number % len(orders) + 1}", "FM"[number // len(orders) % 2]
        participants.append(
            Participant(1001 + number, arm_code, " - ".join(order), given, sex=sex, adsl=adsl)
        )
    return participants


def bioequivalence() -> Design:
    """Two tablets in a 2×2 crossover. One subject leaves after the first period, and one vomits."""
    reference = Given(0, 100, 0, sampling=_TWO_DAYS)
    doses = {"Reference": reference, "Test": replace(reference, absorbed=0.97)}
    subjects = crossover([("Test", "Reference"), ("Reference", "Test")], doses, 24)
    subjects[6] = replace(subjects[6], doses=subjects[6].doses[:1], adsl={"TRT01A": "Test"})
    subjects[13] = replace(subjects[13], vomits_at=168.75)
    plan = 'guideline = "ich-m13a"\n\n[[comparison]]\nreference = "Reference"\n'
    return Design("EXAMPLE-BE", subjects, plan, within_subject=0.14)


def sad_mad() -> Design:
    """Four single doses and three daily ones, each in six subjects, with two on placebo."""
    troughs = {1: _ONE_DAY[:-1], **dict.fromkeys((2, 3, 4, 6, 8), (0,)), 10: _THREE_DAYS}
    courses = [(f"{mg} mg single dose", [Given(0, mg, 0, sampling=_THREE_DAYS)]) for mg in (25, 50, 100, 200)]
    courses += [(f"{mg} mg once daily", _daily(mg, 10, troughs)) for mg in (25, 50, 100)]
    subjects = []
    for cohort, (arm, doses) in enumerate(courses, 1):
        placebo = [replace(each, amount=0) for each in doses]
        for n in range(1, 9):
            named = (f"C{cohort}", arm, doses) if n <= 6 else ("PBO", "Placebo", placebo)
            subjects.append(
                Participant(100 * cohort + n, *named, starts=14 * (cohort - 1), adsl={"TRT01A": named[1]})
            )
    slow = replace(SMALL_MOLECULE, clearance=6.5)
    return Design(
        "EXAMPLE-SADMAD", subjects, "[proportionality]\nlimits = [0.5, 2]\n", slow, within_subject=0.05
    )


def food_effect() -> Design:
    """A meal raises the absorbed share by 30%, and slows absorption."""
    fasted = Given(0, 100, 0, sampling=_TWO_DAYS, fasting="Y")
    doses = {"Fasted": fasted, "Fed": replace(fasted, fasting="N", absorbed=1.3, absorption=0.5)}
    subjects = [
        replace(each, adsl={}) for each in crossover([("Fasted", "Fed"), ("Fed", "Fasted")], doses, 16)
    ]
    return Design("EXAMPLE-FE", subjects, '[[comparison]]\nreference = "Fasted"\n', within_subject=0.12)


def interaction() -> Design:
    """The drug alone, and then with a week of an inhibitor that halves its clearance."""
    alone = Given(0, 50, 0, sampling=_THREE_DAYS)
    inhibitor = [Given(24 * day, 200, 0, product="INHIBITOL", frequency="QD") for day in range(7, 14)]
    doses = sorted([alone, *inhibitor, replace(alone, time=240, clearance=0.5)], key=lambda d: d.time)
    subjects = [Participant(n, "DDI", "Fixed sequence", doses) for n in range(1001, 1015)]
    return Design(
        "EXAMPLE-DDI", subjects, f'[[comparison]]\nreference = "{DRUG} 50 mg ORAL"\n', within_subject=0.12
    )


def renal() -> Design:
    """One dose in four groups whose clearance falls with their renal function."""
    groups = {"Normal": 1.0, "Mild": 0.85, "Moderate": 0.65, "Severe": 0.45}
    subjects = [
        Participant(
            100 * rank + n,
            "SD",
            "100 mg",
            [Given(0, 100, 0, clearance=share, sampling=_THREE_DAYS)],
            starts=3 * n + rank,
            adsl={"RENGRP": name, "RENGRPN": str(rank), "PKFL": "N" if (rank, n) == (3, 5) else "Y"},
        )
        for rank, (name, share) in enumerate(groups.items(), 1)
        for n in range(1, 9)
    ]
    return Design(
        "EXAMPLE-RI",
        subjects,
        'group_by = ["RENGRP"]\n\n[[comparison]]\nby = "RENGRP"\nreference = "Normal"\n',
    )


def antibody() -> Design:
    """An infusion every three weeks, with profiles in cycles 1 and 6 and a trough before each."""
    profile = (0, 1, 4, 24, 72, 168, 336)
    sampling = {1: profile, 6: (*profile, 504)}
    subjects = [
        Participant(
            100 * cohort + n,
            f"C{cohort}",
            f"{mg} mg every 3 weeks",
            [
                Given(
                    504 * (c - 1),
                    mg,
                    1,
                    sampling=sampling.get(c, (0,)),
                    product="EXAMPLIMAB",
                    frequency="EVERY 3 WEEKS",
                    visit=f"CYCLE {c} DAY 1",
                )
                for c in range(1, 7)
            ],
            starts=30 * cohort + 5 * n,
            adsl={"TRT01A": f"{mg} mg every 3 weeks"},
        )
        for cohort, mg in enumerate((100, 300, 1000), 1)
        for n in range(1, 7)
    ]
    return Design("EXAMPLE-MAB", subjects, '[units]\ntime = "day"\n', ANTIBODY, ("EXAMPLIMAB",))


def toxicokinetics() -> Design:
    """Dogs on three daily doses for four weeks. The females clear the drug more slowly."""
    sampling = dict.fromkeys((1, 28), (0, 0.5, 1, 2, 4, 8, 12, 24))
    subjects = [
        Participant(
            1000 * group + 500 * (sex == "F") + n,
            f"{group}R" if n > 3 else str(group),
            f"{mg} mg/kg/day" + " with recovery" * (n > 3),
            _daily(mg, 28, sampling, clearance=0.6 if sex == "F" else 1.0),
            sex=sex,
        )
        for group, mg in enumerate((10, 30, 100), 2)
        for sex in "MF"
        for n in range(1, 6 if mg == 100 else 4)
    ]
    return Design(
        "EXAMPLE-TK", subjects, typical=replace(SMALL_MOLECULE, clearance=1.2, volume=4.5), species="DOG"
    )


DESIGNS: dict[str, Callable[[], Design]] = {
    design.__name__.replace("_", "-"): design
    for design in (
        first_in_human,
        bioequivalence,
        sad_mad,
        food_effect,
        interaction,
        renal,
        antibody,
        toxicokinetics,
    )
}
DEFAULT_DESIGN = "first-in-human"
