"""Lays charts out on a figure. Places are worked out in inches, as an automatic layout draws it all twice."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.report.figures.axes import draw_series
from sdtm_nca.report.figures.charts import Chart, shown
from sdtm_nca.report.figures.lettering import legible, width_of, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARGIN, _LEFT, _PANEL, _HEIGHT, _BELOW_AXES = 0.25, 1.0, 4.0, 3.3, 0.58
_TITLE, _TEXT, _LINE = 12, 9, 1.35 / 72  # points, and inches of line for each point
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


@dataclass(frozen=True)
class _Text:
    lines: list[str]
    size: float
    weight: str = "normal"

    @property
    def height(self) -> float:
        return len(self.lines) * self.size * _LINE

    def put(self, figure: "Figure", left: float, top: float) -> float:
        """Returns how high on the figure it ends."""
        for number, line in enumerate(self.lines):
            base = top - (number + 0.8) * self.size * _LINE
            figure.text(
                left, base, line, size=self.size, weight=self.weight, transform=figure.dpi_scale_trans
            )
        return top - self.height


def _title(text: str, width: float) -> _Text:
    return _Text(wrapped(text, _TITLE * 1.16, width), _TITLE, "bold")  # bold letters are that much wider


@dataclass(frozen=True)
class _Block:
    """A chart's texts, wrapped to the figure's width."""

    chart: Chart
    title: _Text
    subtitle: _Text
    notes: _Text
    legend: list[str]
    columns: int

    @staticmethod
    def of(chart: Chart, figure_width: float) -> "_Block":
        width = figure_width - 2 * _MARGIN
        labels = [wrapped(each.label, _TEXT, width - 0.6) for each in chart.series if each.label]
        widths = np.array(
            [max((width_of(line, _TEXT) for line in lines), default=0) + 0.55 for lines in labels]
        )
        columns = len(labels) if widths.sum() <= width else int(width // widths.max())
        return _Block(
            chart,
            _title(chart.title, width),
            _Text(wrapped(chart.subtitle, _TEXT + 1, width), _TEXT + 1),
            _Text([line for note in chart.notes for line in wrapped(note, _TEXT, width)], _TEXT),
            ["\n".join(lines) for lines in labels],
            max(columns, 1),
        )

    @property
    def legend_height(self) -> float:
        rows = -(-len(self.legend) // self.columns) + sum(label.count("\n") for label in self.legend)
        return rows * 0.195 + 0.12

    @property
    def height(self) -> float:
        texts = self.title.height + self.subtitle.height + self.notes.height + self.legend_height
        return texts + 0.35 + _HEIGHT + _BELOW_AXES + 2 * _MARGIN


def _new_figure(width: float, height: float) -> "Figure":
    from sdtm_nca.report.figures.notebook_figure import NotebookFigure

    return NotebookFigure(figsize=(width, height))


def figure_of(*charts: Chart) -> "Figure":
    """The charts one below the other. The figure is not pyplot's, so it needs no closing and no display."""
    width = 2 * (_LEFT + _PANEL) + _MARGIN if any(chart.linear_too for chart in charts) else 7.0
    with own_style():
        blocks = [_Block.of(chart, width) for chart in charts]
        top = sum(block.height for block in blocks)
        figure = _new_figure(width, top)
        for block in blocks:
            _draw(figure, block, top - _MARGIN)
            top -= block.height
    return figure


def _draw(figure: "Figure", block: _Block, top: float) -> None:
    from matplotlib.lines import Line2D

    chart, (width, height) = block.chart, figure.get_size_inches()
    bottom = block.subtitle.put(figure, _MARGIN, block.title.put(figure, _MARGIN, top)) - 0.35 - _HEIGHT
    scales = (False, True) if chart.linear_too else (True,)
    each = (width - _MARGIN) / len(scales)
    for number, logarithmic in enumerate(scales):
        left = number * each + _LEFT
        axes = figure.add_axes((left / width, bottom / height, (each - _LEFT) / width, _HEIGHT / height))
        draw_series(axes, chart.series, logarithmic)
        axes.set_title("Semi-logarithmic" if logarithmic else "Linear", loc="left", color="#52606D", y=1)
        axes.set_xlabel(legible(chart.time_label))
        axes.set_ylabel("\n".join(wrapped(chart.conc_label, _TEXT, _HEIGHT)))
    if block.legend:
        figure.legend(
            [Line2D([], [], **series.style) for series in chart.series if series.label],
            [
                f" {label}" if label.startswith("_") else label for label in block.legend
            ],  # matplotlib hides "_..."
            loc="upper left",
            bbox_to_anchor=(_MARGIN / width, (bottom - _BELOW_AXES) / height),
            ncols=block.columns,
            borderaxespad=0,
            borderpad=0,
            columnspacing=1.4,
            handletextpad=0.5,
        )
    block.notes.put(figure, _MARGIN, bottom - _BELOW_AXES - block.legend_height)


def forest_figure(names: Sequence[str], mean: Floats, sd: Floats, title: str, label: str) -> "Figure":
    """A row for each name, with its mean ± SD drawn and written out."""
    with own_style():
        rows = ["\n".join(wrapped(name, _TEXT, 4.5)) for name in names]
        left = max(width_of(line, _TEXT) for row in rows for line in row.split("\n")) + 2 * _MARGIN
        tall = (0.2 + 0.16 * (1 + max(row.count("\n") for row in rows))) * (len(rows) + 0.5)
        width = left + _PANEL + 2.1
        heading = _title(title, width - 2 * _MARGIN)
        height = heading.height + tall + 2 * _MARGIN + 0.75
        figure = _new_figure(width, height)
        heading.put(figure, _MARGIN, height - _MARGIN)
        axes = figure.add_axes((left / width, (_MARGIN + 0.45) / height, _PANEL / width, tall / height))
        places = np.arange(len(rows))
        axes.errorbar(mean, places, xerr=np.nan_to_num(sd), fmt="s", color="#0072B2", capsize=3)
        axes.set_yticks(places, rows)
        axes.set_ylim(len(rows) - 0.25, -0.75)
        axes.set_xlabel(legible(label))
        for place, centre, spread in zip(places, mean, sd, strict=True):
            text = shown(centre) + (f" ± {shown(spread)}" if np.isfinite(spread) else "")
            axes.text(1.04, float(place), text, transform=axes.get_yaxis_transform(), va="center")
    return figure
