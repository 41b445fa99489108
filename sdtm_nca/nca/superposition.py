"""Predicts a regimen from a single dose, by adding up copies of its curve. It assumes linear kinetics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.nca.acceptance import PERCENT_FROM_FIT, exceeds
from sdtm_nca.nca.arrays import Floats, Ints, highest, lowest, only
from sdtm_nca.nca.curve import Point, decay, interpolate
from sdtm_nca.nca.flags import Flag
from sdtm_nca.nca.formulas import Derived, Quantities
from sdtm_nca.nca.inputs import Dosing
from sdtm_nca.nca.quantity import Quantity, flag_where
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Convention
from sdtm_nca.nca.solving import Workings
from sdtm_nca.nca.trapezoids import segments_between


@dataclass(frozen=True)
class Schedule:
    """Amounts are multiples of the dose that was sampled."""

    tau: float
    amounts: dict[float, float]  # the doses of one interval, by their time in it
    intervals: tuple[float, ...] | None  # a factor for each interval in turn; None at steady state


@dataclass(frozen=True)
class _SingleDose:
    """The curves of a block at any times: along their segments to Tlast, and then as Clast·exp(−λz·Δt)."""

    done: Workings

    @cached_property
    def last(self) -> Point:
        whole = self.done.areas.whole
        return Point(whole.tlast.reportable, whole.clast.reportable)

    @property
    def lambda_z(self) -> Floats:
        return self.done.fit.lambda_z.reportable

    @cached_property
    def _ends(self) -> Floats:
        return np.nan_to_num(self.done.areas.whole.segments.right.time)

    def _segment_at(self, time: Floats) -> Ints:
        """The row of the first segment that ends at or after each time."""
        rows, column = len(self._ends), np.arange(self._ends.shape[1])
        keys = (column + 1j * self._ends).T.ravel()  # complex numbers sort by their real part first
        found = np.searchsorted(keys, column + 1j * np.nan_to_num(time)) - column * rows
        return np.asarray(np.clip(found, 0, rows - 1))

    def at(self, time: Floats) -> tuple[Floats, Floats, Floats]:
        """The concentration, the area so far, and the part of that after Tlast; all 0 before the dose."""
        segments, within = self.done.areas.whole.segments, np.clip(time, 0, self.last.time)
        cell = self._segment_at(within), np.arange(len(self.lambda_z))
        left, right = (Point(each.time[cell], each.conc[cell]) for each in (segments.left, segments.right))
        logarithmic = segments.logarithmic[cell]
        conc = np.where(within == left.time, left.conc, interpolate(left, right, within, logarithmic))
        area = segments.cumulative()[0][cell] + segments_between(left, Point(within, conc), logarithmic).auc
        beyond, decayed = time > self.last.time, decay(self.last, time, self.lambda_z)
        tail = np.where(beyond, (self.last.conc - decayed) / self.lambda_z, 0.0)
        return np.where(beyond, decayed, conc * (time >= 0)), area + tail, tail


def concentrations(done: Workings, schedule: Schedule, time: Floats) -> Floats:
    """`time` counts from the start of the last interval, and has a column for each profile."""
    return np.asarray(_added_up(_SingleDose(done), schedule, time)[0])


def _added_up(single: _SingleDose, schedule: Schedule, time: Floats) -> Floats:
    """The three results of `_SingleDose.at`, summed over the doses.

    At steady state, the doses that are past Tlast sum as a geometric series. Their areas are counted back
    from infinity, so only the difference between two times has a meaning.
    """
    tau, factors = schedule.tau, schedule.intervals
    if factors is None:
        reach = np.nan_to_num(single.last.time).max() - min(np.nanmin(time), 0)
        factors = (1.0,) * (int(reach // tau) + 2)
    total = np.zeros((3, *time.shape))
    for start, amount in schedule.amounts.items():
        for earlier, factor in enumerate(reversed(factors)):
            if factor * amount:
                total += factor * amount * np.array(single.at(time - start + earlier * tau))
        if schedule.intervals is None:
            rest = decay(single.last, time - start + len(factors) * tau, single.lambda_z)
            rest *= amount / -np.expm1(-single.lambda_z * tau)
            total += np.array([rest, -rest / single.lambda_z, -rest / single.lambda_z])
    return total


def superposed(done: Workings, schedule: Schedule, rules: Convention) -> Quantities:
    """The parameters of the last interval.

    Between the times at which some dose has a sample the sum is convex, so its peak is at one of them.
    """
    single, tau, sampled = _SingleDose(done), schedule.tau, done.areas.curve
    count = len(single.lambda_z)
    since_dose = only((sampled.time <= single.last.time) & ~np.isnan(sampled.conc), sampled.time)
    just_before = [np.nextafter(start, 0) for start in schedule.amounts]  # where a bolus has its trough
    fixed = np.repeat(np.array([0, tau, *just_before])[:, None], count, axis=1)
    time = np.vstack([fixed, *((since_dose + start) % tau for start in schedule.amounts)])
    conc, area, tail = _added_up(single, schedule, time)
    conc = only(~np.isnan(time), conc)

    auc = area[1] - area[0]
    extrapolated = 100 * (tail[1] - tail[0]) / auc
    needs = done.quantities["auc_last"] + done.quantities["tlast"]
    needs = needs.unless(np.isnan(auc), done.fit.lambda_z.reason).unless(np.isnan(auc), Reason.NO_LIMIT)
    needs = needs.flagged(
        (extrapolated > PERCENT_FROM_FIT).astype(np.int32) * done.quantities["lambda_z"].flags
        | flag_where(exceeds(extrapolated, rules.acceptance.max_percent_extrapolated), Flag.EXTRAPOLATED)
    )
    found = {
        "cmax": highest(conc),
        "tmax": lowest(only(conc == highest(conc), time)),
        "cmin": lowest(conc),
        "ctau": conc[1],
        "auc_tau": auc,
    }
    measured: dict[str, Quantity] = {name: needs.with_value(value) for name, value in found.items()}
    derived = Derived(measured | {"cmax_in_tau": measured["cmax"]}, Dosing.of(count, tau=tau), rules)
    return {name: derived[name].finite() for name in (*found, "cavg", "fluctuation")}
