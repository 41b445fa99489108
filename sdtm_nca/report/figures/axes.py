"""Draws a chart's series on a linear or a semi-logarithmic pair of axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.report.figures.charts import MOST_DECADES, Series
from sdtm_nca.report.figures.plots import Scale, linear_ticks, logarithmic_ticks, multiples_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NOTHING_MEASURABLE = "No measurable concentration"
_CLOCK_STEPS = (2, 4, 6, 12, 24, 48, 168, 336)  # hours come in days and weeks


@dataclass(frozen=True)
class Frame:
    """The axes that hold some series."""

    time: Scale
    conc: Scale
    least: float  # a logarithmic axis has no place for this or less
    is_empty: bool

    def heights(self, series: Series) -> Floats:
        if not self.conc.logarithmic:
            return series.conc
        return np.where(series.conc <= self.least, self.conc.low if series.on_floor else np.nan, series.conc)


def framed(series: Sequence[Series], logarithmic: bool, most_ticks: int = 8) -> Frame:
    heights = np.concatenate([np.empty(0), *(each.conc for each in series), *map(_tops, series)])
    heights = heights[np.isfinite(heights)]
    are_means = any(each.spread is not None for each in series)
    least = heights.max(initial=0) / 10**MOST_DECADES if are_means else 0
    return Frame(
        _time_scale(series, most_ticks),
        _log_scale(heights[heights > least], most_ticks)
        if logarithmic
        else _linear_scale(heights, most_ticks),
        least,
        not any((each.conc > 0).any() for each in series if "marker" in each.style),
    )


def draw_series(axes: "Axes", series: Sequence[Series], logarithmic: bool) -> None:
    frame = framed(series, logarithmic)
    for each in series:
        conc = frame.heights(each)
        axes.plot(each.time, conc, scaley=False, clip_on=not each.on_floor, **each.style)
        if each.spread is not None:
            # A bar that would reach below 0 has no lower end on a logarithmic axis.
            down = np.where(logarithmic & (conc - each.spread <= frame.conc.low), 0, each.spread)
            spread = np.nan_to_num([down, each.spread])
            axes.errorbar(each.time, conc, spread, fmt="none", ecolor=each.style["color"], lw=0.8, capsize=2)
    set_scales(axes, frame.time, frame.conc)
    if frame.is_empty:
        axes.text(0.5, 0.3, NOTHING_MEASURABLE, transform=axes.transAxes, ha="center", alpha=0.7)


def set_scales(axes: "Axes", x: Scale, y: Scale) -> None:
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high))
    if x.logarithmic:
        axes.set_xscale("log")
    if y.logarithmic:
        axes.set_yscale("log")
    axes.minorticks_off()
    axes.set_xticks(x.ticks, x.names)
    axes.set_yticks(y.ticks, y.names)


def _tops(series: Series) -> Floats:
    return np.empty(0) if series.spread is None else series.conc + series.spread


def _time_scale(series: Sequence[Series], most_ticks: int) -> Scale:
    times = np.concatenate([np.zeros(1), *(each.time[np.isfinite(each.time)] for each in series)])
    first, last = times.min(), times.max() if np.ptp(times) else 1.0
    low, high = first - 0.04 * (last - first), last + 0.04 * (last - first)
    step = next((each for each in _CLOCK_STEPS if 10 < last - first <= (most_ticks + 0.5) * each), None)
    return Scale.ticked(
        low, high, multiples_of(step, low, high) if step else linear_ticks(low, high, most_ticks)
    )


def _linear_scale(heights: Floats, most_ticks: int) -> Scale:
    low, high = heights.min(initial=0), heights.max(initial=0) or 1.0
    low, high = low - 0.04 * (high - low), high + 0.07 * (high - low)
    return Scale.ticked(low, high, linear_ticks(low, high, most_ticks + 1) if heights.any() else np.zeros(1))


def _log_scale(heights: Floats, most_ticks: int) -> Scale:
    if not len(heights):
        return Scale.ticked(1, 10, heights, logarithmic=True)
    low, high = np.log10([heights.min(), heights.max()])
    margin = max(0.08 * (high - low), (1.2 - (high - low)) / 2)
    low, high = 10 ** (low - margin), 10 ** (high + margin)
    return Scale.ticked(low, high, logarithmic_ticks(low, high, most_ticks), logarithmic=True)
