"""Summary statistics of parameters and of concentrations, by analyte, treatment, subgroup and day."""

import numpy as np
import pandas as pd

from sdtm_nca.estimates import listed_parameters
from sdtm_nca.inferences import BOTH_SEXES, grouping_variables
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.report.run import Run
from sdtm_nca.rows import (
    Array,
    Texts,
    by_group,
    first_rows,
    frame_of,
    group_numbers,
    known,
    only,
    per_distinct,
    representatives,
    texts,
)


def described(values: Floats, group: Ints, count: int) -> dict[str, Array]:
    """The statistics of the known values of each of the groups 0 to `count`.

    SD divides by n − 1. The geometric mean is exp(mean of ln x) and its CV is 100·√(exp(s²) − 1), with s
    the SD of ln x; both are missing unless every value is above 0.
    """
    by = pd.DataFrame({"x": values, "ln": np.log(only(values > 0, values))}).groupby(group)

    def statistic(of: str, name: str) -> Floats:
        return by[of].agg(name).reindex(np.arange(count)).to_numpy(float)

    mean, sd, lowest = statistic("x", "mean"), statistic("x", "std"), statistic("x", "min")
    with np.errstate(over="ignore"):
        geometric_cv = 100 * np.sqrt(np.expm1(statistic("ln", "var")))
    return {
        "mean": mean,
        "sd": sd,
        "cv": 100 * sd / np.abs(only(mean != 0, mean)),
        "geometric_mean": only(lowest > 0, np.exp(statistic("ln", "mean"))),
        "geometric_cv": only((lowest > 0) & np.isfinite(geometric_cv), geometric_cv),
        "median": statistic("x", "median"),
        "min": lowest,
        "max": statistic("x", "max"),
    }


def parameter_cells(run: Run) -> tuple[Ints, Ints, Ints]:
    """Rows of PP, each with a group that holds it and the row of the summary in which it counts."""
    row, group = run.groups.memberships(run.submission.rows.profile)
    rows = run.submission.rows
    return (
        row,
        group,
        group_numbers(group, *(key[row] for key in (rows.parameter, rows.start, rows.end, rows.unit))),
    )


def parameter_summary(run: Run) -> pd.DataFrame:
    """A row for each group and parameter of PP. `group` is the number in `run.groups`.

    `n` values are summarised, and `n_left_out` others are not. `n_flagged` are flagged, and `flags` counts
    their reasons.
    """
    row, group, cell = parameter_cells(run)
    rows, used = run.submission.rows.take(row), run.submission.summarised[row]
    first = rows.take(representatives(cell))
    statistics = described(only(used, rows.value), cell, len(first))
    is_time = np.array([each.is_sampling_time for each in listed_parameters()])[first.parameter]
    for name in statistics.keys() - {"median", "min", "max"}:
        statistics[name] = only(~is_time, statistics[name])
    done = rows.reason == ""
    keys = {"PPTESTCD": first.code, "PPTEST": first.name, "start": first.start, "end": first.end}
    counts = _counts(
        cell, n=used, n_not_done=~done, n_flagged=done & (rows.flag != ""), n_left_out=done & ~used
    )
    return frame_of(
        _names(run, first.profile, group[representatives(cell)])
        | keys
        | {"unit": first.unit}
        | counts
        | statistics
        | {"flags": _flags_counted(rows.flag, cell)}
    )


def _flags_counted(flags: Texts, cell: Ints) -> Texts:
    """For each cell, `Adjusted R2 is under 0.8 (2); The fit spans under 2 half-lives (5)`."""
    listed, flagged = texts(cell.max(initial=-1) + 1), flags != ""
    alike = pd.DataFrame({"cell": cell[flagged], "flag": flags[flagged]}).value_counts().reset_index(name="n")
    each = alike.assign(flag=alike["flag"].map(lambda text: text.split("; "))).explode("flag")
    counts = each.groupby(["cell", "flag"], as_index=False)[["n"]].sum()
    joined = (counts["flag"] + " (" + counts["n"].astype(str) + ")").groupby(counts["cell"]).agg("; ".join)
    listed[joined.index.to_numpy(np.intp)] = joined.to_numpy()
    return listed


def concentration_cells(run: Run) -> tuple[Ints, Ints, Ints, Floats]:
    """Samples, each with a group that holds it, its row of the summary, and that row's nominal time."""
    data = run.estimates.data.whole
    planned_ones = np.flatnonzero(known(data.samples.nominal))
    row, group = run.visit_groups.memberships(data.samples.profile[planned_ones])
    samples = data.samples.take(planned_ones[row])
    profiles = data.profiles
    end = only(profiles.collected[samples.profile], samples.nominal_end)
    # A time that counts from the end of an infusion moves with each subject's duration.
    moving = samples.from_infusion_end
    planned = group_numbers(
        group,
        only(~moving, samples.nominal),
        end,
        np.where(moving, samples.label, ""),
        samples.said_predose & (samples.nominal == 0),
        profiles.conc_unit[samples.profile],
    )
    time = by_group(samples.nominal, planned, planned.max(initial=-1) + 1, "median")[planned]
    cell = group_numbers(group, time, ~samples.predose[representatives(planned)][planned], planned)
    return planned_ones[row], group, cell, time


def concentration_summary(run: Run) -> pd.DataFrame:
    """A row for each group and nominal time, in hours; `nominal_end` closes a urine collection.

    The `n_blq` values below the LLOQ are among the `n`, as 0. `n_left_out` were excluded, have no number
    or were drawn far from that time. Unscheduled samples have no row.
    """
    sample, group, cell, time = concentration_cells(run)
    data, used, first = (
        run.estimates.data.whole,
        run.estimates.analysed.samples[sample],
        representatives(cell),
    )
    samples, profiles = data.samples.take(sample), data.profiles

    # A trough that was copied from the next dose bears that dose's name for it, such as "0".
    named = first_rows(cell, len(first), by=samples.copied)
    label = per_distinct(time[first], lambda hours: f"{hours:g} h" if hours else "Predose", object)
    keys = {
        "time_point": np.where(samples.copied[named], label, samples.label[named]),
        "nominal_time": time[first],
        "nominal_end": only(profiles.collected[samples.profile], samples.nominal_end)[first],
        "unit": profiles.conc_unit[samples.profile[first]],
    }
    counts = _counts(cell, n=used, n_blq=used & samples.blq, n_left_out=~used)
    statistics = described(only(used, samples.conc_or_zero), cell, len(first))
    return frame_of(_names(run, samples.profile[first], group[first]) | keys | counts | statistics)


def is_mostly_blq(summary: pd.DataFrame) -> Bools:
    """Then the mean rests on the zeros that stand for BLQ, and the report shows it as BLQ."""
    return np.asarray(2 * summary["n_blq"] > summary["n"])


def drawn_means(summary: pd.DataFrame) -> tuple[Floats, Floats]:
    """The mean concentrations and their SDs, as every figure draws them."""
    blq = is_mostly_blq(summary)
    return np.where(blq, 0, summary["mean"]), only(~blq, summary["sd"].to_numpy())


def _names(run: Run, profile: Ints, group: Ints) -> dict[str, Array]:
    """With a column for each variable that groups."""
    groups, subject = run.visit_groups, run.estimates.data.whole.profiles.subject[profile]
    names = groups.names(profile, group)
    variables = {each.name: each.values[subject] for each in grouping_variables(run.estimates)}
    if "SEX" in variables:
        variables["SEX"] = np.where(group == groups.number[profile], variables["SEX"], BOTH_SEXES)
    days = {name: names.pop(name) for name in ("day", "shown_day")}
    return {"group": group} | names | variables | days


def for_users(summary: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that only our own tables and figures need."""
    return summary.drop(columns=["group", "subgroup", "shown_day"])


def _counts(cell: Ints, **conditions: Bools) -> dict[str, Array]:
    return {name: np.bincount(cell, weights=where).astype(np.int64) for name, where in conditions.items()}
