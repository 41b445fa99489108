"""The concentration at the time of the dose."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import Bools, Floats, first_row, highest, known, only, pick, row_numbers
from sdtm_nca.nca.corrections import Log, Step
from sdtm_nca.nca.curve import Curve, Point, decay, interpolate
from sdtm_nca.nca.inputs import Dosing
from sdtm_nca.nca.observed import NEAR_LIMIT
from sdtm_nca.nca.records import Records
from sdtm_nca.nca.rules import Boundaries, Convention, Defect, MissingTrough, Predose

_START_AT_THE_SAMPLE = {Defect.BOLUS_SAMPLE_AT_ZERO, Defect.BOLUS_ZERO_AT_DOSE, Defect.BOLUS_AREA_WITHOUT_C0}


@dataclass(frozen=True)
class WholeCurve:
    """The curve from the dose on. The last two fields are missing unless the dose is a bolus."""

    curve: Curve
    c0: Floats
    back_extrapolated_until: Floats


def move_predose(records: Records, dosing: Dosing, lambda_z: Floats, rules: Convention, log: Log) -> Curve:
    """Bring the predose sample to time 0. With no λz, a trough that was long before stays where it is."""
    sample = records.curve.start
    zero = np.zeros_like(sample.time)
    corrected = dosing.repeated & (rules.boundaries is Boundaries.CORRECT)
    late = corrected & (sample.time > 0)
    early = corrected & (sample.time < 0) & (sample.conc > 0)
    decayed = early & known(lambda_z)
    kept = (sample.time != 0) & ~late & ~early
    if Defect.EARLY_TROUGH_LOST not in rules.defects:
        interval = np.where(known(dosing.tau), dosing.tau, highest(records.curve.time))
        kept |= early & ~decayed & (-sample.time <= NEAR_LIMIT * interval)

    moved = Point(zero, np.select([late, decayed], [np.nan, decay(sample, zero, lambda_z)], sample.conc))
    for step, where in (
        (Step.PREDOSE_MOVED, kept),
        (Step.PREDOSE_LATE, late),
        (Step.PREDOSE_DECAYED, decayed),
    ):
        log.add(step, where, records.time_zero, sample, moved, sample)
    return _starting_with(records.curve, moved, kept | late | decayed)


def fill_time_zero(
    curve: Curve, records: Records, dosing: Dosing, trough: Floats, rules: Convention, log: Log
) -> WholeCurve:
    """`trough` stands in for a missing predose concentration at steady state."""
    before = curve.start
    zero, missing = np.zeros_like(before.time), ~before.exists
    single, repeated = ~dosing.bolus & ~dosing.repeated, ~dosing.bolus & dosing.repeated
    zero_for_trough = rules.missing_trough is MissingTrough.ZERO or Defect.ZERO_FOR_TROUGH in rules.defects
    to_zero = (
        (single & missing & (rules.predose is not Predose.ENDOGENOUS))
        | (single & (before.conc > 0) & (rules.predose is Predose.ZERO))
        | (repeated & missing & zero_for_trough)
    )
    to_trough = repeated & dosing.steady_state & missing & known(trough) & ~to_zero
    start = Point(zero, np.where(to_zero, 0.0, trough))
    log.add(Step.START_AT_ZERO, to_zero, records.time_zero, before, start)
    step = Step.START_FROM_CMIN if rules.missing_trough is MissingTrough.CMIN else Step.START_FROM_CTAU
    log.add(step, to_trough, records.time_zero, before, start)
    curve = _starting_with(curve, start, to_zero | to_trough)

    if not dosing.bolus.any():
        return WholeCurve(curve, zero * np.nan, zero * np.nan)
    return _start_bolus(curve, records, dosing, rules, log)


def _start_bolus(curve: Curve, records: Records, dosing: Dosing, rules: Convention, log: Log) -> WholeCurve:
    sample, row, positive = curve.start, row_numbers(curve.conc), curve.conc > 0
    zero = np.zeros_like(sample.time)
    first_after_dose = first_row(positive & (row > 0))
    by_records = Defect.BOLUS_C0 in rules.defects
    first_positive_row = first_row(positive) if by_records else first_after_dose
    first_positive = pick(curve.conc, first_positive_row)

    until = curve.first(known(curve.conc) & (row > 0)).time
    if rules.boundaries is Boundaries.CORRECT:
        until = pick(curve.time, first_after_dose)
        gap = dosing.bolus & (row > 0) & (row < first_positive_row) & (known(curve.conc) | by_records)
        filled = Curve(curve.time, np.where(gap, first_positive, curve.conc))
        log.add(Step.BOLUS_GAP_FILLED, gap & known(curve.time), records.places, curve, filled)
        curve = filled
    if Defect.BACK_EXTRAPOLATED_AREA in rules.defects:
        until = pick(records.nominal, first_row(positive))

    counts = (row > 0) & (known(curve.conc) | (by_records & known(curve.time)))
    first_row_after = first_row(counts)
    first, second = curve.at_row(first_row_after), curve.first(counts & (row > first_row_after))
    falling = (first.conc > second.conc) & (second.conc > 0)
    c0 = np.where(falling, interpolate(first, second, zero, falling), first_positive)

    kept = dosing.bolus & _is_c0(sample, records, dosing, rules)
    replaced, start = dosing.bolus & ~kept, Point(zero, c0)
    log.add(Step.C0_EXTRAPOLATED, replaced & falling, records.time_zero, sample, start, first, second)
    log.add(Step.C0_FROM_FIRST, replaced & ~falling & start.exists, records.time_zero, sample, start)
    reported = np.where(kept, sample.conc, c0)
    if Defect.BOLUS_SAMPLE_AT_ZERO in rules.defects:
        reported = np.where(kept & (sample.conc == 0), first_positive, reported)
    if Defect.BOLUS_AREA_WITHOUT_C0 in rules.defects:
        reported = np.where(kept & (sample.conc == 0), c0, reported)
    return WholeCurve(
        _starting_with(curve, start, replaced),
        c0=only(dosing.bolus, reported),
        back_extrapolated_until=only(dosing.bolus, np.where(kept, 0.0, until)),
    )


def _is_c0(sample: Point, records: Records, dosing: Dosing, rules: Convention) -> Bools:
    """Does the curve of a bolus start at the sample for time 0, as it was measured?"""
    if rules.defects & _START_AT_THE_SAMPLE:
        at_dose: Bools = sample.exists & (records.curve.start.time == 0)
        return at_dose
    return (sample.conc > 0) & ~records.predose & ~dosing.repeated & rules.observed_c0


def _starting_with(curve: Curve, start: Point, where: Bools) -> Curve:
    if not where.any():
        return curve
    time, conc = curve.time.copy(), curve.conc.copy()
    time[0, where], conc[0, where] = start.time[where], start.conc[where]
    return Curve(time, conc)
