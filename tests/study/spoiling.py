"""Seeded damage to text, cells and files."""

import random

import pandas as pd

from sdtm_nca.simulation.conduct import simulate
from sdtm_nca.simulation.designs import DESIGNS
from sdtm_nca.simulation.tabulation import EX_FORMS, TIME_SOURCES, Writing, ex_of, pc_of

_PIECES = [
    "0",
    "1",
    "2",
    "9",
    "24",
    "99",
    "2024",
    "1e999",
    "1e-999",
    "99999999999999999999",
    ".",
    ",",
    "-",
    "+",
    "/",
    ":",
    "(",
    ")",
    "<",
    ">",
    "±",
    "½",
    "²",
    "٣",
    "\x00",
    "\n",
    " ",
    " ",
    "P",
    "PT",
    "T",
    "H",
    "M",
    "D",
    "W",
    "Z",
    "E",
    "2024-03-04",
    "T08:00",
    "+01:00",
    "h",
    "min",
    "day",
    "Day 1",
    "pre",
    "post",
    "EOI",
    "to",
    "BLQ",
    "below",
    "LLOQ",
    "mg",
    "kg",
    "mL",
    "µ",
    "mol",
    "nan",
    "inf",
    "Q",
    "BID",
]
_ODD_NUMBERS = [None, 0, -1, 1, 0.5, 24, 99, -999, 1e-300, 1e9, 1e18, 1e300]
_ODD_TEXTS = [
    "",
    "0",
    "-1",
    "1e308",
    "BLQ",
    ">100",
    "NOT DONE",
    "Y",
    "URINE",
    "VOLUME",
    "mL",
    "mg/day",
    "nmol/L",
    "Placebo",
    "INTRAVENOUS",
    "INTRAVENOUS DRIP",
    "QD",
    "QW",
    "Q1H",
    "ONCE",
    "Predose",
    "EOI",
    "0-4 h",
    "Day 8",
    "999999 weeks",
    "-24 h",
    "PT0H",
    "-PT1H",
    "P99999999999D",
    "PT0.0000001S",
    "2024",
    "2024-02",
    "0001-01-01",
    "9999-12-31T23:59",
    "2024-02-22",
    "2024-02-21T24:00",
    "2024-02-21T08:00-14:00",
    "001",
    "é日",
]
_ABSENT_VARIABLES = {
    "pc": "PCSTAT PCEXCLFL PCENDTC PCEVLINT PCTPTREF PCORRESU POOLID PCULOQ VISITNUM EPOCH",
    "ex": "EXDUR EXDOSTXT EXOCCUR EXTPT EXENDTC EXSTDY VISIT EPOCH",
    "adnca": "DTYPE VOLUME NERRLT TRTRINT APERIOD",
}
_NUMERIC = {"PCULOQ", "VISITNUM", "EXSTDY", "VOLUME", "NERRLT", "TRTRINT"}


def texts(seed, count):
    chance = random.Random(seed)
    return ["".join(chance.choices(_PIECES, k=chance.randint(0, 7))) for _ in range(count)]


def damaged(content, chance):
    start = chance.randrange(len(content))
    end = start + chance.choice([1, 1, 2, 8, 80])
    filler = chance.choice([chance.randbytes(end - start), b"9" * (end - start), b""])
    return content[:start] if chance.random() < 0.15 else content[:start] + filler + content[end:]


def spoiled(frame, domain, chance):
    frame = frame.sample(frac=chance.choice([1, 1, 1, 0.5, 0.1]), random_state=chance.randrange(999))
    frame = pd.concat([frame, frame[: chance.choice([0, 0, 2])]], ignore_index=True)
    numeric = _NUMERIC | {name for name in frame if frame[name].dtype.kind in "fi"}
    names = [name for name in [*frame, *_ABSENT_VARIABLES[domain].split()] if name != "STUDYID"]
    columns = {name: list(frame[name]) for name in frame}
    for name in chance.choices(names, k=chance.randint(0, 4) if len(frame) else 0):
        cells = columns.setdefault(name, [None] * len(frame))
        value = chance.choice(
            [chance.choice(_ODD_NUMBERS if name in numeric else _ODD_TEXTS)] * 3 + cells[:1]
        )
        for row in chance.sample(range(len(cells)), min(len(cells), chance.choice([1, 1, 3, len(cells)]))):
            cells[row] = value
    return pd.DataFrame(columns)


def spoiled_study(seed):
    chance = random.Random(seed)
    subjects = simulate(chance.choice(list(DESIGNS.values())), seed)
    writing = Writing(chance.choice(list(TIME_SOURCES)), chance.choice(EX_FORMS))
    if seed % 5:
        return {
            name: spoiled(make(subjects, writing), name, chance)
            for name, make in (("pc", pc_of), ("ex", ex_of))
        }
    return {"adnca": spoiled(_adnca_of(subjects), "adnca", chance)}


def _adnca_of(subjects):
    return pd.DataFrame(
        {"STUDYID": "S1", "USUBJID": subject.name, "PARAM": sample.sampled.analyte, "PCSPEC": "PLASMA"}
        | {"NRRLT": sample.nominal, "ARRLT": sample.actual, "AFRLT": dose.hour + sample.actual, "RRLTU": "h"}
        | {"AVAL": sample.conc or 0.0, "AVALU": "ng/mL", "ATPTREF": f"DOSE {sample.dose_number}"}
        | {"DOSEA": dose.amount, "DOSEU": dose.unit, "ROUTE": dose.route, "ADOSEDUR": dose.duration}
        for subject in subjects
        for sample in subject.samples
        for dose in [sample.given.dose]
    )
