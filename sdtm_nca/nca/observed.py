"""The samples that count as observations of this dose, and what is read straight from them."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import (
    NO_ROW,
    Bools,
    Floats,
    Ints,
    first_row,
    highest,
    known,
    last_row,
    lowest,
    only,
    pick,
    row_numbers,
    running,
)
from sdtm_nca.nca.blocks import Block
from sdtm_nca.nca.curve import Curve, Point
from sdtm_nca.nca.inputs import Dosing
from sdtm_nca.nca.quantity import Quantity
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Boundaries, Convention, Defect, Lag, Predose

# A sample this close to the end of an infusion, as a fraction of its duration, was drawn at that end.
END_OF_INFUSION = 0.1
# A sample stands for a limit or a trough if it was drawn this close to it, as a fraction of the interval.
NEAR_LIMIT = 0.1
# One that was planned as the trough can be this far off, and is then flagged.
_FARTHEST_TROUGH = 0.25


@dataclass(frozen=True)
class Observed:
    """A block's samples, told apart by where they stand to the dose."""

    zero_row: Ints  # the sample that stands for time 0
    after_dose: Bools
    curve: Curve  # those that can be the peak or in the terminal fit
    in_interval: Bools  # within the dosing interval
    why_empty: Quantity  # has a reason where nothing is measurable


def observe(block: Block, dosing: Dosing, rules: Convention) -> Observed:
    if rules.boundaries is Boundaries.CORRECT:
        zero_row = row_for_time_zero(block, dosing)
        later = np.where(block.nominal <= 0, (block.time > 0) & ~block.predose, ~(block.time < 0))
        in_interval = block.nominal <= dosing.tau
    else:
        zero_row = _row_at_dose(block, dosing)
        later = (block.time > 0) & ~block.predose
        in_interval = block.time <= dosing.tau
    at_zero = row_numbers(block.time) == zero_row
    after_dose = later & ~at_zero

    curve = Curve(block.time, block.conc)
    if Defect.PREDOSE_PEAK not in rules.defects:
        before_dose = block.predose | (block.time < 0)
        is_no_peak = ~dosing.repeated & (
            (dosing.bolus & before_dose) | (~dosing.bolus & (rules.predose is Predose.ZERO))
        )
        if Defect.OTHER_DOSE_SAMPLE not in rules.defects:
            at_zero &= ~(dosing.repeated & (block.time < -_FARTHEST_TROUGH * dosing.tau))
        time = np.where(at_zero & (before_dose | np.isnan(block.time)), 0.0, block.time)
        curve = Curve(time, only(after_dose | (at_zero & ~is_no_peak), block.conc))

    has_result = (after_dose & (block.blq | known(block.conc))).any(axis=0)
    reason = np.where(has_result, Reason.NOTHING_MEASURABLE, Reason.NO_RESULTS).astype(np.int8)
    why_empty = Quantity.of(np.zeros(len(dosing))).withheld(~(has_result & (highest(curve.conc) > 0)), reason)
    return Observed(zero_row, after_dose, curve, in_interval & (after_dose | at_zero), why_empty)


def _row_at_dose(block: Block, dosing: Dosing) -> Ints:
    """On a curve of actual times: the sample at 0, or else the predose sample. A result goes before none."""
    at_dose = (block.time == 0) | ((block.nominal == 0) & (block.time < 0))
    if block.predose.any():
        at_dose |= block.predose & (row_numbers(block.time) == row_for_time_zero(block, dosing))
    with_result = at_dose & (block.blq | known(block.conc))
    return last_row(np.where(with_result.any(axis=0), with_result, at_dose))


def is_cut_at_tau(dosing: Dosing, rules: Convention) -> Bools:
    """The profiles whose samples after τ count for λz and AUCtau alone."""
    return dosing.repeated & known(dosing.tau) & (Defect.INTERVAL_CUT_AT_TAU in rules.defects)


def peak_candidates(observed: Observed, dosing: Dosing, rules: Convention) -> Curve:
    within = (dosing.steady_state & known(dosing.tau) & rules.peak_within_tau) | is_cut_at_tau(dosing, rules)
    return observed.curve.only(observed.in_interval | ~within) if within.any() else observed.curve


def peak(observed: Observed, dosing: Dosing, rules: Convention) -> tuple[Quantity, Quantity]:
    """Cmax, and the first time at which it was seen."""
    top, empty = peak_candidates(observed, dosing, rules).peak, observed.why_empty.reason
    cmax = Quantity.of(top.conc, empty).unless(~top.exists, Reason.EMPTY_INTERVAL)
    cmax = cmax.withheld(empty == Reason.NO_RESULTS, empty)
    tmax = cmax.with_value(top.time).withheld(empty != Reason.NONE, empty)
    return cmax, tmax.unless(np.isnan(top.time), Reason.PEAK_UNTIMED).withheld(
        top.time < 0, Reason.BEFORE_DOSE
    )


def trough_sample(block: Block, observed: Observed, dosing: Dosing, rules: Convention) -> Point:
    """The result nearest to the end of the dosing interval, with BLQ as 0. `block` is before the BLQ rule."""
    if np.isnan(dosing.tau).all():
        return Point(dosing.tau, dosing.tau)
    results = Curve(block.time, only(observed.after_dose, np.where(block.blq, 0.0, block.conc)))
    distance = only(known(results.conc), np.abs(block.time - dosing.tau))
    reach = np.where(block.nominal == dosing.tau, _FARTHEST_TROUGH, NEAR_LIMIT) * dosing.tau
    reach *= ~is_cut_at_tau(dosing, rules)
    return results.at_row(
        first_row((distance == lowest(only(distance <= reach, distance))) & (distance <= reach))
    )


def minimum(
    block: Block, observed: Observed, trough: Point, dosing: Dosing, rules: Convention
) -> tuple[Quantity, Quantity]:
    """Cmin within the dosing interval, and its first time. A BLQ sample that was left out counts as 0."""
    conc = only(observed.in_interval, np.where(block.blq, 0.0, block.conc))
    needs_trough = Defect.CTAU_FROM_CURVE not in rules.defects
    if needs_trough:  # a trough that was a little late still ends the interval
        conc = np.where(np.isnan(conc) & (block.time == trough.time), trough.conc, conc)
    bottom = Curve(np.maximum(observed.curve.time, 0), conc).first(conc == lowest(conc))
    reason = np.where(known(dosing.tau), Reason.EMPTY_INTERVAL, Reason.NO_TAU).astype(np.int8)
    cmin = Quantity.of(bottom.conc, reason)
    if needs_trough:
        has_start = known(pick(conc, observed.zero_row))
        cmin = cmin.unless(~has_start & ~trough.exists & (bottom.conc > 0), Reason.NO_TROUGHS)
    return cmin, cmin.with_value(bottom.time).unless(np.isnan(bottom.time), Reason.UNTIMED)


def lag_time(block: Block, observed: Observed, rules: Convention) -> Quantity:
    """The time of the last sample before the drug appears, or 0 if there is none."""
    curve, row = observed.curve, row_numbers(block.time)
    conc = np.where(block.blq, 0.0, curve.conc)
    reason = Reason.NONE
    if Defect.LAG_TIME in rules.defects:
        before = (conc == 0) & (row < last_row(conc > 0))
    elif rules.lag is Lag.BEFORE_FIRST_RISE:
        previous = Curve(curve.time, conc).without_gaps().conc
        rises = conc > np.vstack([np.nan_to_num(previous[:1] * (curve.time[:1] <= 0)), previous[:-1]])
        before = known(conc) & ~running(np.logical_or, rises)
        reason = Reason.NO_RISE
    else:
        before = (conc == 0) & ~running(np.logical_or, conc > 0)
    lag = np.fmax(curve.last(before & known(curve.time)).time, 0)
    never = ~(known(conc) & ~before).any(axis=0) & (reason is Reason.NO_RISE)
    return observed.why_empty.with_value(lag).unless(never, reason)


def end_of_infusion(block: Block, observed: Observed, dosing: Dosing) -> Quantity:
    """The concentration of the sample nearest to the end of the infusion, by actual or nominal time."""
    distance = np.fmin(np.abs(block.time - dosing.duration), np.abs(block.nominal - dosing.duration))
    distance = only(observed.after_dose & known(block.conc) & (dosing.duration > 0), distance)
    nearest = (distance == lowest(distance)) & (distance <= END_OF_INFUSION * dosing.duration)
    reason = np.where(dosing.duration > 0, Reason.NO_END_OF_INFUSION, Reason.NO_DURATION).astype(np.int8)
    return Quantity.of(observed.curve.first(nearest).conc, reason)


def predose_concentration(block: Block, observed: Observed) -> Floats:
    return Curve(block.time, block.conc).at_row(observed.zero_row).conc


def row_for_time_zero(block: Block, dosing: Dosing) -> Ints:
    """Of those planned for time 0 or before: the last result before the dose, else the first after."""
    # A sample planned nearer to the previous dose than to this one is not this dose's trough.
    of_previous_dose = dosing.repeated & (block.nominal <= -dosing.tau / 2)
    planned = (block.nominal <= 0) & ~of_previous_dose
    usable = planned & known(block.time) & (block.blq | known(block.conc))
    row = last_row(usable & (block.predose | (block.time <= 0)))
    row = np.where(row == NO_ROW, first_row(usable), row)
    return np.where(row == NO_ROW, last_row(planned), row)
