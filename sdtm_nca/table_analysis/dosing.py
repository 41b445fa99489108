"""Each profile's dose, route and regimen: from an argument, the column that it names, or the plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Codes, Dosing, Floats, Route
from sdtm_nca.plan import Facts, nearest
from sdtm_nca.table_analysis.profiles import TableProfiles
from sdtm_nca.table_analysis.settings import single_amount
from sdtm_nca.terms import ROUTES, Regimen

_ROUTE_REMEDY = 'Use "extravascular", "bolus" or "infusion".'


@dataclass(frozen=True)
class DosingArguments:
    """Each is a value, a column's name, or None to leave it to the plan."""

    dose: str | float | None
    route: str | None
    duration: str | float | None
    tau: str | float | None
    steady_state: str | bool | None


def read_dosing(
    frame: pd.DataFrame, profiles: TableProfiles, given: DosingArguments, plan: Facts
) -> tuple[Dosing, Codes]:
    """With each profile's regimen. One that has a τ is at steady state, unless something else is stated."""

    def amounts(value: str | float | None, planned: float | None, argument: str) -> Floats:
        return read_amounts(frame, profiles, planned if value is None else value, argument)

    route = _routes(frame, profiles, given.route if given.route is not None else plan.route)
    duration, tau = amounts(given.duration, plan.duration, "duration"), amounts(given.tau, plan.tau, "tau")
    if (duration > 0).any() and not (route == Route.INFUSION).any():
        raise InputError(
            "table-duration-without-infusion",
            "argument duration",
            "A duration is given, but no profile's route is infusion.",
            'Set route="infusion", or leave the duration out.',
        )
    stated = _steady_state(
        frame, profiles, plan.steady_state if given.steady_state is None else given.steady_state
    )
    usual = np.where(tau > 0, Regimen.STEADY, Regimen.SINGLE)
    if plan.regimen:
        usual = np.maximum(Regimen[plan.regimen.upper()], np.minimum(usual, Regimen.FIRST))
    regimen = np.select(
        [stated == 1, stated == 0], [Regimen.STEADY, np.minimum(usual, Regimen.REPEATED)], usual
    )
    dosing = Dosing.of(
        len(profiles),
        dose=amounts(given.dose, plan.dose_amount, "dose"),
        route=route,
        duration=np.where(duration > 0, duration, np.nan),  # no infusion is over in no time
        repeated=regimen >= Regimen.REPEATED,
        steady_state=regimen == Regimen.STEADY,
        tau=np.where(tau > 0, tau, np.nan),
    )
    return dosing, regimen.astype(np.int8)


def read_amounts(frame: pd.DataFrame, profiles: TableProfiles, value: object, argument: str) -> Floats:
    """A number of 0 or more for each profile, from one number or a column's name."""
    if not isinstance(value, str):
        return np.full(len(profiles), single_amount(value, argument))
    column = Column.of(frame, value, argument)
    return profiles.shared(column, column.amounts(argument), argument)


def _routes(frame: pd.DataFrame, profiles: TableProfiles, value: str | None) -> Floats:
    route = Route.EXTRAVASCULAR if value is None else _as_route(value)
    if route is not None:
        return np.full(len(profiles), float(route))
    if isinstance(value, str) and value not in frame.columns:
        guess = nearest(value, [*ROUTES, *map(str, frame.columns)])
        raise InputError(
            "table-unknown-route",
            "argument route",
            f'"{value}" is neither a route nor a column of the table.',
            f'Did you mean "{guess}"?' if guess else _ROUTE_REMEDY,
        )
    column = Column.of(frame, value, "route")
    routes, unknown = column.decoded(_as_route)
    column.refuse(unknown, "table-unknown-route", "{} is not a route.", _ROUTE_REMEDY)
    routes = profiles.shared(column, routes, "route")
    column.refuse(
        np.isnan(routes)[profiles.of_row], "table-unknown-route", "The profile has no route.", _ROUTE_REMEDY
    )
    return routes


def _as_route(word: object) -> Route | None:
    return Route.__members__.get(word.strip().upper()) if isinstance(word, str) else None


def _steady_state(frame: pd.DataFrame, profiles: TableProfiles, value: str | bool | None) -> Floats:
    """1, 0, or NaN where it is not stated."""
    if value is None or isinstance(value, bool | np.bool_):
        return np.full(len(profiles), value, dtype=float)
    column = Column.of(frame, value, "steady_state")
    return profiles.shared(column, column.answers(), "steady state")
