"""Draws a sheet of single profiles: two in a row, each on both scales.

A report has hundreds of these panels, and matplotlib's axes and texts are slow. So the panels have fixed
places, and their lines and the outlines of their letters go straight onto the figure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.report.figures.axes import NOTHING_MEASURABLE, framed
from sdtm_nca.report.figures.charts import Chart, Series
from sdtm_nca.report.figures.lettering import Outline, legible, outline, width_of, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEXT, _SMALL, _ROWS = 9, 7.5, 3
_WIDTH, _HEIGHT = 0.185, 0.19  # of a panel, as shares of the sheet
_TICK, _LINE, _KEY, _GAP = 0.04, 0.11, 0.22, 0.06  # inches
_AXIS = {"color": "black", "lw": 0.7}


class _Box(NamedTuple):
    """In inches, as all places on the sheet are."""

    left: float
    bottom: float
    width: float
    height: float


@dataclass
class _Sheet:
    """Gathers what is to be drawn, so that all strokes of one style become one line."""

    strokes: dict[tuple[tuple[str, Any], ...], list[tuple[ArrayLike, ArrayLike]]] = field(
        default_factory=dict
    )
    letters: list[Outline] = field(default_factory=list)

    def stroke(self, x: ArrayLike, y: ArrayLike, style: Mapping[str, Any] = _AXIS) -> None:
        self.strokes.setdefault(tuple(style.items()), []).extend([(x, y), ([np.nan], [np.nan])])

    def write(self, text: str, x: float, y: float, size: float = _SMALL, before: float = 0) -> None:
        """So much of the text comes `before` its place: a half centres it."""
        corners, codes = outline(text, size)
        self.letters.append(Outline(np.add(corners, (x - before * width_of(text, size), y)), codes))

    def write_upward(self, text: str, x: float, middle: float, size: float) -> None:
        corners, codes = outline(text, size)
        start = (x, middle - width_of(text, size) / 2)
        self.letters.append(Outline(corners[:, ::-1] * (-1, 1) + start, codes))

    def figure(self, width: float, height: float) -> "Figure":
        from matplotlib.figure import Figure
        from matplotlib.lines import Line2D
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        figure = Figure(figsize=(width, height))
        inches = figure.dpi_scale_trans
        for style, strokes in self.strokes.items():
            x, y = map(np.concatenate, zip(*strokes, strict=True))
            figure.add_artist(Line2D(x, y, transform=inches, **dict(style)))
        corners, codes = map(np.concatenate, zip(*self.letters, strict=True))
        letters = Path(corners, codes)
        figure.add_artist(PathPatch(letters, transform=inches, fc="black", lw=0, snap=False, zorder=9))
        return figure


def profiles_figure(charts: Sequence[Chart], width: float, height: float) -> "Figure":
    sheet, keys = _Sheet(), dict[str, Series]()
    for number, chart in enumerate(charts):
        left, top = width * (0.02 + 0.49 * (number % 2)), height * (1 - 0.89 * (number // 2) / _ROWS)
        title = wrapped(f"{chart.owner}: {chart.subtitle.rpartition('  |  ')[0]}", _SMALL, 0.46 * width)
        for line, text in enumerate(title[:2], 1):
            sheet.write(text, left + 0.02 * width, top - _LINE * line)
        series = [each.smaller() for each in chart.series]
        keys |= {each.label: each for each in series if each.label}
        for logarithmic in (False, True):
            corner = left + width * (0.06 + 0.24 * logarithmic), top - 0.245 * height
            _panel(sheet, series, logarithmic, _Box(*corner, _WIDTH * width, _HEIGHT * height))
    time, conc = (
        legible(" or ".join(dict.fromkeys(getattr(each, name) for each in charts)))
        for name in ("time_label", "conc_label")
    )
    sheet.write(time, width / 2, 0.085 * height, _TEXT, before=0.5)
    sheet.write_upward(conc, _LINE + 0.02, 0.55 * height, _TEXT)
    _legend(sheet, list(keys.values()), width)
    return sheet.figure(width, height)


def _panel(sheet: _Sheet, series: Sequence[Series], logarithmic: bool, box: _Box) -> None:
    frame, (left, bottom, width, height) = framed(series, logarithmic, most_ticks=4), box
    sheet.stroke([left, left, left + width], [bottom + height, bottom, bottom])
    for x, name in zip(left + width * frame.time.shares(frame.time.ticks), frame.time.names, strict=True):
        sheet.stroke([x, x], [bottom, bottom - _TICK])
        sheet.write(name, x, bottom - _TICK - _LINE, before=0.5)
    for y, name in zip(bottom + height * frame.conc.shares(frame.conc.ticks), frame.conc.names, strict=True):
        sheet.stroke([left, left - _TICK], [y, y])
        sheet.write(name, left - _TICK - _GAP / 2, y - _LINE / 3, before=1)
    if frame.is_empty:
        sheet.write(NOTHING_MEASURABLE, left + width / 2, bottom + 0.3 * height, before=0.5)
    for each in series:
        x, y = frame.time.shares(each.time), frame.conc.shares(frame.heights(each))
        sheet.stroke(left + width * x, bottom + height * y, each.style)


def _legend(sheet: _Sheet, keys: Sequence[Series], width: float) -> None:
    """One row, in smaller letters if it would be too long."""
    labels, around = [legible(each.label) for each in keys], _KEY + 3 * _GAP
    size = min(_SMALL, (width - around * len(keys)) / (width_of("".join(labels), 1) or 1))
    x, y = (width - around * len(keys) - width_of("".join(labels), size)) / 2, _LINE
    for label, key in zip(labels, keys, strict=True):
        places = [x + _KEY / 2] if "marker" in key.style else [x, x + _KEY]
        sheet.stroke(places, [y + _LINE / 3] * len(places), key.style)
        sheet.write(label, x + _KEY + _GAP, y, size)
        x += around + width_of(label, size)
