import numpy as np
import pandas as pd
import pytest

from sdtm_nca.nca import Dosing, FitRole, Problem, Samples, analyse
from sdtm_nca.plan import read_plan, rules_of
from sdtm_nca.table_analysis import analyze
from sdtm_nca.terms import ROUTES, mapping, parameters
from tests.conventions.stored_results import assert_agrees, our_codes, stored

METHODS = {"linear": "linear", "lin up/log down": "linear-log-down", "lin-log": "log-after-tmax"}
OPTIONS = ["auc.method", "min.hl.points", "allow.tmax.in.half.life", "adj.r.squared.factor"]
CASES = pytest.mark.parametrize(("cases", "count"), [("classic", 25), ("random", 300)])


def settings_of(cases):
    settings = stored("pknca", cases, "settings")
    given = np.where(settings.duration > 0, "infusion", "bolus")
    return settings.assign(route=np.where(settings.route == "extravascular", "extravascular", given))


def plan_of(method, min_points, include_cmax, tolerance):
    fit = {"min_points": int(min_points), "include_cmax": bool(include_cmax), "tolerance": float(tolerance)}
    return {"convention": "pknca", "exact": True, "auc_method": METHODS[method], "lambda_z": fit}


@CASES
def test_the_engine_gives_every_value_of_pknca_and_misses_those_that_it_misses(cases, count):
    settings, samples = settings_of(cases), stored("pknca", cases, "samples")
    rules = [rules_of(read_plan(plan_of(*options))) for options in settings[OPTIONS].itertuples(index=False)]
    distinct = list(dict.fromkeys(rules))
    problem = Problem(
        Samples.of(
            pd.Index(settings.profile).get_indexer(samples.profile),
            samples.time,
            samples.conc,
            fit_role=samples.exclude * FitRole.EXCLUDED,
        ),
        Dosing.of(
            count, dose=settings.dose, route=settings.route.map(ROUTES.index), duration=settings.duration
        ),
        distinct,
        np.array([distinct.index(rule) for rule in rules]),
    )
    quantities = analyse(problem).quantities
    ours = {
        row["pknca"]: quantities[parameters()[row["code"]].quantity].value
        for row in mapping("other_tools")
        if row["pknca"]
    }

    assert_agrees(ours, stored("pknca", cases, "expected").set_index("profile").loc[settings.profile])


@CASES
def test_analyze_gives_the_values_of_pknca_that_apply_to_the_route(cases, count):
    samples = stored("pknca", cases, "samples").merge(settings_of(cases))
    expected, compared = stored("pknca", cases, "expected").set_index("profile"), 0
    for (route, *options), alike in samples.groupby(["route", *OPTIONS]):
        ours = analyze(
            alike,
            "profile",
            dose="dose",
            route=route,
            duration="duration",
            exclude_from_lambda_z="exclude",
            plan=plan_of(*options),
        )
        codes = our_codes("pknca", route)
        theirs = expected.loc[ours.profile, list(codes)].rename(columns=codes)
        assert_agrees(ours, theirs)
        compared += len(ours)
    assert compared == count
