"""Where each dose stands in its regimen: alone, the first of many, a later one, or at steady state."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Ints
from sdtm_nca.study.dosing.intervals import planned_gap
from sdtm_nca.study.rows import (
    Rows,
    Texts,
    count_in_group,
    first_number,
    group_numbers,
    known,
    numbered,
    only,
    per_group,
)
from sdtm_nca.study.times.clocks import HOUR
from sdtm_nca.terms import Regimen

# Steady state is assumed once this many like doses have come before; whether that was long enough is
# checked against the half-life afterwards.
DOSES_BEFORE_STEADY_STATE = 2
_DAILY = 36.0  # hours within which two doses are of one regimen, whatever EX says
_LATE = 1.5  # intervals after which a dose counts as missed
_LONGEST_BREAK = 3  # times the gap that counts as regular
_CHANGED = 0.1  # the part by which a dose must differ from the one before
_MANY_GAPS = 4  # between evenly spaced doses, more than a crossover mostly has
_MOST = 0.5
_WEEK, _VISIT_WINDOW = 168.0, 0.15  # uneven gaps this near to whole weeks, as a part of them, were meant so
_WASHED_OUT = 0.75  # the share of doses with nothing measurable before them, in a study of periods
_LASTING = 3  # pairs of like gaps that make a frequency of their own
_SHORTER = 0.6  # doses this much closer than stated, as when two daily records alternate, set τ themselves


@dataclass(frozen=True)
class History(Rows):
    """Doses, sorted by stream and time."""

    stream: Ints
    analyte: Ints
    clock: Floats
    timed: Bools
    amount: Floats
    route: Codes
    interval: Floats  # as stated
    treatment: Texts
    epoch: Texts
    trough: Floats  # 1 where the drug was measurable before the dose, 0 where it was not


@dataclass(frozen=True)
class Regimens(Rows):
    number: Ints
    regimen: Codes
    tau: Floats
    since_first: Floats
    dosed_for: Floats
    next_dose: Floats
    next_timed: Bools
    interrupted: Bools  # a dose was missed or changed shortly before


def _before(values: Floats, starts: Bools) -> Floats:
    return only(~starts, np.roll(values, 1))


def _after(values: Floats, starts: Bools) -> Floats:
    return only(~np.roll(starts, -1), np.roll(values, -1))


def read_regimens(doses: History) -> Regimens:
    starts = np.diff(doses.stream, prepend=-1) != 0
    gap = (doses.clock - _before(doses.clock, starts)) / HOUR
    continues = _continues(doses, gap, starts)
    run = np.cumsum(~continues) - 1
    tau = _tau(doses, only(continues, gap), run)

    # The gap before a dose is planned by the interval of the dose before.
    stated = np.fmax(tau, _before(tau, starts))
    missed = continues & (gap > _LATE * np.fmax(stated, per_group(only(continues, gap), run, "median")))
    changed = (np.abs(doses.amount / _before(doses.amount, starts) - 1) > _CHANGED) | (
        tau != _before(tau, starts)
    )
    stretch = np.cumsum(~continues | missed | changed) - 1
    steady = numbered(stretch) > DOSES_BEFORE_STEADY_STATE

    alone = count_in_group(continues, run) == 0
    # A single dose ahead of repeated ones has their interval, so that accumulation can be measured.
    later_tau = per_group(only(~alone, tau), doses.stream, "last")
    leads = alone & starts & known(later_tau)
    regimen = np.select(
        [steady, continues, ~alone | leads], [Regimen.STEADY, Regimen.REPEATED, Regimen.FIRST]
    )
    return Regimens(
        number=numbered(doses.stream),
        regimen=regimen.astype(np.int8),
        tau=np.select([leads, alone], [later_tau, np.nan], tau),
        since_first=(doses.clock - per_group(doses.clock, doses.stream, "min")) / HOUR,
        dosed_for=(doses.clock - per_group(doses.clock, stretch, "min")) / HOUR,
        next_dose=_after(gap, starts),
        next_timed=np.roll(doses.timed, -1),
        interrupted=continues & ~steady & (numbered(stretch) < numbered(run)),
    )


def _continues(doses: History, gap: Floats, starts: Bools) -> Bools:
    """Is each dose part of the same regimen as the one before, or did a washout come between?"""
    same_route = doses.route == np.roll(doses.route, 1)
    interval = first_number(_before(doses.interval, starts), doses.interval)
    reach = np.fmax(_LATE * interval, _DAILY)
    regular = same_route & (gap > 0) & (gap <= reach)
    # A few missed doses, or a weekend, do not end a regimen that is under way.
    resumed = same_route & (gap > 0) & (gap <= _LONGEST_BREAK * reach) & np.roll(regular, 1) & ~starts

    # Weekly doses and the periods of a crossover look alike. Drug left at the next dose tells them apart.
    alike = (
        same_route
        & (doses.treatment == np.roll(doses.treatment, 1))
        & (doses.epoch == np.roll(doses.epoch, 1))
    )
    spaced = alike & ~regular & np.isnan(interval) & (gap > 0)
    spaced &= gap <= _LATE * per_group(only(spaced, gap), doses.stream, "median")
    spaced &= count_in_group(regular, doses.stream) <= count_in_group(spaced, doses.stream)
    remains = per_group(only(spaced, doses.trough), doses.analyte, "mean") > _MOST
    endogenous = per_group(only(starts, doses.trough), doses.analyte, "mean") > _MOST
    washed_out = per_group(only(spaced, doses.trough == 0), doses.analyte, "mean") >= _WASHED_OUT
    many = count_in_group(spaced, doses.stream) >= _MANY_GAPS
    continues: Bools = regular | resumed | (spaced & ((remains & ~endogenous) | (many & ~washed_out)))
    return continues


def _tau(doses: History, gap: Floats, run: Ints) -> Floats:
    """As stated, or else the usual gap. Gaps are paired, because twice a day is often 8 and 16 hours."""
    following = np.roll(gap, -1)
    paired = (gap + following) / 2
    seen = first_number(
        per_group(only(paired < _DAILY, paired), run, "median"), per_group(gap, run, "median")
    )
    # Where the frequency changes, the doses around this one decide.
    part = group_numbers(run, planned_gap(paired))
    lasting = (
        known(paired)
        & (count_in_group(known(paired), part) >= _LASTING)
        & (np.abs(gap - following) < paired / 4)
    )
    local = first_number(only(lasting, paired), only(known(gap), np.roll(only(lasting, paired), 1)))
    local = first_number(local, only(np.isnan(gap) & known(following), np.roll(local, -1)), seen)
    usual = planned_gap(local)
    weeks = np.round(usual / _WEEK) * _WEEK
    uneven = per_group(planned_gap(gap), run, "nunique") > 1
    usual = np.where(uneven & (np.abs(usual - weeks) <= _VISIT_WINDOW * weeks), weeks, only(usual > 0, usual))
    return first_number(only(~(usual < _SHORTER * doses.interval), doses.interval), usual)
