"""The record of a qualification. validation.json holds it as it is, and validation.html lays it out."""

import platform
import sys
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import numpy as np

from sdtm_nca.archive import checksum, this_environment
from sdtm_nca.qualification import installation, protocols
from sdtm_nca.qualification.checks import TOLERANCE
from sdtm_nca.qualification.execution import Executed, Status
from sdtm_nca.terms import parameters

Record = dict[str, Any]

FORMAT_VERSION = 1
_MOST_FAILURES = 200  # listed for one case


def record_of(executed: Sequence[Executed], started: datetime) -> Record:
    traced = [_traced(requirement, executed) for requirement in protocols.requirements()]
    files = installation.file_checksums()
    return {
        "format": FORMAT_VERSION,
        "verdict": _verdict(executed, traced),
        "started": started.isoformat(timespec="seconds"),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "tolerance": TOLERANCE,
        "environment": _environment(files),
        "not_established": protocols.not_established(),
        "requirements": traced,
        "cases": [_case(each) for each in executed],
        "parameters": _parameters(executed),
        "risks": [asdict(risk) for risk in protocols.risks()],
        "files": files,
    }


def _verdict(executed: Sequence[Executed], traced: Sequence[Record]) -> str:
    """Only the performance qualification is optional."""
    if any(each.status is Status.FAILED for each in executed) or not all(each["cases"] for each in traced):
        return Status.FAILED
    skipped = any(each.status is Status.NOT_RUN and not each.case.id.startswith("PQ") for each in executed)
    return "incomplete" if skipped else Status.PASSED


def _traced(requirement: protocols.Requirement, executed: Sequence[Executed]) -> Record:
    """A requirement is met only if it has a case, and all its cases passed."""
    results = {each.case.id: each.status for each in executed if requirement.id in each.case.requirements}
    worst = next(
        (each for each in (Status.FAILED, Status.NOT_RUN, Status.PASSED) if each in results.values()), None
    )
    return asdict(requirement) | {"cases": results, "result": worst or Status.FAILED}


def _case(executed: Executed) -> Record:
    return asdict(executed.case) | {
        "result": executed.status,
        "checks": executed.count,
        "largest_deviation": executed.largest_deviation,
        "notes": executed.notes,
        "failure_count": len(executed.failures),
        "failures": executed.failures[:_MOST_FAILURES],
    }


def _parameters(executed: Sequence[Executed]) -> list[Record]:
    rows: dict[str, Record] = {
        code: {"code": code, "name": parameter.name, "values": 0, "disagreements": 0}
        | {"largest_deviation": None, "case": None, "item": None}
        for code, parameter in parameters().items()
        if parameter.regimens
    }
    for case, checks in ((each.case, checks) for each in executed for checks in each.checks):
        if (row := rows.get(checks.quantity)) is None:
            continue
        compared = ~np.isnan(checks.deviation)
        row["values"] += int(compared.sum())
        row["disagreements"] += int((~checks.agrees).sum())
        if compared.any():
            worst = int(np.nanargmax(checks.deviation))
            if row["case"] is None or checks.deviation[worst] > row["largest_deviation"]:
                row.update(
                    largest_deviation=float(checks.deviation[worst]), case=case.id, item=checks.items[worst]
                )
    return list(rows.values())


def _environment(files: dict[str, str]) -> Record:
    environment = this_environment()
    listing = "".join(f"{digest}  {name}\n" for name, digest in files.items())
    return {
        "version": environment.version,
        "fingerprint": checksum(listing.encode("utf-8")),
        "location": str(installation.PACKAGE),
        "terminology": environment.terminology,
        "python": f"{platform.python_implementation()} {environment.python}",
        "interpreter": sys.executable,
        "system": platform.platform(),
        "computer": platform.node(),
        "libraries": installation.library_versions() or environment.libraries,
    }
