"""Lays stated facts over the doses, whether a setting of the plan or a cell of its dose table states them."""

from typing import TypeAlias, TypeVar

import numpy as np

from sdtm_nca.nca import Bools, Floats, Route
from sdtm_nca.plan import Facts
from sdtm_nca.rows import count_in_group, group_numbers, known, only, per_distinct
from sdtm_nca.study.doses.table import PLAN, DoseFacts, Doses
from sdtm_nca.terms import Regimen, read_unit

Dosed = TypeVar("Dosed", bound=DoseFacts)
Stated: TypeAlias = Floats  # for each row, and missing where nothing is stated


def with_administration(rows: Dosed, source: str, route: Stated, duration: Stated, amount: Stated) -> Dosed:
    rows = rows.changed(
        known(route), route=np.nan_to_num(route), assumed_bolus=False, unknown_route=False, route_from=source
    )
    infused = known(duration) & ((rows.route == Route.INFUSION) | rows.assumed_bolus)
    rows = rows.changed(
        infused, route=Route.INFUSION, assumed_bolus=False, duration=duration, duration_from=source
    )
    return rows.changed(known(amount), dose=amount, product_unclear=False, amount_from=source)


def with_regimen(rows: Dosed, source: str, regimen: Stated, tau: Stated) -> Dosed:
    rows = rows.changed(known(regimen) & (rows.regimen <= Regimen.FIRST), dosed_for=np.nan)
    rows = rows.changed(
        known(regimen), regimen=np.nan_to_num(regimen), regimen_from=source, interrupted=False, uneven=False
    )
    rows = rows.changed(regimen == Regimen.SINGLE, tau=np.nan)
    return rows.changed(
        known(tau), tau=tau, tau_from=source, uneven=False, regimen=np.maximum(rows.regimen, Regimen.FIRST)
    )


def with_planned_administration(rows: Dosed, where: Bools, facts: Facts, has_unit: Bools | bool) -> Dosed:
    route = None if facts.route is None else Route[facts.route.upper()]
    rows = with_administration(
        rows, PLAN, *(_stated(where, each) for each in (route, facts.duration, facts.dose_amount))
    )
    if facts.dose_amount is None:
        return rows
    # The stated amount is of the drug, so it takes the plan's unit where EX counts something else.
    return rows.changed(where & has_unit & per_distinct(rows.dose_unit, _counts_no_drug, bool), dose_unit="")


def with_planned_regimen(rows: Dosed, where: Bools, facts: Facts, may_be_later: Bools | bool = True) -> Dosed:
    """`may_be_later` spares the very first of several doses from a setting for the whole study."""
    regimen = _stated(where, None if facts.regimen is None else Regimen[facts.regimen.upper()])
    regimen = np.where(may_be_later, regimen, np.minimum(regimen, Regimen.FIRST))
    if facts.steady_state:
        regimen = np.where(where & may_be_later, Regimen.STEADY, regimen)
    elif facts.steady_state is not None:
        regimen = np.where(
            where & (rows.regimen == Regimen.STEADY) & np.isnan(regimen), Regimen.REPEATED, regimen
        )
    return with_regimen(rows, PLAN, regimen, _stated(where, facts.tau))


def _stated(where: Bools, value: float | None) -> Stated:
    return only(where, np.full(len(where), value, dtype=float))


def may_be_later(doses: Doses) -> Bools:
    """All but the first of several doses, unless the drug is measurable before that."""
    has_later = (doses.regimen == Regimen.FIRST) | (
        count_in_group(doses.dose_number > 1, group_numbers(doses.stream)) > 0
    )
    return np.asarray(~((doses.dose_number == 1) & has_later & (doses.trough != 1)))


def _counts_no_drug(unit: str) -> bool:
    """As tablets, puffs and millilitres do."""
    amount = read_unit(unit).amount
    return amount is None or amount.kind == "volume"
