"""The example's design, and its DM, EX and PC."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd

from sdtm_nca.example.kinetics import Body, Dose, normal
from sdtm_nca.formats import format_duration, reachable, write_folder, xpt_bytes

Record = dict[str, str | float]

_STUDY, _DRUG, _LLOQ = "EXAMPLE-01", "EXAMPLAMINE", 1.0
_ANALYTES = {"EXAM": _DRUG, "OHEXAM": f"HYDROXY-{_DRUG}"}
_LABELS = {"DM": "Demographics", "EX": "Exposure", "PC": "Pharmacokinetics Concentrations"}
_ONE_DAY = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 24)
# By subject, day and planned time.
_LOST = {("1003", 1, 4), ("1006", 7, 24), ("2002", 1, 8)}
_LATE: dict[tuple[str, int, float], float] = {
    ("1002", 1, 12): 0.75,
    ("1005", 7, 24): 1.5,
    ("2004", 1, 24): 2.0,
}


@dataclass(frozen=True)
class Cohort:
    code: str
    name: str
    subjects: range
    amount: float
    infusion: float
    days: int
    sampling: dict[int, tuple[float, ...]]


_ORAL_SAMPLING = {1: _ONE_DAY[:-1], 2: (0,), 5: (0,), 7: (*_ONE_DAY, 36, 48, 72)}
_COHORTS = (
    Cohort("ORAL", "100 mg oral, once daily", range(1001, 1009), 100, 0, 7, _ORAL_SAMPLING),
    Cohort("PBO", "Placebo", range(1009, 1011), 0, 0, 7, _ORAL_SAMPLING),
    Cohort("IV", "50 mg intravenous", range(2001, 2007), 50, 1, 1, {1: (*_ONE_DAY, 36, 48, 72)}),
)


def example_domains() -> dict[str, pd.DataFrame]:
    chance = random.Random(1)
    records: dict[str, list[Record]] = {name: [] for name in _LABELS}
    for cohort in _COHORTS:
        for number in cohort.subjects:
            start = datetime(2025, 3, 3, 8) + timedelta(
                days=number // 1000 * 14 - 14, minutes=number % 100 * 5
            )
            doses = [Dose(24 * day, cohort.amount, cohort.infusion) for day in range(cohort.days)]
            own = {
                "DM": [_demographics(cohort, number, start, chance)],
                "EX": [_exposure(dose, start) for dose in doses],
                "PC": list(_concentrations(cohort, str(number), doses, start, chance)),
            }
            for name, rows in own.items():
                for sequence, row in enumerate(rows, start=1):
                    keys: Record = {"STUDYID": _STUDY, "DOMAIN": name, "USUBJID": f"{_STUDY}-{number}"}
                    records[name].append(
                        keys | ({} if name == "DM" else {f"{name}SEQ": float(sequence)}) | row
                    )
    return {name: pd.DataFrame(rows) for name, rows in records.items()}


def write_example(folder: Path) -> list[str]:
    files = {
        f"{name.lower()}.xpt": xpt_bytes(frame, name=name, label=_LABELS[name], variable_labels={})
        for name, frame in example_domains().items()
    }

    def unchanged() -> list[str]:
        """A real study has files of the same names."""
        present = [name for name in files if reachable(folder / name).is_file()]
        return [name for name in present if reachable(folder / name).read_bytes() == files[name]]

    write_folder(folder, files, owned=unchanged)
    return list(files)


def _at(start: datetime, hours: float) -> str:
    return (start + timedelta(hours=hours)).isoformat(timespec="minutes")


def _demographics(cohort: Cohort, number: int, start: datetime, chance: random.Random) -> Record:
    return {
        "SUBJID": str(number),
        "RFSTDTC": _at(start, 0),
        "SITEID": "01",
        "AGE": float(20 + math.floor(35 * chance.random())),
        "AGEU": "YEARS",
        "SEX": "FM"[number % 2],
        "RACE": ("WHITE", "ASIAN", "BLACK OR AFRICAN AMERICAN")[number % 3],
        "ARMCD": cohort.code,
        "ARM": cohort.name,
    }


def _exposure(dose: Dose, start: datetime) -> Record:
    return {
        "EXTRT": _DRUG if dose.amount else "PLACEBO",
        "EXDOSE": float(dose.amount),
        "EXDOSU": "mg",
        "EXDOSFRM": "SOLUTION" if dose.infusion else "TABLET",
        "EXDOSFRQ": "ONCE" if dose.infusion else "QD",
        "EXROUTE": "INTRAVENOUS DRIP" if dose.infusion else "ORAL",
        "EPOCH": "TREATMENT",
        "EXSTDTC": _at(start, dose.time),
        "EXENDTC": _at(start, dose.time + dose.infusion),
    }


def _concentrations(
    cohort: Cohort, subject: str, doses: list[Dose], start: datetime, chance: random.Random
) -> Iterator[Record]:
    body = Body.drawn(chance)
    for day, times in cohort.sampling.items():
        for planned in times:
            minutes_off = round(normal(chance) * min(1 + planned, 6) / 1.5) if planned else -10
            time = 24 * (day - 1) + planned + minutes_off / 60 + _LATE.get((subject, day, planned), 0)
            lost = (subject, day, planned) in _LOST
            for code, name in _ANALYTES.items():
                true = body.concentration(doses, time, metabolite=name != _DRUG)
                value = float(f"{true * math.exp(0.06 * normal(chance)):.3g}")
                text = "" if lost else "BLQ" if value < _LLOQ else f"{value:g}"
                yield {
                    "PCTESTCD": code,
                    "PCTEST": name,
                    "PCORRES": text,
                    "PCORRESU": "" if lost else "ng/mL",
                    "PCSTRESC": text,
                    "PCSTRESN": math.nan if lost or value < _LLOQ else value,
                    "PCSTRESU": "" if lost else "ng/mL",
                    "PCSTAT": "NOT DONE" if lost else "",
                    "PCREASND": "SAMPLE LOST" if lost else "",
                    "PCSPEC": "PLASMA",
                    "PCLLOQ": _LLOQ,
                    "VISITNUM": float(day),
                    "VISIT": f"DAY {day}",
                    "PCDTC": "" if lost else _at(start, time),
                    "PCTPT": f"{planned:g} H POSTDOSE" if planned else "PREDOSE",
                    "PCELTM": format_duration(planned),
                    "PCTPTREF": f"DAY {day} DOSE",
                    "PCRFTDTC": _at(start, 24 * (day - 1)),
                }
