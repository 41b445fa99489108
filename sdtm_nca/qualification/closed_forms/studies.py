"""Writes the PC and EX records of a small study, runs it, and holds its results against the expected ones."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from sdtm_nca.pipeline import run
from sdtm_nca.qualification.checks import Checks, fact, numbers
from sdtm_nca.result import Result
from sdtm_nca.study import read_study
from sdtm_nca.terms import parameters

Record = dict[str, str | float]
# By code; a parameter of an interval has its limits too, as in "AUCINT PT2H PT10H".
Values = dict[str, float]

BLQ = "BLQ"
NOT_DONE = math.nan
LOG_DOWN = {"auc_method": "linear-log-down"}


def clock(hours: float) -> str:
    return (datetime(2024, 1, 8, 8) + timedelta(hours=hours)).isoformat(timespec="minutes")


@dataclass
class SmallStudy:
    """Times are in hours. Unless a record says otherwise: oral doses in mg, and plasma in ng/mL."""

    pc: list[Record] = field(default_factory=list)
    ex: list[Record] = field(default_factory=list)

    def dose(self, subject: str, amount: float, *, at: float = 0, lasting: float = 0, **more: str) -> None:
        record: Record = {"EXTRT": "DRUG", "EXDOSE": amount, "EXDOSU": "mg", "EXROUTE": "ORAL"}
        record |= {"USUBJID": subject, "EXSTDTC": clock(at), "EXENDTC": clock(at + lasting)}
        self.ex.append(record | more)

    def sample(
        self, subject: str, results: Mapping[float, float | str], after: float = 0, **more: Any
    ) -> None:
        """`results` are by the time since the dose that was given at `after`."""
        for time, result in results.items():
            record: Record = {"USUBJID": subject, "PCTESTCD": "DRUG", "PCTEST": "DRUG", "PCSPEC": "PLASMA"}
            record |= {"PCSTRESC": str(result), "PCSTRESN": math.nan if isinstance(result, str) else result}
            record |= {"PCSTRESU": "ng/mL", "PCELTM": f"PT{time:g}H"}
            self.pc.append(record | {"PCDTC": clock(after + time), "PCRFTDTC": clock(after)} | more)

    def run(self, plan: Mapping[str, Any], **domains: list[Record]) -> Result:
        """With every parameter in PP that has a CDISC code."""
        pc, ex = (
            pd.DataFrame(records).assign(
                STUDYID="OQ", DOMAIN=name, **{f"{name}SEQ": range(1, len(records) + 1)}
            )
            for name, records in (("PC", self.pc), ("EX", self.ex))
        )
        listed = [code for code, parameter in parameters().items() if parameter.nci_code]
        others: dict[str, Any] = {
            name: pd.DataFrame(rows).assign(STUDYID="OQ") for name, rows in domains.items()
        }
        return run(read_study(pc=pc, ex=ex, **others), {"extra_parameters": listed, **plan})


def held(
    result: Result, label: str, values: Values, units: Mapping[str, str] | None = None, **profile: str
) -> Iterator[Checks]:
    """The profile is chosen by variables of PP. Every parameter that has a CDISC code is read from PP."""
    found = _reported(result, profile)
    for key, expected in values.items():
        code, _, limits = key.partition(" ")
        item, records = f"{label} {limits}".strip(), found.get(key, [])
        if len(records) != 1:
            yield fact(item, f"records of {code}", len(records), 1)
            continue
        value, unit, reason = records[0]
        yield numbers(code, [item], [value], [expected])
        if math.isnan(expected):
            yield fact(item, f"{code} is not done, with a reason", bool(reason), True)
        if units and key in units:
            yield fact(item, f"unit of {code}", unit, units[key])


def _reported(result: Result, profile: Mapping[str, str]) -> dict[str, list[tuple[float, str, str]]]:
    found: dict[str, list[tuple[float, str, str]]] = {}
    for row in _of_profile(result.pp, profile).to_dict("records"):
        key = " ".join([row["PPTESTCD"], row.get("PPSTINT", ""), row.get("PPENINT", "")]).strip()
        reason = row["PPREASND"] if row.get("PPSTAT") == "NOT DONE" else ""
        found.setdefault(key, []).append((row["PPSTRESN"], row["PPSTRESU"], reason))
    for row in _of_profile(result.parameters, profile).to_dict("records"):
        if not parameters()[row["PPTESTCD"]].can_be_in_pp:
            found.setdefault(row["PPTESTCD"], []).append((row["value"], row["unit"], row["reason"]))
    return found


def _of_profile(table: pd.DataFrame, profile: Mapping[str, str]) -> pd.DataFrame:
    for name, value in profile.items():
        table = table[table[name] == value]
    return table
