"""The engine's entry point: the steps in their order, over all blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from sdtm_nca.nca import observed as observations
from sdtm_nca.nca.acceptance import Coverage, missed_times
from sdtm_nca.nca.arrays import Bools, Floats, Ints, highest, only
from sdtm_nca.nca.blocks import Block, split_into_blocks
from sdtm_nca.nca.blq import substitute_blq
from sdtm_nca.nca.boundaries import AreaInputs, Areas, integrate
from sdtm_nca.nca.corrections import DOSING_INTERVAL, Corrections, Log
from sdtm_nca.nca.curve import Point
from sdtm_nca.nca.formulas import Quantities, derive, over_partial_area
from sdtm_nca.nca.inputs import Dosing, Interval, Missed, Route, Samples
from sdtm_nca.nca.observed import Observed, observe
from sdtm_nca.nca.quantity import Quantity
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.records import lay_out_records
from sdtm_nca.nca.rules import Convention, Defect, Predose
from sdtm_nca.nca.terminal import TerminalFit, decline_after_peak, fit_terminal_phase
from sdtm_nca.nca.threshold import Above, above_threshold


@dataclass(frozen=True)
class Problem:
    """Everything that the engine needs. `rules_of` gives each profile's position in `rules`."""

    samples: Samples
    dosing: Dosing
    rules: Sequence[Convention]
    rules_of: Ints
    partial_areas: Sequence[Interval] = ()
    missed: Missed = field(default_factory=Missed.none)
    thresholds: Floats | None = None  # a concentration for each profile

    @staticmethod
    def of(
        samples: Samples, dosing: Dosing, rules: Convention, partial_areas: Sequence[Interval] = ()
    ) -> "Problem":
        """With the same rules for every profile."""
        return Problem(samples, dosing, [rules], np.zeros(len(dosing), dtype=np.intp), partial_areas)


@dataclass(frozen=True)
class Workings:
    """One block's results, with every step on the way to them."""

    block: Block  # after the BLQ rule
    observed: Observed
    fit: TerminalFit
    areas: Areas
    above: Above | None
    quantities: Quantities
    partial_areas: list[Quantities]
    corrections: list[Corrections]
    bases: dict[int, tuple[Point, ...]]  # the points from which each of those was worked out


@dataclass(frozen=True)
class Solution:
    """Every parameter for every profile, whether or not it applies to the profile's route and regimen."""

    quantities: Quantities
    partial_areas: list[Quantities]
    corrections: Corrections
    conc: Floats  # of each sample, after the BLQ rule
    in_fit: Bools  # of each sample
    fit_time: Floats  # of each sample that a terminal fit can hold, as the fit would see it


def solve(problem: Problem) -> Solution:
    count, samples = len(problem.dosing), problem.samples
    quantities: Quantities = {}
    partial_areas: list[Quantities] = [{} for _ in problem.partial_areas]
    conc, in_fit = samples.conc.copy(), np.zeros(len(samples.conc), dtype=bool)
    fit_time, corrections = np.full(len(samples.conc), np.nan), []
    for done in work_through(problem):
        for whole, part in zip(
            [quantities, *partial_areas], [done.quantities, *done.partial_areas], strict=True
        ):
            _insert(part, whole, done.block.profiles, count)
        done.block.scatter(done.block.conc, conc)
        in_fit[done.block.sample[done.fit.used]] = True
        done.block.scatter(only(done.observed.curve.conc > 0, done.observed.curve.time), fit_time)
        corrections += done.corrections
    return Solution(quantities, partial_areas, Corrections.joined(corrections), conc, in_fit, fit_time)


def work_through(problem: Problem) -> Iterator[Workings]:
    for block in split_into_blocks(problem.samples, problem.rules_of):
        profiles = block.profiles
        partial_areas = [interval.take(profiles) for interval in problem.partial_areas]
        rules = problem.rules[problem.rules_of[profiles[0]]]
        # Formulas run over padding and missing values too; what comes of those is never used.
        with np.errstate(all="ignore"):
            absent = problem.missed.laid_out(profiles)
            threshold = None if problem.thresholds is None else problem.thresholds[profiles]
            done = _solve_block(block, absent, problem.dosing.take(profiles), rules, partial_areas, threshold)
        yield done


def _solve_block(
    as_given: Block,
    absent: Floats,
    dosing: Dosing,
    rules: Convention,
    partial_areas: Sequence[Interval],
    threshold: Floats | None,
) -> Workings:
    log = Log(as_given.profiles)
    block = substitute_blq(as_given, rules, log)
    observed = observe(block, dosing, rules)
    fit = fit_terminal_phase(observed, block.fit_role, dosing, rules)
    trough = observations.trough_sample(as_given, observed, dosing, rules)
    seen = _read_off_samples(block, observed, trough, dosing, rules)
    records = lay_out_records(block, observed, log)
    given = AreaInputs(records, dosing, fit, seen["cmin"].value, trough, observed, block.fit_role, rules)
    areas = integrate(given, partial_areas, log)

    peak = Point(seen["tmax"].value, seen["cmax"].value)
    missed = missed_times(as_given, absent)
    coverage = Coverage(block, observed, missed, peak, fit, areas.whole, dosing, rules.acceptance)
    measured = seen | named_fit(fit) | decline_after_peak(fit) | named_areas(areas, trough, dosing, rules)
    above = None if threshold is None else above_threshold(block, areas, threshold, dosing, rules)
    measured |= above.quantities if above else {}
    measured = _flagged(measured, coverage, areas, trough, records.predose, rules)
    measured["auc_past_tlast"] = _past_tlast(measured, dosing)
    quantities = derive(measured, dosing, rules)
    partial = [
        over_partial_area(
            areas.intervals[n].auc.flagged(coverage.of_interval(areas.intervals[n], interval)),
            interval,
            quantities,
            dosing,
            rules,
        )
        for n, interval in enumerate(partial_areas)
    ]
    carry_over = ~dosing.repeated * measured["predose"].flags if np.any(measured["predose"].flags) else 0
    why_empty = observed.why_empty.reason
    quantities, *partial = (
        {name: quantity.flagged(carry_over).finite(why_empty) for name, quantity in each.items()}
        for each in (quantities, *partial)
    )
    return Workings(block, observed, fit, areas, above, quantities, partial, log.parts, log.bases)


def _flagged(
    measured: Quantities,
    coverage: Coverage,
    areas: Areas,
    trough: Point,
    before_dose: Bools,
    rules: Convention,
) -> Quantities:
    dosing = coverage.dosing
    flags = {
        **dict.fromkeys(("cmax", "tmax", "cmax_in_tau", "c0"), coverage.of_peak),
        **dict.fromkeys(("lambda_z", "log_intercept"), coverage.of_fit),
        **dict.fromkeys(("auc_last", "aumc_last", "auc_all", "aumc_all"), coverage.of_whole_area),
        **dict.fromkeys(("time_above", "auc_while_above"), coverage.of_whole_area),
    }
    if rules.predose is not Predose.ENDOGENOUS:
        flags["predose"] = coverage.of_predose(measured["predose"], is_c0=dosing.bolus & ~before_dose)
    if area := areas.intervals.get(DOSING_INTERVAL):
        over_tau = coverage.of_interval(area, Interval.of(len(dosing), 0, dosing.tau))
        rises = coverage.of_rising_trough(trough, measured["predose"])
        flags |= dict.fromkeys(("auc_tau", "aumc_tau"), over_tau | rises)
        flags["ctau"] = coverage.of_trough(trough) | rises
    return {name: quantity.flagged(flags.get(name, 0)) for name, quantity in measured.items()}


def _read_off_samples(
    block: Block, observed: Observed, trough: Point, dosing: Dosing, rules: Convention
) -> Quantities:
    nothing = np.full(len(dosing), np.nan)
    cmax, tmax = observations.peak(observed, dosing, rules)
    cmin = tmin = cmax_in_tau = Quantity.of(nothing, Reason.NO_TAU)
    if not np.isnan(dosing.tau).all():
        cmin, tmin = observations.minimum(block, observed, trough, dosing, rules)
        cmax_in_tau = cmin.with_value(
            np.fmax(highest(only(observed.in_interval, observed.curve.conc)), cmin.value)
        )
    end_of_infusion = Quantity.of(nothing, Reason.NO_DURATION)
    if (dosing.route == Route.INFUSION).any():
        end_of_infusion = observations.end_of_infusion(block, observed, dosing)
    return {
        "sample_count": Quantity.of((~np.isnan(observed.curve.conc)).sum(axis=0).astype(float)),
        "predose": Quantity.of(observations.predose_concentration(block, observed), Reason.NO_START),
        "cmax": cmax,
        "tmax": tmax,
        "cmax_in_tau": cmax_in_tau,
        "cmin": cmin,
        "tmin": tmin,
        "tlag": observations.lag_time(block, observed, rules),
        "end_of_infusion": end_of_infusion,
    }


def named_fit(fit: TerminalFit) -> Quantities:
    return {
        "lambda_z": fit.lambda_z,
        "log_intercept": fit.log_intercept,
        "fit_points": fit.points,
        "fit_start": fit.first_time,
        "fit_end": fit.last_time,
        "r_squared": fit.r_squared,
        "correlation": fit.r_squared.with_value(-np.sign(fit.lambda_z.value) * np.sqrt(fit.r_squared.value)),
        "adjusted_r_squared": fit.adjusted_r_squared,
    }


def named_areas(areas: Areas, trough: Point, dosing: Dosing, rules: Convention) -> Quantities:
    names = ("c0", "tlast", "clast", "auc_last", "aumc_last", "auc_all", "aumc_all", "auc_back")
    no_tau = Quantity.of(np.full(len(dosing), np.nan), Reason.NO_TAU)
    over_tau = dict.fromkeys(("auc_tau", "aumc_tau", "ctau"), no_tau)
    if area := areas.intervals.get(DOSING_INTERVAL):
        measured = Quantity.of(trough.conc, Reason.NO_TROUGH)
        ctau = area.conc_at_end if Defect.CTAU_FROM_CURVE in rules.defects else measured
        found = {"auc_tau": area.auc, "aumc_tau": area.aumc, "ctau": ctau}
        over_tau = {name: no_tau.where(np.isnan(dosing.tau), each) for name, each in found.items()}
    return {name: getattr(areas.whole, name) for name in names} | over_tau


def _past_tlast(measured: Quantities, dosing: Dosing) -> Quantity:
    """The part of AUCtau that lies after Tlast."""
    beyond = measured["auc_tau"] - measured["auc_last"]
    return beyond.with_value(np.maximum(beyond.value, 0) * (dosing.tau > measured["tlast"].value))


def _insert(part: Quantities, whole: Quantities, profiles: Ints, count: int) -> None:
    for name, quantity in part.items():
        if name not in whole:
            whole[name] = Quantity(np.empty(count), np.empty(count, np.int8), np.empty(count, np.int32))
        into = whole[name]
        assert not isinstance(into.flags, int)
        into.value[profiles], into.reason[profiles] = quantity.value, quantity.reason
        into.flags[profiles] = quantity.flags
