"""Small studies written record by record. Times are in hours from 08:00 on 4 March 2024."""

from datetime import datetime, timedelta

import pandas as pd

import sdtm_nca

TIMES = (0, 1, 2, 4, 8, 12, 24)


def at(hour):
    return f"{datetime(2024, 3, 4, 8) + timedelta(minutes=round(hour * 60)):%Y-%m-%dT%H:%M}"


def on(hour):
    return at(hour)[:10]


def dose(hour=0, **variables):
    record = {"USUBJID": "A", "EXTRT": "Alfazine", "EXDOSE": 100, "EXDOSU": "mg", "EXROUTE": "ORAL"}
    return record | {"EXSTDTC": at(hour)} | variables


def daily(days, **variables):
    return [dose(24 * day, **variables) for day in range(days)]


def result(value):
    return {"PCSTRESC": str(value), "PCSTRESN": None if isinstance(value, str) else value}


def sample(nominal, start=0, **variables):
    """Drawn on time, of a drug that falls from 100 by half every 4 hours."""
    record = {"USUBJID": "A", "PCTESTCD": "ALFA", "PCTEST": "Alfazine", "PCSPEC": "PLASMA"}
    record |= {"PCTPT": f"{nominal:g} h" if nominal else "Predose", "PCDTC": at(start + (nominal or -0.1))}
    value = round(100 * 0.5 ** (nominal / 4), 4) if nominal else "BLQ"
    return record | result(value) | {"PCSTRESU": "ng/mL"} | variables


def profile(start=0, times=TIMES, **variables):
    return [sample(nominal, start, **variables) for nominal in times]


def changed(records, position, **variables):
    return [record | variables if n == position else record for n, record in enumerate(records)]


def dated(records):
    """Without times of day."""
    return [{k: v[:10] if k.endswith("DTC") else v for k, v in record.items()} for record in records]


def frame(records, sequence):
    return pd.DataFrame(
        [{"STUDYID": "S1", sequence: n} | record for n, record in enumerate(records, start=1)]
    )


class Run:
    def __init__(self, study, plan=None):
        self.result = sdtm_nca.run(study, plan)
        self.samples = self.result.samples.query("PPGRPID != ''")
        self.used = self.samples[self.samples.excluded == ""]
        self.messages = self.result.messages
        # The warnings on summaries, flags and terminology say nothing of how the study was read.
        codes = [
            (m.severity, m.code)
            for m in self.messages
            if not m.code.startswith(("summary-", "acceptance-", "term-"))
        ]
        self.warnings = {code for severity, code in codes if severity == "warning"}
        self.assumptions = {code for severity, code in codes if severity == "assumption"}

    def said(self, code):
        return "\n".join(str(message) for message in self.messages if message.code == code)

    def column(self, name):
        """Of the samples that are used, with None where missing."""
        values = self.used[name].round(6) if self.used[name].dtype.kind == "f" else self.used[name]
        return [None if pd.isna(value) else value for value in values]

    def profiles(self, *names):
        first = ~self.used.duplicated(["STUDYID", "USUBJID", "PPGRPID", "PPCAT", "PPSPEC"])
        rows = zip(*(self.column(name) for name in names), strict=True)
        return [row if len(names) > 1 else row[0] for row, keep in zip(rows, first, strict=True) if keep]

    def values(self, code):
        rows = self.result.parameters.query("PPTESTCD == @code")
        return [None if pd.isna(value) else value for value in rows.value]


def run(pc=None, ex=None, **plan):
    pc, ex = frame(pc or profile(), "PCSEQ"), frame(ex or [dose()], "EXSEQ")
    return Run(sdtm_nca.read_study(pc=pc, ex=ex), plan)
