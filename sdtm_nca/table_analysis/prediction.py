"""`superpose`: a regimen predicted from a table of samples after single doses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError
from sdtm_nca.nca import (
    AucMethod,
    Floats,
    Problem,
    Reason,
    Route,
    Schedule,
    Workings,
    concentrations,
    superposed,
    work_through,
)
from sdtm_nca.plan import PlanSource, rules_of
from sdtm_nca.rows import by_group, only
from sdtm_nca.table_analysis.analysis import key_names
from sdtm_nca.table_analysis.dosing import DosingArguments, read_dosing
from sdtm_nca.table_analysis.profiles import find_profiles
from sdtm_nca.table_analysis.results import in_words, with_keys
from sdtm_nca.table_analysis.samples import SampleColumns, read_samples
from sdtm_nca.table_analysis.settings import read_settings
from sdtm_nca.terms import Regimen, parameters_for

MOST_DOSES = 10_000  # that are added one by one


def superpose(
    samples: pd.DataFrame,
    by: str | Sequence[str] | None = "id",
    time: str = "time",
    conc: str = "conc",
    *,
    tau: float,
    doses: int | Sequence[float] | None = None,
    amount: float | Mapping[float, float] = 1,
    times: Sequence[float] | None = None,
    route: str | None = None,
    duration: float | str | None = None,
    blq: str | None = None,
    lloq: float | str | None = None,
    auc_method: str | None = None,
    exclude_from_lambda_z: str | None = None,
    lambda_z_samples: str | None = None,
    plan: PlanSource = None,
) -> pd.DataFrame:
    """Predict the last interval of a regimen from each profile's single dose, assuming linear kinetics.

    The result has a row per profile: the `by` columns, CMAX, TMAX, CMIN, CTROUGH, AUCTAU, CAVG and FLUCP,
    then `reason` where they are not done, and `flag`.

    tau: the length of an interval. doses: the number of intervals; None for steady state; or a factor for
    each interval, so that [2, 1, 0, 1] has a loading dose and a missed one. amount: the dose of an interval,
    as a multiple of the one that was sampled; or several by their time in it, as {0: 1, 8: 1}. times: give
    the concentrations at these times from the start of the last interval, a row each, in place of the
    parameters. auc_method: by default "linear-log-down". route: by default a bolus for a profile that is
    highest at time 0, and otherwise extravascular. The other arguments are those of `analyze`.

    >>> samples = pd.DataFrame({"id": 1, "time": [0, 1, 2, 3, 4], "conc": [0, 8, 4, 2, 1]})
    >>> superpose(samples, tau=2, doses=2)[["id", "CMAX", "CTROUGH"]]
       id  CMAX  CTROUGH
    0   1  10.0      5.0
    """
    settings = read_settings(plan, partial_areas=None, auc_method=auc_method)
    schedule, profiles = _schedule(tau, doses, amount), find_profiles(samples, key_names(by), "by")
    single = settings.model_copy(update={"tau": None, "steady_state": None, "regimen": Regimen.SINGLE.name})
    dosing, _ = read_dosing(samples, profiles, DosingArguments(None, route, duration, None, None), single)
    columns = SampleColumns(time, conc, None, blq, lloq, exclude_from_lambda_z, lambda_z_samples)
    points = read_samples(samples, profiles, columns, settings)
    rules = replace(rules_of(settings), auc_method=settings.auc_method or AucMethod.LINEAR_LOG_DOWN)
    if route is None and settings.route is None:
        at_dose, highest = (
            by_group(each, points.profile, len(profiles), "max")
            for each in (only(points.time == 0, points.conc), points.conc)
        )
        dosing = replace(
            dosing, route=np.where(at_dose == highest, Route.BOLUS, dosing.route).astype(np.int8)
        )
    problem = Problem.of(points, dosing, replace(rules, observed_c0=settings.observed_c0 is not False))

    wanted = None if times is None else _numbers(times, "times", least=-np.inf)
    reach = np.nanmax(points.time, initial=0) - (0 if wanted is None else wanted.min(initial=0))
    _require_few(reach / schedule.tau * len(schedule.amounts) if doses is None else 0)
    with np.errstate(all="ignore"):
        if wanted is None:
            return with_keys(profiles.keys, pd.concat(_parameters(problem, schedule)).sort_index())
        predicted = np.empty((len(profiles), len(wanted)))
        for done in work_through(problem):
            predicted[done.block.profiles] = _concentrations(done, schedule, wanted).T
    keys = profiles.keys.take(np.repeat(np.arange(len(profiles)), len(wanted))).reset_index(drop=True)
    return with_keys(keys, pd.DataFrame({time: np.tile(wanted, len(profiles)), conc: predicted.ravel()}))


def _concentrations(done: Workings, schedule: Schedule, times: Floats) -> Floats:
    return concentrations(done, schedule, np.repeat(times[:, None], len(done.block.profiles), axis=1))


def _parameters(problem: Problem, schedule: Schedule) -> Iterator[pd.DataFrame]:
    """A table for each block of profiles."""
    for done in work_through(problem):
        found = superposed(done, schedule, problem.rules[0])
        area = found["auc_tau"]
        values = {
            parameters_for(name, of_urine=False, routes=list(Route))[0].code: each.reportable
            for name, each in found.items()
        }
        reason = np.array([each.text for each in Reason], dtype=object)[area.reason]
        flag = np.asarray(in_words(area.reported_flags, problem))
        yield pd.DataFrame({**values, "reason": reason, "flag": flag}, index=done.block.profiles)


def _schedule(
    tau: float, doses: int | Sequence[float] | None, amount: float | Mapping[float, float]
) -> Schedule:
    length, *more = _numbers(tau, "tau")
    if more or length == 0:
        raise _bad("tau", f"{tau!r:.60} is not one positive number.", "Give the length of the interval.")
    given = amount if isinstance(amount, Mapping) else {0: amount}
    starts, amounts = _numbers(list(given), "amount"), _numbers(list(given.values()), "amount")
    if (starts >= length).any():
        remedy = "Count each time from the start of the interval, or lengthen tau."
        raise _bad("amount", f"The time {starts.max():g} is not within an interval of {length:g}.", remedy)
    within = dict(zip(starts, amounts, strict=True))
    if doses is None:
        return Schedule(length, within, None)
    factors = _numbers(doses, "doses")
    is_count = np.ndim(doses) == 0
    if is_count and not (factors[0] >= 1 and factors[0].is_integer()):
        remedy = "Give a whole number, a list of factors, or None for steady state."
        raise _bad("doses", f"{doses!r:.60} is not a number of doses.", remedy)
    _require_few(len(within) * (factors[0] if is_count else len(factors)))
    return Schedule(length, within, (1.0,) * int(factors[0]) if is_count else tuple(factors))


def _numbers(given: object, argument: str, least: float = 0) -> Floats:
    cells = np.asarray(given, dtype=object)
    numbers = pd.to_numeric(cells.ravel(), errors="coerce").astype(float)
    if cells.ndim > 1 or not len(numbers) or not (np.isfinite(numbers) & (numbers >= least)).all():
        what = "numbers of 0 or more" if least == 0 else "numbers"
        raise _bad(argument, f"{given!r:.60} is not valid here.", f"Give {what}.")
    return np.asarray(numbers)


def _require_few(doses: float) -> None:
    if doses > MOST_DOSES:
        remedy = "For a long regimen ask for steady state, and check that tau is in the unit of the times."
        raise _bad("doses", f"That takes {doses:,.0f} doses, and the limit is {MOST_DOSES:,}.", remedy)


def _bad(argument: str, cause: str, remedy: str) -> InputError:
    return InputError("table-bad-argument", f"argument {argument}", cause, remedy)
