"""Seeded studies with what makes tools differ, and results laid out as another tool would give them."""

import math

import pandas as pd

from sdtm_nca.terms import mapping
from tests.small_studies import clock, daily_doses, dose, samples, study_of

TIMES = (0, 0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24)
WINNONLIN = {row["code"]: row["winnonlin"] for row in mapping("other_tools") if row["winnonlin"]}


def simulated_study(random, design="oral", subjects=6):
    """Two phases, noise, late samples and BLQ values. `design`: oral, bolus, infusion or repeated."""
    pc, ex = [], []
    for number in range(1, subjects + 1):
        subject, size = f"S-01-{number:03}", random.lognormvariate(6, 0.3)
        rates = random.uniform(0.6, 1.2), random.uniform(0.1, 0.25), random.uniform(1.5, 3)
        if design == "repeated":
            ex += daily_doses(7, subject)
        else:
            ex += dose(subject, **_ROUTES[design])
        for day in (0, 6) if design == "repeated" else (0,):
            for time in TIMES:
                actual = time and round(60 * (time + random.uniform(-0.05, 0.1) * min(time, 4))) / 60
                earlier = sum(_curve(actual + 24 * n, rates, design) for n in range(1, day + 1))
                conc = size * (_curve(actual, rates, design) + earlier) * random.lognormvariate(0, 0.08)
                spoiled = time in (8, 12) and random.random() < 0.1
                result = "BLQ" if conc < 4 or spoiled else f"{conc:.4g}"
                when = {"PCDTC": clock(24 * day + actual), "VISIT": f"Day {day + 1}", "PCLLOQ": 4}
                pc += samples([result], [time], subject, **when)
    return study_of(pc, ex)


_ROUTES = {
    "oral": {},
    "bolus": {"EXROUTE": "INTRAVENOUS BOLUS"},
    "infusion": {"EXROUTE": "INTRAVENOUS DRIP", "EXENDTC": clock(1)},
}


def _curve(time, rates, design):
    fast, slow, absorption = rates
    if time == 0:
        return 0
    absorbed = 1 if design == "bolus" else 1 - math.exp(-absorption * time)
    return absorbed * (math.exp(-fast * time) + 0.4 * math.exp(-slow * time))


def rounded(values, digits=4):
    return values.map(lambda value: float(f"{value:.{digits}g}"))


def as_pp(result, digits=4):
    pp = result.pp.drop(columns=["PPSTRESC", "PPORRES", "PPORRESU"])
    return pp.assign(PPSTRESN=rounded(pp.PPSTRESN, digits))


def as_winnonlin(pp):
    """Wide, with bare subject numbers, a day, and no units."""
    days = (pd.to_datetime(pp.PPRFTDTC) - pd.to_datetime(pp.PPRFTDTC).min()).dt.days + 1
    long = pp.assign(Subject=pp.USUBJID.str[-3:].astype(int), Day=days, name=pp.PPTESTCD.map(WINNONLIN))
    wide = long.dropna(subset="name").pivot(index=["Subject", "Day"], columns="name", values="PPSTRESN")
    return wide.reset_index()


def study_of_table(table, amount, route="extravascular"):
    """From columns subject, time and conc, in mg/L."""
    words = {"extravascular": "ORAL", "bolus": "INTRAVENOUS BOLUS", "infusion": "INTRAVENOUS DRIP"}[route]
    pc, ex = [], []
    for subject, curve in table.groupby("subject"):
        pc += samples(curve.conc, curve.time, str(subject), PCSTRESU="mg/L", PCDTC="")
        ex += dose(str(subject), EXDOSE=amount, EXROUTE=words)
    return study_of(pc, ex)
