"""Draws a sheet of single profiles: two in a row, each on both scales.

A report has hundreds of these panels, and matplotlib's axes take some 50 ms each. So the panels have fixed
places, and their lines and ticks go straight onto the figure. The ticks' numbers are drawn as markers, since
the same few recur and laying out a text is slow too.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.report.figures.axes import NOTHING_MEASURABLE, framed
from sdtm_nca.report.figures.canvas import add_legend
from sdtm_nca.report.figures.charts import Chart, Series
from sdtm_nca.report.figures.lettering import legible, width_of, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEXT, _SMALL, _ROWS = 9, 7.5, 3
_WIDTH, _HEIGHT, _TICK = 0.185, 0.19, 0.004  # as shares of the sheet
_AXIS = {"color": "black", "lw": 0.7}


class _Stroke(NamedTuple):
    x: Floats
    y: Floats
    style: Mapping[str, Any]


def profiles_figure(charts: Sequence[Chart], width: float, height: float) -> "Figure":
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    figure, alike = Figure(figsize=(width, height)), dict[object, list[_Stroke]]()
    with rc_context({"font.size": _SMALL}):
        for number, chart in enumerate(charts):
            left, top = 0.02 + 0.49 * (number % 2), 1 - 0.89 * (number // 2) / _ROWS
            title = wrapped(f"{chart.owner}: {chart.subtitle.rpartition('  |  ')[0]}", _SMALL, 0.46 * width)
            figure.text(left + 0.02, top - 0.005, "\n".join(title[:2]), va="top", linespacing=1)
            series = [each.smaller() for each in chart.series]
            for logarithmic in (False, True):
                for each in _panel(
                    figure, series, logarithmic, left + 0.06 + 0.24 * logarithmic, top - 0.245
                ):
                    alike.setdefault(tuple(each.style.items()), []).append(each)
        for strokes in alike.values():
            x = np.concatenate([np.append(each.x, np.nan) for each in strokes])
            y = np.concatenate([np.append(each.y, np.nan) for each in strokes])
            figure.add_artist(Line2D(x, y, **strokes[0].style))
        time, conc = (
            legible(" or ".join(dict.fromkeys(getattr(each, name) for each in charts)))
            for name in ("time_label", "conc_label")
        )
        figure.text(0.5, 0.085, time, ha="center", size=_TEXT)
        figure.text(0.002, 0.55, conc, rotation=90, va="center", size=_TEXT)
        keys = {each.label: each.smaller() for chart in charts for each in chart.series}
        add_legend(figure, list(keys.values()), width * 1.3, "lower center")
    return figure


def _panel(
    figure: "Figure", series: Sequence[Series], logarithmic: bool, left: float, bottom: float
) -> list[_Stroke]:
    """Writes the panel's texts, and gives what is left to draw."""
    frame = framed(series, logarithmic, most_ticks=4)

    def stroke(x: Any, y: Any, style: Mapping[str, Any] = _AXIS) -> _Stroke:
        return _Stroke(left + _WIDTH * np.asarray(x), bottom + _HEIGHT * np.asarray(y), style)

    strokes = [stroke([0, 0, 1], [1, 0, 0])]
    for x, name in zip(frame.time.shares(frame.time.ticks), frame.time.names, strict=True):
        strokes.append(stroke([x, x], [0, -2 * _TICK / _HEIGHT]))
        strokes.append(stroke([x], [0], _number(name, below=True)))
    for y, name in zip(frame.conc.shares(frame.conc.ticks), frame.conc.names, strict=True):
        strokes.append(stroke([0, -_TICK / _WIDTH], [y, y]))
        strokes.append(stroke([0], [y], _number(name, below=False)))
    if frame.is_empty:
        figure.text(left + _WIDTH / 2, bottom + 0.3 * _HEIGHT, NOTHING_MEASURABLE, ha="center", alpha=0.7)
    return strokes + [
        stroke(frame.time.shares(each.time), frame.conc.shares(frame.heights(each)), each.style)
        for each in series
    ]


@lru_cache(maxsize=1000)
def _number(name: str, *, below: bool) -> Mapping[str, Any]:
    """The style of a marker that is this number, below its place or left of it."""
    from matplotlib.path import Path
    from matplotlib.textpath import TextPath

    outline = TextPath((0, 0), name, size=_SMALL)
    width = _SMALL * width_of(name, 72)
    corners = np.asarray(outline.vertices) + (
        (-width / 2, -_SMALL - 3) if below else (-width - 5, -0.36 * _SMALL)
    )
    # matplotlib scales a marker to reach half its size from its place.
    return {
        "ls": "",
        "marker": Path(corners, outline.codes),
        "ms": 2 * np.abs(corners).max(),
        "mew": 0,
        "mfc": "black",
    }
