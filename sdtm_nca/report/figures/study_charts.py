"""The charts of a run's profiles and groups, in hours and in the units of the data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sdtm_nca.formats import number_text
from sdtm_nca.messages import counted
from sdtm_nca.nca import Acceptance, Bools, FitRole, Flag, Floats, Ints, Point, Reason, flags_in_words
from sdtm_nca.report.figures.charts import (
    MOST_DECADES,
    MOST_MEANS,
    Chart,
    Fit,
    Trace,
    mean_chart,
    overlay_chart,
    regression_chart,
    shown,
)
from sdtm_nca.report.run import Run
from sdtm_nca.report.summaries import concentration_summary, drawn_means
from sdtm_nca.rows import NONE, first_number, first_text, group_numbers
from sdtm_nca.terms import Dimension, UnitSystem, derive_unit, read_unit


class _RowsOf:
    """Finds a profile's rows in a table without searching the whole of it."""

    def __init__(self, profile: Ints) -> None:
        self._order = np.argsort(profile, kind="stable")
        self._sorted = profile[self._order]

    def __call__(self, profile: int) -> Ints:
        return self._order[slice(*np.searchsorted(self._sorted, [profile, profile + 1]))]


def _labelled(what: str, unit: str) -> str:
    return f"{what} ({unit})" if unit else what


def _measured(analyte: str, specimen: str) -> str:
    return ", ".join(filter(None, [analyte, specimen.lower()]))


def _named(chart: Chart, *parts: str) -> Chart:
    return replace(chart, name="_".join(filter(None, parts)))


@dataclass(frozen=True)
class StudyCharts:
    run: Run

    @cached_property
    def _rows_of(self) -> tuple[_RowsOf, ...]:
        estimates = self.run.estimates
        tables = (estimates.curves.problem.samples, estimates.data.samples, self.run.submission.rows)
        return tuple(_RowsOf(table.profile) for table in tables)

    @cached_property
    def subjects(self) -> list[str]:
        data = self.run.estimates.data
        subjects = data.subjects.take(data.profiles.subject)
        return list(first_text(subjects.usubjid, "Pool " + subjects.pool))

    def _measured(self, profile: int) -> str:
        groups = self.run.groups
        return _measured(groups.analyte[profile], groups.specimen[profile])

    def _axes(self, profile: int) -> tuple[tuple[str, str], float]:
        """The labels, and the factor from the engine's numbers. A collection is drawn as a rate."""
        profiles = self.run.estimates.data.profiles
        unit = profiles.conc_unit[profile]
        if not profiles.collected[profile]:
            return ("Time after the dose (h)", _labelled("Concentration", unit)), 1.0
        units = UnitSystem(read_unit(unit), read_unit(profiles.dose_unit[profile]))
        rate = derive_unit(Dimension.AMOUNT_PER_TIME, units, units)
        text, factor = (rate.text, rate.factor) if rate.factor > 0 else (unit and f"{unit} × L/h", 1.0)
        return ("Midpoint of the collection (h)", _labelled("Excretion rate", text)), factor

    def _value(self, quantity: str, profile: int) -> float:
        found = self.run.estimates.solution.quantities[quantity]
        return np.nan if found.reason[profile] else float(found.value[profile])

    def _trace(self, profile: int) -> Trace:
        estimates, factor = self.run.estimates, self._axes(profile)[1]
        points, profiles = estimates.curves.problem.samples, estimates.data.profiles
        point, sample = self._rows_of[0](profile), self._rows_of[1](profile)
        samples, solved = estimates.data.samples.take(sample), estimates.curves.point_of[sample] != NONE
        own = Point(first_number(samples.time, samples.nominal), samples.conc_or_zero)
        dropped = ~solved & ~profiles.collected[profile]
        fit = Fit(
            estimates.solution.in_fit[point],
            factor * np.exp(self._value("log_intercept", profile)),
            *(self._value(name, profile) for name in ("lambda_z", "half_life", "adjusted_r_squared")),
        )
        limits = points.lloq[point][points.lloq[point] > 0]
        return Trace(
            time=points.time[point],
            conc=factor * estimates.solution.conc[point],
            blq=points.blq[point],
            kept_out=points.fit_role[point] == FitRole.EXCLUDED,
            peak=(self._value("tmax", profile), factor * self._value("cmax", profile)),
            fit=fit if fit.lambda_z > 0 else None,
            peak_name="Highest rate" if profiles.collected[profile] else "Cmax",
            lloq=factor * limits[0] if len(set(limits)) == 1 else np.nan,
            dropped=Point(own.time[dropped], own.conc[dropped]),
            individuals=Point(own.time[solved], own.conc[solved]) if profiles.sparse[profile] else None,
        )

    def profile(self, profile: int) -> Chart:
        estimates, groups, trace = self.run.estimates, self.run.groups, self._trace(profile)
        profiles, rows = (
            estimates.data.profiles,
            self.run.submission.rows.take(self._rows_of[2](profile)),
        )
        no_fit = Reason(estimates.solution.quantities["lambda_z"].reason[profile]).text
        flags = dict.fromkeys(flag for text in rows.flag for flag in text.split("; ") if flag)
        flags.pop(flags_in_words(Flag.DIVISOR, Acceptance()), None)  # it is about another profile
        (peak_time, peak), reasons = trace.peak, profiles.judgement[profile]
        notes = {
            "Not done": profiles.not_done[profile],
            "No terminal fit": "" if profiles.not_done[profile] else no_fit,
            trace.peak_name: f"{number_text(float(shown(peak, 4)))} at {peak_time:.4g} h" if peak > 0 else "",
            "Flagged": "; ".join(flags),
            "In the plan": "" if reasons in profiles.not_done[profile] else reasons,
        }
        chart = regression_chart(
            trace,
            f"{self.subjects[profile]}: {self._measured(profile)}",
            f"{groups.label[profile]}  |  {groups.occasion[profile]}  |  profile {profile + 1}",
            self._axes(profile)[0],
            time_unit="h",
            notes=[f"{heading}: {text.rstrip('.')}." for heading, text in notes.items() if text],
        )
        chart = replace(chart, owner=self.subjects[profile])
        return _named(chart, self.subjects[profile], groups.analyte[profile], groups.occasion[profile])

    def overlays(self, chosen: Bools) -> Iterator[Chart]:
        """One for each group, and for each unit if the group has several."""
        groups, profiles = self.run.groups, self.run.estimates.data.profiles
        chart = group_numbers(groups.number, profiles.conc_unit)
        for number in np.unique(chart[chosen]):
            members = np.flatnonzero(chosen & (chart == number)).tolist()
            first, curves = members[0], [(self.subjects[each], self._curve(each)) for each in members]
            title = f"{self._measured(first)}: {counted(len(members), 'profile')}"
            subtitle = "  |  ".join(filter(None, (groups.label[first], groups.shown_day[first])))
            overlay = overlay_chart(curves, title, subtitle, self._axes(first)[0])
            yield _named(overlay, groups.analyte[first], groups.day[first], groups.label[first])

    def _curve(self, profile: int) -> Point:
        estimates, point = self.run.estimates, self._rows_of[0](profile)
        time = estimates.curves.problem.samples.time[point]
        conc = self._axes(profile)[1] * estimates.solution.conc[point]
        drawn = np.flatnonzero(np.isfinite(time + conc))
        drawn = drawn[np.argsort(time[drawn], kind="stable")]
        return Point(time[drawn], conc[drawn])

    @cached_property
    def _summary(self) -> pd.DataFrame:
        summary = concentration_summary(self.run)
        return summary.assign(day=summary["shown_day"])

    def means(self, chosen: Bools) -> Iterator[Chart]:
        """Of the groups that have a chosen profile. An analyte's groups share a chart, or else a day's do."""
        table = self._summary
        table = table[table["group"].isin(self.run.groups.number[chosen]) & (table["n"] > 0)]
        for _, of_analyte in table.groupby(["analyte", "specimen", "unit"], sort=False):
            few = of_analyte["group"].nunique() <= 4
            for part in [of_analyte] if few else [rows for _, rows in of_analyte.groupby("day", sort=False)]:
                curves = [rows for _, rows in part.groupby("group")]
                for start in range(0, len(curves), MOST_MEANS):
                    yield self._means(curves[start : start + MOST_MEANS])

    def _means(self, curves: list[pd.DataFrame]) -> Chart:
        first, days = curves[0].iloc[0], {rows["day"].iloc[0] for rows in curves}

        def named(rows: pd.DataFrame) -> tuple[str, Point, Floats]:
            fewest, most = rows["n"].min(), rows["n"].max()
            name = ", ".join(
                filter(None, rows[["treatment", "subgroup", *["day"] * (len(days) > 1)]].iloc[0])
            )
            count = f"{fewest} to {most}" if fewest < most else f"{most}"
            time = first_number(rows["nominal_end"], rows["nominal_time"])
            mean, sd = drawn_means(rows)
            return f"{name} (n = {count})", Point(time, mean), sd

        collected = any(rows["nominal_end"].notna().any() for rows in curves)
        chart = mean_chart(
            [named(rows) for rows in curves],
            f"{_measured(first['analyte'], first['specimen'])}: mean ± SD",
            first["day"] if len(days) == 1 else "",
            (
                "Nominal end of the collection (h)" if collected else "Nominal time (h)",
                _labelled("Concentration", first["unit"]),
            ),
            "Values below the LLOQ count as 0, and a mean is drawn as 0 where more than half are below it. "
            f"The logarithmic axis spans {MOST_DECADES} decades at most. "
            "It leaves out what lies below, and the line "
            "breaks there.",
        )
        return _named(chart, first["analyte"], first["specimen"], chart.subtitle)
