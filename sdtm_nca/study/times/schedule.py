"""The planned time of each PC record, from PCELTM, PCTPT or PCTPTNUM."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.measurements.analytes import is_excreted
from sdtm_nca.study.notes import Notes, examples, hours
from sdtm_nca.study.rows import (
    Rows,
    count_in_group,
    first_number,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
)
from sdtm_nca.study.times.bare_numbers import agree, with_bare_numbers
from sdtm_nca.study.times.clocks import HALF_DAY, Clock
from sdtm_nca.study.times.time_points import (
    SHORTEST_TROUGH,
    named_day,
    names_infusion_end,
    read_time_point,
)

# A day with a sample planned within so many hours of its dose was meant to have a dose.
_EARLY = 8.0
_FAR = 1e6  # stands for the distance to no dose at all


class DoseFit(Protocol):
    """How planned times of the records fit the subjects' doses, in hours."""

    def misfit(self, nominal: Floats) -> Floats:
        """By how much each misses the nearest dose."""

    def since_dose(self, nominal: Floats) -> Floats:
        """How long after the last dose each starts to count."""


@dataclass(frozen=True)
class Schedule(Rows):
    nominal: Floats  # of a sample, or of the start of a collection
    end: Floats  # of a collection
    window: Floats  # by how much the plan lets the sample be early or late, where it says so
    predose: Bools
    from_infusion_end: Bools
    infusion: Floats  # the planned length of the infusion, where PCELTM and PCTPT show it


def read_schedule(pc: Domain, series: Ints, drawn: Clock, fit: DoseFit, plan: Plan, notes: Notes) -> Schedule:
    """`series` numbers each subject's records of one analyte and specimen."""
    points = per_distinct(pc.text("PCTPT"), read_time_point)
    worded, end, bare, named_infusion = points[:, :4].T
    predose, from_end = points[:, 4:].T.astype(bool)
    elapsed = _elapsed(pc, notes)
    # "30 min predose" often comes with PT30M, without the sign.
    unsigned = predose & (elapsed > 0) & ((elapsed < SHORTEST_TROUGH) | agree(elapsed, -worded))
    elapsed = np.where(unsigned, -elapsed, elapsed)

    # Blood is drawn at one moment, so its "2-4 h" is a window and not a collection.
    collected = is_excreted(pc.text("PCSPEC"))
    window = only(~collected, (end - worded) / 2)
    in_window = np.abs(elapsed - worded - window) <= window
    worded, end = np.where(in_window, elapsed, worded + np.nan_to_num(window)), only(collected, end)
    window = np.where(in_window, 2 * window, window)

    end_is_reference = per_distinct(pc.text("PCTPTREF"), names_infusion_end, bool)
    infusion = only(from_end & (elapsed - worded > 0) & ~end_is_reference, elapsed - worded)
    from_end = (from_end & np.isnan(infusion)) | (end_is_reference & ~predose)
    # PCELTM of a collection is its start or its end, and PCEVLINT its length forwards or backwards.
    length = parse_durations(pc.text("PCEVLINT"))
    spans = collected & np.isnan(end) & known(elapsed) & (np.abs(length) > 0)
    end = np.where(spans, elapsed + np.maximum(length, 0), end)
    elapsed = np.select([spans, known(end)], [elapsed + np.minimum(length, 0), np.nan], elapsed)

    if plan.nominal_time_from is None:
        comparable = np.isnan(infusion) & ~predose
        nominal = _settled(pc, elapsed, worded, comparable, fit, notes)
        notes.assume(
            "nominal-from-text",
            np.isnan(elapsed) & known(worded),
            "Read the planned times from the text of PCTPT.",
            "To use another variable, set nominal_time_from in the plan.",
        )
        nominal = with_bare_numbers(pc, nominal, bare, series, drawn, notes)
        days = _days_after_dose(pc, nominal, np.isnan(elapsed) & ~predose & ~collected, series, fit, notes)
        window = np.where(known(days) & np.isnan(nominal), HALF_DAY, window)
        nominal = first_number(days + np.nan_to_num(nominal), nominal)
    else:
        stated = {"PCELTM": elapsed, "PCTPT": first_number(worded + np.nan_to_num(infusion), bare)}
        nominal = stated.get(plan.nominal_time_from, pc.number("PCTPTNUM"))
        nominal = np.where(known(end) | (predose & np.isnan(nominal)), first_number(worded, elapsed), nominal)
    predose = (predose & ~(nominal > 0)) | ((nominal < 0) & ~from_end)
    return Schedule(nominal, end, window, predose, from_end, first_number(infusion, named_infusion))


def _elapsed(pc: Domain, notes: Notes) -> Floats:
    stated = pc.text("PCELTM")
    elapsed = parse_durations(stated)
    unreadable = (stated != "") & np.isnan(elapsed)
    notes.warn(
        "duration-unreadable",
        unreadable,
        f"PCELTM {examples(stated[unreadable])} is not a duration. Took it as missing.",
        "Write it in ISO 8601: PT30M, PT1.5H, -PT15M.",
    )
    return elapsed


def _settled(
    pc: Domain, elapsed: Floats, worded: Floats, comparable: Bools, fit: DoseFit, notes: Notes
) -> Floats:
    """PCELTM, unless PCTPT contradicts it and the other variables do not take its side."""
    disputed = comparable & known(elapsed) & known(worded) & ~agree(elapsed, worded)
    if not disputed.any():
        return first_number(elapsed, worded)
    dispute = group_numbers(elapsed, worded)
    by_elapsed, by_words = (
        per_group(np.minimum(fit.misfit(t), _FAR), dispute, "median") for t in (elapsed, worded)
    )
    clock_tells = np.abs(by_elapsed - by_words) > np.abs(elapsed - worded) / 2
    number = pc.number("PCTPTNUM")
    # The two can count from different doses, or one from the start of the day: "Day 2, 12 h" is PT36H.
    whole_days = agree((elapsed - worded + HALF_DAY) % 24 - HALF_DAY, 0.0)
    keep = np.where(clock_tells, by_elapsed < by_words, whole_days | agree(number, elapsed))
    nominal = np.where(disputed & ~keep, worded, first_number(elapsed, worded))
    for where, other in (
        (disputed & ~whole_days & keep, "PCTPT"),
        (disputed & ~whole_days & ~keep, "PCELTM"),
    ):
        notes.warn(
            "time-conflict",
            where,
            f"PCELTM {examples(pc.text('PCELTM')[where], 1)} says {hours(elapsed[where])}, but PCTPT "
            f"{examples(pc.text('PCTPT')[where], 1)} says {hours(worded[where])}. "
            f"Used {hours(nominal[where])}.",
            f'To use {other}, set nominal_time_from = "{other}" in the plan.',
        )
    notes.assume(
        "time-origin",
        disputed & whole_days,
        "PCELTM and PCTPT differ by whole days. Used the one that leads back to a dose.",
        "To choose, set nominal_time_from in the plan.",
    )
    return nominal


def _days_after_dose(
    pc: Domain, nominal: Floats, open_to_doubt: Bools, series: Ints, fit: DoseFit, notes: Notes
) -> Floats:
    """The hours to add to `Day 3, 0 h` or `Day 8`, where that day has no dose and was not meant to."""
    day = per_distinct(pc.text("PCTPT", "VISIT"), named_day, object)
    open_to_doubt = open_to_doubt & (day != "")
    if not open_to_doubt.any():
        return np.full(len(pc), np.nan)
    within_day = np.nan_to_num(nominal)
    days = np.round(fit.since_dose(within_day) / 24) * 24
    early = (nominal > 0) & (nominal < _EARLY)
    meant_dosed = sum(count_in_group(early, group_numbers(series, each)) for each in (days, day)) > 0
    undosed = (days > 0) & (fit.misfit(within_day) > HALF_DAY / 2) & ~meant_dosed
    later = open_to_doubt & undosed & (within_day >= 0) & (within_day < 24)
    notes.assume(
        "time-origin",
        later,
        "The time point names a day that has no dose. Added the whole days since the last dose to it.",
        "To state the time from the dose, fill in PCELTM.",
    )
    return only(later, days)
