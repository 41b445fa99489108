"""Dates and times of day as seconds, on one axis for each subject, with study days where dates are
missing."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from sdtm_nca.formats import Precision, parse_datetimes, parse_durations
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    Rows,
    Texts,
    by_group,
    count_in_group,
    first_number,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
MORNING, EVENING = 8 * HOUR, 20 * HOUR  # when a dose with no time of day was most likely given
LIFETIME = 1e6  # in hours: a time or a study day beyond it is a code for a missing one

_DAY = re.compile(r"\b(?:DAY|D) ?(-?\d{1,4})\b(?! ?(?:-|TO) ?\d)", re.ASCII)
_RESTARTS = re.compile(r"PERIOD|CYCLE|WEEK|MONTH|\b[CP]\d")


def midnight(seconds: Floats) -> Floats:
    start: Floats = np.floor(seconds / DAY) * DAY
    return start


@dataclass(frozen=True)
class Clock(Rows):
    seconds: Floats  # midnight where only the date is known; missing where that is not
    timed: Bools  # the time of day is known to the minute
    offset: Floats

    def in_zone(self, offset: Floats, time_zone: str | None) -> Self:
        """As clocks at that offset from UTC read. A time without an offset is in the plan's zone, or
        local."""
        own = first_number(self.offset, _offsets(self.seconds, time_zone)) if time_zone else self.offset
        return replace(self, seconds=self.seconds - self.timed * np.nan_to_num(own - offset), offset=own)

    def or_study_day(self, day: Floats, first_day: Floats) -> Self:
        return replace(self, seconds=first_number(self.seconds, date_of(day, first_day)))

    def first_day(self, day: Floats, subject: Ints, count: int) -> Floats:
        """The midnight that starts each subject's day 1, from records that have a date and a study day."""
        return midnight(by_group(midnight(self.seconds) - date_of(day, 0.0), subject, count, "median"))

    def untimed(self, where: Bools) -> Self:
        return self.changed(where, seconds=midnight(self.seconds), timed=False)


def _offsets(seconds: Floats, time_zone: str) -> Floats:
    """The zone's offset at each local time. An hour that comes twice is taken in its first turn."""
    local = pd.DatetimeIndex(np.nan_to_num(only(np.abs(seconds) < 9e9, seconds)).astype("datetime64[s]"))
    zoned = local.tz_localize(
        time_zone, ambiguous=np.ones(len(local), dtype=bool), nonexistent="shift_forward"
    )
    return only(known(seconds), (zoned.tz_localize(None) - zoned.tz_convert(None)).total_seconds())


def date_of(study_day: Floats, first_day: Floats | float) -> Floats:
    """There is no day 0."""
    return first_day + only(np.abs(study_day) <= LIFETIME / 24, study_day - (study_day > 0)) * DAY


def study_day(seconds: Floats, first_day: Floats) -> Floats:
    days = (midnight(seconds) - first_day) / DAY
    return days + (days >= 0)


def clock_of(texts: Texts) -> tuple[Clock, Bools]:
    """The clock, and the texts that are no date."""
    moments = parse_datetimes(texts)
    timed = moments.precision >= Precision.MINUTE
    return Clock(moments.seconds, timed, moments.offset).untimed(
        ~timed
    ), moments.precision == Precision.INVALID


def read_clocks(domain: Domain, variable: str, notes: Notes) -> tuple[Clock, Clock]:
    """The start and the end. Only an ISO 8601 interval has an end: start/end, or a duration for either."""
    texts = domain.text(variable)
    (start, invalid), end = clock_of(texts), Clock.of(len(texts))
    if invalid.any():
        left, _, right = per_distinct(texts, lambda text: text.partition("/"), object).reshape(-1, 3).T
        (first, _), (last, _) = clock_of(left), clock_of(right)
        first = first.changed(
            last.timed & ~known(first.seconds), **vars(_moved(last, -parse_durations(left)))
        )
        last = last.changed(first.timed & ~known(last.seconds), **vars(_moved(first, parse_durations(right))))
        is_interval = invalid & (first.seconds <= last.seconds)
        start, end = start.changed(is_interval, **vars(first)), end.changed(is_interval, **vars(last))
        invalid &= ~is_interval
    notes.on(domain).warn(
        "date-unreadable",
        invalid,
        f"{variable} {examples(texts[invalid])} is not a date. Took it as missing.",
        "Write it in ISO 8601: 2024-03-05T08:30.",
    )
    return start, end


def _moved(clock: Clock, hours: Floats) -> Clock:
    return replace(clock, seconds=clock.seconds + hours * HOUR)


def planned_days(domain: Domain, subject: Ints, dated: Bools) -> Floats:
    """From PCNOMDY, VISITDY or a visit called `Day 7`; missing where the days start again in each period."""
    if dated.all():
        return np.full(len(domain), np.nan)
    named = per_distinct(domain.upper("VISIT"), day_named)
    day = first_number(domain.number("PCNOMDY", "VISITDY"), only(count_in_group(dated, subject) == 0, named))
    visit = group_numbers(domain.upper("VISIT"), domain.number("VISITNUM"), domain.upper("EPOCH"))
    point = group_numbers(subject, day, domain.text("PCTPT", "PCELTM"), domain.number("PCTPTNUM"))
    recurs = known(day) & (per_group(visit, point, "nunique") > 1)
    return only(count_in_group(recurs, subject) == 0, day)


def day_named(text: str) -> float:
    """7 for `DAY 7`, but missing for `CYCLE 2 DAY 7`, which is no day of the study."""
    found = _DAY.search(text)
    return float(found[1]) if found and not _RESTARTS.search(text) else np.nan


def without_day(visit: str) -> str:
    """`PERIOD 1` of `PERIOD 1, DAY 2`."""
    return _DAY.sub("", visit).strip(" ,-/")
