"""The area of the whole curve, and of a stretch between two limits."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import Bools, Floats, known
from sdtm_nca.nca.curve import Curve, Point
from sdtm_nca.nca.inputs import Interval
from sdtm_nca.nca.quantity import Quantity
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Boundaries, Convention, Defect
from sdtm_nca.nca.time_zero import WholeCurve
from sdtm_nca.nca.trapezoids import Trapezoids, trapezoids


@dataclass(frozen=True)
class WholeArea:
    start: Quantity  # the concentration at time 0
    c0: Quantity
    tlast: Quantity
    clast: Quantity
    auc_last: Quantity
    aumc_last: Quantity
    auc_all: Quantity
    aumc_all: Quantity
    auc_back: Quantity
    segments: Trapezoids
    back_segments: Trapezoids  # `auc_back` sums these up to `back_until`
    back_until: Floats


@dataclass(frozen=True)
class IntervalArea:
    auc: Quantity
    aumc: Quantity
    conc_at_end: Quantity
    segments: Trapezoids
    on_line_from: Floats  # the time from which the area rests on λz

    @property
    def percent_extrapolated(self) -> Floats:
        tail = np.where(self.segments.left.time >= self.on_line_from, self.segments.auc, 0)
        percent: Floats = 100 * np.nansum(tail, axis=0) / self.auc.value
        return percent


def integrate_whole(whole: WholeCurve, blq: Bools, why_empty: Quantity, rules: Convention) -> WholeArea:
    """Areas from 0 need a concentration at exactly 0. Tlast is the last positive sample that is not BLQ."""
    curve, first = whole.curve, whole.curve.start
    segments = trapezoids(
        curve,
        rules.auc_method,
        log_until=whole.back_extrapolated_until if Defect.LOG_FROM_C0 in rules.defects else None,
        drop_falls_to_zero=Defect.LOG_SEGMENT_TO_ZERO in rules.defects,
    )
    last = curve.last((curve.conc > 0) & ~blq)
    tlast = why_empty.with_value(last.time).unless(~last.exists, Reason.NOTHING_MEASURABLE)
    tlast = tlast.withheld(last.time < 0, Reason.NOTHING_MEASURABLE)  # only an early trough is positive
    start = Quantity.of(first.conc, why_empty.reason).unless(~first.exists, Reason.NO_START)
    start = start.unless(first.time != 0, Reason.EARLY_TROUGH)
    to_tlast, no_start = tlast + start, np.isnan(start.value)
    to_end = start.withheld(why_empty.reason == Reason.NO_RESULTS, Reason.NO_RESULTS)

    auc_last, aumc_last = segments.up_to(last.time)
    auc_all, aumc_all = segments.totals()
    c0 = tlast.with_value(whole.c0).withheld(np.isnan(whole.c0), Reason.NOT_A_BOLUS)
    auc_back, back_segments = _back_extrapolated(whole, segments, rules)
    return WholeArea(
        start=start,
        c0=c0,
        tlast=tlast,
        clast=tlast.with_value(last.conc),
        auc_last=_given(auc_last, to_tlast),
        aumc_last=_given(aumc_last, to_tlast).unless(last.time <= 0, Reason.ONE_POINT),
        auc_all=_given(auc_all, to_end),
        aumc_all=_given(aumc_all, to_end).unless(
            ~no_start & ~known(curve.conc[1:]).any(axis=0), Reason.ONE_POINT
        ),
        auc_back=_given(auc_back, c0),
        segments=segments,
        back_segments=back_segments,
        back_until=whole.back_extrapolated_until,
    )


def _back_extrapolated(
    whole: WholeCurve, segments: Trapezoids, rules: Convention
) -> tuple[Floats, Trapezoids]:
    until = whole.back_extrapolated_until
    if np.isnan(until).all():
        return until, segments
    if rules.boundaries is Boundaries.CORRECT:  # every area is a stretch with its own Tmax
        segments = trapezoids(whole.curve.only(whole.curve.time <= until), rules.auc_method)
    return segments.up_to(until)[0], segments


def integrate_corrected(
    curve: Curve, interval: Interval, whole: WholeArea, rules: Convention, on_line_from: Floats | None = None
) -> IntervalArea:
    """The area of a copy of the curve that was corrected for these limits."""
    start = Point(interval.start, curve.conc_at(interval.start))
    end = Point(interval.end, curve.conc_at(interval.end))
    log_from = None if Defect.LINEAR_TAIL in rules.defects else on_line_from
    segments = trapezoids(curve.between(start, end), rules.auc_method, log_from=log_from)
    past_tlast = np.where(whole.tlast.reason == Reason.NONE, Reason.ENDS_PAST_TLAST, whole.tlast.reason)
    why_no_end = np.where(end.time <= whole.tlast.value, Reason.NO_LIMIT, past_tlast).astype(np.int8)
    # A lone trough would otherwise be copied to τ, and make a whole interval of itself.
    conc_at_end = Quantity.of(end.conc, why_no_end).withheld(
        whole.tlast.reason == Reason.NO_RESULTS, Reason.NO_RESULTS
    )
    return interval_area(
        segments, start, conc_at_end, whole, end.time if on_line_from is None else on_line_from
    )


def interval_area(
    segments: Trapezoids, start: Point, conc_at_end: Quantity, whole: WholeArea, on_line_from: Floats
) -> IntervalArea:
    """The totals, which are missing for the reason that either limit is."""
    needs = conc_at_end.unless((start.time == 0) & np.isnan(whole.start.value), whole.start.reason)
    needs = needs.unless(~start.exists, Reason.NO_LIMIT)
    auc, aumc = (_given(total, needs) for total in segments.totals())
    return IntervalArea(auc, aumc, conc_at_end, segments, on_line_from)


def _given(area: Floats, needs: Quantity) -> Quantity:
    """The area, where what it needs is there."""
    return needs.with_value(np.where(np.isnan(needs.value), np.nan, area))
