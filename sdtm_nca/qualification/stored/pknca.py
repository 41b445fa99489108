"""The engine, and `analyze` in exact mode, against PKNCA's results."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.nca import CONVENTIONS, Defect, Dosing, FitRole, Problem, Samples, solve
from sdtm_nca.plan import read_plan, rules_of
from sdtm_nca.qualification.checks import Checks, numbers, tables
from sdtm_nca.qualification.stored.files import by_code, our_codes, stored
from sdtm_nca.table_analysis import analyze
from sdtm_nca.terms import ROUTES, mapping, parameters

_METHODS = {"linear": "linear", "lin up/log down": "linear-log-down", "lin-log": "log-after-tmax"}
_OPTIONS = ["auc.method", "min.hl.points", "allow.tmax.in.half.life", "adj.r.squared.factor"]

# PKNCA's name for each of our columns, in the folder `intervals`.
_OF_EVERY_DOSE = {"cmax": "CMAX", "tmax": "TMAX", "auclast": "AUCLST", "time_above": "TAT"}
_OF_SINGLE_DOSE = {
    "half.life": "LAMZHL",
    "aucinf.obs": "AUCIFO",
    "aucabove.predose.all": "AUCALL",  # every predose value is 0
    "aucint.inf.obs": "AUCINT",
}
_OF_ROUTE = {
    "extravascular": {"mrt.obs": "MRTEVIFO", "thalf.eff.obs": "EFFHL"},
    "bolus": {"mrt.iv.obs": "MRTIBIFO", "thalf.eff.iv.obs": "EFFHL", "c0": "C0"},
    "infusion": {"mrt.iv.obs": "MRTICIFO", "thalf.eff.iv.obs": "EFFHL"},
}
_OF_STEADY_STATE = {
    "aucint.inf.obs": "AUCTAU",
    "cmin": "CMIN",
    "ctrough": "CTROUGH",
    "cav": "CAVG",
    "deg.fluc": "FLUCP",
    "swing": "SWING",
    "ptr": "PTROUGHR",
}
_FROM_C0 = {"aucivlast": "AUCLST", "aucivall": "AUCALL", "aucivinf.obs": "AUCIFO", "aucivinf.pred": "AUCIFP"}
WITHOUT_COUNTERPART = ("aucint.last", "aucint.all", "aucint.inf.pred", "aucivpbextinf.obs")


def _settings_of(folder: str) -> pd.DataFrame:
    settings = stored("pknca", folder, "settings")
    given = np.where(settings.duration > 0, "infusion", "bolus")
    return settings.assign(route=np.where(settings.route == "extravascular", "extravascular", given))


def _plan_of(method: Any, min_points: Any, include_cmax: Any, tolerance: Any) -> dict[str, Any]:
    fit = {"min_points": int(min_points), "include_cmax": bool(include_cmax), "tolerance": float(tolerance)}
    return {"convention": "pknca", "exact": True, "auc_method": _METHODS[method], "lambda_z": fit}


def by_engine(folder: str) -> Iterator[Checks]:
    """Every stored value, also those that PKNCA gives for a route to which they do not apply."""
    settings, samples = _settings_of(folder).set_index("profile"), stored("pknca", folder, "samples")
    rules = [
        rules_of(read_plan(_plan_of(*options))) for options in settings[_OPTIONS].itertuples(index=False)
    ]
    distinct = list(dict.fromkeys(rules))
    problem = Problem(
        Samples.of(
            settings.index.get_indexer(pd.Index(samples.profile)),
            samples.time,
            samples.conc,
            fit_role=samples.exclude * FitRole.EXCLUDED,
        ),
        Dosing.of(
            len(settings),
            dose=settings.dose,
            route=settings.route.map(ROUTES.index),
            duration=settings.duration,
        ),
        distinct,
        np.array([distinct.index(rule) for rule in rules]),
    )
    quantities = solve(problem).quantities
    ours = {
        row["pknca"]: quantities[parameters()[row["code"]].quantity].value
        for row in mapping("other_tools")
        if row["pknca"]
    }
    theirs = stored("pknca", folder, "expected").set_index("profile")
    return by_code(pd.DataFrame(ours, index=settings.index), theirs, "pknca", settings.route, "engine")


def by_analyze(folder: str) -> Iterator[Checks]:
    samples = stored("pknca", folder, "samples").merge(_settings_of(folder))
    expected = stored("pknca", folder, "expected").set_index("profile")
    for (route, *options), alike in samples.groupby(["route", *_OPTIONS]):
        ours = analyze(
            alike,
            "profile",
            dose="dose",
            route=str(route),
            duration="duration",
            exclude_from_lambda_z="exclude",
            plan=_plan_of(*options),
        )
        codes = our_codes("pknca", str(route))
        theirs = expected.loc[alike.profile.unique(), list(codes)].rename(columns=codes)
        yield from tables(ours, theirs, "analyze()")


def over_intervals() -> Iterator[Checks]:
    """A bolus, partial areas, steady state and a threshold.

    PKNCA has two areas after a bolus. Its `auciv` ones start from C0, as ours do without that one defect.
    """
    samples = stored("pknca", "intervals", "samples").merge(_settings_of("intervals"))
    expected = stored("pknca", "intervals", "expected").set_index("profile")
    expected["swing"] = expected.swing.replace(np.inf, np.nan) / 100  # there a percentage, even of 0
    defects = CONVENTIONS["pknca"].known_defects
    for (route, method, start, end), alike in samples.groupby(
        ["route", "auc.method", "start", "end"], dropna=False
    ):
        is_single = bool(pd.notna(start))
        own = _OF_SINGLE_DOSE | _OF_ROUTE[str(route)] if is_single else _OF_STEADY_STATE
        compared = [(defects, _OF_EVERY_DOSE | own)]
        if is_single and route == "bolus":
            compared.append((defects - {Defect.BOLUS_AREA_WITHOUT_C0}, _FROM_C0))
        for switched_on, codes in compared:
            ours = analyze(
                alike,
                "profile",
                dose="dose",
                route=str(route),
                duration="duration",
                tau="tau",
                threshold="conc_above",
                auc_method=_METHODS[str(method)],
                plan={"convention": "pknca", "defects": sorted(switched_on)}
                | ({"partial_areas": [[start, end]]} if is_single else {}),
            ).rename(columns=lambda name: name.partition("_")[0])
            theirs = expected.loc[ours.profile]
            for name, code in codes.items():
                yield numbers(code, list(ours.profile + f" {name}"), ours[code], theirs[name])
