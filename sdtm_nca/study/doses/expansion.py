"""Expands dosing records, which may each stand for weeks, into single doses, and joins those given as one."""

from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.rows import (
    NONE,
    by_group,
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
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.doses.table import Doses
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.clocks import DAY, HOUR, MORNING, midnight
from sdtm_nca.study.parsing.records import Exposure, Records
from sdtm_nca.study.thresholds import AT_ONE_TIME_MINUTES, ONE_DOSE_HOURS, ONE_SITTING_MINUTES, PAUSE_HOURS

MOST_DOSES = 5_000_000
# The day of a dose with no time starts an hour early, so that samples timed from midnight fall within it.
_DAY_STARTS = -HOUR


def expand(records: Records, notes: Notes) -> Doses:
    """Every dose up to the first after the subject's last sample, with a stream for each subject."""
    given = records.exposure
    step, turn = given.interval * HOUR, _turns(given)
    time_of_day = first_number(given.time_of_day, MORNING + turn * np.nan_to_num(step))
    first = np.where(given.timed, given.clock, given.clock + time_of_day)
    stated, listed = _counts(records, first, skipped=np.maximum(turn, time_of_day > MORNING))

    row, later = repeated_rows(listed)
    ends_on_a_dose = given.timed & given.end_timed & (given.route != Route.INFUSION)
    at_end = (later > 0) & (later == stated[row] - 1) & ends_on_a_dose[row]
    clock = np.where(at_end, given.end_clock[row], first[row] + np.nan_to_num(step[row]) * later)
    timed = (given.timed[row] & (later == 0)) | at_end

    day_start, worded = midnight(clock) + _DAY_STARTS, ~given.timed & known(given.time_of_day)
    whole_day = (~given.timed & ~(step < DAY) & ~worded)[row]
    first_of_day = (~given.timed & (time_of_day == MORNING))[row] & (later == 0)
    reach = np.where(timed, 0, np.fmin(step, np.where(worded, DAY / 2, DAY))[row] / 2)
    each = given.take(row)
    # A dose that an interval only implies has its date for a stamp.
    stamp, implied = np.where(at_end, each.end_stamp, each.stamp), (later > 0) & ~at_end & (each.stamp != "")
    stamp[implied] = (clock[implied] // DAY).astype("datetime64[D]").astype(str)
    source = records.dose_source.name
    doses = Doses.of(
        len(row),
        **vars(replace(each, clock=clock, timed=timed, stamp=stamp)),
        exposure=row,
        count=np.where(later == listed[row] - 1, (stated - listed)[row] + 1, 1),
        earliest=np.where(whole_day | first_of_day, day_start, clock - reach),
        latest=np.where(whole_day, day_start + DAY, clock + reach),
        scheduled=each.timed,
        is_doubtful=(later > 0) & ~each.end_timed & (midnight(clock - step[row]) == midnight(each.end_clock)),
        listed=NONE,
        **dict.fromkeys(("start_from", "amount_from", "route_from", "duration_from"), source),
    )
    if (listed > 1).any():
        slot = _slots(doses, only(stated > 1, step)[row], whole_day)
        in_interval = ((stated > 1) & (stated * given.interval > 24))[row]
        doses = doses.take(
            ~_replaced(
                doses, slot, first[row], later, in_interval, notes.on(records.dose_source, doses.record)
            )
        )
    return doses.in_streams(doses.subject)


def _turns(given: Exposure) -> Ints:
    """Records of one day that give no time, and are not more than its doses, are those doses in turn."""
    untimed = ~given.timed & (given.interval < 24) & ~(midnight(given.end_clock) > given.clock)
    day, order = group_numbers(given.course, given.clock, untimed), np.argsort(given.rank, kind="stable")
    turn = np.empty(len(day), dtype=np.intp)
    turn[order] = numbered(day[order]) - 1
    return np.where(untimed & (count_in_group(untimed, day) * given.interval <= 24), turn, 0)


def _counts(records: Records, first: Floats, skipped: Ints) -> tuple[Ints, Ints]:
    """How many doses each record stands for, and how many of them get a row.

    `skipped` is how many of the first day's doses come before the record's first.
    """
    given, draws, step = records.exposure, records.draws, records.exposure.interval * HOUR
    stated = np.where(
        given.timed & given.end_timed,
        np.round((given.end_clock - given.clock) / step) + 1,
        np.ceil((midnight(given.end_clock) + DAY - given.clock) / step)
        - skipped * (~given.timed & (step < DAY)),
    )
    stated = np.where(given.repeats & (stated > 1), stated, 1)
    # A sample can carry the date of its dose, or no date, so its planned time counts too.
    planned, subjects = np.fmax(np.fmax(draws.nominal, draws.nominal_end), 0) * HOUR, len(records.subjects)
    dated = np.fmax(draws.clock + ~draws.timed * (DAY + planned), draws.reference + planned)
    last = by_group(dated, draws.subject, subjects, "max")[given.subject]
    last = np.fmax(
        last, only(np.isnan(last), first + by_group(planned, draws.subject, subjects, "max")[given.subject])
    )
    listed = np.fmin(stated, np.maximum(np.ceil((last - first) / step) + 2, 1))
    if listed.sum() > MOST_DOSES:
        raise InputError(
            "too-many-doses",
            records.dose_source.place(given.record[[np.argmax(listed)]]),
            f"The records stand for {listed.sum():,.0f} doses up to the last samples, {listed.max():,.0f} of "
            f"them in this one; the limit is {MOST_DOSES:,}.",
            "Check its dates and EXDOSFRQ and the dates of the samples, or run the studies one at a time.",
        )
    return np.where(np.isinf(stated), listed, stated).astype(np.intp), listed.astype(np.intp)


def _slots(doses: Doses, step: Floats, whole_day: Bools) -> Ints:
    """Equal for a dose within an interval and the doses of other records that can be the same one."""
    previous = previous_rows(doses.course, doses.clock)
    interval = np.minimum(np.fmin(step, step[previous]), DAY)
    allowed = interval * np.where(doses.scheduled & doses.scheduled[previous], 0.25, 0.5)
    any_hour = whole_day & known(step)
    same = np.where(
        any_hour | any_hour[previous],
        midnight(doses.clock) == midnight(doses.clock[previous]),
        doses.clock - doses.clock[previous] < allowed,
    )
    same &= (previous != NONE) & (doses.exposure != doses.exposure[previous])
    order, slot = np.lexsort((doses.clock, doses.course)), np.empty(len(doses), dtype=np.intp)
    slot[order] = np.cumsum(~same[order]) - 1
    return slot


def _replaced(
    doses: Doses, slot: Ints, first: Floats, later: Ints, in_interval: Bools, notes: Notes
) -> Bools:
    """Where records overlap, as on a sampling day or the day of a dose change, the later or single holds."""
    superseded = (later > 0) & (first < per_group(first, slot, "max"))
    restated = in_interval & (count_in_group(~in_interval & ~superseded, group_numbers(slot, doses.dose)) > 0)
    by_interval = count_in_group(in_interval & doses.active & ~superseded, slot) > 0
    overlapped = count_in_group(superseded & doses.active & by_interval, doses.exposure) * doses.interval
    notes.warn(
        "doses-overlap",
        superseded & (overlapped > np.maximum(doses.interval, 24)),
        "Another EX record of the drug covers several of the same days. Used the one that starts later.",
        "End one record where the next begins; if both were given, put their sum in one record.",
    )
    replaced: Bools = superseded | restated
    return replaced


def combine(doses: Doses, ex: Domain, notes: Notes) -> Doses:
    """One dose for what was given as one: two strengths of a tablet, or the parts of an infusion."""
    gap = (doses.clock - doses.of_neighbour(doses.clock)) / HOUR
    in_series = (doses.interval < 2 * gap) | (
        _has_like_gap(doses, gap, gap / 2) & (doses.dose == doses.of_neighbour(doses.dose))
    )
    together = (gap <= AT_ONE_TIME_MINUTES / 60) | (
        (gap <= ONE_SITTING_MINUTES / 60) & doses.timed & ~in_series
    )
    resumed = _resumes(doses, gap)
    together &= ~resumed | (gap <= AT_ONE_TIME_MINUTES / 60)
    joins = together | resumed
    if not joins.any():
        return doses
    occasion, notes = np.cumsum(~joins) - 1, notes.on(ex, doses.record)
    content = group_numbers(*(ex.frame[name] for name in ex.frame.columns if name != "EXSEQ"))
    repeat = numbered(group_numbers(occasion, content[doses.record])) > 1
    first = np.flatnonzero(~joins)[occasion]
    outside = doses.route == Route.EXTRAVASCULAR
    unlike = (
        count_in_group((outside != outside[first]) | (doses.dose_unit != doses.dose_unit[first]), occasion)
        > 0
    )
    together, unlike = together & doses.active, unlike & doses.active
    notes.warn(
        "dose-duplicated",
        repeat & doses.active,
        "The EX record repeats another in everything but EXSEQ. Counted it once.",
        "Remove it; or, if both were given, put their sum in one record.",
    )
    notes.warn(
        "doses-added",
        together & ~repeat & ~unlike,
        "EX has several records of the drug at one time. Added their amounts.",
        "If only one counts, remove the other or give dose_amount in the plan.",
    )
    notes.warn(
        "doses-unlike",
        joins & unlike,
        "The drug was given at one time by two routes or in two units. What needs the dose is NOT DONE.",
        "Name each analyte's treatment in the plan, or give dose_amount and route.",
    )
    notes.assume(
        "infusion-resumed",
        resumed & ~together & ~unlike & doses.active,
        "The infusion resumes one that was interrupted. "
        "Took them as one, from the first start to the last end.",
        "To state it, give dose_amount and duration in an [[override]].",
    )
    amount = np.bincount(occasion, weights=only(~unlike, np.where(repeat, 0, doses.dose)))
    ends = np.nan_to_num(doses.clock - doses.clock[first]) / HOUR + doses.duration
    duration = only(known(doses.duration[~joins]), by_group(ends, occasion, len(amount), "max"))
    # A bolus with an infusion has a clearance, but no one length for its residence time.
    mixed = ((count_in_group(doses.route != doses.route[first], occasion) > 0) & ~unlike)[~joins]
    joined = replace(doses.take(~joins), dose=amount.astype(float), duration=duration)
    return joined.changed(mixed, route=Route.INFUSION, assumed_bolus=False, duration=np.nan)


def _has_like_gap(doses: Doses, gap: Floats, within: Floats | float) -> Bools:
    return np.asarray(np.fmin(*(np.abs(gap - doses.of_neighbour(gap, steps)) for steps in (-1, 1))) < within)


def _resumes(doses: Doses, gap: Floats) -> Bools:
    """Infusions that start soon after another ends, and are not the next of a regular series."""
    length = only(doses.timed, doses.duration)
    pause, interval = gap - doses.of_neighbour(length), doses.interval
    like_amount = doses.dose == doses.of_neighbour(doses.dose)
    like_gap = _has_like_gap(doses, gap, ONE_SITTING_MINUTES / 60)
    by_frequency = (gap < interval / 2) & (pause < ONE_DOSE_HOURS)
    resumes: Bools = known(length) & np.where(
        known(interval), by_frequency, (pause <= PAUSE_HOURS) & ~(like_amount & like_gap)
    )
    return resumes
