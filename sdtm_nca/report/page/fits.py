"""What the page needs to show a terminal fit, to preview another, and to write it as an override."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates import Estimates, Values
from sdtm_nca.nca import ALL_AREAS, Bools, FitRole, Reason, Step, solve
from sdtm_nca.rows import Array, first_rows, first_text, known, occurring, only, per_distinct, taken
from sdtm_nca.study import times_naming
from sdtm_nca.terms import conversion, read_unit

_LIMITS = ("min_adjusted_r_squared", "min_span", "max_percent_extrapolated")
_QUANTITIES = (
    "lambda_z",
    "log_intercept",
    "half_life",
    "adjusted_r_squared",
    "span",
    "fit_points",
    "auc_extrapolated_obs",
    "auc_last",
    "tlast",
    "clast",
    "tmax",
)


def fit_columns(estimates: Estimates) -> dict[str, Array]:
    """For each profile, in hours and in the unit of its curve."""
    data, quantities = estimates.data, estimates.solution.quantities
    problem = estimates.curves.problem
    time_unit = data.setting(lambda settings: settings.units.time or "h", object)
    limits = np.array(
        [[getattr(rules.acceptance, name) for name in _LIMITS] for rules in problem.rules], float
    )
    return {
        **{name: quantities[name].reportable for name in _QUANTITIES},
        **dict(zip(_LIMITS, limits[problem.rules_of].T, strict=True)),
        "no_fit": first_text(data.profiles.not_done, Values.from_engine(quantities["lambda_z"]).reason),
        "area_needs_fit": _area_needs_fit(estimates),
        "time_unit": time_unit,
        "per_hour": per_distinct(time_unit, lambda unit: conversion(read_unit("h"), read_unit(unit))),
    }


def automatic_fits(estimates: Estimates) -> tuple[dict[str, Array], Bools]:
    """The fit that the search finds, for each profile whose fit the plan decides; and the points in it."""
    problem = estimates.curves.problem
    points, count = problem.samples, len(estimates.data)
    decided = occurring(points.profile[points.fit_role != FitRole.AUTOMATIC], count)
    solution = estimates.solution
    if decided.any():
        roles = np.full_like(points.fit_role, FitRole.AUTOMATIC)
        solution = solve(replace(problem, samples=replace(points, fit_role=roles)))
    columns = {name: only(decided, solution.quantities[name].reportable) for name in _QUANTITIES}
    no_fit = Values.from_engine(solution.quantities["lambda_z"]).reason
    return columns | {"decided": decided, "no_fit": np.where(decided, no_fit, "")}, solution.in_fit


def _area_needs_fit(estimates: Estimates) -> Bools:
    """The profiles whose concentration at time 0, and so whose AUClast, can change with λz."""
    made, why_no_area = estimates.solution.corrections, estimates.solution.quantities["auc_last"].reason
    carried = np.isin(made.step, (Step.PREDOSE_DECAYED, Step.START_FROM_CTAU)) & (made.area == ALL_AREAS)
    early = (made.step == Step.PREDOSE_MOVED) & (made.time_before < 0) & (made.conc_before > 0)
    carried |= early & estimates.curves.problem.dosing.repeated[made.profile]
    may_get_start = (why_no_area == Reason.EARLY_TROUGH) | (
        (why_no_area == Reason.NO_START) & estimates.curves.problem.dosing.steady_state
    )
    needs: Bools = may_get_start | occurring(made.profile[carried], len(why_no_area))
    return needs


def point_columns(estimates: Estimates) -> tuple[dict[str, Array], dict[str, Array]]:
    """The points of the curves, and the pairs of points that an override names together."""
    points, solution = estimates.curves.problem.samples, estimates.solution
    wanted = np.flatnonzero(known(solution.fit_time))
    name = np.full(len(points.time), np.nan)
    name[wanted], named, also_named = times_naming(estimates.data, estimates.curves.point_of, wanted)
    columns = {
        "time": np.where(known(solution.fit_time), solution.fit_time, points.time),
        "conc": solution.conc,
        "blq": points.blq,
        "lloq": points.lloq,
        "in_fit": solution.in_fit,
        "can_fit": known(solution.fit_time),
        "barred_by": _barred_by(estimates),
        "name": name,
    }
    return columns, {"named": named, "also_named": also_named}


def _barred_by(estimates: Estimates) -> Array:
    """The mean of a pool is kept out of the fit if the sample of one animal is."""
    lists, point_of = estimates.data.samples.barred_by, estimates.curves.point_of
    count = len(estimates.curves.problem.samples.time)
    return taken(lists, first_rows(point_of, count, (lists != "") & (point_of >= 0)), "")
