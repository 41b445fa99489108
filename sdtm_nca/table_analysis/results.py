"""Lays the engine's parameters out as a wide or a long table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdtm_nca.estimates import NO_UNITS, in_unit, logarithmic_unit
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Codes, Flags, Ints, Problem, Quantity, Reason, flags_in_words, work_through
from sdtm_nca.plan import Plan
from sdtm_nca.terms import (
    Dimension,
    Parameter,
    Regimen,
    Scope,
    UnitSystem,
    derive_unit,
    parameters_of,
    read_unit,
)

_REASONS = pd.Index([*(reason.text for reason in Reason), NO_UNITS])
_NO_UNITS, _NOT_LISTED = np.arange(2, dtype=np.int8)[:, None] + np.int8(
    len(Reason)
)  # reasons beyond the engine's


@dataclass(frozen=True)
class Listed:
    """A parameter of the whole curve, or of one partial area, as a column of the result."""

    name: str
    parameter: Parameter
    partial_area: int | None
    applies: Bools  # to each kind of profile
    unit: str
    factor: float


@dataclass(frozen=True)
class Listing:
    """The parameters that apply to some profile."""

    columns: list[Listed]
    kind: Ints  # of each profile: its route and regimen
    has_units: bool


def list_results(
    problem: Problem, regimen: Codes, partial_areas: Sequence[Sequence[float]], plan: Plan
) -> Listing:
    scopes = [Scope.CURVE, Scope.THRESHOLD] if problem.thresholds is not None else [Scope.CURVE]
    candidates: list[tuple[str, Parameter, int | None]] = [
        (each.code, each, None) for scope in scopes for each in parameters_of(scope)
    ]
    for number, limits in enumerate(partial_areas):
        suffix = "_".join(np.format_float_positional(limit, trim="-") for limit in limits)
        candidates += [(f"{each.code}_{suffix}", each, number) for each in parameters_of(Scope.INTERVAL)]
    kind, kinds = pd.factorize(problem.dosing.route * np.int8(len(Regimen)) + regimen)
    has_units = bool(plan.units.given())
    columns = [
        Listed(name, parameter, area, applies, *(_unit_of(parameter, plan) if has_units else ("", 1.0)))
        for name, parameter, area in candidates
        if (applies := parameter.applies_to(*np.divmod(kinds, len(Regimen)))).any()
    ]
    return Listing(columns, kind, has_units)


def _unit_of(parameter: Parameter, plan: Plan) -> tuple[str, float]:
    """As in a study whose data state no units: those of the plan are theirs, and times are in hours."""
    units, is_log = plan.units, parameter.dimension is Dimension.LOG_CONC
    given = UnitSystem(read_unit(units.concentration or ""), read_unit(units.dose or ""))
    wanted = UnitSystem(
        given.concentration, given.dose, units.time or given.time, units.volume or given.volume
    )
    unit = derive_unit(
        Dimension.CONC if is_log else parameter.dimension, given, wanted, plan.molecular_weight or math.nan
    )
    return logarithmic_unit(unit.text) if is_log else unit.text, unit.factor


def wide_table(keys: pd.DataFrame, problem: Problem, listing: Listing) -> pd.DataFrame:
    """A row per profile. `flag` has the flags of all its values."""
    values, flags = np.empty((len(listing.columns), len(keys))), np.zeros(len(keys), dtype=np.int32)
    for row, profiles, quantity in _by_block(problem, listing):
        values[row, profiles] = quantity.reportable
        if np.any(quantity.flags):
            flags[profiles] |= quantity.reported_flags
    table = pd.DataFrame(values.T, columns=[each.name for each in listing.columns], copy=False)
    table["flag"] = np.asarray(in_words(flags, problem))
    return with_keys(keys, table)


def long_table(keys: pd.DataFrame, problem: Problem, listing: Listing) -> pd.DataFrame:
    """A row per profile and parameter that applies to it. The reason is empty where there is a value."""
    shape = len(listing.columns), len(keys)
    values, reasons, flags = np.empty(shape), np.empty(shape, dtype=np.int8), np.empty(shape, dtype=np.int32)
    for row, profiles, quantity in _by_block(problem, listing):
        values[row, profiles], reasons[row, profiles] = quantity.reportable, quantity.reason
        flags[row, profiles] = quantity.reported_flags
    profile, listed = np.nonzero(np.array([each.applies for each in listing.columns]).T[listing.kind])
    table = {
        "parameter": pd.Categorical.from_codes(listed, pd.Index([each.name for each in listing.columns])),
        "value": values[listed, profile],
        "reason": pd.Categorical.from_codes(reasons[listed, profile], _REASONS),
        "flag": in_words(flags[listed, profile], problem),
    }
    if listing.has_units:
        table["unit"] = pd.Categorical([each.unit for each in listing.columns]).take(listed)
    return with_keys(keys.take(profile).reset_index(drop=True), pd.DataFrame(table, copy=False))


def _by_block(problem: Problem, listing: Listing) -> Iterator[tuple[int, Ints | slice, Quantity]]:
    """Only the results outlive a block, so that memory grows with the answer and not with the workings."""
    for done in work_through(problem):
        first, last = done.block.profiles[[0, -1]]
        is_unbroken = last - first + 1 == len(done.block.profiles)
        profiles = slice(first, last + 1) if is_unbroken else done.block.profiles
        for row, each in enumerate(listing.columns):
            found = done.quantities if each.partial_area is None else done.partial_areas[each.partial_area]
            quantity = found[each.parameter.quantity]
            if each.factor != 1:
                converted = in_unit(
                    quantity.value, each.factor, each.parameter.dimension is Dimension.LOG_CONC
                )
                quantity = quantity.with_value(converted).withheld(np.isnan(converted), _NO_UNITS)
            if not each.applies.all():
                quantity = quantity.withheld(~each.applies[listing.kind[profiles]], _NOT_LISTED)
            yield row, profiles, quantity


def in_words(flags: Flags, problem: Problem) -> "pd.Categorical[str]":
    codes, distinct = pd.factorize(flags)
    return pd.Categorical.from_codes(
        codes, pd.Index([flags_in_words(int(each), problem.rules[0].acceptance) for each in distinct])
    )


def with_keys(keys: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    for position, (name, cells) in enumerate(keys.items()):
        if name in table.columns:
            raise InputError(
                "table-name-taken",
                f'column "{name}"',
                "The result has a column of the same name.",
                "Rename the column in the table of samples.",
            )
        table.insert(position, name, cells)
    return table
