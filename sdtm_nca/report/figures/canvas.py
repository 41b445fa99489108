"""Puts charts on a figure, which matplotlib's constrained layout then arranges."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.report.figures.axes import draw_series
from sdtm_nca.report.figures.charts import Chart, Series, shown
from sdtm_nca.report.figures.lettering import legible, width_of, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

_WIDE, _NARROW, _MARGINS, _PANEL_HEIGHT, _LINE, _LEGEND_KEY = 10.25, 7.0, 0.5, 4.9, 0.18, 0.55  # inches
_TITLE, _TEXT = 12, 9  # points
_BOLD_TITLE = _TITLE * 1.16  # bold letters are that much wider
_AT_LEFT: dict[str, Any] = {"x": 0.014, "ha": "left"}
_STYLE = {
    "font.size": _TEXT,
    "text.parse_math": False,  # "$" in a name is a dollar
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": _TEXT,
    "grid.color": "#E8ECF0",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


@contextmanager
def own_style() -> Iterator[None]:
    """The same whatever the user's matplotlibrc says, which holds again afterwards."""
    from matplotlib import style

    with style.context(["default", _STYLE]):
        yield


def figure_of(*charts: Chart) -> "Figure":
    """The charts one below the other. The figure is not pyplot's, so it needs no closing and no display."""
    width = _WIDE if any(chart.linear_too for chart in charts) else _NARROW
    with own_style():
        texts = [_Texts.of(chart, width - _MARGINS) for chart in charts]
        heights = [_PANEL_HEIGHT + _LINE * each.lines for each in texts]
        with laid_out(width, sum(heights)) as figure:
            parts = figure.subfigures(len(charts), height_ratios=heights, squeeze=False)[:, 0]
            for part, chart, its_texts in zip(parts, charts, texts, strict=True):
                _draw(part, chart, its_texts, width - _MARGINS)
    return figure


def forest_figure(names: Sequence[str], mean: Floats, sd: Floats, title: str, label: str) -> "Figure":
    """A row for each name, with its mean ± SD drawn and written out."""
    with own_style():
        rows = [wrapped(name, _TEXT, 4.0) for name in names]
        width = _NARROW + max(width_of(line, _TEXT) for row in rows for line in ["", *row])
        heading = wrapped(title, _BOLD_TITLE, width - _MARGINS)
        lines = len(heading) + (len(rows) + 1) * (1 + max(map(len, rows)))
        with laid_out(width, 1 + _LINE * lines) as figure:
            figure.suptitle("\n".join(heading), size=_TITLE, weight="bold", **_AT_LEFT)
            axes, places = figure.subplots(), np.arange(len(rows))
            axes.errorbar(mean, places, xerr=np.nan_to_num(sd), fmt="s", color="#0072B2", capsize=3)
            axes.set_yticks(places, ["\n".join(row) for row in rows])
            axes.set_ylim(len(rows) - 0.25, -0.75)
            axes.set_xlabel(legible(label))
            for place, centre, spread in zip(places, mean, sd, strict=True):
                text = shown(centre) + (f" ± {shown(spread)}" if np.isfinite(spread) else "")
                axes.text(1.04, float(place), text, transform=axes.get_yaxis_transform(), va="center")
    return figure


@contextmanager
def laid_out(width: float, height: float) -> Iterator["Figure"]:
    """A new figure to fill. It is laid out once at the end, and not again for each file that shows it."""
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    from sdtm_nca.report.figures.notebook_figure import NotebookFigure

    layout = ConstrainedLayoutEngine(w_pad=0.14, h_pad=0.1, hspace=0)
    figure = NotebookFigure(figsize=(width, height), layout=layout)
    yield figure
    layout.execute(figure)
    figure.set_layout_engine("none")


@dataclass(frozen=True)
class _Texts:
    """A chart's texts, wrapped to the figure's width."""

    title: list[str]
    subtitle: list[str]
    notes: list[str]
    legend_lines: float

    @staticmethod
    def of(chart: Chart, width: float) -> "_Texts":
        labels, columns = _legend(chart.series, width)
        return _Texts(
            wrapped(chart.title, _BOLD_TITLE, width),
            wrapped(chart.subtitle, _TEXT + 1, width),
            [line for note in chart.notes for line in wrapped(note, _TEXT, width)],
            sum(map(len, labels)) / columns,
        )

    @property
    def lines(self) -> float:
        """About how many there are, so that the figure grows with them and the panels keep their size."""
        return len(self.title + self.subtitle + self.notes) + self.legend_lines


def _legend(series: Sequence[Series], width: float) -> tuple[list[list[str]], int]:
    """The lines of each label, and how many labels fit side by side."""
    labels = [wrapped(each.label, _TEXT, width - _LEGEND_KEY) for each in series if each.label]
    widths = [max(width_of(line, _TEXT) for line in ["", *label]) + _LEGEND_KEY for label in labels]
    return labels, max(len(labels) if sum(widths) <= width else int(width // max(widths)), 1)


def add_legend(figure: "Figure | SubFigure", series: Sequence[Series], width: float) -> None:
    from matplotlib.lines import Line2D

    lines, columns = _legend(series, width)
    if labels := ["\n".join(label) for label in lines]:
        figure.legend(
            [Line2D([], [], **each.style) for each in series if each.label],
            [f" {label}" if label.startswith("_") else label for label in labels],  # matplotlib hides "_..."
            loc="outside lower left",
            ncols=columns,
            columnspacing=1.4,
            handletextpad=0.5,
        )


def _draw(part: "SubFigure", chart: Chart, texts: _Texts, width: float) -> None:
    # A figure has room for one text above and one below, so the subtitle and the legend go to an inner one.
    inner = part.add_subfigure(part.add_gridspec()[0])
    part.suptitle("\n".join(texts.title), size=_TITLE, weight="bold", **_AT_LEFT)
    if texts.notes:
        part.supxlabel("\n".join(texts.notes), size=_TEXT, **_AT_LEFT)
    if texts.subtitle:
        inner.suptitle("\n".join(texts.subtitle), size=_TEXT + 1, **_AT_LEFT)
    scales = (False, True) if chart.linear_too else (True,)
    for axes, logarithmic in zip(inner.subplots(1, len(scales), squeeze=False)[0], scales, strict=True):
        draw_series(axes, chart.series, logarithmic)
        axes.set_title("Semi-logarithmic" if logarithmic else "Linear", loc="left", color="#52606D", y=1)
        axes.set_xlabel(legible(chart.time_label))
        axes.set_ylabel("\n".join(wrapped(chart.conc_label, _TEXT, 3.0)))
    add_legend(inner, chart.series, width)
