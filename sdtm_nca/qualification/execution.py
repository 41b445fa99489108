"""Runs one case and judges it."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np

from sdtm_nca.qualification.checks import Checks, Evidence, NotRunError, disagreements
from sdtm_nca.qualification.protocols import Case


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Executed:
    case: Case
    status: Status
    checks: list[Checks]
    notes: list[str]
    failures: list[str]

    @property
    def count(self) -> int:
        return sum(len(each.agrees) for each in self.checks)

    @property
    def largest_deviation(self) -> float | None:
        deviations = np.concatenate([[], *(each.deviation for each in self.checks)])
        return None if np.isnan(deviations).all() else float(np.nanmax(deviations))


def execute(case: Case, procedure: Callable[[], Evidence]) -> Executed:
    """An error fails its case, and the others go on: the report is needed most when something is broken."""
    checks: list[Checks] = []
    notes: list[str] = []
    try:
        for each in procedure():
            if isinstance(each, str):
                notes.append(each)
            else:
                checks.append(each)
        failures = disagreements(checks)
    except NotRunError as reason:
        return Executed(case, Status.NOT_RUN, [], [str(reason)], [])
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        stopped = (
            f"Stopped by {type(error).__name__} in {Path(place.filename).name}, line {place.lineno}: {error}"
        )
        failures = [stopped, *(line for each in checks for line in each.disagreements())]
    return Executed(case, Status.FAILED if failures else Status.PASSED, checks, notes, failures)
