"""An example study's datasets, as a sponsor would tabulate them."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd

from sdtm_nca.example.designs import DEFAULT_DESIGN, DESIGNS, Design, Given, Participant
from sdtm_nca.example.kinetics import Body, normal
from sdtm_nca.example.lab_sheet import INTERIM, LAB_SHEET, lab_workbook
from sdtm_nca.formats import format_duration, reachable, write_folder, xpt_bytes
from sdtm_nca.messages import InputError

Record = dict[str, str | float]

PLAN = "nca.toml"
_LLOQ = 1.0
_LABELS = {
    "DM": "Demographics",
    "EX": "Exposure",
    "PC": "Pharmacokinetics Concentrations",
    "AE": "Adverse Events",
    "ADSL": "Subject-Level Analysis Dataset",
}


def example_domains(design: Design | None = None, seed: int = 1) -> dict[str, pd.DataFrame]:
    design, chance = design or DESIGNS[DEFAULT_DESIGN](), random.Random(seed)
    records: dict[str, list[Record]] = {name: [] for name in _LABELS}
    for subject in design.participants:
        start = datetime(2025, 3, 3, 8) + timedelta(days=subject.starts, minutes=subject.number % 100 * 5)
        own: dict[str, list[Record]] = {
            "DM": [_demographics(design, subject, start, chance)],
            "EX": [_exposure(design, dose, start) for dose in subject.doses],
            "PC": list(_concentrations(design, subject, start, chance)),
            "AE": [{"AETERM": "Vomited", "AEDECOD": "Vomiting", "AESTDTC": _at(start, subject.vomits_at)}]
            if subject.vomits_at
            else [],
            "ADSL": [dict(subject.adsl)] if subject.adsl else [],
        }
        for name, rows in own.items():
            for sequence, row in enumerate(rows, start=1):
                keys: Record = {"STUDYID": design.study}
                keys |= {} if name == "ADSL" else {"DOMAIN": name}
                keys["USUBJID"] = f"{design.study}-{subject.number}"
                records[name].append(
                    keys | ({} if name in ("DM", "ADSL") else {f"{name}SEQ": float(sequence)}) | row
                )
    frames = {name: pd.DataFrame(rows) for name, rows in records.items() if rows}
    return frames | {"ADSL": frames["ADSL"].fillna("")} if "ADSL" in frames else frames


def _files(study: str) -> dict[str, bytes]:
    if study == INTERIM:
        return {LAB_SHEET: lab_workbook()}
    if study not in DESIGNS:
        text, remedy = f'There is no example "{study}".', f"Choose from {', '.join([*DESIGNS, INTERIM])}."
        raise InputError("example-unknown", "--study", text, remedy)
    design = DESIGNS[study]()
    files = {
        f"{name.lower()}.xpt": xpt_bytes(frame, name=name, label=_LABELS[name], variable_labels={})
        for name, frame in example_domains(design).items()
    }
    if design.plan:
        files[PLAN] = design.plan.encode("utf-8")
    return files


def write_example(folder: Path, study: str = DEFAULT_DESIGN) -> list[str]:
    files = _files(study)

    def unchanged() -> list[str]:
        """A real study has files of the same names."""
        present = [name for name in files if reachable(folder / name).is_file()]
        return [name for name in present if reachable(folder / name).read_bytes() == files[name]]

    write_folder(folder, files, owned=unchanged)
    return list(files)


def _at(start: datetime, hours: float) -> str:
    return (start + timedelta(hours=hours)).isoformat(timespec="minutes")


def _demographics(design: Design, subject: Participant, start: datetime, chance: random.Random) -> Record:
    number = subject.number
    record: Record = {
        "SUBJID": str(number),
        "RFSTDTC": _at(start, 0),
        "SITEID": "01",
        "AGE": float(20 + math.floor(35 * chance.random())),
        "AGEU": "MONTHS" if design.species else "YEARS",
        "SEX": subject.sex or "FM"[number % 2],
    }
    if design.species:
        record |= {"SPECIES": design.species, "SETCD": subject.arm_code}
    else:
        record["RACE"] = ("WHITE", "ASIAN", "BLACK OR AFRICAN AMERICAN")[number % 3]
    return record | {"ARMCD": subject.arm_code, "ARM": subject.arm}


def _exposure(design: Design, dose: Given, start: datetime) -> Record:
    return {
        "EXTRT": dose.product if dose.amount else "PLACEBO",
        "EXDOSE": float(dose.amount),
        "EXDOSU": "mg/kg" if design.species else "mg",
        "EXDOSFRM": "SOLUTION" if dose.infusion else "TABLET",
        "EXDOSFRQ": dose.frequency,
        "EXROUTE": "INTRAVENOUS DRIP" if dose.infusion else "ORAL",
        **({"EXFAST": dose.fasting} if dose.fasting else {}),
        "EPOCH": dose.epoch,
        "EXSTDTC": _at(start, dose.time),
        "EXENDTC": _at(start, dose.time + dose.infusion),
    }


def _concentrations(
    design: Design, subject: Participant, start: datetime, chance: random.Random
) -> Iterator[Record]:
    body = Body.drawn(design.typical, chance)
    doses = [each for each in subject.doses if each.product == design.analytes[0]]
    if design.within_subject:
        doses = [
            replace(d, absorbed=d.absorbed * math.exp(design.within_subject * normal(chance))) for d in doses
        ]
    for dose, planned in ((each, hours) for each in doses for hours in each.sampling):
        minutes_off = round(normal(chance) * min(1 + planned, 6) / 1.5) if planned else -10
        key = (subject.number, dose.day, planned)
        time, lost = dose.time + planned + minutes_off / 60 + design.late.get(key, 0), key in design.lost
        for is_metabolite, name in enumerate(design.analytes):
            true = body.concentration(doses, time, metabolite=bool(is_metabolite))
            value = float(f"{true * math.exp(0.06 * normal(chance)):.3g}")
            text = "" if lost else "BLQ" if value < _LLOQ else f"{value:g}"
            yield {
                "PCTESTCD": "OHEXAM" if is_metabolite else "EXAM",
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
                "VISITNUM": float(dose.day),
                "VISIT": dose.visit or f"DAY {dose.day}",
                "PCDTC": "" if lost else _at(start, time),
                "PCTPT": f"{planned:g} H POSTDOSE" if planned else "PREDOSE",
                "PCELTM": format_duration(planned),
                "PCTPTREF": f"DAY {dose.day} DOSE",
                "PCRFTDTC": _at(start, dose.time),
            }
