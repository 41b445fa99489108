"""Draws a chart's series on a linear or a semi-logarithmic pair of axes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sdtm_nca.nca import Floats
from sdtm_nca.report.figures.charts import MOST_DECADES, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOCK_STEPS = (2, 4, 6, 12, 24, 48, 168, 336)  # hours come in days and weeks


def draw_series(axes: "Axes", series: Sequence[Series], logarithmic: bool, most_ticks: int = 8) -> None:
    from matplotlib import ticker

    heights = np.concatenate([np.empty(0), *(each.conc for each in series), *map(_tops, series)])
    heights = heights[np.isfinite(heights)]
    are_means = any(each.spread is not None for each in series)
    least = heights.max(initial=0) / 10**MOST_DECADES if are_means else 0
    floor = (
        _log_scale(axes, heights[heights > least], most_ticks)
        if logarithmic
        else _linear_scale(axes, heights)
    )
    for each in series:
        conc = each.conc
        if logarithmic:
            conc = np.where(conc <= least, floor if each.on_floor else np.nan, conc)
        axes.plot(each.time, conc, scaley=False, clip_on=not each.on_floor, **each.style)
        if each.spread is not None:
            # A bar that would reach below 0 has no lower end on a logarithmic axis.
            down = np.where(logarithmic & (conc - each.spread <= floor), 0, each.spread)
            spread = np.nan_to_num([down, each.spread])
            axes.errorbar(each.time, conc, spread, fmt="none", ecolor=each.style["color"], lw=0.8, capsize=2)

    times = np.concatenate([np.zeros(1), *(each.time[np.isfinite(each.time)] for each in series)])
    first, last = times.min(), times.max() if np.ptp(times) else 1.0
    axes.set_xlim(first - 0.04 * (last - first), last + 0.04 * (last - first))
    step = next((each for each in _CLOCK_STEPS if 10 < last - first <= (most_ticks + 0.5) * each), None)
    axes.xaxis.set_major_locator(
        ticker.MultipleLocator(step) if step else ticker.MaxNLocator(most_ticks - 1, steps=[1, 2, 5])
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.FuncFormatter(_tick))
    if not (heights > 0).any():
        axes.set_yticks([] if logarithmic else [0])
    if not any((each.conc > 0).any() for each in series if "marker" in each.style):
        axes.text(0.5, 0.3, "No measurable concentration", transform=axes.transAxes, ha="center", alpha=0.7)


def _tops(series: Series) -> Floats:
    return np.empty(0) if series.spread is None else series.conc + series.spread


def _linear_scale(axes: "Axes", heights: Floats) -> float:
    low, high = heights.min(initial=0), heights.max(initial=0) or 1.0
    axes.set_ylim(low - 0.04 * (high - low), high + 0.07 * (high - low))
    return float(low)


def _log_scale(axes: "Axes", heights: Floats, most_ticks: int) -> float:
    from matplotlib import ticker

    low, high = np.log10([heights.min(), heights.max()]) if len(heights) else (0.0, 1.0)
    margin = max(0.08 * (high - low), (1.2 - (high - low)) / 2)
    low, high = low - margin, high + margin
    axes.set_yscale("log")
    axes.set_ylim(10**low, 10**high)
    decades = np.arange(np.floor(low), np.ceil(high) + 1)
    multiples = [1, 2, 5] if high - low < (most_ticks - 0.5) / 3 else [1]
    ticks = np.outer(
        10 ** decades[decades % np.ceil((high - low) / (most_ticks + 1)) == 0], multiples
    ).ravel()
    axes.yaxis.set_major_locator(
        ticker.FixedLocator(ticks[(ticks >= 10**low) & (ticks <= 10**high)].tolist())
    )
    axes.yaxis.set_minor_locator(ticker.NullLocator())
    return float(10**low)


def _tick(value: float, _position: int) -> str:
    return f"{value:,.6g}" if abs(value) > 1e-30 else "0"
