"""Expands EX records, which may each stand for weeks of dosing, into single administrations."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Codes, Floats, Ints, Route
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.rows import (
    NONE,
    Rows,
    Texts,
    group_numbers,
    known,
    next_rows,
    numbered,
    previous_rows,
    repeated_rows,
    taken,
)
from sdtm_nca.study.times.clocks import DAY, HOUR, midnight
from sdtm_nca.study.times.timeline import Timeline

MOST_ADMINISTRATIONS = 20_000_000

# A dose with no time of day is most likely in the morning. Its day is taken to start an hour early,
# so that samples timed from a dose at midnight fall within it.
_MORNING, _DAY_STARTS = 8 * HOUR, -HOUR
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

    def in_streams(self, stream: Ints) -> "Doses":
        order = np.lexsort((self.exposure, np.nan_to_num(self.clock, nan=_NEVER), stream))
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


def expand(ex: Domain, exposure: Exposure, timeline: Timeline) -> Doses:
    """Every dose of every record, with each subject's as one stream."""
    start, end, step = timeline.dose_start, timeline.dose_end, exposure.interval * HOUR
    series = group_numbers(exposure.subject, exposure.treatment)
    # Records that share a date and give no time are that day's doses in turn.
    turn = np.where(step < DAY, numbered(group_numbers(series, start.seconds)) - 1, 0)
    first = np.where(start.timed, start.seconds, start.seconds + _MORNING + turn * np.nan_to_num(step))
    count = _counts(ex, exposure, timeline)

    row, later = repeated_rows(count)
    clock: Floats = first[row] + np.nan_to_num(step[row]) * later
    ends_on_a_dose = start.timed & end.timed & (exposure.route != Route.INFUSION)
    at_end = (later > 0) & (later == count[row] - 1) & ends_on_a_dose[row]
    clock = np.where(at_end, end.seconds[row], clock)
    timed = (start.timed[row] & (later == 0)) | at_end

    day_start = midnight(clock) + _DAY_STARTS
    whole_day = (~start.timed & ~(step < DAY))[row]
    first_of_day = (~start.timed & (turn == 0))[row] & (later == 0)
    reach = np.where(timed, 0, np.fmin(step[row], DAY) / 2)
    doses = Doses(
        stream=exposure.subject[row],
        exposure=row,
        clock=clock,
        earliest=np.where(whole_day | first_of_day, day_start, clock - reach),
        latest=np.where(whole_day, day_start + DAY, clock + reach),
        timed=timed,
        scheduled=start.timed[row],
        stamp=np.select([later == 0, at_end], [Stamp.START, Stamp.END], Stamp.IMPLIED).astype(np.int8),
    )
    # Where records overlap, as on the day of a dose change, the one that starts later holds.
    successor = next_rows(previous_rows(series, first))
    successor = np.where(taken(first, successor) > first, successor, NONE)[row]
    last, margin = first + (count - 1) * np.nan_to_num(step), step[row] / 2
    overlaps = (clock > taken(first, successor) - margin) & (clock < taken(last, successor) + margin)
    doses = doses.take(~(overlaps & (later > 0)))
    return doses.in_streams(doses.stream)


def _counts(ex: Domain, exposure: Exposure, timeline: Timeline) -> Ints:
    start, end, step = timeline.dose_start, timeline.dose_end, exposure.interval * HOUR
    count = np.where(
        start.timed & end.timed,
        np.round((end.seconds - start.seconds) / step) + 1,
        np.ceil((end.midnight + DAY - start.seconds) / step),
    )
    count = np.where(exposure.repeats & (count > 1), count, 1).astype(np.intp)
    if count.sum() > MOST_ADMINISTRATIONS:
        raise InputError(
            "too-many-doses",
            ex.place(exposure.record[[np.argmax(count)]]),
            f"The EX records stand for {count.sum():,} doses, {count.max():,} of them in this one; "
            f"the limit is {MOST_ADMINISTRATIONS:,}.",
            "Check its dates and EXDOSFRQ, or run the studies one at a time.",
        )
    return count


def stamps(doses: Doses, record: Ints, ex: Domain) -> Texts:
    """Each dose's date and time as EX recorded it, or its date where an interval only implies it."""
    recorded = np.where(doses.stamp == Stamp.END, ex.text("EXENDTC")[record], ex.text("EXSTDTC")[record])
    dates = np.datetime_as_string(np.nan_to_num(doses.clock // DAY).astype("datetime64[D]")).astype(object)
    return np.where((doses.stamp == Stamp.IMPLIED) & (recorded != ""), dates, recorded)
