"""Studies of a few records, written out by the test that needs them."""

import math
from datetime import datetime, timedelta

import pandas as pd

import sdtm_nca

TIMES = (0, 1, 2, 4, 8, 12, 24)
# From its peak at 2 h the curve halves every 4 h, so λz is ln 2/4. Its linear AUClast is AUC_LAST.
CURVE = (0, 40, 64 * 2**0.5, 64, 32, 16, 2)
AUC_LAST = sum((TIMES[n + 1] - TIMES[n]) * (CURVE[n] + CURVE[n + 1]) / 2 for n in range(len(TIMES) - 1))
AUC_INFINITY = AUC_LAST + 2 / (math.log(2) / 4)


def clock(hours):
    return (datetime(2024, 1, 8, 8) + timedelta(hours=float(hours))).isoformat(timespec="minutes")


def dose(subject="1", at=0, **variables):
    record = {"STUDYID": "S", "USUBJID": subject, "EXTRT": "DRUG", "EXDOSE": 10, "EXDOSU": "mg"}
    return [record | {"EXROUTE": "ORAL", "EXSTDTC": clock(at)} | variables]


def daily_doses(days, subject="1", **variables):
    return [record for day in range(days) for record in dose(subject, 24 * day, **variables)]


def samples(conc=CURVE, times=TIMES, subject="1", at=0, analyte="DRUG", **variables):
    record = {
        "STUDYID": "S",
        "USUBJID": subject,
        "PCTESTCD": analyte[:8],
        "PCTEST": analyte,
        "PCSPEC": "PLASMA",
    }
    return [
        record
        | {"PCSTRESC": str(value), "PCSTRESU": "ng/mL", "PCELTM": f"PT{time}H", "PCDTC": clock(at + time)}
        | variables
        for time, value in zip(times, conc, strict=True)
    ]


def scaled(factor, conc=CURVE):
    return [factor * value for value in conc]


def collections(rows, subject="1", **variables):
    """From rows of start, end, ng/mL and mL."""
    records = []
    for start, end, conc, volume in rows:
        when = {
            "PCSPEC": "URINE",
            "PCELTM": "",
            "PCTPT": f"{start}-{end} h",
            "PCENDTC": clock(end),
        } | variables
        records += samples([conc], [start], subject, **when)
        records += samples([volume], [start], subject, analyte="VOLUME", **when | {"PCSTRESU": "mL"})
    return records


def study_of(pc, ex, **domains):
    pc = pd.DataFrame(pc)
    pc["PCSEQ"] = pc.groupby("USUBJID").cumcount() + 1
    return sdtm_nca.read_study(pc=pc, ex=pd.DataFrame(ex), **{n: pd.DataFrame(d) for n, d in domains.items()})


def run(pc=None, ex=None, dm=None, **plan):
    return sdtm_nca.run(study_of(pc or samples(), ex or dose(), **({"dm": dm} if dm else {})), plan)


def rows(result, code, **keys):
    table = result.parameters
    chosen = table["PPTESTCD"] == code
    for name, wanted in keys.items():
        chosen &= table[name] == wanted
    return table[chosen]


def row(result, code, **keys):
    (found,) = rows(result, code, **keys).itertuples()
    return found


def value(result, code, **keys):
    return row(result, code, **keys).value


def codes(result):
    return {message.code for message in result.messages}
