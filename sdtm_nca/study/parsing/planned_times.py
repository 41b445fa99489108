"""The planned time of each PC record, from PCELTM, PCTPT or PCTPTNUM."""

import numpy as np

from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    Array,
    first_number,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    previous_rows,
    representatives,
    taken,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.analytes import is_excreted
from sdtm_nca.study.parsing.clocks import HOUR, LIFETIME, Clock
from sdtm_nca.study.parsing.time_points import (
    SHORTEST_TROUGH,
    is_unplanned,
    named_day,
    names_infusion_end,
    read_time_point,
)
from sdtm_nca.study.thresholds import FEWEST_IN_PROFILE, MOST, ON_SCHEDULE_SHARE, ROUNDING_MINUTES

_UNITS = {"hours": 1.0, "minutes": 1 / 60, "days": 24.0}


def agree(one: Floats, other: Floats | float) -> Bools:
    return np.abs(one - other) <= np.maximum(ROUNDING_MINUTES / 60, 0.002 * np.abs(one))


def differ_by_whole_days(one: Floats, other: Floats) -> Bools:
    """Then they count from different doses, or one from the start of the day: "Day 2, 12 h" is PT36H."""
    return agree((one - other + 12) % 24 - 12, 0.0)


def read_planned_times(
    pc: Domain, study: Ints, series: Ints, drawn: Clock, plan: Plan, notes: Notes
) -> dict[str, Array]:
    """The columns of `Draws` that are about planned times."""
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

    end_is_reference = per_distinct(pc.text("PCTPTREF"), names_infusion_end, bool)
    infusion = only(from_end & (elapsed - worded > 0) & ~end_is_reference, elapsed - worded)
    from_end = (from_end & np.isnan(infusion)) | (end_is_reference & ~predose)

    # PCELTM of a collection is its start or its end, and PCEVLINT its length forwards or backwards.
    length = parse_durations(pc.text("PCEVLINT"))
    spans = collected & np.isnan(end) & known(elapsed) & (np.abs(length) > 0)
    end = np.where(spans, elapsed + np.maximum(length, 0), end)
    elapsed = np.select([spans, known(end)], [elapsed + np.minimum(length, 0), np.nan], elapsed)

    nominal, rival, names_day = (
        first_number(elapsed, worded),
        np.full(len(pc), np.nan),
        np.zeros(len(pc), bool),
    )
    if plan.nominal_time_from is None:
        notes.assume(
            "nominal-from-text",
            np.isnan(elapsed) & known(worded),
            "Read the planned times from the text of PCTPT.",
            "To use another variable, set nominal_time_from in the plan.",
        )
        nominal, numbered = _with_bare_numbers(pc, nominal, bare, study, series, drawn, notes)
        # PCTPTNUM may be rounded to whole hours, or count from an earlier dose.
        explained = (np.abs(elapsed - numbered) < 1) | differ_by_whole_days(elapsed, numbered)
        rival = first_number(worded, only(~explained, numbered))
        rival = only(
            known(elapsed) & np.isnan(infusion) & ~predose & ~collected & ~agree(elapsed, rival), rival
        )
        day_in_point, day_in_visit = (
            per_distinct(pc.text(name), named_day, object) != "" for name in ("PCTPT", "VISIT")
        )
        # A visit names the day of a sample that has only a clock time, but plans no time for it.
        day_in_visit &= (pc.text("PCTPT") == "") & (known(nominal) | ~drawn.timed)
        names_day = (day_in_point | day_in_visit) & np.isnan(elapsed) & ~predose & ~collected
    else:
        stated = {"PCELTM": elapsed, "PCTPT": first_number(worded + np.nan_to_num(infusion), bare)}
        nominal = stated.get(plan.nominal_time_from, pc.number("PCTPTNUM"))
        nominal = np.where(known(end) | (predose & np.isnan(nominal)), first_number(worded, elapsed), nominal)
    predose = (predose & ~(nominal > 0)) | ((nominal < 0) & ~from_end)
    return {
        "nominal": only(np.abs(nominal) <= LIFETIME, nominal),
        "nominal_end": end,
        "rival": rival,
        "rival_in_words": known(worded),
        "day_named": per_distinct(pc.text("PCTPT", "VISIT"), named_day, object),
        "names_day": names_day,
        "window": np.where(in_window, 2 * window, window),
        "predose": predose | ((nominal == 0) & np.isnan(end) & ~from_end),
        "said_predose": predose,
        "from_infusion_end": from_end,
        "planned_infusion": first_number(infusion, named_infusion),
    }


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


def _with_bare_numbers(
    pc: Domain, nominal: Floats, bare: Floats, study: Ints, series: Ints, drawn: Clock, notes: Notes
) -> tuple[Floats, Floats]:
    """Numbers with no unit fill in for planned times, in a study whose other times confirm a unit for them.

    Also returns PCTPTNUM as hours where it is so confirmed, and does more than count the samples.
    """
    numbered = np.full(len(pc), np.nan)
    planned = ~per_distinct(pc.text("PCTPT"), is_unplanned, bool)
    for variable, all_numbers in (("PCTPT", bare), ("PCTPTNUM", only(planned, pc.number("PCTPTNUM")))):
        for one_study in np.unique(study[known(all_numbers)]):
            numbers = only(study == one_study, all_numbers)
            shares = {
                unit: _share_confirmed(numbers * size, nominal, series, drawn)
                for unit, size in _UNITS.items()
            }
            unit, distinct = max(shares, key=shares.__getitem__), np.unique(numbers[numbers > 0])
            is_count = (np.diff(distinct) == 1).all()
            untested = np.isnan(shares[unit]) and variable == "PCTPT" and not is_count
            if not (shares[unit] >= MOST or untested):
                continue
            hours, gaps = numbers * _UNITS[unit], np.isnan(nominal) & known(numbers)
            if variable == "PCTPTNUM" and (nominal[known(numbers)] > 0).any():
                gaps &= np.isin(numbers, numbers[known(nominal)])  # a stray number, such as 99, is a code
                if not is_count and len(distinct) > FEWEST_IN_PROFILE:
                    numbered = first_number(numbered, _from_own_dose(hours, nominal))
            (notes.warn if untested else notes.assume)(
                "nominal-from-number",
                gaps,
                f"Took the numbers in {variable} as planned times in {unit}; "
                + ("nothing in PC confirms it." if untested else "the other times in PC confirm it."),
                "If they are not, add PCELTM.",
            )
            nominal = np.where(gaps, hours, nominal)
    return nominal, numbered


def _from_own_dose(candidate: Floats, nominal: Floats) -> Floats:
    """Less the whole days by which several time points run on from the first dose."""
    days = np.maximum(np.round((candidate - nominal) / 24), 0)
    runs_on = per_group(candidate, group_numbers(days), "nunique") >= FEWEST_IN_PROFILE
    return np.asarray(candidate - 24 * days * runs_on)


def _share_confirmed(candidate: Floats, nominal: Floats, series: Ints, drawn: Clock) -> float:
    """The share of the time points that the candidates equal, or else of the steps that the clock bears
    out."""
    both = np.flatnonzero((nominal > 0) & known(candidate))
    if len(both):
        points = both[representatives(group_numbers(nominal[both], candidate[both]))]
        return float(agree(nominal[points], _from_own_dose(candidate[points], nominal[points])).mean())
    previous = previous_rows(series, drawn.seconds, where=drawn.timed & (candidate > 0))
    planned = candidate - taken(candidate, previous)
    passed = (drawn.seconds - taken(drawn.seconds, previous)) / HOUR
    steps = (planned > 0) & (passed > 0)
    allowed = 2 * ON_SCHEDULE_SHARE * planned  # both ends of a step can be off
    return float((np.abs(passed - planned) <= allowed)[steps].mean()) if steps.any() else np.nan
