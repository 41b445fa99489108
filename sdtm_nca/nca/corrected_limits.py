"""Brings a copy of the curve to an area's limits by correcting the records planned for them."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import NO_ROW, Floats, known
from sdtm_nca.nca.corrections import Log, Step
from sdtm_nca.nca.curve import Curve, Point, decay, interpolate
from sdtm_nca.nca.inputs import Dosing, Interval
from sdtm_nca.nca.records import Records
from sdtm_nca.nca.rules import AucMethod, Convention, Defect, MissingTrough
from sdtm_nca.nca.trapezoids import is_logarithmic


@dataclass(frozen=True)
class LimitCorrector:
    records: Records
    dosing: Dosing
    lambda_z: Floats
    rules: Convention

    def corrected(
        self, curve: Curve, neighbours: Curve, predose: Floats, interval: Interval, log: Log
    ) -> Curve:
        """Move the samples that were off schedule, then fill the limits that have no concentration."""
        limits = (interval.start, interval.end)
        for limit in limits:
            curve = self.move_sample(curve, neighbours, limit, log)
        moved = curve
        for limit in limits:
            curve = self.impute(curve, moved, predose, limit, log)
        return curve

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
        record, dosing = curve.at_row(row), self.dosing
        missing = (row != NO_ROW) & ~record.exists
        if not missing.any():
            return curve
        before, after = neighbours.around(limit)
        cycles = dosing.repeated & dosing.steady_state & (self.rules.missing_trough is MissingTrough.CTAU)
        unsampled_tau = (limit == dosing.tau) & (before.time != limit)
        repeats = missing & cycles & ~dosing.bolus & unsampled_tau & known(predose)
        interpolated = missing & ~repeats & before.exists & after.exists
        nearest = decay(before, limit, self.lambda_z)
        if Defect.BACKWARD_EXTRAPOLATION in self.rules.defects:
            nearest = np.where(before.exists, nearest, decay(after, limit, self.lambda_z))
        decayed = missing & ~repeats & ~interpolated & known(nearest)

        conc = np.select([repeats, interpolated], [predose, self.interpolated(before, after, limit)], nearest)
        imputed = Point(limit, conc)
        log.add(Step.CTAU_FROM_START, repeats, place, record, imputed)
        log.add(Step.INTERPOLATED, interpolated, place, record, imputed, before, after)
        log.add(Step.DECAYED, decayed, place, record, imputed, before, after)
        return curve.with_point(row, imputed, repeats | interpolated | decayed)

    def interpolated(self, before: Point, after: Point, time: Floats) -> Floats:
        return interpolate_limit(before, after, time, self.rules.auc_method)


def interpolate_limit(before: Point, after: Point, time: Floats, method: AucMethod) -> Floats:
    """Logarithmic under the log-down method alone, between falling positive values."""
    log_down = method if method is AucMethod.LINEAR_LOG_DOWN else AucMethod.LINEAR
    return interpolate(before, after, time, is_logarithmic(before, after, log_down, time))
