"""The time for which the curve is at or above a threshold, and its area during that time."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import Bools, Floats, highest, known, only
from sdtm_nca.nca.blocks import Block
from sdtm_nca.nca.boundaries import Areas
from sdtm_nca.nca.corrections import DOSING_INTERVAL
from sdtm_nca.nca.curve import Curve, Point, interpolate
from sdtm_nca.nca.flags import Flag
from sdtm_nca.nca.inputs import Dosing
from sdtm_nca.nca.observed import is_cut_at_tau
from sdtm_nca.nca.quantity import Quantity, flag_where
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Convention
from sdtm_nca.nca.trapezoids import Trapezoids, segments_between, trapezoids


@dataclass(frozen=True)
class Above:
    stretches: Trapezoids  # the part of each segment that is at or above the threshold
    quantities: dict[str, Quantity]


def above_threshold(
    block: Block, areas: Areas, threshold: Floats, dosing: Dosing, rules: Convention
) -> Above:
    """From the dose to τ or, where there is none, to the last sample."""
    curve = _to_end_of_interval(areas, dosing, rules)
    stretches = _stretches_above(trapezoids(curve, rules.auc_method), threshold, dosing.tau)
    last = curve.last(known(curve.conc))
    still_above = (last.conc > threshold) & ~(last.time >= dosing.tau)
    # A BLQ result says that the curve is under the threshold only if the limit is not above it.
    unseen = highest(only(block.blq & (block.time > 0), block.lloq)) > threshold
    level = Quantity.of(threshold, Reason.NO_THRESHOLD)
    needs = (level + areas.whole.auc_all).unless(unseen, Reason.THRESHOLD_UNDER_LLOQ)
    needs = needs.flagged(flag_where(still_above, Flag.ENDS_ABOVE_THRESHOLD))
    quantities = {
        "threshold": level,
        "time_above": needs.with_value((stretches.right.time - stretches.left.time).sum(axis=0)),
        "auc_while_above": needs.with_value(stretches.totals()[0]),
    }
    return Above(stretches, quantities)


def _to_end_of_interval(areas: Areas, dosing: Dosing, rules: Convention) -> Curve:
    """With BLQ as 0, whatever the rule for areas is, and with the end of AUCtau if the samples stop short."""
    time, cut = areas.curve.time, is_cut_at_tau(dosing, rules)
    conc = np.where(areas.blq & np.isnan(areas.curve.conc) & (time > 0), 0.0, areas.curve.conc)
    curve = Curve(time, conc).only(~(cut & (time > dosing.tau)))
    if (interval := areas.intervals.get(DOSING_INTERVAL)) is None:
        return curve
    last = curve.last(known(curve.conc))
    short = (last.time < dosing.tau) & (last.conc > 0) & ~cut & known(interval.auc.reportable)
    return Curve(
        np.vstack([time, dosing.tau]), np.vstack([curve.conc, only(short, interval.conc_at_end.value)])
    )


def _stretches_above(segments: Trapezoids, threshold: Floats, until: Floats) -> Trapezoids:
    """A segment crosses the threshold on the line or the exponential by which it is integrated."""
    left, right, logarithmic = segments.left, segments.right, segments.logarithmic
    fraction = np.where(
        logarithmic,
        np.log(threshold / left.conc) / np.log(right.conc / left.conc),
        (threshold - left.conc) / (right.conc - left.conc),
    )
    crossing = left.time + fraction * (right.time - left.time)
    start = np.where(left.conc >= threshold, left.time, crossing)
    end = np.fmin(np.where(right.conc >= threshold, right.time, crossing), until)
    counts: Bools = (np.maximum(left.conc, right.conc) >= threshold) & (start < end)

    def point(time: Floats) -> Point:
        return Point(
            *(np.where(counts, each, 0.0) for each in (time, interpolate(left, right, time, logarithmic)))
        )

    return segments_between(point(start), point(end), logarithmic)
