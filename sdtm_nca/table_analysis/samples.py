"""Checks the samples of a table, and puts them in the engine's form."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.nca import Bools, FitRole, Floats, Ints, Samples, are_in_order
from sdtm_nca.plan import Plan, rules_of
from sdtm_nca.rows import first_number, known, only
from sdtm_nca.study import Says, among_predose, is_below_limit, read_each_result
from sdtm_nca.table_analysis.profiles import TableProfiles
from sdtm_nca.table_analysis.settings import single_amount


@dataclass(frozen=True)
class SampleColumns:
    """The arguments that name a column with a value for each sample."""

    time: Hashable
    conc: Hashable
    nominal_time: Hashable = None
    blq: Hashable = None
    lloq: str | float | None = None
    exclude_from_lambda_z: Hashable = None
    lambda_z_samples: Hashable = None


def read_samples(frame: pd.DataFrame, profiles: TableProfiles, names: SampleColumns, plan: Plan) -> Samples:
    conc, blq, lloq = _results(frame, names, plan)
    times = Column.of(frame, names.time, "time")
    time = nominal = times.numbers(remedy="Give the time since the dose as a plain number.")
    times.refuse(
        np.isnan(time) & (blq | ~np.isnan(conc)),
        "table-missing-time",
        "The sample has a result but no time.",
        "Fill in the time, or drop the row.",
    )
    order = _order_of_time(times, time, profiles)
    if names.nominal_time is not None:
        planned = Column.of(frame, names.nominal_time, "nominal_time")
        nominal = planned.numbers()
        _order_of_time(planned, nominal, profiles)
        nominal = first_number(nominal, time)
    return Samples.of(
        profiles.of_row[order],
        time[order],
        conc[order],
        nominal=None if nominal is time else nominal[order],
        blq=blq[order],
        lloq=lloq[order],
        fit_role=_fit_roles(frame, names)[order],
    )


def with_time_zero(samples: Samples, *, by_plan: bool) -> Samples:
    """As in a study, the last predose sample stands for time 0, and earlier ones are left out."""
    if not (before := (samples.nominal < 0) | ((samples.time < 0) & (samples.nominal == 0))).any():
        return samples
    rows = np.flatnonzero(samples.nominal <= 0)
    just_after, last = among_predose(
        samples.profile[rows], samples.time[rows], (samples.blq | known(samples.conc))[rows]
    )
    nominal, time, kept = samples.nominal.copy(), samples.time.copy(), np.ones(len(before), dtype=bool)
    nominal[rows], kept[rows] = np.where(just_after, time[rows], 0.0), just_after | last
    if by_plan:
        time[rows] = 0.0
    return replace(samples, nominal=nominal, time=time, predose=before).take(kept)


def _results(frame: pd.DataFrame, names: SampleColumns, plan: Plan) -> tuple[Floats, Bools, Floats]:
    """Concentration, BLQ and LLOQ. A column of flags states which samples are BLQ, beside those whose text
    does."""
    results, blq, rules = (
        Column.of(frame, names.conc, "conc"),
        _flags(frame, names.blq, "blq"),
        rules_of(plan),
    )
    if isinstance(names.lloq, str):
        lloq = Column.of(frame, names.lloq, "lloq").amounts("LLOQ")
    else:
        lloq = np.broadcast_to(single_amount(names.lloq, "lloq"), len(frame))
    worded = np.zeros(len(frame), dtype=bool)
    if results.cells.dtype.kind not in "iuf":
        position, distinct = pd.factorize(results.cells)
        says, limit, _ = read_each_result([*map(str, distinct.tolist()), ""])[position].T
        worded, blq = np.isin(says, [Says.BELOW, Says.NOTHING]), blq | (says == Says.BELOW)
        lloq = first_number(lloq, only(says == Says.BELOW, limit))
    conc = results.amounts(
        "concentration",
        exempt=blq | worded,
        remedy='Give a number of 0 or more, write "BLQ", or leave a missing result empty.',
    )
    if names.blq is None:
        blq |= (conc < lloq) if plan.zero_is_blq is False else is_below_limit(conc, lloq)
    if rules.blq.needs_lloq:
        results.refuse(
            (blq | (rules.zero_is_blq & (conc == 0))) & ~(lloq > 0),
            "table-missing-lloq",
            "The sample is BLQ and the BLQ rule uses half the LLOQ, which is not given.",
            "Give lloq, or choose a BLQ rule that does without it.",
        )
    # Some laboratories write a negative number for BLQ.
    return (only(~blq, conc) if names.blq is None else np.maximum(conc, 0)), blq, lloq


def _flags(frame: pd.DataFrame, name: Hashable, argument: str) -> Bools:
    if name is None:
        return np.zeros(len(frame), dtype=bool)
    is_set: Bools = Column.of(frame, name, argument).answers() == 1
    return is_set


def _fit_roles(frame: pd.DataFrame, names: SampleColumns) -> Ints:
    excluded = _flags(frame, names.exclude_from_lambda_z, "exclude_from_lambda_z")
    chosen = _flags(frame, names.lambda_z_samples, "lambda_z_samples")
    if chosen.any():
        Column.of(frame, names.lambda_z_samples, "lambda_z_samples").refuse(
            chosen & excluded,
            "table-fit-conflict",
            "The sample is both chosen for the terminal fit and excluded from it.",
            "Clear one of the two flags.",
        )
    roles: Ints = excluded * np.int8(FitRole.EXCLUDED) + chosen * np.int8(FitRole.CHOSEN)
    return roles


def _order_of_time(column: Column, time: Floats, profiles: TableProfiles) -> Ints | slice:
    """The rows by profile and time. No two of a profile may have the same time."""
    if are_in_order(profiles.of_row, time):
        return slice(None)
    # One whole number per row sorts several times faster than two keys do.
    rank, distinct = pd.factorize(time, sort=True, use_na_sentinel=False)
    key = profiles.of_row * len(distinct) + rank
    order = np.argsort(key)
    if ((np.diff(key[order]) == 0) & ~np.isnan(time[order[1:]])).any():
        repeats = pd.Index(key).duplicated() & ~np.isnan(time)
        row = repeats.argmax()
        twin = column.row(int((key == key[row]).argmax()))
        column.refuse(
            repeats,
            "table-duplicate-time",
            f"The time {{}} is also on {twin}, in {profiles.name(profiles.of_row[row])}.",
            "Keep one sample for each time, or also group by the column that tells the profiles apart.",
        )
    return order
