"""Draws the pictures of the report. Each fills a page, whose own text has the title and the footnotes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from sdtm_nca.report.figures.axes import draw_series
from sdtm_nca.report.figures.canvas import add_legend, laid_out, own_style
from sdtm_nca.report.figures.charts import Chart
from sdtm_nca.report.figures.lettering import legible, wrapped
from sdtm_nca.report.figures.plots import Plot, Role

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TEXT, _SMALL = 9, 7.5  # points
_BLUE, _GREY = "#0072B2", "#7B8794"
_LINES: dict[Role, dict[str, Any]] = {
    Role.SUBJECT: {"color": _GREY, "lw": 0.6},
    Role.SUMMARY: {"color": _BLUE, "lw": 1.6},
    Role.GUIDE: {"color": "black", "lw": 0.8, "ls": "--"},
    Role.LIMITS: {"color": "#DDE2E8", "lw": 13, "solid_capstyle": "butt"},
}
_POINTS: dict[Role, dict[str, Any]] = {
    Role.SUBJECT: {"marker": "o", "ms": 4, "mfc": "none", "mec": "#52606D", "mew": 0.8},
    Role.SUMMARY: {"marker": "s", "ms": 6, "color": _BLUE},
}


def sheet_figure(sheet: Sequence[Chart] | Sequence[Plot], width: float, height: float) -> "Figure":
    """At most so many inches wide and high."""
    first = sheet[0]
    with own_style():
        if isinstance(first, Plot):
            return _plots(cast(Sequence[Plot], sheet), width, height)
        if first.owner:
            return _profiles(cast(Sequence[Chart], sheet), width, height)
        return _both_scales(first, width, height)


def _both_scales(chart: Chart, width: float, height: float) -> "Figure":
    with laid_out(width, height) as figure:
        if chart.subtitle:
            figure.suptitle("\n".join(wrapped(chart.subtitle, _TEXT + 2, width - 0.5)), size=_TEXT + 1)
        for axes, logarithmic in zip(figure.subplots(1, 2), (False, True), strict=True):
            draw_series(axes, chart.series, logarithmic)
            axes.set_title("Semi-logarithmic" if logarithmic else "Linear", y=1)
            axes.set_xlabel(legible(chart.time_label))
            axes.set_ylabel("\n".join(wrapped(chart.conc_label, _TEXT, 2.5)))
        add_legend(figure, chart.series, width - 0.5)
    return figure


def _profiles(charts: Sequence[Chart], width: float, height: float) -> "Figure":
    """Two in a row, each on both scales. They have fixed places, since laying out many axes is slow."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, rows = Figure(figsize=(width, height)), 3
    with rc_context({"font.size": _SMALL, "axes.grid": False}):
        for number, chart in enumerate(charts):
            left, top = 0.02 + 0.49 * (number % 2), 1 - 0.89 * (number // 2) / rows
            title = wrapped(f"{chart.owner}: {chart.subtitle.rpartition('  |  ')[0]}", _SMALL, 0.46 * width)
            figure.text(left + 0.02, top - 0.005, "\n".join(title[:2]), va="top", linespacing=1)
            for place, logarithmic in enumerate((False, True)):
                axes = figure.add_axes((left + 0.06 + 0.24 * place, top - 0.245, 0.185, 0.19))
                draw_series(axes, [each.smaller() for each in chart.series], logarithmic, most_ticks=4)
        labels = {
            name: " or ".join(dict.fromkeys(getattr(each, name) for each in charts))
            for name in ("time_label", "conc_label")
        }
        figure.text(0.5, 0.085, legible(labels["time_label"]), ha="center", size=_TEXT)
        figure.text(0.002, 0.55, legible(labels["conc_label"]), rotation=90, va="center", size=_TEXT)
        keys = {each.label: each.smaller() for chart in charts for each in chart.series}
        add_legend(figure, list(keys.values()), width * 1.3, "lower center")
    return figure


def _plots(plots: Sequence[Plot], width: float, height: float) -> "Figure":
    """Plots of rows stand one below the other, and others side by side. A shared title stands once."""
    first, shared = plots[0], len({each.title for each in plots}) == 1
    if first.y.label:
        rows, across = [1], len(plots)
        width, height = min(width, 1.5 + 3.2 * across), min(height, 3.9)
    else:
        rows, across = [len(each.y.ticks) for each in plots], 1
        height = min(height, 0.6 + 0.7 * len(rows) + 0.36 * sum(rows))
    with laid_out(width, height) as figure:
        if shared and first.title:
            figure.suptitle("\n".join(wrapped(first.title, _TEXT + 2, width - 0.5)), size=_TEXT + 1)
        grid = figure.subplots(
            len(rows), across, squeeze=False, height_ratios=rows, gridspec_kw={"wspace": 0.08}
        )
        for axes, plot in zip(grid.flat, plots, strict=True):
            room = width / across - 0.9
            _draw(axes, plot, room)
            if not shared:
                axes.set_title("\n".join(wrapped(plot.title, _TEXT, room)))
    return figure


def _draw(axes: "Axes", plot: Plot, width: float) -> None:
    for marks in plot.marks:
        axes.plot(
            marks.x, marks.y, **(_LINES[marks.role] if marks.joined else _POINTS[marks.role] | {"ls": ""})
        )
    axes.set(
        xscale="log" if plot.x.logarithmic else "linear", yscale="log" if plot.y.logarithmic else "linear"
    )
    axes.minorticks_off()
    for axis, scale, room in (
        (axes.xaxis, plot.x, width / (len(plot.x.ticks) + 0.4)),
        (axes.yaxis, plot.y, 4.2),
    ):
        names = (
            scale.names if scale.label else ["\n".join(wrapped(name, _TEXT, room)) for name in scale.names]
        )
        axis.set_ticks(scale.ticks, names)
        axis.set_label_text(legible(scale.label))
        axis.grid(bool(scale.label))
    axes.set(xlim=(plot.x.low, plot.x.high), ylim=(plot.y.low, plot.y.high))
    for place, text in zip(plot.y.ticks, plot.beside, strict=False):
        axes.text(1.02, place, text, transform=axes.get_yaxis_transform(), va="center")
