"""Dates and times of day as numbers, on one axis for each subject."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sdtm_nca.formats import Precision, parse_datetimes
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.rows import Rows, by_group, first_number, only

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0  # in seconds
MORNING, EVENING = 8 * HOUR, 20 * HOUR  # when a dose with no time of day was most likely given
HALF_DAY = 12.0  # in hours: nearer than this, two times are of one daily dose
LIFETIME = 1e6  # in hours: a time or a study day beyond it is a code for a missing one


def midnight(seconds: Floats) -> Floats:
    start: Floats = np.floor(seconds / DAY) * DAY
    return start


@dataclass(frozen=True)
class Clock(Rows):
    seconds: Floats  # midnight where only the date is known; missing where that is not
    timed: Bools  # the time of day is known to the minute
    offset: Floats

    @property
    def midnight(self) -> Floats:
        return midnight(self.seconds)

    def in_zone(self, offset: Floats) -> Self:
        """As clocks at that offset from UTC read. A time that states no offset is taken as local."""
        seconds = self.seconds - self.timed * np.nan_to_num(self.offset - offset)
        return replace(self, seconds=seconds, offset=offset)

    def or_study_day(self, day: Floats, first_day: Floats) -> Self:
        """With the date of the study day where there is no date."""
        return replace(self, seconds=first_number(self.seconds, first_day + _days_after_first(day) * DAY))

    def first_day(self, day: Floats, subject: Ints, count: int) -> Floats:
        """The midnight that starts each subject's day 1, from records that have a date and a study day."""
        return midnight(by_group(self.midnight - _days_after_first(day) * DAY, subject, count, "median"))

    def untimed(self, where: Bools) -> Self:
        return self.changed(where, seconds=self.midnight, timed=False)


def _days_after_first(study_day: Floats) -> Floats:
    """There is no day 0."""
    return only(np.abs(study_day) <= LIFETIME / 24, study_day - (study_day > 0))


def study_day(seconds: Floats, first_day: Floats) -> Floats:
    days = (midnight(seconds) - first_day) / DAY
    return days + (days >= 0)


def read_clock(domain: Domain, variable: str, notes: Notes) -> Clock:
    texts = domain.text(variable)
    moments = parse_datetimes(texts)
    invalid = moments.precision == Precision.INVALID
    notes.on(domain).warn(
        "date-unreadable",
        invalid,
        f"{variable} {examples(texts[invalid])} is not a date. Took it as missing.",
        "Write it in ISO 8601: 2024-03-05T08:30.",
    )
    timed = moments.precision >= Precision.MINUTE
    return Clock(moments.seconds, timed, moments.offset).untimed(~timed)
