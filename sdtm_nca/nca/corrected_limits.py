"""Brings a copy of the curve to an area's limits by correcting the records planned for them."""

from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.nca.arrays import NO_ROW, Bools, Floats, known, last_row, row_numbers
from sdtm_nca.nca.blocks import NO_SAMPLE
from sdtm_nca.nca.corrections import Log, Step
from sdtm_nca.nca.curve import Curve, Point, decay, interpolate
from sdtm_nca.nca.inputs import Dosing, Interval
from sdtm_nca.nca.observed import NEAR_LIMIT
from sdtm_nca.nca.records import Records
from sdtm_nca.nca.rules import AucMethod, Convention, Defect, MissingTrough
from sdtm_nca.nca.trapezoids import is_logarithmic

# Sampling must reach this fraction of the dosing interval to say anything of the rest.
LEAST_OF_INTERVAL = 1 / 3


@dataclass(frozen=True)
class LimitCorrector:
    records: Records
    dosing: Dosing
    lambda_z: Floats
    rules: Convention

    def corrected(
        self, curve: Curve, neighbours: Curve, predose: Floats, interval: Interval, log: Log
    ) -> tuple[Curve, Floats]:
        """Move the samples that were off schedule, then fill the limits that have no concentration.

        Returns the curve, and the time from which it follows the terminal line.
        """
        limits = (interval.start, interval.end)
        for limit in limits:
            curve = self.move_sample(curve, neighbours, limit, log)
        moved = curve
        for limit in limits:
            curve = self.impute(curve, moved, predose, limit, log)
        on_line = ~self.closed_by_predose(moved, predose, interval.end)
        return curve, np.where(on_line, moved.last(known(moved.conc)).time, np.inf)

    def move_sample(self, curve: Curve, neighbours: Curve, limit: Floats, log: Log) -> Curve:
        """SDT-2 and 3, MDT-2 and 3. A sample with no concentration moves in time only."""
        row, place = self.records.planned_for(limit)
        sample = curve.at_row(row)
        early, late = sample.time < limit, sample.time > limit
        if not (early | late).any():
            return curve
        before, after = neighbours.around(limit)
        interpolated = (early & after.exists) | (late & before.exists)
        decayed = early & ~after.exists & known(self.lambda_z)
        conc = np.where(decayed, decay(before, limit, self.lambda_z), self.interpolated(before, after, limit))
        moved = Point(limit, np.where(sample.exists, conc, np.nan))
        log.add(Step.MOVED_BY_INTERPOLATION, interpolated, place, sample, moved, before, after)
        log.add(Step.MOVED_BY_DECAY, decayed, place, sample, moved, before)
        return curve.with_point(row, moved, interpolated | decayed)

    def impute(self, curve: Curve, neighbours: Curve, predose: Floats, limit: Floats, log: Log) -> Curve:
        """SDC-2 and 3, MDC-1 to 3. `predose` is the measured concentration at time 0."""
        row, place = self.records.planned_for(limit)
        record = curve.at_row(row)
        missing = (row != NO_ROW) & ~record.exists
        if not missing.any():
            return curve
        before, after = neighbours.around(limit)
        repeats = self.closed_by_predose(neighbours, predose, limit) & missing
        interpolated = missing & ~repeats & before.exists & after.exists
        nearest = decay(before, limit, self.lambda_z)
        if Defect.BACKWARD_EXTRAPOLATION in self.rules.defects:
            nearest = np.where(before.exists, nearest, decay(after, limit, self.lambda_z))
        decayed = missing & ~repeats & ~interpolated & known(nearest)
        near = missing & ~repeats & ~interpolated & ~decayed & is_near(before.time, limit, self.rules)

        conc = np.select(
            [repeats, interpolated, near],
            [predose, self.interpolated(before, after, limit), before.conc],
            nearest,
        )
        imputed = Point(limit, conc)
        log.add(Step.CTAU_FROM_START, repeats, place, record, imputed)
        log.add(Step.INTERPOLATED, interpolated, place, record, imputed, before, after)
        log.add(Step.DECAYED, decayed, place, record, imputed, before, after)
        log.add(Step.FROM_NEAR_SAMPLE, near, place, record, imputed)
        return curve.with_point(row, imputed, repeats | interpolated | decayed | near)

    def closed_by_predose(self, curve: Curve, predose: Floats, limit: Floats) -> Bools:
        """MDC-1: at steady state the trough at time 0 stands for that at τ, where that alone is missing."""
        dosing, records = self.dosing, self.records
        cycles = dosing.repeated & dosing.steady_state & (self.rules.missing_trough is MissingTrough.CTAU)
        closes: Bools = cycles & ~dosing.bolus & (limit == dosing.tau) & known(predose)
        if not closes.any():
            return closes
        before, after = curve.around(limit)
        closes &= before.time != limit
        if Defect.PREDOSE_CLOSES_INTERVAL in self.rules.defects:
            return closes
        time = records.curve.time
        has_trough = (known(curve.conc) & (np.abs(curve.time - limit) <= NEAR_LIMIT * limit)).any(axis=0)
        # After the last concentration comes a sample that is BLQ, or another that is missing too.
        follows = (records.sample != NO_SAMPLE) & (time > before.time)
        others = follows & np.where(records.blq, records.nominal <= limit, records.nominal < limit)
        reaches = (before.time >= (1 - NEAR_LIMIT) * LEAST_OF_INTERVAL * limit) & (
            before.time > curve.peak.time
        )
        added = (limit - before.time) * (before.conc + predose) / 2
        too_much = ~after.exists & (added > before.conc / self.lambda_z) & _is_linear(self.rules)
        closes &= ~has_trough & ~others.any(axis=0) & reaches & ~too_much
        return closes

    def interpolated(self, before: Point, after: Point, time: Floats) -> Floats:
        return interpolate_limit(before, after, time, self.rules.auc_method)


def _is_linear(rules: Convention) -> bool:
    return rules.auc_method is AucMethod.LINEAR


def is_near(time: Floats, limit: Floats, rules: Convention) -> Bools:
    """Whether a last sample can stand for a limit just after it, where there is no λz."""
    near: Bools = (time >= (1 - NEAR_LIMIT) * limit) & (Defect.EARLY_TROUGH_LOST not in rules.defects)
    return near


def with_last_sample_fixed(records: Records, lambda_z: Floats, rules: Convention) -> Records:
    """An early last sample that cannot be moved to its planned time counts as unscheduled, and stays.

    It cannot be moved without λz, nor where the longer trapezoid would hold more than the whole tail.
    """
    curve, row = records.curve, row_numbers(records.nominal)
    last_at = last_row(known(curve.conc))
    early = (row == last_at) & (row > 0) & (curve.time < records.nominal)
    if not early.any():
        return records
    last, previous = curve.at_row(last_at), curve.last(known(curve.conc) & (row < last_at))
    added = (records.nominal - last.time) * (previous.conc + last.conc) / 2
    stays = (added > last.conc / lambda_z) & (Defect.LINEAR_TAIL not in rules.defects)
    stays |= np.isnan(lambda_z) & (Defect.EARLY_TROUGH_LOST not in rules.defects)
    return replace(records, nominal=np.where(early & stays, curve.time, records.nominal))


def interpolate_limit(before: Point, after: Point, time: Floats, method: AucMethod) -> Floats:
    """Logarithmic under the log-down method alone, between falling positive values."""
    log_down = method if method is AucMethod.LINEAR_LOG_DOWN else AucMethod.LINEAR
    return interpolate(before, after, time, is_logarithmic(before, after, log_down, time))
