"""Single administrations, and the search among them for the one nearest to a time."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.rows import (
    NONE,
    Rows,
    Texts,
    known,
    taken,
)
from sdtm_nca.study.times.clocks import DAY, HOUR

_NEVER = 1e15  # sorts a dose with no date after all others


class Stamp(IntEnum):
    """Where a dose's date and time come from."""

    START = 0
    END = 1
    IMPLIED = 2


@dataclass(frozen=True)
class Doses(Rows):
    """Sorted by stream, then by time. A stream is the doses among which a sample looks for its own."""

    stream: Ints
    exposure: Ints
    clock: Floats  # the likeliest time, which lies between `earliest` and `latest`
    earliest: Floats
    latest: Floats
    timed: Bools  # the time was recorded
    scheduled: Bools  # the time of day is, or follows from, a recorded one
    stamp: Codes
    rank: Ints  # orders the doses that have no date, or one time

    def in_streams(self, stream: Ints) -> "Doses":
        order = np.lexsort((self.rank, np.nan_to_num(self.clock, nan=_NEVER), stream))
        return self.changed(np.ones(len(self), dtype=bool), stream=stream).take(order)

    def around(self, stream: Ints, clock: Floats) -> tuple[Ints, Ints]:
        """For each time, its stream's last dose at or before it and first dose after it, or NONE."""
        # Complex numbers sort by their real part first.
        keys = self.stream + 1j * np.nan_to_num(self.clock, nan=_NEVER)
        after = np.searchsorted(keys, stream + 1j * np.nan_to_num(clock), side="right")
        before, after = after - 1, np.where(after < len(self), after, NONE)

        def in_stream(dose: Ints) -> Ints:
            usable = (taken(self.stream, dose, NONE) == stream) & known(clock + taken(self.clock, dose))
            return np.where(usable, dose, NONE)

        return in_stream(before), in_stream(after)

    def hours_from(self, dose: Ints, clock: Floats) -> Floats:
        """How far each time is from the times at which its dose can have been given; infinite at NONE."""
        outside = np.maximum(taken(self.earliest, dose) - clock, clock - taken(self.latest, dose))
        return np.nan_to_num(np.maximum(outside, 0) / HOUR, nan=np.inf)

    def nearest(self, stream: Ints, clock: Floats) -> tuple[Ints, Floats]:
        """The dose nearest to each time, and the hours to it."""
        before, after = self.around(stream, clock)
        since, until = self.hours_from(before, clock), self.hours_from(after, clock)
        return np.where(since <= until, before, after), np.minimum(since, until)


def stamps(doses: Doses, record: Ints, ex: Domain) -> Texts:
    """Each dose's date and time as EX recorded it, or its date where an interval only implies it."""
    recorded = np.where(doses.stamp == Stamp.END, ex.text("EXENDTC")[record], ex.text("EXSTDTC")[record])
    dates = np.datetime_as_string(np.nan_to_num(doses.clock // DAY).astype("datetime64[D]")).astype(object)
    return np.where((doses.stamp == Stamp.IMPLIED) & (recorded != ""), dates, recorded)
