"""Joins what was given as one: two strengths of a tablet, or the parts of an infusion."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Bools, Floats
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import by_group, count_in_group, group_numbers, known, numbered, only
from sdtm_nca.study.times.clocks import HALF_DAY, HOUR, MINUTE

_ONE_TIME = 5 * MINUTE
_LONGEST_PAUSE = 2 * HOUR  # of an infusion that is then resumed


def combine_doses(doses: Doses, exposure: Exposure, ex: Domain, notes: Notes) -> tuple[Doses, Exposure]:
    """One dose for each time, and what was given in it."""
    given = exposure.take(doses.exposure)
    gap = only(np.diff(doses.stream, prepend=-1) == 0, np.diff(doses.clock, prepend=np.nan))
    together, resumed = gap <= _ONE_TIME, _resumes(doses, given, gap)
    joins = together | resumed
    if not joins.any():
        return doses, given
    occasion, notes = np.cumsum(~joins) - 1, notes.on(ex, given.record)
    content = group_numbers(*(ex.frame[name] for name in ex.frame.columns if name != "EXSEQ"))
    repeat = numbered(group_numbers(occasion, content[given.record])) > 1
    first = np.flatnonzero(~joins)[occasion]
    unlike = (
        count_in_group((given.route != given.route[first]) | (given.unit != given.unit[first]), occasion) > 0
    )
    notes.warn(
        "dose-duplicated",
        repeat,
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
        resumed & ~together & ~unlike,
        "The infusion continues one that had just ended. "
        "Took them as one, from the first start to the last end.",
        "To state it, give dose_amount and duration in an [[override]].",
    )
    amount = np.bincount(occasion, weights=only(~unlike, np.where(repeat, 0, given.amount)))
    ends = np.nan_to_num(doses.clock - doses.clock[first]) / HOUR + given.duration
    duration = only(known(given.duration[~joins]), by_group(ends, occasion, len(amount), "max"))
    return doses.take(~joins), replace(given.take(~joins), amount=amount.astype(float), duration=duration)


def _resumes(doses: Doses, given: Exposure, gap: Floats) -> Bools:
    """Infusions that start as a short one ends, after a pause or at another rate."""
    clocked = doses.timed & known(given.duration) & ~given.repeats & ~(given.interval < HALF_DAY)
    pause = gap - np.roll(given.duration, 1) * HOUR
    resumes: Bools = clocked & np.roll(clocked, 1) & (pause <= _LONGEST_PAUSE) & (gap < HALF_DAY * HOUR)
    return resumes
