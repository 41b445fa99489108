"""The dose table, and the search in it for the dose nearest to a time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Ints
from sdtm_nca.rows import NONE, Rows, Texts, known, only, taken
from sdtm_nca.study.parsing.clocks import HOUR
from sdtm_nca.study.parsing.records import Exposure
from sdtm_nca.study.thresholds import UNEVEN_SHARE

PLAN, TABLE = "plan", "dose-table"  # as the sources of a fact
_NEVER = 1e15  # sorts a dose with no date after all others


@dataclass(frozen=True)
class DoseFacts(Rows):
    """What the analysis needs to know of a dose. Each profile has a copy, which an override can change.

    Each `_from` names where a fact came from.
    """

    dose_number: Ints  # counts the subject's doses of the drug from 1
    stamp: Texts
    timed: Bools
    product: Texts
    product_unclear: Bools  # several were given together, and nothing says which is this drug
    form: Texts
    dose: Floats
    dose_unit: Texts
    route: Codes
    route_text: Texts
    assumed_bolus: Bools
    unknown_route: Bools
    duration: Floats
    regimen: Codes
    tau: Floats
    dosed_for: Floats  # since the dose and its interval last changed
    interrupted: Bools  # a dose was missed or changed shortly before
    uneven: Bools  # the doses are unevenly spaced by design, and each has its own τ
    next_dose: Floats  # how long after this one
    next_timed: Bools
    amount_from: Texts
    route_from: Texts
    duration_from: Texts
    regimen_from: Texts
    tau_from: Texts

    @property
    def regimen_stated(self) -> Bools:
        return np.asarray(np.any([self.regimen_from == source for source in (PLAN, TABLE, "ADNCA")], axis=0))


@dataclass(frozen=True)
class Doses(DoseFacts, Exposure):
    """A row for each dose, by stream and time. A stream is one subject's doses of one drug.

    `clock` is the likeliest time, which lies between `earliest` and `latest`. `timed` says that it is known.
    """

    exposure: Ints  # its row in `Records.exposure`
    count: Ints  # more than 1 where the like doses after the subject's last sample are not listed
    earliest: Floats
    latest: Floats
    scheduled: Bools  # the time of day is, or follows from, a recorded one
    confirmed: Bools  # two sources agree on it
    misdated: Bools  # the samples are half a day or more away
    stream: Ints
    drug: Texts
    key_stem: Texts
    key_number: Ints  # its number by EX alone, by which a dose table names it; 0 if the table added it
    key_day: Texts
    is_doubtful: Bools  # implied for the last day of an interval whose end has no time
    listed: Ints  # its row in the plan's dose table, or NONE
    sampled: Bools
    profiled: Bools
    sampled_for: Floats
    trough: Floats  # 1 where the drug was measurable before the dose, and 0 where it was not
    element: Texts
    level: Texts  # the amount with its unit; a range where the amounts follow the size of the body
    treatment: Texts
    period: Floats
    sequence: Texts
    start_from: Texts
    treatment_from: Texts
    period_from: Texts
    sequence_from: Texts

    def in_streams(self, stream: Ints) -> Self:
        order = np.lexsort((self.rank, np.nan_to_num(self.clock, nan=_NEVER), stream))
        return replace(self, stream=stream).take(order)

    @cached_property
    def starts_stream(self) -> Bools:
        return np.asarray(np.diff(self.stream, prepend=NONE) != 0)

    @property
    def last_clock(self) -> Floats:
        """Of the last dose that the row stands for."""
        return self.clock + (self.count - 1) * np.nan_to_num(self.interval) * HOUR

    def of_neighbour(self, values: Floats, steps: int = -1) -> Floats:
        """The values of the dose so many places later in the stream; by default, of the one before."""
        row = np.arange(len(self)) + steps
        inside = (row >= 0) & (row < len(self)) & (np.roll(self.stream, -steps) == self.stream)
        return only(inside, np.roll(values, -steps))

    @cached_property
    def of_streams(self) -> "DoseFinder":
        return DoseFinder.of(self, self.stream)

    @cached_property
    def of_subjects(self) -> "DoseFinder":
        return DoseFinder.of(self, self.subject)

    def hours_from(self, dose: Ints, clock: Floats) -> Floats:
        """How far each time is from the times at which its dose can have been given; infinite if unknown."""
        outside = np.maximum(taken(self.earliest, dose) - clock, clock - taken(self.latest, dose))
        return np.nan_to_num(np.maximum(outside, 0) / HOUR, nan=np.inf)


@dataclass(frozen=True)
class DoseFinder:
    """Looks among the doses of one owner, such as a stream or a subject. It returns rows of the table."""

    doses: Doses
    owner: Ints
    order: Ints

    @staticmethod
    def of(doses: Doses, owner: Ints) -> "DoseFinder":
        return DoseFinder(doses, owner, np.lexsort((np.nan_to_num(doses.clock, nan=_NEVER), owner)))

    def around(self, owner: Ints, clock: Floats) -> tuple[Ints, Ints]:
        """For each time, its owner's last dose at or before it and first dose after it, or NONE."""
        times, rank = np.unique(np.nan_to_num(self.doses.clock, nan=_NEVER), return_inverse=True)
        keys = (self.owner * (len(times) + 1) + rank)[self.order]
        passed = np.searchsorted(times, np.nan_to_num(clock), side="right")
        position = np.searchsorted(keys, owner * (len(times) + 1) + passed)

        def owned(position: Ints) -> Ints:
            dose = taken(self.order, position, NONE)
            usable = (taken(self.owner, dose, NONE) == owner) & known(clock + taken(self.doses.clock, dose))
            return np.where(usable, dose, NONE)

        return owned(position - 1), owned(position)

    def nearest(self, owner: Ints, clock: Floats) -> tuple[Ints, Floats]:
        """The dose nearest to each time, and the hours to it."""
        before, after = self.around(owner, clock)
        since, until = self.doses.hours_from(before, clock), self.doses.hours_from(after, clock)
        return np.where(since <= until, before, after), np.minimum(since, until)


def planned_gap(hours: Floats) -> Floats:
    """The round number that a time between doses was meant to be: days, half a day, hours or quarters."""
    days = np.round(hours / 24) * 24
    choices = [
        (hours >= 20) & (np.abs(hours - days) <= 8),
        np.abs(hours / 12 - 1) <= UNEVEN_SHARE,
        hours >= 0.75,
    ]
    return np.select(choices, [days, 12.0, np.round(hours)], np.round(hours * 4) / 4)


def at_interval(hours: Floats, interval: Floats) -> Bools:
    """Whether a planned time is the end of the interval. It may be a little before, as 23.75 h is."""
    return np.abs(hours - interval) <= interval / 90
