"""Writes a simulated study as PC and EX, in the ways that sponsors do."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby

import pandas as pd

from sdtm_nca.simulation.conduct import LLOQ, Given, Subject

_TAU = {"QD": 24, "BID": 12, "TID": 8, "QOD": 48, "QW": 168, "Q3W": 504}

# For each source of time: the variables of PC, and how exact PCDTC and EXSTDTC are.
TIME_SOURCES = {
    "everything": ("PCDTC PCDY PCTPT PCTPTNUM PCELTM PCRFTDTC VISIT", "minute", "minute"),
    "clock and text": ("PCDTC PCTPT", "minute", "minute"),
    "clock, text and calendar visits": ("PCDTC PCTPT VISITDY", "minute", "minute"),
    "clock and duration": ("PCDTC PCELTM", "minute", "minute"),
    "clock and number": ("PCDTC PCTPTNUM", "minute", "minute"),
    "clock alone": ("PCDTC", "minute", "minute"),
    "clock with offsets": ("PCDTC PCTPT", "utc", "local"),
    "dose time in PC": ("PCDTC PCTPT PCRFTDTC", "minute", "day"),
    "dose without time": ("PCDTC PCTPT", "minute", "day"),
    "samples without time": ("PCDTC PCTPT", "day", "minute"),
    "dates": ("PCDTC PCTPT VISIT", "day", "day"),
    "reference alone": ("PCRFTDTC PCELTM", None, "minute"),
    "study days": ("PCDY PCTPT VISIT", None, None),
    "visits": ("PCTPT VISIT", None, None),
}
EX_FORMS = ("single records", "no frequency", "intervals", "intervals around sampled doses", "text and EXDUR")
WORDINGS: dict[str, Callable[[float], str]] = {
    "sentence": lambda h: f"{h:g} hours post-dose" if h else "Pre-dose",
    "terse": lambda h: f"{h:g}H" if h else "0H",
    "minutes": lambda h: "PREDOSE" if not h else f"{h * 60:g} MIN" if h < 2 else f"{h:g} HR POSTDOSE",
    "clock": lambda h: f"{int(h):02}:{round(h % 1 * 60):02}" if h else "Before dosing",
    "unit first": lambda h: f"Hour {h:g}",
}
# PCORRES, PCSTRESC and PCSTRESN of a result below the limit.
BLQ_SPELLINGS = [
    ("BLQ", "BLQ", None),
    ("<0.5", "<0.5", None),
    ("< LLOQ", "", None),
    ("BQL", "BQL", 0.0),
    ("<BLQ", "<BLQ", LLOQ / 2),
    ("Below Quantitation Limit", "BLOQ", None),
    ("BLQ<(0.500)", "0", 0.0),
    ("<LOQ", "0.5", LLOQ),
]


@dataclass(frozen=True)
class Writing:
    times: str = "everything"
    ex_form: str = "single records"
    wording: str = "sentence"
    blq: tuple[str, str, float | None] = BLQ_SPELLINGS[0]
    lost_samples_listed: bool = True  # as NOT DONE


def stamp(moment: datetime, exactness: str | None) -> str:
    match exactness:
        case "day":
            return f"{moment:%Y-%m-%d}"
        case "utc":
            return f"{moment - timedelta(hours=5, minutes=30):%Y-%m-%dT%H:%M:%S}Z"
        case "local":
            return f"{moment:%Y-%m-%dT%H:%M}+05:30"
    return f"{moment:%Y-%m-%dT%H:%M}" if exactness else ""


def _day(subject: Subject, moment: datetime) -> int:
    return (moment.date() - subject.start.date()).days + 1


def pc_of(subjects: list[Subject], writing: Writing) -> pd.DataFrame:
    variables, exactness, _ = TIME_SOURCES[writing.times]
    records = []
    for subject in subjects:
        for sequence, sample in enumerate(subject.samples, start=1):
            if sample.lost and not writing.lost_samples_listed:
                continue
            times = {
                "PCDTC": stamp(sample.at, exactness),
                "PCDY": _day(subject, sample.at),
                "PCTPT": WORDINGS[writing.wording](sample.nominal),
                "PCTPTNUM": sample.nominal,
                "PCELTM": f"PT{sample.nominal:g}H",
                "PCRFTDTC": stamp(sample.given.at, "minute"),
                "VISIT": f"DAY {_day(subject, sample.given.at)}",
                "VISITDY": _day(subject, sample.at),
            }
            result = (
                writing.blq if sample.conc is None else (f"{sample.conc:g}", f"{sample.conc:g}", sample.conc)
            )
            if sample.lost:
                result = ("", "", None)
            records.append(
                {"STUDYID": "S1", "USUBJID": subject.name, "PCSEQ": sequence}
                | {"PCTESTCD": sample.sampled.analyte[:4].upper(), "PCTEST": sample.sampled.analyte}
                | dict(zip(("PCORRES", "PCSTRESC", "PCSTRESN"), result, strict=True))
                | {"PCSTRESU": "ng/mL", "PCLLOQ": LLOQ, "PCSPEC": "PLASMA"}
                | {name: times[name] for name in variables.split()}
            )
    return pd.DataFrame(records)


def _stretches(subject: Subject, form: str) -> list[list[Given]]:
    """The doses that each EX record stands for."""
    if not form.startswith("intervals"):
        return [[given] for given in subject.doses]
    sampled = {sample.given for sample in subject.samples if sample.sampled.regimen and form != "intervals"}

    def stretch(numbered: tuple[int, Given]) -> object:
        number, given = numbered
        dose = given.dose
        alone = given in sampled or dose.frequency == "ONCE"
        return given if alone else (dose.treatment, dose.amount, dose.hour - number * _TAU[dose.frequency])

    return [[given for _, given in run] for _, run in groupby(enumerate(subject.doses), stretch)]


def ex_of(subjects: list[Subject], writing: Writing) -> pd.DataFrame:
    exactness, form = TIME_SOURCES[writing.times][2], writing.ex_form
    records = []
    for subject in subjects:
        for sequence, (first, *later) in enumerate(_stretches(subject, form), start=1):
            dose = first.dose
            end = [first, *later][-1].at + timedelta(hours=dose.duration)
            record: dict[str, object] = {
                "STUDYID": "S1",
                "USUBJID": subject.name,
                "EXSEQ": sequence,
                "EXTRT": dose.treatment,
            }
            record |= {"EXDOSE": dose.amount, "EXDOSU": dose.unit, "EXROUTE": dose.route}
            record |= {"EXDOSFRQ": "" if form == "no frequency" else dose.frequency}
            if form == "no frequency" and dose.frequency == "BID":
                record |= {"EXTPT": "PM" if dose.hour % 24 else "AM"}
            if exactness:
                record |= {"EXSTDTC": stamp(first.at, exactness), "EXENDTC": stamp(end, exactness)}
            elif writing.times == "study days":
                record |= {"EXSTDY": _day(subject, first.at), "EXENDY": _day(subject, end)}
            else:
                record |= {"VISIT": f"DAY {_day(subject, first.at)}"}
            if dose.duration and (later or form == "text and EXDUR" or exactness in ("day", None)):
                record |= {"EXDUR": f"PT{dose.duration * 60}M"}
            if form == "text and EXDUR":
                record |= {"EXDOSTXT": f"{record.pop('EXDOSE')} {record.pop('EXDOSU')}", "EXENDTC": ""}
            records.append(record)
    return pd.DataFrame(records)
