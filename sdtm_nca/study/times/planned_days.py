"""The study day for which a record was planned, from VISITDY, PCNOMDY or a visit called `Day 7`."""

import re

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.rows import (
    count_in_group,
    first_number,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
)

_DAY = re.compile(r"\b(?:DAY|D) ?(-?\d{1,4})\b(?! ?(?:-|TO) ?\d)", re.ASCII)
_RESTARTS = re.compile(r"PERIOD|CYCLE|WEEK|MONTH|\b[CP]\d")


def planned_days(domain: Domain, subject: Ints, dated: Bools) -> Floats:
    """Missing for a subject whose days start again in each period: they place nothing."""
    if dated.all():
        return np.full(len(domain), np.nan)
    named = per_distinct(domain.upper("VISIT"), _day_of_visit)
    day = first_number(domain.number("PCNOMDY", "VISITDY"), only(count_in_group(dated, subject) == 0, named))
    visit = group_numbers(domain.upper("VISIT"), domain.number("VISITNUM"), domain.upper("EPOCH"))
    point = group_numbers(subject, day, domain.text("PCTPT", "PCELTM"), domain.number("PCTPTNUM"))
    recurs = known(day) & (per_group(visit, point, "nunique") > 1)
    return only(count_in_group(recurs, subject) == 0, day)


def _day_of_visit(visit: str) -> float:
    found = _DAY.search(visit)
    return float(found[1]) if found and not _RESTARTS.search(visit) else np.nan


def without_day(visit: str) -> str:
    """`PERIOD 1` of `PERIOD 1, DAY 2`."""
    return _DAY.sub("", visit).strip(" ,-/")
