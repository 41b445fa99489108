"""The inputs and results stored from qpNCA, as tables and as problems for the engine."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from sdtm_nca.nca import (
    CONVENTIONS,
    NUMBERED_BLQ_RULES,
    AucMethod,
    Dosing,
    Interval,
    Problem,
    Route,
    Samples,
    Start,
)
from sdtm_nca.resources import data_folder

FOLDERS = ["classic", "rules", "random"]
ROUTES = {"EV": Route.EXTRAVASCULAR, "IVB": Route.BOLUS, "IVI": Route.INFUSION}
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


@cache
def stored(folder, name):
    return pd.read_csv(data_folder("reference_outputs") / "qpnca" / folder / f"{name}.csv")


def problem_of(folder, convention, duration=0.0):
    """Each profile under its own method, BLQ rule and start of the fit. Partial areas: teval, then part."""
    settings, samples = stored(folder, "settings"), stored(folder, "samples")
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
            route=settings.route.map(ROUTES),
            duration=duration,
            repeated=settings.reg == "MD",
            steady_state=settings.ss == "Y",
            tau=settings.tau,
        ),
        rules,
        rules_of,
        [Interval.of(count, 0, settings.teval), Interval.of(count, settings.tstart, settings.tend)],
    )


def exact_problem(folder):
    return problem_of(folder, CONVENTIONS["qpnca"].exact())


def disagreements(ours, theirs):
    """A line for each cell that differs by more than a relative 1e-9, or is missing on one side only."""
    lines = []
    for name in theirs.columns:
        mine, expected = ours[name].to_numpy(), theirs[name].to_numpy()
        if theirs[name].dtype.kind in "if":
            same = np.isclose(mine.astype(float), expected, rtol=1e-9, atol=0, equal_nan=True)
        else:
            same = (mine == expected) | (pd.isna(mine) & pd.isna(expected))
        lines += [f"{theirs.index[n]} {name}: {mine[n]} for {expected[n]}" for n in np.flatnonzero(~same)]
    return lines
