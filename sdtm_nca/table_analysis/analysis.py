"""The steps of `analyze`, in their order."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sdtm_nca.estimates import missed_points, scheduled_points
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Dosing, Interval, Ints, Problem
from sdtm_nca.plan import PlanSource, rules_of
from sdtm_nca.rows import group_numbers
from sdtm_nca.table_analysis.dosing import DosingArguments, read_amounts, read_dosing
from sdtm_nca.table_analysis.profiles import TableProfiles, find_profiles
from sdtm_nca.table_analysis.results import list_results, long_table, wide_table
from sdtm_nca.table_analysis.samples import SampleColumns, read_samples, with_time_zero
from sdtm_nca.table_analysis.settings import read_settings


def analyze(
    samples: pd.DataFrame,
    by: str | Sequence[str] | None = "id",
    time: str = "time",
    conc: str = "conc",
    *,
    dose: float | str | None = None,
    route: str | None = None,
    duration: float | str | None = None,
    tau: float | str | None = None,
    nominal_time: str | None = None,
    blq: str | None = None,
    lloq: float | str | None = None,
    convention: str | None = None,
    auc_method: str | None = None,
    partial_areas: Sequence[Sequence[float]] | None = None,
    exact: bool | None = None,
    steady_state: bool | str | None = None,
    exclude_from_lambda_z: str | None = None,
    lambda_z_samples: str | None = None,
    plan: PlanSource = None,
    long: bool = False,
    units: Mapping[str, str] | None = None,
    threshold: float | str | None = None,
) -> pd.DataFrame:
    """Non-compartmental analysis of a table with a row for each sample.

    The result has a row per profile, in order of first appearance: the `by` columns, then a column per
    parameter, NaN where it does not apply or is not done, and `flag`. An argument that is given replaces the
    plan's setting. Bad input raises `InputError`, which names the column and the row.

    by: the column or columns that tell profiles apart; None for a single profile. time, conc, nominal_time:
    columns. Times count from the dose. dose, duration, tau, lloq: a number or a column. `duration` is that of
    an infusion. route: "extravascular" (the default), "bolus", "infusion", or a column of these.
    steady_state: a truth value or a column. By default a profile that has a tau is at steady state. blq: a
    column of flags. Without it, 0 and a concentration below `lloq` are BLQ, as "BLQ" and "<2" always are.
    convention: "qpnca" (the default), "pkr", "winnonlin" or "pknca"; `exact` adds that tool's defects.
    auc_method: "linear", "linear-log-down" or "log-after-tmax"; by default the convention's. partial_areas:
    pairs of limits. (0, 12) gives AUCINT_0_12, AUCINTD_0_12 and CAVGINT_0_12. exclude_from_lambda_z,
    lambda_z_samples: columns of flags that bar samples from the fit, or name them. plan: a TOML file or a
    mapping, for any other rule. long: give a row per profile and parameter, with `parameter`, `value`,
    `reason` and `flag`. units: as in a plan, {"concentration": "ng/mL", "dose": "mg"}. Without them no unit
    is converted. threshold: a concentration, or a column of them. It adds the time and the area above it.

    >>> samples = pd.DataFrame({"id": 1, "time": [0, 1, 2, 3, 4], "conc": [0, 8, 4, 2, 1]})
    >>> analyze(samples, dose=100)[["id", "CMAX", "AUCLST", "LAMZHL"]]
       id  CMAX  AUCLST  LAMZHL
    0   1   8.0    14.5     1.0
    """
    settings = read_settings(
        plan,
        convention=convention,
        auc_method=auc_method,
        partial_areas=partial_areas,
        exact=exact,
        units=units,
    )
    columns = SampleColumns(time, conc, nominal_time, blq, lloq, exclude_from_lambda_z, lambda_z_samples)
    if settings.time == "nominal":
        columns = _on_nominal_times(columns)
    profiles = find_profiles(samples, key_names(by), "by")
    dosing, regimen = read_dosing(
        samples, profiles, DosingArguments(dose, route, duration, tau, steady_state), settings
    )
    limits = list(dict.fromkeys(settings.partial_areas or ()))
    intervals = [Interval.of(len(profiles), start, end) for start, end in limits]
    points = read_samples(samples, profiles, columns, settings)
    if nominal_time is not None:  # a negative time alone does not make a sample this dose's trough
        points = with_time_zero(points, by_plan=settings.time == "nominal")
    missed = missed_points(
        *scheduled_points(_like_profiles(profiles, dosing), points.profile, points.nominal), points
    )
    problem = replace(Problem.of(points, dosing, rules_of(settings), intervals), missed=missed)
    if (threshold := settings.threshold if threshold is None else threshold) is not None:
        problem = replace(problem, thresholds=read_amounts(samples, profiles, threshold, "threshold"))
    listing = list_results(problem, regimen, limits, settings)
    return (long_table if long else wide_table)(profiles.keys, problem, listing)


def _like_profiles(profiles: TableProfiles, dosing: Dosing) -> Ints:
    """Equal for those that share a sampling schedule. The key with the most values is taken for the
    subject."""
    keys = (
        [pd.factorize(cells)[0] for _, cells in profiles.keys.items()] if profiles.keys.shape[1] > 1 else []
    )
    return group_numbers(dosing.route, np.nan_to_num(dosing.tau), *sorted(keys, key=np.max)[:-1])


def key_names(by: str | Sequence[str] | None) -> list[Hashable]:
    if isinstance(by, list | tuple | pd.Index):
        return list(by)
    return [] if by is None else [by]


def _on_nominal_times(columns: SampleColumns) -> SampleColumns:
    if columns.nominal_time is None:
        raise InputError(
            "table-missing-column",
            "argument nominal_time",
            'The plan says time = "nominal", but no column of nominal times is named.',
            "Name it in nominal_time.",
        )
    return replace(columns, time=columns.nominal_time)
