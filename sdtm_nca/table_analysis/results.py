"""Lays the engine's parameters out as a wide or a long table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Dosing, Ints, Problem, Quantity, Reason, work_through
from sdtm_nca.terms import ROUTES, Parameter, Regimen, Scope, parameters_of


@dataclass(frozen=True)
class Result:
    """A parameter of the whole curve, or of one partial area."""

    name: str
    parameter: Parameter
    partial_area: int | None = None


@dataclass(frozen=True)
class Results:
    """The results that apply to some profile."""

    listed: list[Result]
    applies: Bools  # a row per result, and a column per profile


def choose_results(dosing: Dosing, partial_areas: Sequence[Sequence[float]]) -> Results:
    candidates = [Result(parameter.code, parameter) for parameter in parameters_of(Scope.CURVE)]
    for number, limits in enumerate(partial_areas):
        suffix = "_".join(np.format_float_positional(limit, trim="-") for limit in limits)
        candidates += [Result(f"{p.code}_{suffix}", p, number) for p in parameters_of(Scope.INTERVAL)]
    kinds = [(route, regimen) for route in range(len(ROUTES)) for regimen in Regimen]
    by_kind = np.array(
        [
            [
                route in result.parameter.routes and regimen in result.parameter.regimens
                for route, regimen in kinds
            ]
            for result in candidates
        ]
    )
    regimens = np.select(
        [dosing.steady_state, dosing.repeated], [Regimen.STEADY, Regimen.REPEATED], Regimen.SINGLE
    )
    kind = dosing.route * len(Regimen) + regimens
    wanted = np.flatnonzero(by_kind[:, np.flatnonzero(np.bincount(kind))].any(axis=1))
    return Results([candidates[n] for n in wanted], by_kind[wanted].take(kind, axis=1))


def wide_table(keys: pd.DataFrame, problem: Problem, results: Results) -> pd.DataFrame:
    """A row per profile."""
    values = np.empty(results.applies.shape)
    for row, profiles, quantity in _by_block(problem, results):
        values[row, profiles] = quantity.reportable
    if not results.applies.all():
        values[~results.applies] = np.nan
    return _with_keys(keys, pd.DataFrame(values.T, columns=[r.name for r in results.listed], copy=False))


def long_table(keys: pd.DataFrame, problem: Problem, results: Results) -> pd.DataFrame:
    """A row per profile and parameter that applies to it. The reason is empty where there is a value."""
    values, reasons = np.empty(results.applies.shape), np.empty(results.applies.shape, dtype=np.int8)
    for row, profiles, quantity in _by_block(problem, results):
        values[row, profiles], reasons[row, profiles] = quantity.reportable, quantity.reason
    profile, result = np.nonzero(results.applies.T)
    table = {
        "parameter": pd.Categorical.from_codes(result, pd.Index([r.name for r in results.listed])),
        "value": values[result, profile],
        "reason": pd.Categorical.from_codes(reasons[result, profile], pd.Index([r.text for r in Reason])),
    }
    return _with_keys(keys.take(profile).reset_index(drop=True), pd.DataFrame(table, copy=False))


def _by_block(problem: Problem, results: Results) -> Iterator[tuple[int, Ints | slice, Quantity]]:
    """Only the results outlive a block, so that memory grows with the answer and not with the workings."""
    for done in work_through(problem):
        first, last = done.block.profiles[[0, -1]]
        is_unbroken = last - first + 1 == len(done.block.profiles)
        profiles = slice(first, last + 1) if is_unbroken else done.block.profiles
        for row, result in enumerate(results.listed):
            found = (
                done.quantities if result.partial_area is None else done.partial_areas[result.partial_area]
            )
            yield row, profiles, found[result.parameter.quantity]


def _with_keys(keys: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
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
