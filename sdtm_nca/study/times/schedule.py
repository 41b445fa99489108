"""The planned time of each PC record, from PCELTM, PCTPT or PCTPTNUM."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples, hours
from sdtm_nca.study.rows import (
    Rows,
    first_number,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    previous_rows,
    taken,
)
from sdtm_nca.study.times.clocks import HOUR, Clock
from sdtm_nca.study.times.time_points import names_infusion_end, read_time_point

# For planned times of the records, the hours by which each misses the nearest dose.
Misfit = Callable[[Floats], Floats]

_UNITS = {"hours": 1.0, "minutes": 1 / 60, "days": 24.0}


@dataclass(frozen=True)
class Schedule(Rows):
    nominal: Floats  # of a sample, or of the start of a collection
    end: Floats  # of a collection
    predose: Bools
    from_infusion_end: Bools
    infusion: Floats  # the planned length of the infusion, where PCELTM and PCTPT show it


def read_schedule(
    pc: Domain, series: Ints, drawn: Clock, misfit: Misfit, plan: Plan, notes: Notes
) -> Schedule:
    """`series` numbers each subject's records of one analyte and specimen."""
    points = per_distinct(pc.text("PCTPT"), read_time_point)
    worded, end, bare = points[:, :3].T
    predose, from_end = points[:, 3:].T.astype(bool)
    elapsed = _elapsed(pc, notes)
    end_is_reference = per_distinct(pc.text("PCTPTREF"), names_infusion_end, bool)

    infusion = only(from_end & (elapsed - worded > 0) & ~end_is_reference, elapsed - worded)
    from_end = (from_end & np.isnan(infusion)) | (end_is_reference & ~predose)
    # PCELTM of a collection is its start or its end, and PCEVLINT its length forwards or backwards.
    length = parse_durations(pc.text("PCEVLINT"))
    spans = np.isnan(end) & known(elapsed) & (np.abs(length) > 0)
    end = np.where(spans, elapsed + np.maximum(length, 0), end)
    elapsed = np.select([spans, known(end)], [elapsed + np.minimum(length, 0), np.nan], elapsed)

    if plan.nominal_time_from is None:
        comparable = np.isnan(infusion) & ~predose
        nominal = _settled(pc, elapsed, worded, comparable, misfit, notes)
        notes.assume(
            "nominal-from-text",
            np.isnan(elapsed) & known(worded),
            "Read the planned times from the text of PCTPT.",
            "To use another variable, set nominal_time_from in the plan.",
        )
        nominal = _with_bare_numbers(pc, nominal, bare, series, drawn, notes)
    else:
        stated = {"PCELTM": elapsed, "PCTPT": first_number(worded + np.nan_to_num(infusion), bare)}
        nominal = stated.get(plan.nominal_time_from, pc.number("PCTPTNUM"))
        nominal = np.where(known(end) | (predose & np.isnan(nominal)), first_number(worded, elapsed), nominal)
    return Schedule(
        nominal, end, (predose & ~(nominal > 0)) | ((nominal < 0) & ~from_end), from_end, infusion
    )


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


def _agree(one: Floats, other: Floats) -> Bools:
    """Within what rounding does: PT0.17H is 10 minutes."""
    return np.abs(one - other) <= np.maximum(0.021, 0.002 * np.abs(one))


def _settled(
    pc: Domain, elapsed: Floats, worded: Floats, comparable: Bools, misfit: Misfit, notes: Notes
) -> Floats:
    """PCELTM, unless PCTPT contradicts it and the other variables do not take its side."""
    disputed = comparable & known(elapsed) & known(worded) & ~_agree(elapsed, worded)
    if not disputed.any():
        return first_number(elapsed, worded)
    dispute = group_numbers(elapsed, worded)
    by_elapsed, by_words = (
        per_group(np.minimum(misfit(t), 1e6), dispute, "median") for t in (elapsed, worded)
    )
    clock_tells = np.abs(by_elapsed - by_words) > np.abs(elapsed - worded) / 2
    number = pc.number("PCTPTNUM")
    # The two can count from different doses, or one from the start of the day: "Day 2, 12 h" is PT36H.
    whole_days = _agree(np.abs((elapsed - worded + 12) % 24 - 12), np.zeros(len(pc)))
    keep = np.where(clock_tells, by_elapsed < by_words, whole_days | _agree(number, elapsed))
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


def _with_bare_numbers(
    pc: Domain, nominal: Floats, bare: Floats, series: Ints, drawn: Clock, notes: Notes
) -> Floats:
    """Fills the gaps from numbers with no unit, where those are shown to be times."""
    text = pc.text("PCTPT")
    planned = ~per_distinct(
        text, lambda words: "UNSCH" in words.upper() or "UNPLANNED" in words.upper(), bool
    )
    for variable, numbers in (("PCTPT", bare), ("PCTPTNUM", only(planned, pc.number("PCTPTNUM")))):
        gaps = np.isnan(nominal) & known(numbers)
        if not gaps.any():
            continue
        evidence = {
            unit: _share_confirmed(numbers * size, nominal, series, drawn) for unit, size in _UNITS.items()
        }
        unit = max(evidence, key=evidence.__getitem__)
        counts = np.unique(numbers[gaps & (numbers > 0)])
        untested = np.isnan(evidence[unit]) and variable == "PCTPT" and (np.diff(counts) != 1).any()
        if evidence[unit] >= 0.75 or untested:
            # A stray number, such as 99, is a code and not a time.
            if variable == "PCTPTNUM" and (nominal > 0).any():
                gaps &= np.isin(numbers, numbers[known(nominal)])
            (notes.warn if untested else notes.assume)(
                "nominal-from-number",
                gaps,
                f"Took the numbers in {variable} as planned times in {unit}; "
                + ("nothing in PC confirms it." if untested else "the other times in PC confirm it."),
                "If they are not, add PCELTM.",
            )
            nominal = np.where(gaps, numbers * _UNITS[unit], nominal)
    return nominal


def _share_confirmed(candidate: Floats, nominal: Floats, series: Ints, drawn: Clock) -> float:
    """How often the candidate times equal the known ones, or else advance as the clock does."""
    both = (nominal > 0) & known(candidate)
    if both.any():
        return float(_agree(nominal, candidate)[both].mean())
    previous = previous_rows(series, drawn.seconds, where=drawn.timed & (candidate > 0))
    planned, passed = (
        candidate - taken(candidate, previous),
        (drawn.seconds - taken(drawn.seconds, previous)) / HOUR,
    )
    steps = (planned > 0) & (passed > 0)
    if not steps.any():
        return np.nan
    return float((np.abs(passed - planned) <= 0.3 * planned + 0.1 * np.minimum(planned, 1))[steps].mean())
