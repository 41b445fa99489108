"""Expands EX records, which may each stand for weeks of dosing, into single administrations."""

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses, Stamp
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import (
    NONE,
    count_in_group,
    first_number,
    group_numbers,
    known,
    numbered,
    only,
    per_group,
    previous_rows,
    repeated_rows,
)
from sdtm_nca.study.times.clocks import DAY, HOUR, MINUTE, MORNING, Clock, midnight

MOST_ADMINISTRATIONS = 20_000_000
# The day of a dose with no time starts an hour early, so that samples timed from midnight fall within it.
_DAY_STARTS = -HOUR


def expand(ex: Domain, exposure: Exposure, start: Clock, end: Clock, notes: Notes) -> Doses:
    """Every dose of every record, with each subject's as one stream."""
    step, series = exposure.interval * HOUR, group_numbers(exposure.subject, exposure.treatment)
    end = end.untimed(_is_filled_in(start, end))
    rank = group_numbers(
        ex.number("VISITNUM")[exposure.record], ex.sequence_numbers[exposure.record], exposure.record
    )
    turn = _turns(series, start, end, step, rank)
    time_of_day = first_number(exposure.time_of_day, MORNING + turn * np.nan_to_num(step))
    first = np.where(start.timed, start.seconds, start.seconds + time_of_day)
    count = _counts(ex, exposure, start, end, np.maximum(turn, time_of_day > MORNING))

    row, later = repeated_rows(count)
    ends_on_a_dose = start.timed & end.timed & (exposure.route != Route.INFUSION)
    at_end = (later > 0) & (later == count[row] - 1) & ends_on_a_dose[row]
    clock: Floats = np.where(at_end, end.seconds[row], first[row] + np.nan_to_num(step[row]) * later)
    timed = (start.timed[row] & (later == 0)) | at_end

    day_start, worded = midnight(clock) + _DAY_STARTS, ~start.timed & known(exposure.time_of_day)
    whole_day = (~start.timed & ~(step < DAY) & ~worded)[row]
    first_of_day = (~start.timed & (time_of_day == MORNING))[row] & (later == 0)
    reach = np.where(timed, 0, np.fmin(step, np.where(worded, DAY / 2, DAY))[row] / 2)
    doses = Doses(
        stream=exposure.subject[row],
        exposure=row,
        clock=clock,
        earliest=np.where(whole_day | first_of_day, day_start, clock - reach),
        latest=np.where(whole_day, day_start + DAY, clock + reach),
        timed=timed,
        scheduled=start.timed[row],
        stamp=np.select([later == 0, at_end], [Stamp.START, Stamp.END], Stamp.IMPLIED).astype(np.int8),
        rank=rank[row],
    )
    if (count > 1).any():
        slot = _slots(doses, series[row], only(count > 1, step)[row], whole_day)
        doses = doses.take(
            ~_replaced(doses, slot, exposure, first, count, notes.on(ex, exposure.record[row]))
        )
    return doses.in_streams(doses.stream)


def _is_filled_in(start: Clock, end: Clock) -> Bools:
    """23:59 and 00:00 at the end of a record stand for its last day, unless its doses are given then."""
    time_of_day = end.seconds % DAY
    at_midnight = (time_of_day == 0) | (time_of_day >= DAY - MINUTE)
    apart = np.abs((time_of_day - start.seconds + DAY / 2) % DAY - DAY / 2)
    filled_in: Bools = end.timed & at_midnight & (apart > HOUR)
    return filled_in


def _turns(series: Ints, start: Clock, end: Clock, step: Floats, rank: Ints) -> Ints:
    """Records of one day that give no time, and are not more than its doses, are those doses in turn."""
    untimed = ~start.timed & (step < DAY) & ~(end.midnight > start.midnight)
    day, order = group_numbers(series, start.seconds, untimed), np.argsort(rank, kind="stable")
    turn = np.empty(len(day), dtype=np.intp)
    turn[order] = numbered(day[order]) - 1
    return np.where(untimed & (count_in_group(untimed, day) * step <= DAY), turn, 0)


def _counts(ex: Domain, exposure: Exposure, start: Clock, end: Clock, skipped: Ints) -> Ints:
    """`skipped` is how many of the first day's doses come before the record's first."""
    step = exposure.interval * HOUR
    count = np.where(
        start.timed & end.timed,
        np.round((end.seconds - start.seconds) / step) + 1,
        np.ceil((end.midnight + DAY - start.seconds) / step) - skipped * (~start.timed & (step < DAY)),
    )
    count = np.where(exposure.repeats & (count > 1), count, 1)
    if count.sum() > MOST_ADMINISTRATIONS:
        raise InputError(
            "too-many-doses",
            ex.place(exposure.record[[np.argmax(count)]]),
            f"The EX records stand for {count.sum():,.0f} doses, {count.max():,.0f} of them in this one; "
            f"the limit is {MOST_ADMINISTRATIONS:,}.",
            "Check its dates and EXDOSFRQ, or run the studies one at a time.",
        )
    return count.astype(np.intp)


def _slots(doses: Doses, series: Ints, step: Floats, whole_day: Bools) -> Ints:
    """Equal for a dose within an interval and the doses of other records that can be the same one."""
    previous = previous_rows(series, doses.clock)
    before = doses.take(previous)
    interval = np.minimum(np.fmin(step, step[previous]), DAY)
    allowed = interval * np.where(doses.scheduled & before.scheduled, 0.25, 0.5)
    any_hour = whole_day & known(step)
    same = np.where(
        any_hour | any_hour[previous],
        midnight(doses.clock) == midnight(before.clock),
        doses.clock - before.clock < allowed,
    )
    same &= (previous != NONE) & (doses.exposure != before.exposure)
    order, slot = np.lexsort((doses.clock, series)), np.empty(len(doses), dtype=np.intp)
    slot[order] = np.cumsum(~same[order]) - 1
    return slot


def _replaced(
    doses: Doses, slot: Ints, exposure: Exposure, first: Floats, count: Ints, notes: Notes
) -> Bools:
    """Where records overlap, as on a sampling day or the day of a dose change, the later or single holds."""
    row = doses.exposure
    in_interval = ((count > 1) & (count * exposure.interval > 24))[row]
    superseded = (doses.stamp != Stamp.START) & (first[row] < per_group(first[row], slot, "max"))
    alike = group_numbers(slot, exposure.amount[row])
    restated = in_interval & (count_in_group(~in_interval & ~superseded, alike) > 0)

    active = exposure.active[row]
    by_interval = count_in_group(in_interval & active & ~superseded, slot) > 0
    overlapped = count_in_group(superseded & active & by_interval, row) * exposure.interval[row]
    notes.warn(
        "doses-overlap",
        superseded & (overlapped > np.maximum(exposure.interval[row], 24)),
        "Another EX record of the drug covers several of the same days. Used the one that starts later.",
        "End one record where the next begins; if both were given, put their sum in one record.",
    )
    replaced: Bools = superseded | restated
    return replaced
