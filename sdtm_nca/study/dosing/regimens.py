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
_DAILY = 36.0  # hours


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
    missed = continues & (gap > 1.5 * np.fmax(stated, per_group(only(continues, gap), run, "median")))
    changed = (np.abs(doses.amount / _before(doses.amount, starts) - 1) > 0.1) | (tau != _before(tau, starts))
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
    reach = np.fmax(1.5 * interval, _DAILY)
    regular = same_route & (gap <= reach)
    # A few missed doses, or a weekend, do not end a regimen that is under way.
    resumed = same_route & (gap <= 3 * reach) & np.roll(regular, 1) & ~starts

    # Weekly doses and the periods of a crossover look alike. Drug left at the next dose tells them apart.
    alike = (
        same_route
        & (doses.treatment == np.roll(doses.treatment, 1))
        & (doses.epoch == np.roll(doses.epoch, 1))
    )
    spaced = alike & ~regular & np.isnan(interval) & known(gap)
    spaced &= gap <= 1.5 * per_group(only(spaced, gap), doses.stream, "median")
    spaced &= count_in_group(regular, doses.stream) <= count_in_group(spaced, doses.stream)
    remains = per_group(only(spaced, doses.trough), doses.analyte, "mean")
    endogenous = per_group(only(starts, doses.trough), doses.analyte, "mean") > 0.5
    many = count_in_group(spaced, doses.stream) >= 4
    continues: Bools = regular | resumed | (spaced & (((remains > 0.5) & ~endogenous) | many))
    return continues


def _tau(doses: History, gap: Floats, run: Ints) -> Floats:
    """As stated, or else the usual gap. Gaps are paired, because twice a day is often 8 and 16 hours."""
    following = np.roll(gap, -1)
    paired = (gap + following) / 2
    seen = first_number(per_group(paired, run, "median"), per_group(gap, run, "median"))
    # Where the frequency changes, the doses around this one decide.
    part = group_numbers(run, planned_gap(paired))
    lasting = (
        known(paired) & (count_in_group(known(paired), part) >= 3) & (np.abs(gap - following) < paired / 4)
    )
    local = first_number(only(lasting, paired), only(known(gap), np.roll(only(lasting, paired), 1)))
    local = first_number(local, only(np.isnan(gap) & known(following), np.roll(local, -1)), seen)
    return first_number(
        only(~(planned_gap(local) < 0.6 * doses.interval), doses.interval), planned_gap(local)
    )
