"""Draws the pictures of the report. Each fills a page, whose own text has the title and the footnotes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from sdtm_nca.report.figures.axes import draw_series, set_scales
from sdtm_nca.report.figures.canvas import add_legend, laid_out, own_style
from sdtm_nca.report.figures.charts import Chart
from sdtm_nca.report.figures.lettering import legible, wrapped
from sdtm_nca.report.figures.panels import profiles_figure
from sdtm_nca.report.figures.plots import Plot, Role, Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TEXT = 9  # points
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
            return profiles_figure(cast(Sequence[Chart], sheet), width, height)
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
    set_scales(axes, _fitted(plot.x, width / (len(plot.x.ticks) + 0.4)), _fitted(plot.y, 4.2))
    for axis, scale in ((axes.xaxis, plot.x), (axes.yaxis, plot.y)):
        axis.set_label_text(legible(scale.label))
        axis.grid(bool(scale.label))
    for place, text in zip(plot.y.ticks, plot.beside, strict=False):
        axes.text(1.02, place, text, transform=axes.get_yaxis_transform(), va="center")


def _fitted(scale: Scale, room: float) -> Scale:
    """The names of groups are wrapped to so many inches."""
    return (
        scale
        if scale.label
        else replace(scale, names=["\n".join(wrapped(n, _TEXT, room)) for n in scale.names])
    )
