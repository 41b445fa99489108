"""Joins the doses of one drug that were given at one time, as two strengths of a tablet are."""

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import count_in_group, group_numbers, numbered, only
from sdtm_nca.study.times.clocks import MINUTE

_ONE_TIME = 5 * MINUTE


def combine_doses(doses: Doses, exposure: Exposure, ex: Domain, notes: Notes) -> tuple[Doses, Floats]:
    """One dose for each time, and its amount."""
    given = exposure.take(doses.exposure)
    joins = (np.diff(doses.stream, prepend=-1) == 0) & (np.diff(doses.clock, prepend=np.nan) <= _ONE_TIME)
    if not joins.any():
        return doses, given.amount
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
        joins & ~repeat & ~unlike,
        "EX has several records of the drug at one time. Added their amounts.",
        "If only one counts, remove the other or give dose_amount in the plan.",
    )
    notes.warn(
        "doses-unlike",
        joins & unlike,
        "The drug was given at one time by two routes or in two units. What needs the dose is NOT DONE.",
        "Name each analyte's treatment in the plan, or give dose_amount and route.",
    )
    amount = np.bincount(occasion, weights=only(~unlike, np.where(repeat, 0, given.amount)))
    return doses.take(~joins), amount.astype(float)
