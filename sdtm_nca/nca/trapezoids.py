"""AUC and AUMC by linear and logarithmic trapezoids."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdtm_nca.nca.arrays import Bools, Floats, last_row, pick, running_total
from sdtm_nca.nca.curve import Curve, Point
from sdtm_nca.nca.rules import AucMethod

# Below this relative change the two formulas agree, and the logarithmic one loses its digits.
_FLAT = 1e-7


@dataclass(frozen=True)
class Trapezoids:
    """The segments of a curve, a row each. A gap in the curve gives a segment of no width."""

    left: Point
    right: Point
    logarithmic: Bools
    auc: Floats
    aumc: Floats

    @cached_property
    def _running(self) -> tuple[Floats, Floats]:
        return running_total(self.auc), running_total(self.aumc)

    def totals(self) -> tuple[Floats, Floats]:
        """AUC and AUMC of the whole curve."""
        auc, aumc = self._running
        return auc[-1], aumc[-1]

    def cumulative(self) -> tuple[Floats, Floats]:
        """AUC and AUMC up to each row of the curve."""
        start = np.zeros(self.auc.shape[1])
        auc, aumc = (np.vstack([start, areas]) for areas in self._running)
        return auc, aumc

    def up_to(self, time: Floats) -> tuple[Floats, Floats]:
        """AUC and AUMC of the segments that end by a time."""
        row = last_row(self.right.time <= time)
        auc, aumc = self._running
        return pick(auc, row, 0.0), pick(aumc, row, 0.0)


def is_logarithmic(left: Point, right: Point, method: AucMethod, tmax: Floats) -> Bools:
    """Does the method take this segment as an exponential? It never does one to or from 0."""
    if method is AucMethod.LINEAR:
        return np.zeros(left.conc.shape, dtype=bool)
    if method is AucMethod.LINEAR_LOG_DOWN:
        return _can_be_exponential(left, right) & (right.conc < left.conc)
    return _can_be_exponential(left, right) & (right.time > tmax)


def trapezoids(
    curve: Curve,
    method: AucMethod,
    *,
    tmax: Floats | None = None,
    log_from: Floats | None = None,
    log_until: Floats | None = None,
    drop_falls_to_zero: bool = False,
) -> Trapezoids:
    """`tmax` defaults to the curve's own. Segments from `log_from` on, and those up to `log_until`, are
    logarithmic under any method.

    The curve needs two rows or more, and the areas are missing if its first row is empty.
    """
    joined = curve.without_gaps()
    left, right = Point(joined.time[:-1], joined.conc[:-1]), Point(joined.time[1:], joined.conc[1:])
    if tmax is None:
        tmax = curve.peak.time if method is AucMethod.LOG_AFTER_TMAX else curve.start.time
    logarithmic = is_logarithmic(left, right, method, tmax)
    if log_from is not None:
        logarithmic |= _can_be_exponential(left, right) & (left.time >= log_from)
    if log_until is not None:
        logarithmic |= _can_be_exponential(left, right) & (right.time <= log_until)
    segments = _integrated(left, right, logarithmic)
    if drop_falls_to_zero and method is AucMethod.LINEAR_LOG_DOWN:
        return replace(segments, auc=segments.auc * (right.conc != 0), aumc=segments.aumc * (right.conc != 0))
    return segments


def segments_between(left: Point, right: Point, logarithmic: Bools) -> Trapezoids:
    """Parts of segments, each of which is integrated as its whole is."""
    return _integrated(left, right, logarithmic & _can_be_exponential(left, right))


def _integrated(left: Point, right: Point, logarithmic: Bools) -> Trapezoids:
    """With Δ = t₂ − t₁ and L = ln(C₂/C₁):

    linear  AUC = Δ(C₁ + C₂)/2   AUMC = Δ(t₁C₁ + t₂C₂)/2
    log     AUC = Δ(C₂ − C₁)/L   AUMC = Δ(t₂C₂ − t₁C₁)/L − Δ²(C₂ − C₁)/L²
    """
    t1, c1, t2, c2 = left.time, left.conc, right.time, right.conc
    width = t2 - t1
    auc = width * (c1 + c2) / 2
    aumc = width * (t1 * c1 + t2 * c2) / 2
    if logarithmic.any():
        rise = c2 - c1
        # L in a form that keeps its digits for a ratio near 1 and for one near 0.
        time_constant = width / np.copysign(np.log1p(np.abs(rise) / np.minimum(c1, c2)), rise)  # Δ/L
        log_auc = time_constant * rise
        auc = np.where(logarithmic, log_auc, auc)
        aumc = np.where(logarithmic, time_constant * (t2 * c2 - t1 * c1 - log_auc), aumc)
    return Trapezoids(left, right, logarithmic, auc, aumc)


def _can_be_exponential(left: Point, right: Point) -> Bools:
    return (left.conc > 0) & (right.conc > 0) & (np.abs(right.conc - left.conc) > _FLAT * left.conc)
