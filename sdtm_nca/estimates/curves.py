"""Gives the engine its curves: concentrations, the means of a pool, or excretion rates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdtm_nca.nca import (
    NEAR_LIMIT,
    Bools,
    Dosing,
    FitRole,
    Floats,
    Interval,
    Ints,
    Missed,
    Problem,
    Route,
    Samples,
    means_of,
    urine,
)
from sdtm_nca.plan import rules_of
from sdtm_nca.rows import (
    NONE,
    by_group,
    first_number,
    first_rows,
    first_text,
    group_numbers,
    known,
    match,
    occurring,
    only,
    pairs,
    representatives,
    taken,
)
from sdtm_nca.study import NcaData, Role, unit_factors
from sdtm_nca.terms import Regimen


@dataclass(frozen=True)
class Curves:
    problem: Problem
    point_of: Ints  # for each of the study's samples, its point in the problem, or NONE
    formed: Bools  # profiles after a bolus that start from 0, because the body forms the analyte


def curves_of(data: NcaData) -> Curves:
    profiles = data.profiles
    points, point_of = _points(data)
    formed = _formed(data, points)
    dosing = Dosing.of(
        len(data),
        dose=dose_of_analyte(data),
        route=np.where(formed | profiles.collected, Route.EXTRAVASCULAR, profiles.route),
        duration=profiles.duration,
        repeated=profiles.regimen >= Regimen.REPEATED,
        steady_state=(profiles.regimen == Regimen.STEADY) & ~profiles.collected,
        tau=only(~profiles.collected, profiles.tau),
    )
    rules = [rules_of(analyte.settings) for analyte in data.analytes]
    distinct = list(dict.fromkeys(rules))
    rules_of_profile = np.array([distinct.index(each) for each in rules], dtype=np.intp)[profiles.analyte]
    areas, missed = _partial_areas(data), _missed(data, points)
    problem = Problem(points, dosing, distinct, rules_of_profile, areas, missed, _thresholds(data))
    return Curves(problem, point_of, formed)


def _thresholds(data: NcaData) -> Floats | None:
    """In the data's unit. The plan states them in the unit that it has concentrations reported in."""
    stated, unit = data.setting(lambda settings: settings.threshold), data.profiles.conc_unit
    if np.isnan(stated).all():
        return None
    reported = first_text(data.setting(lambda settings: settings.units.concentration or "", object), unit)
    return only(~data.profiles.collected, stated * unit_factors(reported, unit, data.molecular_weights))


def dose_of_analyte(data: NcaData) -> Floats:
    return data.profiles.dose * first_number(data.setting(lambda settings: settings.dose_fraction), 1.0)


def _points(data: NcaData) -> tuple[Samples, Ints]:
    samples, profiles = data.samples, data.profiles
    sparse, collected = profiles.sparse[samples.profile], profiles.collected[samples.profile]
    used = (
        (samples.excluded == "") & (profiles.not_done == "")[samples.profile] & (samples.has_result | ~sparse)
    )
    row = np.flatnonzero(used)
    samples, sparse, collected = samples.take(row), sparse[row], collected[row]

    lasts = only(samples.end > samples.time, samples.end)
    per_conc = urine.excretion_rate(
        urine.amount_excreted(np.ones(len(row)), samples.volume), samples.time, lasts
    )
    per_conc = np.where(collected, per_conc, 1.0)
    time = np.where(collected, urine.midpoint(samples.time, samples.end), samples.time)
    planned = np.where(collected, urine.midpoint(samples.nominal, samples.nominal_end), samples.nominal)

    point = group_numbers(samples.profile, only(sparse, time), np.where(sparse, 0, row))
    first, count = representatives(point), point.max(initial=NONE) + 1
    # Under a baseline, a BLQ result is a corrected 0.
    is_blq = samples.blq & ~(samples.baseline > 0)
    blq = np.bincount(point, weights=~is_blq, minlength=count) == 0
    conc = means_of(point, np.where(is_blq, 0.0, samples.from_dose * per_conc)).mean
    point_of = np.full(len(used), NONE)
    point_of[row] = point
    points = Samples.of(
        samples.profile[first],
        time[first],
        only(~blq, conc),
        nominal=first_number(planned, time)[first],
        blq=blq,
        lloq=by_group(samples.lloq * per_conc, point, count, "mean"),
        predose=(samples.said_predose | (samples.predose & (samples.time < 0)))[first],
        fit_role=by_group(samples.fit_role, point, count, "max") if sparse.any() else samples.fit_role[first],
    )
    return _refusals_kept(data, points), point_of


def _refusals_kept(data: NcaData, points: Samples) -> Samples:
    """Where every sample named for a fit was excluded, the search must not take over."""
    named = data.any_sample(data.samples.fit_role == FitRole.CHOSEN)
    left = occurring(points.profile[points.fit_role == FitRole.CHOSEN], len(data))
    roles = np.where((named & ~left)[points.profile], FitRole.REFUSED, points.fit_role)
    return replace(points, fit_role=roles.astype(np.int8))


def _formed(data: NcaData, points: Samples) -> Bools:
    """A metabolite that rises after the first sample has no C0 to extrapolate back to."""
    profiles = data.profiles
    candidate: Bools = (profiles.role == Role.METABOLITE) & (profiles.route == Route.BOLUS)
    if not candidate.any():
        return candidate
    after = (points.time > 0) & ~points.predose & (points.blq | known(points.conc))
    first = first_rows(points.profile, len(data), after, by=points.time)
    peak = by_group(only(after, points.conc), points.profile, len(data), "max")
    return np.asarray(candidate & (taken(points.conc, first) != peak))


def _missed(data: NcaData, points: Samples) -> Missed:
    """The time points that a profile lacks: its own excluded ones, and those that most like profiles have."""
    profiles = data.profiles
    samples = data.samples.take((data.samples.nominal > 0) & ~profiles.collected[data.samples.profile])
    # A time from the end of an infusion differs from subject to subject, and is no point of a schedule.
    fixed = samples.take(~samples.from_infusion_end & ~samples.copied)
    cell = group_numbers(
        data.subjects.study[profiles.subject],
        profiles.analyte,
        profiles.specimen,
        profiles.product,
        profiles.route,
        profiles.regimen == Regimen.SINGLE,  # the next dose ends a schedule that a single dose carries on
        profiles.visit,
        np.where(profiles.visit == "", profiles.dose_number, 0),
    )
    fixed = fixed.take(representatives(group_numbers(fixed.profile, fixed.nominal)))
    profile, time = scheduled_points(cell, fixed.profile, fixed.nominal)
    return missed_points(np.append(profile, samples.profile), np.append(time, samples.nominal), points)


def scheduled_points(cell: Ints, profile: Ints, time: Floats) -> tuple[Ints, Floats]:
    """Each profile with each time that half of the profiles of its cell have, and some do not.

    `cell` is equal for like profiles. The other two list each profile's times once.
    """
    which, times = pd.factorize(time, use_na_sentinel=False)
    point, distinct = (
        pd.factorize(cell[profile] * len(times) + which) if cell.any() else (which, np.arange(len(times)))
    )
    its_cell, which = np.divmod(distinct, max(len(times), 1))
    having, size = np.bincount(point), np.bincount(cell)[its_cell]
    usual = (2 * having >= size) & (having < size) & (times[which] > 0)
    owner, position = pairs(cell, its_cell[usual])
    return owner, times[which[usual]][position]


def missed_points(profile: Ints, time: Floats, points: Samples) -> Missed:
    """Those of the planned points that the curves lack."""
    if not len(profile):
        return Missed.none()
    absent = match([profile, time], [points.profile, points.nominal]) == NONE
    absent &= ~_has_sample_near(profile, time, points, absent)
    first = representatives(group_numbers(profile[absent], time[absent]))
    return Missed(profile[absent][first], time[absent][first])


def _has_sample_near(profile: Ints, time: Floats, points: Samples, asked: Bools) -> Bools:
    """An unscheduled sample, or one under another label, can stand for a time point."""
    row, point = pairs(np.where(asked, profile, NONE), points.profile)
    off = np.fmin(*(np.abs(each[point] - time[row]) for each in (points.time, points.nominal)))
    near = off <= NEAR_LIMIT * time[row]
    return occurring(row[near & (points.blq | known(points.conc))[point]], len(profile))


def _partial_areas(data: NcaData) -> list[Interval]:
    asked = [analyte.settings.partial_areas or () for analyte in data.analytes]
    areas = []
    for limits in sorted({limits for each in asked for limits in each}):
        wanted = (
            np.array([limits in each for each in asked])[data.profiles.analyte] & ~data.profiles.collected
        )
        areas.append(Interval.of(len(data), only(wanted, limits[0]), limits[1]))
    return areas


def copies_of(problem: Problem, profiles: Ints) -> tuple[Problem, Ints]:
    """A problem with each profile as often as it is listed, and the original of each of its points."""
    copy, point = pairs(profiles, problem.samples.profile)
    samples, dosing = replace(problem.samples.take(point), profile=copy), problem.dosing.take(profiles)
    areas = [area.take(profiles) for area in problem.partial_areas]
    owner, which = pairs(profiles, problem.missed.profile)
    missed = Missed(owner, problem.missed.time[which])
    thresholds = None if problem.thresholds is None else problem.thresholds[profiles]
    rules_of = problem.rules_of[profiles]
    return Problem(samples, dosing, problem.rules, rules_of, areas, missed, thresholds), point
