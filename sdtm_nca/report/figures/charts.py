"""What a figure shows, as plain data. Whatever differs in colour differs in shape too."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sdtm_nca.formats import round_significant
from sdtm_nca.nca import Bools, Floats, Point, decay

_INK, _GREEN, _YELLOW, _RED, _GREY = "#1F2933", "#00875A", "#FFD92F", "#D7191C", "#7B8794"
# Okabe and Ito's colours, which people with colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_SHAPES = "os^Dvph<>*"
_OPEN = {"ms": 6, "mfc": "none"}  # so that equal means do not hide each other
MOST_DECADES = 6  # on a logarithmic axis of means: no assay spans more
_NEAR_LLOQ = 10  # times the LLOQ
MOST_MEANS, _MOST_NAMED = len(_COLOURS), 20


@dataclass(frozen=True)
class Series:
    label: str  # empty for one that the legend leaves out
    time: Floats
    conc: Floats
    style: Mapping[str, Any]
    spread: Floats | None = None
    on_floor: bool = False  # a logarithmic axis has no 0, so such a point lies on its lower edge

    def smaller(self) -> "Series":
        """For a small panel."""
        sizes = {name: 0.6 * size for name, size in self.style.items() if name in ("ms", "lw", "mew")}
        return replace(self, style={**self.style, **sizes})


@dataclass(frozen=True)
class Chart:
    title: str
    subtitle: str
    time_label: str
    conc_label: str
    series: Sequence[Series]
    notes: Sequence[str] = ()
    linear_too: bool = True
    name: str = ""  # for its file
    owner: str = ""  # the subject, if it shows one profile


@dataclass(frozen=True)
class Fit:
    used: Bools  # of each sample
    intercept: float
    lambda_z: float
    half_life: float
    adjusted_r_squared: float


@dataclass(frozen=True)
class Trace:
    """One profile's samples, in any order. `conc` is as analysed: for BLQ, what the rule put in its place."""

    time: Floats
    conc: Floats
    blq: Bools
    kept_out: Bools  # of the terminal fit
    peak: tuple[float, float]  # time, concentration
    fit: Fit | None
    peak_name: str = "Cmax"
    lloq: float = math.nan
    dropped: Point = field(default_factory=lambda: Point(np.empty(0), np.empty(0)))  # from the whole analysis
    individuals: Point | None = None  # where the samples are means


def shown(value: float, digits: int = 3) -> str:
    """To so many significant digits, without an exponent unless the number is extreme."""
    if not math.isfinite(value):
        return "not done"
    rounded = float(round_significant(np.array([value]), digits)[0])
    if rounded == 0 or not 1e-4 <= abs(rounded) < 1e7:
        return f"{rounded:g}"
    return f"{rounded:.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def _marks(marker: str, size: float, face: str, edge: str, layer: int, width: float = 1) -> dict[str, Any]:
    return {"ls": "", "marker": marker, "ms": size, "mfc": face, "mec": edge, "mew": width, "zorder": layer}


def regression_chart(
    trace: Trace,
    title: str,
    subtitle: str,
    labels: tuple[str, str],
    *,
    time_unit: str = "",
    notes: Sequence[str] = (),
    linear_too: bool = True,
) -> Chart:
    """The peak in yellow, the terminal fit in green, and excluded samples crossed in red."""
    time, conc, fit = trace.time, trace.conc, trace.fit
    used = fit.used if fit else np.zeros(len(time), dtype=bool)
    joined = np.flatnonzero(~np.isnan(conc))[np.argsort(time[~np.isnan(conc)], kind="stable")]
    placed = np.where(trace.blq, np.nan_to_num(conc), conc)

    def points(label: str, where: Bools, style: Mapping[str, Any]) -> Series:
        return Series(label, time[where], placed[where], style, on_floor=True)

    series = [
        Series("", time[joined], conc[joined], {"color": _GREY, "lw": 1}),
        points("Mean" if trace.individuals else "Sample", ~used & ~trace.blq, _marks("o", 5, _INK, _INK, 4)),
        points("Below the LLOQ", trace.blq, _marks("v", 7, "white", _INK, 4)),
        Series(
            trace.peak_name,
            np.array(trace.peak[:1]),
            np.array(trace.peak[1:]),
            _marks("D", 11, _YELLOW, _INK, 3),
        ),
        points("In the terminal fit", used, _marks("s", 6.5, _GREEN, "white", 5, 0.5)),
        points("Excluded from the fit", trace.kept_out, _marks("x", 11, _RED, _RED, 6, 2)),
        Series("Excluded", *_both(trace.dropped), _marks("X", 9, _RED, "white", 6, 0.5), on_floor=True),
    ]
    if trace.individuals:
        style = _marks("+", 5, _GREY, _GREY, 2)
        series.insert(2, Series("Individual", *_both(trace.individuals), style, on_floor=True))
    if fit and used.any():
        span = np.linspace(time[used].min(), time[used].max(), 40)
        line = decay(Point(np.zeros(1), np.array([fit.intercept])), span, np.array([fit.lambda_z]))
        series.append(Series("Regression line", span, line, {"color": _GREEN, "lw": 2, "zorder": 3}))
        notes = [_about(fit, time_unit), *notes]
    if _lloq_matters(trace) and np.isfinite(time).any():
        ends = np.array([min(np.nanmin(time), 0), np.nanmax(time)])
        series.append(Series("LLOQ", ends, np.full(2, trace.lloq), {"color": _GREY, "lw": 1, "ls": ":"}))
    present = [each for each in series if np.isfinite(each.time + each.conc).any()]
    return Chart(title, subtitle, *labels, present, notes, linear_too)


def _lloq_matters(trace: Trace) -> bool:
    """A limit far below the curve would stretch the logarithmic axis, and flatten the fit."""
    lowest = np.min(trace.conc, where=trace.conc > 0, initial=np.inf)
    falls_below = (trace.blq & ~(trace.time <= trace.peak[0])).any()
    return bool(trace.lloq > 0 and (falls_below or lowest <= _NEAR_LLOQ * trace.lloq))


def _both(points: Point) -> tuple[Floats, Floats]:
    return points.time, points.conc


def _about(fit: Fit, time_unit: str) -> str:
    half_life = f"{shown(fit.half_life)} {time_unit}".strip()
    adjusted = "not done" if math.isnan(fit.adjusted_r_squared) else f"{fit.adjusted_r_squared:.4f}"
    rises = ". The line rises, so this is no half-life" if fit.lambda_z < 0 else ""
    return f"Half-life {half_life}, adjusted R² {adjusted}, from {fit.used.sum()} points{rises}."


def _line(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _SHAPES[number % len(_SHAPES)], "lw": 1.2}


def overlay_chart(
    curves: Sequence[tuple[str, Point]], title: str, subtitle: str, labels: tuple[str, str]
) -> Chart:
    """Named curves, each in order of time. Too many to name are drawn alike."""
    if len(curves) <= _MOST_NAMED:
        series = [Series(name, *_both(each), _line(n) | {"ms": 4}) for n, (name, each) in enumerate(curves)]
    else:
        time, conc = (
            np.concatenate([np.append(_both(each)[axis], np.nan) for _, each in curves]) for axis in (0, 1)
        )
        style = {"color": _COLOURS[0], "lw": 0.6, "alpha": 0.45, "marker": ".", "ms": 2}
        series = [Series(f"{len(curves):,} profiles", time, conc, style)]
    return Chart(title, subtitle, *labels, series)


def mean_chart(
    means: Sequence[tuple[str, Point, Floats]], title: str, subtitle: str, labels: tuple[str, str], note: str
) -> Chart:
    """Named mean curves, each with its standard deviations."""
    series = [Series(name, *_both(mean), _line(n) | _OPEN, sd) for n, (name, mean, sd) in enumerate(means)]
    return Chart(title, subtitle, *labels, series, [note])
