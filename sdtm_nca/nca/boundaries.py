"""The two ways to give a curve its start and an area its limits: correct the samples, or interpolate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sdtm_nca.nca.areas import IntervalArea, WholeArea, integrate_corrected, integrate_whole, interval_area
from sdtm_nca.nca.arrays import NO_ROW, Bools, Codes, Floats, highest, known, last_row, only
from sdtm_nca.nca.blocks import NO_SAMPLE
from sdtm_nca.nca.corrected_limits import LEAST_OF_INTERVAL, LimitCorrector, with_last_sample_fixed
from sdtm_nca.nca.corrections import DOSING_INTERVAL, Log, Place, Step
from sdtm_nca.nca.curve import Curve, Point, decay, interpolate
from sdtm_nca.nca.inputs import Dosing, Interval
from sdtm_nca.nca.observed import NEAR_LIMIT, Observed, is_cut_at_tau
from sdtm_nca.nca.quantity import Quantity
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.records import Records, add_limit_records
from sdtm_nca.nca.rules import Boundaries, Convention, Defect, MissingTrough
from sdtm_nca.nca.terminal import TerminalFit, fit_terminal_phase
from sdtm_nca.nca.time_zero import fill_time_zero, move_predose
from sdtm_nca.nca.trapezoids import is_logarithmic, trapezoids

# After this many time constants the terminal line adds no area, and soon after it would round to 0.
_UNDERFLOW = 600
# Sampling that stops early still gives AUCtau if no more than this percentage of it was left.
_ALL_BUT_GONE = 20


@dataclass(frozen=True)
class Areas:
    curve: Curve  # from time 0, as the areas to Tlast see it
    blq: Bools  # of its rows
    whole: WholeArea
    intervals: dict[int, IntervalArea]  # by DOSING_INTERVAL or the number of a partial area


@dataclass(frozen=True)
class AreaInputs:
    records: Records
    dosing: Dosing
    fit: TerminalFit
    cmin: Floats
    trough_sample: Point
    observed: Observed
    fit_role: Codes
    rules: Convention

    def trough(self, ctau: Floats) -> Floats:
        """What stands for a missing predose concentration at steady state."""
        stand_ins = {MissingTrough.CTAU: ctau, MissingTrough.CMIN: self.cmin}
        stand_in = stand_ins.get(self.rules.missing_trough, ctau * np.nan)
        if Defect.CTAU_FROM_CURVE in self.rules.defects or self.rules.missing_trough not in stand_ins:
            return stand_in
        measured = self.trough_sample.conc
        return np.where((measured > 0) & known(stand_in), stand_in, measured)


def integrate(given: AreaInputs, partial_areas: Sequence[Interval], log: Log) -> Areas:
    intervals = dict(enumerate(partial_areas))
    if not np.isnan(given.dosing.tau).all():
        intervals = {DOSING_INTERVAL: Interval.of(len(given.dosing), 0, given.dosing.tau), **intervals}
    corrects = given.rules.boundaries is Boundaries.CORRECT
    areas = (_by_correction if corrects else _by_interpolation)(given, intervals, log)
    if given.rules.all_blq_is_zero:
        areas = _zero_where_all_blq(areas, intervals, given.observed.why_empty)
    if DOSING_INTERVAL in intervals:
        areas.intervals[DOSING_INTERVAL] = _where_sampled(areas.intervals[DOSING_INTERVAL], given)
    return areas


def _zero_where_all_blq(areas: Areas, intervals: dict[int, Interval], why_empty: Quantity) -> Areas:
    """A curve of zeros has no Tlast and no λz, but it has areas."""
    blank = why_empty.reason == Reason.NOTHING_MEASURABLE
    if not blank.any():
        return areas
    blank &= highest(areas.curve.conc) == 0
    zero = Quantity.of(np.zeros(len(blank)))
    names = ("auc_last", "aumc_last", "auc_all", "aumc_all")
    whole: dict[str, Any] = {name: zero.where(blank, getattr(areas.whole, name)) for name in names}
    stretches = {
        number: replace(area, auc=zero.where(asked, area.auc), aumc=zero.where(asked, area.aumc))
        for number, area in areas.intervals.items()
        for asked in [blank & known(intervals[number].end)]
    }
    return replace(areas, whole=replace(areas.whole, **whole), intervals=stretches)


def _where_sampled(area: IntervalArea, given: AreaInputs) -> IntervalArea:
    """AUCtau needs samples between the troughs, and past the start of the interval."""
    records, tau = given.records, given.dosing.tau
    curve = records.curve
    inside = (records.nominal > 0) & (records.nominal < tau) & known(curve.conc)
    troughs_only = last_row(inside & (curve.time != given.trough_sample.time)) == NO_ROW
    sampled_until = curve.last(known(curve.conc) | (records.blq & known(curve.time))).time
    stops_early = sampled_until < (1 - NEAR_LIMIT) * LEAST_OF_INTERVAL * tau
    stops_early &= ~(area.percent_extrapolated <= _ALL_BUT_GONE)
    stops_early &= Defect.INTERVAL_FROM_EARLY_SAMPLES not in given.rules.defects
    auc, aumc = (
        q.withheld(troughs_only, Reason.TROUGHS_ONLY).withheld(stops_early, Reason.STOPS_EARLY)
        for q in (area.auc, area.aumc)
    )
    return replace(area, auc=auc, aumc=aumc)


def _by_correction(given: AreaInputs, intervals: dict[int, Interval], log: Log) -> Areas:
    """Each area has its own copy of the curve, so that a correction for one changes no other."""
    dosing, rules, lambda_z = given.dosing, given.rules, given.fit.lambda_z.value
    limits = [limit for interval in intervals.values() for limit in (interval.start, interval.end)]
    records = with_last_sample_fixed(given.records, lambda_z, rules) if limits else given.records
    records = add_limit_records(records, limits, log)
    corrector = LimitCorrector(records, dosing, lambda_z, rules)
    moved = move_predose(records, dosing, lambda_z, rules, log)
    predose = moved.start.conc

    ctau = dosing.tau * np.nan
    if DOSING_INTERVAL in intervals and np.isnan(predose).any():
        trial, _ = corrector.corrected(
            moved, records.curve, predose, intervals[DOSING_INTERVAL], log.discarded()
        )
        ctau = trial.conc_at(dosing.tau)
    trough = given.trough(ctau)
    started = fill_time_zero(moved, records, dosing, trough, rules, log)
    whole = integrate_whole(started, records.blq, given.observed.why_empty, rules)

    as_drawn = Defect.PREDOSE_NEIGHBOUR in rules.defects

    def copy_for(interval: Interval, log: Log) -> tuple[Curve, Floats]:
        if Defect.BACKWARD_EXTRAPOLATION in rules.defects:
            copy, on_line_from = corrector.corrected(
                moved, records.curve if as_drawn else moved, predose, interval, log
            )
            filled = fill_time_zero(copy, records, dosing, trough, rules, log.discarded()).curve
            from_zero = interval.start == 0
            return Curve(
                np.where(from_zero, filled.time, copy.time), np.where(from_zero, filled.conc, copy.conc)
            ), on_line_from
        measured = records.curve.start
        neighbours = started.curve.with_point(0, measured, measured.exists & ~dosing.bolus & as_drawn)
        return corrector.corrected(started.curve, neighbours, predose, interval, log)

    areas = {}
    for number, interval in intervals.items():
        copy, on_line_from = copy_for(interval, log.for_area(number))
        area = integrate_corrected(copy, interval, whole, rules, on_line_from)
        grown = (lambda_z <= 0) & (interval.end > whole.tlast.value)  # extrapolated along a rising line
        auc, aumc, at_end = (
            q.withheld(grown, Reason.ENDS_PAST_TLAST) for q in (area.auc, area.aumc, area.conc_at_end)
        )
        areas[number] = replace(area, auc=auc, aumc=aumc, conc_at_end=at_end)
    return Areas(started.curve, records.blq, whole, areas)


def _by_interpolation(given: AreaInputs, intervals: dict[int, Interval], log: Log) -> Areas:
    """One curve of actual times, which the terminal fit carries on."""
    records, dosing, rules, fit = given.records, given.dosing, given.rules, given.fit
    moved = move_predose(records, dosing, fit.lambda_z.value, rules, log)
    ctau = dosing.tau * np.nan
    if rules.missing_trough is MissingTrough.CTAU:
        ctau = _limit(moved, dosing.tau, fit, rules, log.discarded()).conc
    started = fill_time_zero(moved, records, dosing, given.trough(ctau), rules, log)
    whole = integrate_whole(started, records.blq, given.observed.why_empty, rules)

    areas = {}
    for number, interval in intervals.items():
        own = _fit_for(interval, given)
        horizon = whole.tlast.value + _UNDERFLOW / own.lambda_z.reportable
        start, end = (
            _limit(started.curve, time, own, rules, log.for_area(number))
            for time in (interval.start, np.where(interval.end > horizon, horizon, interval.end))
        )
        curve = _as_seen_from(end.time, started.curve, own, rules)
        areas[number] = integrate_interpolated(curve, start, end, whole, own.lambda_z, rules)
    if (cut := is_cut_at_tau(dosing, rules)).any():
        within = replace(started, curve=started.curve.only(~(cut & (started.curve.time > dosing.tau))))
        whole = integrate_whole(within, records.blq, given.observed.why_empty, rules)
    return Areas(started.curve, records.blq, whole, areas)


def _fit_for(interval: Interval, given: AreaInputs) -> TerminalFit:
    if Defect.FIT_WITHIN_INTERVAL not in given.rules.defects:
        return given.fit
    curve = given.observed.curve
    within = curve.only((curve.time >= interval.start) & (curve.time <= interval.end))
    observed = replace(given.observed, curve=within)
    return fit_terminal_phase(observed, given.fit_role, given.dosing, given.rules)


def _as_seen_from(time: Floats, curve: Curve, fit: TerminalFit, rules: Convention) -> Curve:
    """A limit that decays from Clast passes over the zeros after it. With no λz it runs toward them."""
    if rules.boundaries is not Boundaries.INTERPOLATE_TO_TLAST:
        return curve
    decays = known(fit.lambda_z.reportable) | (Defect.FIT_WITHIN_INTERVAL in rules.defects)
    return curve.only(~(decays & (time >= curve.last(curve.conc > 0).time) & (curve.time > time)))


def _limit(curve: Curve, time: Floats, fit: TerminalFit, rules: Convention, log: Log) -> Point:
    if rules.boundaries is Boundaries.INTERPOLATE:
        return Point(time, read_off(curve, time, terminal_line(fit, time), rules, log))
    curve = _as_seen_from(time, curve, fit, rules)
    decayed = decay(curve.last(known(curve.conc)), time, fit.lambda_z.reportable)
    step = Step.DECAYED_BY_OWN_FIT if Defect.FIT_WITHIN_INTERVAL in rules.defects else Step.DECAYED
    return Point(time, read_off(curve, time, decayed, rules, log, step))


def terminal_line(fit: TerminalFit, time: Floats) -> Floats:
    return np.exp(fit.log_intercept.value - fit.lambda_z.value * time)


def read_off(
    curve: Curve,
    time: Floats,
    extrapolated: Floats,
    rules: Convention,
    log: Log,
    step: Step = Step.FROM_FITTED_LINE,
) -> Floats:
    """A sample's value; or one between two, as their segment is integrated; or else the extrapolated one.

    Where there is none, a curve that ends at 0 stays there.
    """
    before, after = curve.around(time)
    sampled = before.time == time
    between = ~sampled & before.exists & after.exists
    beyond = ~sampled & before.exists & ~after.exists
    gone = beyond & (before.conc == 0) & np.isnan(extrapolated)
    gone &= not rules.defects & {Defect.ZEROS_CLOSE_NO_AREA, Defect.FIT_WITHIN_INTERVAL}
    logarithmic = is_logarithmic(before, after, rules.auc_method, curve.peak.time)
    conc = np.select(
        [sampled | gone, between, beyond],
        [before.conc, interpolate(before, after, time, logarithmic), extrapolated],
        np.nan,
    )
    place, nothing, point = Place(np.full(len(time), NO_SAMPLE), time), time * np.nan, Point(time, conc)
    log.add(Step.INTERPOLATED, between, place, Point(nothing, nothing), point, before, after)
    log.add(step, beyond & known(extrapolated), place, Point(nothing, nothing), point, before)
    log.add(Step.STAYS_AT_ZERO, gone, place, Point(nothing, nothing), point)
    return conc


def integrate_interpolated(
    curve: Curve, start: Point, end: Point, whole: WholeArea, lambda_z: Quantity, rules: Convention
) -> IntervalArea:
    """Segments after Tlast are logarithmic. Unless zeros follow Tlast, an interval must start by then, and
    needs λz to pass it."""
    tlast, last = whole.tlast, curve.last(known(curve.conc))
    segments = trapezoids(
        curve.between(start, end), rules.auc_method, tmax=curve.peak.time, log_from=tlast.value
    )
    closed = (last.conc == 0) & end.exists & (Defect.ZEROS_CLOSE_NO_AREA not in rules.defects)
    conc_at_end = tlast.with_value(only(~np.isnan(tlast.value), end.conc))
    conc_at_end = conc_at_end.unless(
        (end.time > tlast.value) & ~(lambda_z.value > 0) & ~closed, Reason.ENDS_PAST_TLAST
    )
    conc_at_end = conc_at_end.unless((start.time > tlast.value) & ~closed, Reason.STARTS_PAST_TLAST)
    return interval_area(segments, start, conc_at_end.unless(~end.exists, Reason.NO_LIMIT), whole, last.time)
