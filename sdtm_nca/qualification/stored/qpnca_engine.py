"""The engine against qpNCA's results. It runs its steps in one go, as for a study, which `qpNCA` does not."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from sdtm_nca.nca import (
    CONVENTIONS,
    NUMBERED_BLQ_RULES,
    AucMethod,
    Convention,
    Dosing,
    Interval,
    Problem,
    Samples,
    Start,
    Step,
    solve,
)
from sdtm_nca.qualification.checks import Checks, same_members
from sdtm_nca.qualification.stored.files import by_code, stopped_on, stored
from sdtm_nca.qualification.stored.qpnca import routes_of
from sdtm_nca.terms import ROUTES

# The engine's name for each of qpNCA's columns that does not depend on the route.
NAMES = {
    "cmax": "cmax",
    "tmax": "tmax",
    "tlast": "tlast",
    "clast.obs": "clast",
    "clast.pred": "clast_pred",
    "c0": "c0",
    "area.back.extr": "auc_back",
    "no.points": "fit_points",
    "intercept": "intercept",
    "lambda_z": "lambda_z",
    "r.squared": "r_squared",
    "adj.r.squared": "adjusted_r_squared",
    "start_th": "fit_start",
    "end_th": "fit_end",
    "thalf": "half_life",
    **{f"{area}{to}": f"{area}_{to}" for area in ("auc", "aumc") for to in ("all", "last", "tau")},
    **{f"mrt{to}": f"mrt_{to}" for to in ("all", "last")},
    **{
        f"{theirs}.{form}": f"{ours}_{form}"
        for theirs, ours in {
            "aucinf": "auc_inf",
            "aumcinf": "aumc_inf",
            "mrtinf": "mrt_inf",
            "pctextr": "auc_extrapolated",
            "pctback": "auc_back_extrapolated",
        }.items()
        for form in ("obs", "pred")
    },
}


def problem_of(folder: str, convention: Convention, duration: float = 0.0) -> Problem:
    """Each profile under its own method, BLQ rule and start of the fit. Partial areas: teval, then part."""
    settings, samples = stored("qpnca", folder, "settings"), stored("qpnca", folder, "samples")
    count = len(settings)
    rules_of, choices = pd.factorize(pd.MultiIndex.from_frame(settings[["method", "loqrule", "includeCmax"]]))
    rules = [
        replace(
            convention,
            auc_method=list(AucMethod)[method - 1],
            blq=NUMBERED_BLQ_RULES[loqrule],
            terminal=replace(convention.terminal, start=Start.AT_TMAX if peak == "Y" else Start.AFTER_TMAX),
        )
        for method, loqrule, peak in choices
    ]
    return Problem(
        Samples.of(
            pd.Index(settings.profile).get_indexer(samples.profile),
            samples.tad,
            samples.dv,
            nominal=samples.ntad,
            blq=samples.bloq,
            lloq=samples.loq,
            fit_role=samples.excl,
        ),
        Dosing.of(
            count,
            dose=settings.dose * settings.factor,
            route=routes_of(folder).map(ROUTES.index),
            duration=duration,
            repeated=settings.reg == "MD",
            steady_state=settings.ss == "Y",
            tau=settings.tau,
        ),
        rules,
        rules_of,
        [Interval.of(count, 0, settings.teval), Interval.of(count, settings.tstart, settings.tend)],
    )


def exact_problem(folder: str) -> Problem:
    return problem_of(folder, CONVENTIONS["qpnca"].exact())


def parameters(folder: str) -> Iterator[Checks]:
    solution, routes = solve(exact_problem(folder)), routes_of(folder)
    columns = {theirs: solution.quantities[ours].value for theirs, ours in NAMES.items()}
    for name, partial in zip(("aucteval", "aucpart"), solution.partial_areas, strict=True):
        columns[name] = partial["auc_interval"].value
    theirs = stored("qpnca", folder, "pkpar").set_index("profile")[list(columns)]
    return by_code(pd.DataFrame(columns, index=routes.index), theirs, "qpnca", routes, "engine")


def rules_applied(folder: str) -> Checks:
    problem, names = exact_problem(folder), routes_of(folder).index
    made, stopped = solve(problem).corrections, stopped_on("qpnca", folder)
    applied = zip(
        names[made.profile], made.nominal, made.step, problem.dosing.repeated[made.profile], strict=True
    )
    steps = list(Step)
    ours = [
        (name, nominal, steps[step].repeated if repeated else steps[step].single)
        for name, nominal, step, repeated in applied
        if name not in stopped
    ]
    theirs = stored("qpnca", folder, "corrections")[["profile", "ntad", "rule.nr"]].itertuples(index=False)
    of_limits = ([each for each in side if each[2][:2] in ("SD", "MD")] for side in (ours, list(theirs)))
    return same_members("engine", "correction", *of_limits)
