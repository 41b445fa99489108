"""The plots of parameters and of the statistical analyses."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from sdtm_nca.inferences import Compared, DoseResponse
from sdtm_nca.nca import Floats
from sdtm_nca.report.displays.analyses import by_comparison, topic_label
from sdtm_nca.report.displays.cells import label
from sdtm_nca.report.displays.model import Figure, plain
from sdtm_nca.report.displays.source import Source, parts_of
from sdtm_nca.report.displays.summaries import group_name
from sdtm_nca.report.figures import Marks, Plot, Role, Scale, shown
from sdtm_nca.report.inference_tables import about, comparison_heading, dose_heading, fixed, percent_texts
from sdtm_nca.report.summaries import described, parameter_cells
from sdtm_nca.rows import Texts, group_numbers, representatives
from sdtm_nca.statistics import TreatmentRatio, percent
from sdtm_nca.terms import Dimension, parameters

_MOST_ROWS, _MOST_NAMES = 14, 10  # in one plot
_SIDE_BY_SIDE = 3


def _sheets(plots: Sequence[Plot], size: int) -> list[Sequence[Plot]]:
    return [plots[start : start + size] for start in range(0, len(plots), size)]


def _stacked(plots: Sequence[Plot]) -> Iterator[list[Plot]]:
    """As many plots of rows on a sheet as fit. An axis takes the room of two rows."""
    sheet: list[Plot] = []
    for plot in plots:
        if sheet and sum(len(each.y.ticks) + 2 for each in (*sheet, plot)) > _MOST_ROWS + 2:
            yield sheet
            sheet = []
        sheet.append(plot)
    yield sheet


def _strokes(role: Role, x0: Floats, y0: Floats, x1: Floats, y1: Floats) -> Marks:
    """Straight lines, each from one point to another."""
    x, y = (np.column_stack(np.broadcast_arrays(a, b, np.nan)).ravel() for a, b in ((x0, x1), (y0, y1)))
    return Marks(role, x, y, joined=True)


def _subjects(x: Floats, y: Floats, names: Texts) -> Marks:
    return Marks(
        Role.SUBJECT, x, y, readouts=[f"{name}: {shown(value)}" for name, value in zip(names, y, strict=True)]
    )


def _paths(x: Floats, y: Floats, names: Texts) -> Marks:
    """A line through each subject's values."""
    subject = group_numbers(names)
    order = np.lexsort((x, subject))
    ends = np.flatnonzero(np.diff(subject[order])) + 1
    return Marks(
        Role.SUBJECT, np.insert(x[order], ends, np.nan), np.insert(y[order], ends, np.nan), joined=True
    )


def _geometric_means(x: Floats, y: Floats) -> Marks:
    place = group_numbers(x)
    first = representatives(place)
    means = described(y, place, len(first))["geometric_mean"]
    return Marks(Role.SUMMARY, x[first], means, readouts=[f"Geometric mean: {shown(each)}" for each in means])


def _forest(title: str, rows: Sequence[tuple[Compared, TreatmentRatio]]) -> Plot:
    differences = [result.fitted.difference for _, result in rows if result.fitted]
    ratio, lower, upper = (
        np.array([percent(getattr(d, name)) for d in differences]) for name in ("value", "lower", "upper")
    )
    bands = [next((c for c in result.criteria if c.name == "interval"), None) for _, result in rows]
    low, high = (
        np.array([getattr(band, side, np.nan) for band in bands]) for side in ("lower_limit", "upper_limit")
    )
    place = -np.arange(len(rows), dtype=float)
    texts = ["{} ({}–{})".format(*percent_texts(each)) for each in differences]
    several = len({result.test for _, result in rows}) > 1
    names = [
        f"{result.test}: " * several + plain(topic_label(each.topic, with_unit=False))
        for each, result in rows
    ]
    level = f"{100 * rows[0][0].setting.level:g}% CI"
    return Plot(
        title,
        Scale.of(
            f"Ratio of geometric means, with its {level} (%)",
            [lower, upper, low, high, [100]],
            logarithmic=True,
        ),
        Scale.named(place, names),
        [
            _strokes(Role.LIMITS, low, place, high, place),
            _strokes(Role.GUIDE, np.array([100.0]), place[:1] + 0.6, np.array([100.0]), place[-1:] - 0.6),
            _strokes(Role.SUMMARY, lower, place, upper, place),
            Marks(Role.SUMMARY, ratio, place, readouts=texts),
        ],
        beside=texts,
    )


def forest_figures(source: Source) -> Iterator[Figure]:
    for subject, own in by_comparison(source, TreatmentRatio):
        plots = []
        fitted = [(each, result) for each, result in own if result.fitted]
        for (reference, topic), alike in groupby(
            fitted, lambda p: (p[1].reference, about(p[0].topic, source.run))
        ):
            rows = list(alike)
            tests = list(dict.fromkeys(result.test for _, result in rows))
            title = f"{tests[0] if len(tests) == 1 else 'Each'} against {reference}: {topic}"
            plots += [_forest(title, rows[n : n + _MOST_ROWS]) for n in range(0, len(rows), _MOST_ROWS)]
        if plots:
            note = "The grey band shows the limits for the interval. CI: confidence interval."
            yield Figure(_sheets(plots, 1), subject=subject, population=source.population, footnotes=[note])


def _paired(compared: Compared, title: str) -> Plot:
    result = compared.result
    used = result.selection.used & np.isin(compared.level_of, [result.test, result.reference])
    values, x = compared.values.take(used), (compared.level_of[used] == result.test).astype(float)
    return Plot(
        title,
        Scale.named(np.arange(2.0), [result.reference, result.test]),
        Scale.of(plain(topic_label(compared.topic)), [values.value, [0]]),
        [
            _paths(x, values.value, values.subject),
            _subjects(x, values.value, values.subject),
            _geometric_means(x, values.value),
        ],
    )


def _has_pairs(compared: Compared) -> bool:
    subjects = compared.values.subject[compared.result.selection.used]
    return len(set(subjects)) < len(subjects)


def paired_figures(source: Source) -> Iterator[Figure]:
    for subject, own in by_comparison(source, TreatmentRatio):
        fitted = [each for each, result in own if result.fitted]
        sheets = [
            sheet
            for heading, alike in groupby(fitted, lambda each: comparison_heading(each, source.run))
            for sheet in _sheets([_paired(each, heading) for each in alike], _SIDE_BY_SIDE)
        ]
        if sheets:
            joined = ", joined by lines" * any(map(_has_pairs, fitted))
            note = f"Circles are the subjects' values{joined}. Squares are geometric means."
            yield Figure(sheets, subject=subject, population=source.population, footnotes=[note])


def _power_model(response: DoseResponse, title: str) -> Plot:
    result, used = response.result, response.result.selection.used
    assert result.slope
    assert result.intercept
    dose, values = response.dose[used], response.values.take(used)
    ends = np.array([dose.min(), dose.max()])
    line = np.exp(result.intercept.value + result.slope.value * np.log(ends))
    proportional = np.sqrt(line.prod() / ends.prod()) * ends
    levels = np.unique(dose)
    unit = f" ({response.dose_unit})" if response.dose_unit else ""
    return Plot(
        title,
        Scale.of(
            f"Dose{unit}; slope {fixed(result.slope.value, 2)}",
            [dose],
            logarithmic=True,
            ticks=levels if len(levels) <= _MOST_NAMES else None,
        ),
        Scale.of(plain(topic_label(response.topic)), [values.value, line, proportional], logarithmic=True),
        [
            Marks(Role.GUIDE, ends, proportional, joined=True),
            _subjects(dose, values.value, values.subject),
            Marks(Role.SUMMARY, ends, line, joined=True),
        ],
    )


def proportionality_figures(source: Source) -> Iterator[Figure]:
    fitted = [each for each in source.run.inferences.proportionality if each.result.slope]
    sheets = [
        sheet
        for heading, alike in groupby(fitted, lambda each: dose_heading(each, source.run))
        for sheet in _sheets([_power_model(each, heading) for each in alike], _SIDE_BY_SIDE)
    ]
    if sheets:
        note = "The axes are logarithmic. The solid line is the power model; the dashed one has slope 1."
        yield Figure(sheets, population=source.population, footnotes=[note])


def trough_figures(source: Source) -> Iterator[Figure]:
    plots = []
    for series in source.run.inferences.troughs:
        if series.result and series.result.days:
            used = series.result.selection.used
            day, values = series.day[used], series.values.take(used)
            days = np.array([each.day for each in series.result.days])
            means = np.exp([each.mean for each in series.result.days])
            plots.append(
                Plot(
                    about(series.topic, source.run),
                    Scale.of("Day", [days], ticks=days if len(days) <= _MOST_NAMES else None),
                    Scale.of(plain(topic_label(series.topic)), [values.value, means, [0]]),
                    [
                        _paths(day, values.value, values.subject),
                        _subjects(day, values.value, values.subject),
                        Marks(Role.SUMMARY, days, means, joined=True),
                        Marks(Role.SUMMARY, days, means, readouts=[shown(each) for each in means]),
                    ],
                )
            )
    if plots:
        note = "Circles are the subjects' troughs. Squares are geometric least-squares means."
        yield Figure(_sheets(plots, _SIDE_BY_SIDE), population=source.population, footnotes=[note])


def parameter_figures(source: Source) -> Iterator[Figure]:
    """Of the plan's parameters, or else of the main peak and areas."""
    submission, data = source.run.submission, source.run.estimates.data
    row, _, cell = parameter_cells(source.run)
    used = submission.summarised[row]
    rows, cell = submission.rows.take(row[used]), cell[used]
    codes = source.run.plan.tables.parameters or [
        code for code in source.main_codes if code == "CMAX" or parameters()[code].dimension is Dimension.AUC
    ]
    # The animals of a combined group are drawn under their sexes already.
    summary = source.parameters[source.parameters["group"].isin(source.run.groups.number)]
    for of_matrix in parts_of(summary[summary["PPTESTCD"].isin(codes) & (summary["n"] > 0)], "matrix"):
        plots = []
        for whole in parts_of(of_matrix, "PPTESTCD", "start", "end", "unit"):
            for rows_of_plot in np.array_split(np.arange(len(whole)), math.ceil(len(whole) / _MOST_ROWS)):
                part = whole.iloc[rows_of_plot]
                first, own = part.iloc[0], np.isin(cell, part.index)
                place, values = -np.arange(len(part), dtype=float), rows.value[own]
                names = [f"{group_name(each)} (n = {each['n']})" for each in part.to_dict("records")]
                low, middle, high = (part[name].to_numpy() for name in ("min", "median", "max"))
                subjects = data.subjects.name[data.profiles.subject[rows.profile[own]]]
                title = plain(label(first["PPTESTCD"], first["unit"], first["start"], first["end"]))
                marks = [
                    _strokes(Role.SUBJECT, low, place, high, place),
                    Marks(
                        Role.SUBJECT,
                        values,
                        place[part.index.get_indexer(pd.Index(cell[own]))],
                        readouts=list(subjects),
                    ),
                    Marks(Role.SUMMARY, middle, place),
                ]
                plots.append(Plot("", Scale.of(title, [values, [0]]), Scale.named(place, names), marks))
        yield Figure(
            list(_stacked(plots)),
            subject=of_matrix["matrix"].iloc[0],
            population=source.summarised,
            footnotes=["Circles are the values in the summaries, and squares their medians."],
        )
