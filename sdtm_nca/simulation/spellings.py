"""One design in the many ways that sponsors spell it, and the dose table that each must give."""

from dataclasses import dataclass
from itertools import product

import pandas as pd

from sdtm_nca.simulation.accuracy import TRIALS
from sdtm_nca.simulation.conduct import Given, Subject
from sdtm_nca.simulation.designs import (
    CYCLE,
    DAY,
    DESIGNS,
    INFUSION,
    TO_24,
    Dose,
    Sampled,
    crossover,
    one_arm,
    repeated,
)
from sdtm_nca.simulation.kinetics import Body
from sdtm_nca.simulation.tabulation import Writing, ex_of, pc_of, stamp

_TEST, _REFERENCE = Dose(0, "Test"), Dose(0, "Reference")
SPELT_TRIALS = {f"trial: {name}": trial.design for name, trial in TRIALS.items()}
SPELT_DESIGNS = (
    DESIGNS
    | SPELT_TRIALS
    | {
        "crossover with carry-over": crossover(_TEST, _REFERENCE, body=Body(60)),
        "crossover on consecutive days": crossover(_TEST, _REFERENCE, DAY, TO_24[:-1], body=Body(1.5)),
        "two missed days": one_arm(
            [*repeated("QD", DAY, 6), *repeated("QD", DAY, 1, start=8 * DAY)],
            [Sampled(0, TO_24, "first", DAY), Sampled(8 * DAY, TO_24, "repeated", DAY)],
        ),
        "delayed cycle": one_arm(
            [*repeated("Q3W", 504, 3, **INFUSION), *repeated("Q3W", 504, 2, start=77 * DAY, **INFUSION)],
            [Sampled(0, CYCLE, "first", 504), Sampled(77 * DAY, CYCLE, "repeated", 504)],
            body=Body(200),
        ),
    }
)
_ROUTES = {"ORAL": "extravascular", "INTRAVENOUS BOLUS": "bolus"}


@dataclass(frozen=True)
class Spelling:
    treatment_in: str = "EXTRT"  # anywhere else, EXTRT is the drug's name
    frequency: str = "stated"
    epoch_of: str = "nothing"
    lacks: tuple[str, ...] = ()  # variables of PC


SPELLINGS = [
    Spelling(*way)
    for way in product(
        ("EXTRT", "EXCAT", "ARM", "ADSL", "SE"),
        ("stated", "ONCE", ""),
        ("nothing", "study", "period", "cycle"),
        ((), ("PCELTM",), ("PCRFTDTC",), ("PCELTM", "PCRFTDTC")),
    )
]


def domains_of(subjects: list[Subject], spelling: Spelling) -> dict[str, pd.DataFrame]:
    """The arguments of `read_study`."""
    doses = [given.dose for subject in subjects for given in subject.doses]
    pc, ex = pc_of(subjects, Writing()).drop(columns=list(spelling.lacks)), ex_of(subjects, Writing())
    if spelling.frequency != "stated":
        ex["EXDOSFRQ"] = spelling.frequency
    if spelling.epoch_of != "nothing":
        ex["EPOCH"] = [_epoch(subject, given, spelling) for subject in subjects for given in subject.doses]
    if spelling.treatment_in != "EXTRT":
        ex["EXTRT"] = [dose.drug or dose.treatment for dose in doses]
    if spelling.treatment_in == "EXCAT":
        ex["EXCAT"] = [dose.treatment for dose in doses]
    dm, adsl, se = [], [], []
    for subject in subjects:
        keys = {"STUDYID": "S1", "USUBJID": subject.name}
        starts = {given.dose.period: given for given in reversed(subject.doses)}
        order = [starts[period] for period in sorted(starts)]
        dm.append(keys | {"ARM": " - ".join(given.dose.treatment for given in order)})
        adsl.append(keys | {f"TRT{given.dose.period:02}A": given.dose.treatment for given in order})
        se += [keys | {"ELEMENT": given.dose.treatment, "SESTDTC": stamp(given.at, "day")} for given in order]
    more = {"ARM": {"dm": dm}, "ADSL": {"adsl": adsl}, "SE": {"se": se}}.get(spelling.treatment_in, {})
    return {"pc": pc, "ex": ex} | {name: pd.DataFrame(records) for name, records in more.items()}


def _epoch(subject: Subject, given: Given, spelling: Spelling) -> str:
    if spelling.epoch_of == "study":
        return "TREATMENT"
    if spelling.epoch_of == "cycle" and given.dose.frequency in ("QW", "Q3W"):
        return f"CYCLE {subject.doses.index(given) + 1}"
    return f"PERIOD {given.dose.period}"


def true_doses(subjects: list[Subject]) -> pd.DataFrame:
    """A row for each dose with a profile. Whether a later dose is at steady state is for the samples to
    show."""
    return pd.DataFrame(
        [
            {
                "USUBJID": subject.name,
                "drug": sample.sampled.drug,
                "dose_number": sample.dose_number,
                "start": stamp(sample.given.at, "minute"),
                "period": sample.given.dose.period,
                "amount": sample.given.dose.amount,
                "route": _ROUTES.get(sample.given.dose.route, "infusion"),
                "duration": sample.given.dose.duration or float("nan"),
                "regimen": sample.sampled.regimen.replace("steady", "repeated"),
                "tau": sample.sampled.tau or float("nan"),
                "treatment": sample.given.dose.treatment,
            }
            for subject in subjects
            for sample in {sample.given: sample for sample in subject.samples}.values()
            if sample.sampled.regimen
        ]
    ).set_index(["USUBJID", "drug", "dose_number"])
