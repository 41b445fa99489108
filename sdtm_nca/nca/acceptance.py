"""Flags the measurements that the samples support only weakly. A formula passes its operands' flags on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.nca.areas import IntervalArea, WholeArea
from sdtm_nca.nca.arrays import Bools, Floats, Ints, highest, known, only
from sdtm_nca.nca.blocks import Block
from sdtm_nca.nca.curve import Curve, Point, decay, interpolate
from sdtm_nca.nca.flags import OF_THE_FIT, Flag, Flags
from sdtm_nca.nca.inputs import Dosing, Interval, Route
from sdtm_nca.nca.observed import END_OF_INFUSION, NEAR_LIMIT, Observed
from sdtm_nca.nca.quantity import Quantity, flag_where
from sdtm_nca.nca.rules import Acceptance
from sdtm_nca.nca.terminal import TerminalFit
from sdtm_nca.nca.trapezoids import Trapezoids

# Across a long gap the time since the dose grows, or the concentration falls, by more than this factor.
LONG_GAP_FACTOR = 4
# Linear and logarithmic trapezoids differ by under 4% unless the concentration falls by more than this.
STEEP_FALL = 2
# If the curve traced back from a peak at the first sample is this much higher, the real one may be earlier.
HIGHER_BEFORE_FIRST = 1.5
CLEARLY_LOWER = 0.8
# A fit that lacks planned samples can reach back into an earlier phase, unless it spans so many half-lives.
SPAN_OF_THINNED_FIT = 4
# An area takes the flags of the terminal fit if that supplies more than this percentage of it.
PERCENT_FROM_FIT = 5


def exceeds(values: Floats, limit: float | None) -> Bools:
    return values > (np.inf if limit is None else limit)


def falls_short(values: Floats, limit: float | None) -> Bools:
    return values < (-np.inf if limit is None else limit)


def missed_times(block: Block, absent: Floats) -> Floats:
    """The planned times that have no result: absent, not done, or drawn at twice or half the time.

    `block` is before the BLQ rule. There are no rows if no profile missed any.
    """
    drawn = block.blq | known(block.conc)
    if block.time is not block.nominal:
        drawn &= (block.time < 2 * block.nominal) & (2 * block.time > block.nominal)
    missed = (block.nominal > 0) & ~drawn
    return np.vstack([absent, only(missed, block.nominal)[missed.any(axis=1)]])


@dataclass(frozen=True)
class Coverage:
    """How well the samples of a block cover each part of their curves."""

    block: Block
    observed: Observed
    missed: Floats
    peak: Point
    fit: TerminalFit
    whole: WholeArea
    dosing: Dosing
    limits: Acceptance

    @cached_property
    def _results(self) -> Curve:
        block = self.block
        conc = only(self.observed.after_dose, block.conc)
        conc[block.blq & self.observed.after_dose] = 0.0
        return Curve(block.time, conc)

    @cached_property
    def _around_peak(self) -> tuple[Point, Point]:
        results = self._results
        has_result = known(results.conc)
        return (
            results.last(has_result & (results.time < self.peak.time)),
            results.first(has_result & (results.time > self.peak.time)),
        )

    @cached_property
    def of_peak(self) -> Flags | int:
        if not self.limits.missing_samples:
            return 0
        peak, dosing, (before, after) = self.peak, self.dosing, self._around_peak
        # After an intravenous dose the peak is known to be at its end, so only samples from there on matter.
        dose_ends = np.nan_to_num(dosing.duration)
        is_open = (dosing.route == Route.EXTRAVASCULAR) | np.isnan(dosing.duration)
        may_rise = is_open | (peak.time < (1 - END_OF_INFUSION) * dose_ends)

        # A first sample that is nearly as high as the peak does not show that the curve was still rising.
        first = self._results.first(known(self._results.conc))
        was_rising = first.conc < CLEARLY_LOWER * peak.conc
        earliest = np.fmax(only(was_rising, before.time), (1 - END_OF_INFUSION) * dose_ends)
        latest = np.where(may_rise, np.nan_to_num(after.time, nan=np.inf), peak.time)
        missed = ((self.missed > earliest) & (self.missed < latest)).any(axis=0)
        missed |= is_open & (after.time > LONG_GAP_FACTOR * peak.time) & (peak.time > 0)

        is_first = ~(before.time >= (1 - END_OF_INFUSION) * dose_ends) & ~dosing.bolus & (after.conc > 0)
        traced_back = interpolate(peak, after, dose_ends, is_first)
        starts_after = is_first & (traced_back > HIGHER_BEFORE_FIRST * peak.conc)
        ends_before = may_rise & ~after.exists & ~(peak.time >= (1 - NEAR_LIMIT) * dosing.tau)

        measurable = peak.conc > 0
        return (
            flag_where(measurable & missed & ~ends_before, Flag.PEAK_MISSED)
            | flag_where(starts_after & ~missed, Flag.STARTS_AFTER_PEAK)
            | flag_where(measurable & ends_before, Flag.ENDS_BEFORE_PEAK)
        )

    @cached_property
    def of_fit(self) -> Flags | int:
        fit, limits = self.fit, self.limits
        # Two points always lie on a line, so they meet no limit on adjusted R².
        adjusted = np.where(fit.points.value == 2, -1e9, fit.adjusted_r_squared.value)
        span = (fit.last_time.value - fit.first_time.value) * fit.lambda_z.value / np.log(2)
        flags = flag_where(falls_short(adjusted, limits.min_adjusted_r_squared), Flag.POOR_FIT)
        flags = flags | flag_where(falls_short(span * (1 + 1e-12), limits.min_span), Flag.SHORT_SPAN)
        if limits.missing_samples and len(self.missed):
            last = self._results.last(known(self._results.conc))
            ends_early = (last.conc > 0) & (highest(self.missed) > 2 * last.time * (1 + NEAR_LIMIT))
            thinned = (highest(self.missed) > fit.first_time.value) & (span < SPAN_OF_THINNED_FIT)
            flags = flags | flag_where(ends_early | thinned, Flag.TAIL_MISSED)
        return flags

    def of_trough(self, trough: Point) -> Flags | int:
        """A trough is off time if, at the terminal rate, that changes it by more than the limit."""
        off, lambda_z = np.abs(trough.time - self.dosing.tau), self.fit.lambda_z.reportable
        shift = np.where(off > NEAR_LIMIT * self.dosing.tau, np.inf, 0)
        shift = np.where(known(lambda_z), 100 * np.expm1(lambda_z * off), shift)
        # A late trough that is BLQ may have been measurable on time.
        expected = decay(Point(self.whole.tlast.value, self.whole.clast.value), self.dosing.tau, lambda_z)
        matters = (trough.conc > 0) | (
            (trough.time > self.dosing.tau) & (2 * expected > highest(self.block.lloq))
        )
        off_time = matters & exceeds(shift, self.limits.max_percent_trough_shift)
        return flag_where(off_time, Flag.TROUGH_OFF_TIME)

    def of_rising_trough(self, trough: Point, predose: Quantity) -> Flags | int:
        """The curve had fallen, and then the trough lies well above both that and the predose value."""
        if self.limits.max_percent_trough_shift is None:
            return 0
        results = self._results
        before = results.last(known(results.conc) & (results.time < trough.time))
        earlier = results.last(known(results.conc) & (results.time < before.time))
        rises = (earlier.conc > before.conc) & (
            trough.conc > STEEP_FALL * np.fmax(before.conc, predose.value)
        )
        return flag_where(rises, Flag.TROUGH_RISES)

    def of_predose(self, predose: Quantity, is_c0: Bools) -> Flags | int:
        percent = only(~is_c0 & (self.peak.conc > 0), 100 * predose.value / self.peak.conc)
        return flag_where(exceeds(percent, self.limits.max_predose_percent_of_cmax), Flag.PREDOSE)

    @cached_property
    def of_whole_area(self) -> Flags | int:
        stretch = Interval(np.zeros(len(self.dosing)), self.whole.tlast.value)
        auc = self.whole.auc_last.value
        return self.of_peak | self._of_gaps(stretch, auc, _overstatement(self.whole.segments, stretch))

    def of_interval(self, area: IntervalArea, interval: Interval) -> Flags | int:
        before, after = self._around_peak
        at_peak = ~(interval.end <= before.time) & ~(interval.start >= after.time)
        # The interval's own segments add the one that a predose value closes.
        past_tlast = Interval(self.whole.tlast.value, interval.end)
        overstated = _overstatement(self.whole.segments, interval) + _overstatement(area.segments, past_tlast)
        extrapolated = area.percent_extrapolated
        flags: Flags = (
            at_peak.astype(np.int32) * self.of_peak
            | self._of_gaps(interval, area.auc.value, overstated)
            | (extrapolated > PERCENT_FROM_FIT).astype(np.int32) * (self.of_fit & OF_THE_FIT)
            | flag_where(exceeds(extrapolated, self.limits.max_percent_extrapolated), Flag.EXTRAPOLATED)
        )
        return flags

    def _of_gaps(self, interval: Interval, auc: Floats, overstated: Floats) -> Flags | int:
        segments, limits = self.whole.segments, self.limits
        row, column = self._long_gaps
        start, end = segments.left.time[row, column], segments.right.time[row, column]
        overlap = np.clip(interval.end[column], start, end) - np.clip(interval.start[column], start, end)
        bridged = np.bincount(column, segments.auc[row, column] * overlap / (end - start), len(auc))
        return flag_where(
            exceeds(100 * bridged / auc, limits.max_percent_bridged), Flag.LONG_GAP
        ) | flag_where(exceeds(100 * overstated / auc, limits.max_percent_overstated), Flag.OVERSTATED)

    @cached_property
    def _long_gaps(self) -> tuple[Ints, ...]:
        """The segments that skip two planned samples, or that fall steeply over one or over a long time."""
        left, right = self.whole.segments.left, self.whole.segments.right
        skipped = np.zeros(left.time.shape, dtype=np.int16)
        for time in self.missed:
            skipped += (time > left.time) & (time < right.time)
        steep = (left.conc > LONG_GAP_FACTOR * right.conc) & (right.conc > 0)
        is_long = (skipped > 1) | (steep & ((skipped > 0) | (right.time > LONG_GAP_FACTOR * left.time)))
        return np.divmod(np.flatnonzero(is_long), is_long.shape[1])  # as `nonzero`, in a third of the time


def _overstatement(segments: Trapezoids, interval: Interval) -> Floats:
    """The area, within an interval, between the steep linear trapezoids and exponential declines."""
    steep = (segments.left.conc > STEEP_FALL * segments.right.conc) & (segments.right.conc > 0)
    cell = np.divmod(np.flatnonzero(steep & ~segments.logarithmic), steep.shape[1])
    left, right = (Point(each.time[cell], each.conc[cell]) for each in (segments.left, segments.right))
    start, end = (np.clip(limit[cell[1]], left.time, right.time) for limit in (interval.start, interval.end))
    linear = (end - start) * interpolate(left, right, (start + end) / 2, np.bool_(False))
    rate = np.log(left.conc / right.conc) / (right.time - left.time)
    exponential = (decay(left, start, rate) - decay(left, end, rate)) / rate
    return np.bincount(cell[1], np.nan_to_num(linear - exponential), steep.shape[1]).astype(float)
