"""pkr's functions of plain vectors: areas, interpolation, slopes and rounding."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdtm_nca.compat.pkr.arguments import (
    ADMINISTRATIONS,
    AS_PKR_READS,
    bad_argument,
    choose,
    dosed_samples,
    points,
    rules_for,
)
from sdtm_nca.compat.pkr.results import values_of
from sdtm_nca.formats import round_half_away
from sdtm_nca.nca import (
    Convention,
    Defect,
    Dosing,
    FitRole,
    Floats,
    Problem,
    Quantity,
    Route,
    Samples,
    Solution,
    solve,
)
from sdtm_nca.nca.areas import integrate_whole
from sdtm_nca.nca.boundaries import integrate_interpolated, read_off
from sdtm_nca.nca.corrections import Log
from sdtm_nca.nca.curve import Curve, Point, decay
from sdtm_nca.nca.time_zero import WholeCurve
from sdtm_nca.nca.trapezoids import trapezoids
from sdtm_nca.table_analysis.profiles import find_profiles
from sdtm_nca.table_analysis.samples import SampleColumns, read_samples


def curve_of(x: ArrayLike, y: ArrayLike) -> Curve:
    """In order of x, without the points that have no y."""
    frame = points(x, y)
    samples = read_samples(frame, find_profiles(frame, [], "x"), SampleColumns("x", "y"), AS_PKR_READS)
    measured = ~np.isnan(samples.conc)
    if not measured.any():
        raise bad_argument("y", "Every value is missing.", "Give one concentration or more.")
    return Curve(samples.time[measured, None], samples.conc[measured, None])


class Points(NamedTuple):
    x: Floats
    y: Floats


@np.errstate(all="ignore")
def AUC(x: ArrayLike, y: ArrayLike, fit: str = "Linear") -> pd.DataFrame:
    """Cumulative AUC and AUMC from the first point, with a row for each point that has a y, indexed by x."""
    curve, rules = curve_of(x, y), rules_for(fit)
    segments = trapezoids(
        curve, rules.auc_method, drop_falls_to_zero=Defect.LOG_SEGMENT_TO_ZERO in rules.defects
    )
    auc, aumc = segments.cumulative()
    return pd.DataFrame({"AUC": auc[:, 0], "AUMC": aumc[:, 0]}, index=pd.Index(curve.time[:, 0], name="x"))


def LinAUC(x: ArrayLike, y: ArrayLike) -> "pd.Series[float]":
    """AUC and AUMC by linear trapezoids."""
    return AUC(x, y, "Linear").iloc[-1].rename(None)


def LogAUC(x: ArrayLike, y: ArrayLike) -> "pd.Series[float]":
    """AUC and AUMC, linear up and logarithmic down. As in pkr, a segment that falls to 0 has no area."""
    return AUC(x, y, "Log").iloc[-1].rename(None)


@np.errstate(all="ignore")
def Interpol(
    x: ArrayLike, y: ArrayLike, xnew: float, Slope: float = np.nan, b0: float = np.nan, fit: str = "Linear"
) -> Points:
    """The points in order of x, with one at `xnew`. Past the last point it is exp(b0 − |Slope|·xnew)."""
    curve = curve_of(x, y)
    new = _point_at(curve, xnew, abs(Slope), b0, rules_for(fit))
    if not new.exists.all():
        raise bad_argument(
            "xnew",
            f"{xnew} lies outside x, which runs from {curve.time.min():g} to {curve.time.max():g}.",
            "Past the last point, give Slope and b0. Before the first there is no value.",
        )
    times, first = np.unique(np.append(curve.time, new.time), return_index=True)
    return Points(times, np.append(curve.conc, new.conc)[first])


@np.errstate(all="ignore")
def IntAUC(
    x: ArrayLike,
    y: ArrayLike,
    t1: float,
    t2: float,
    Res: "Mapping[str, float] | pd.Series[float]",
    fit: str = "Linear",
) -> float:
    """The area from t1 to t2, as IndiNCA's iAUC gives it. `Res` is IndiNCA's result, for LAMZ, b0 and C0.

    NaN if t1 is after Tlast, or if t2 is and there is no λz.
    """
    if not 0 <= t1 < t2 < np.inf:
        raise bad_argument(
            "t1, t2", f"{t1} to {t2} is no stretch of time.", "Give 0 or more, and a later end."
        )
    if "LAMZ" not in Res or "b0" not in Res:
        raise bad_argument("Res", "It has no LAMZ or no b0.", "Give the result of IndiNCA or BestSlope.")
    curve, rules = _from_time_zero(curve_of(x, y), Res), rules_for(fit)
    start, end = (_point_at(curve, limit, Res["LAMZ"], Res["b0"], rules) for limit in (t1, t2))
    nothing, no_blq = np.full(1, np.nan), np.zeros(curve.conc.shape, dtype=bool)
    whole = integrate_whole(WholeCurve(curve, nothing, nothing), no_blq, Quantity.of(np.zeros(1)), rules)
    lambda_z = Quantity.of(np.full(1, float(Res["LAMZ"])))
    return float(integrate_interpolated(curve, start, end, whole, lambda_z, rules).auc.value[0])


def _from_time_zero(curve: Curve, result: "Mapping[str, float] | pd.Series[float]") -> Curve:
    """Starts at the sample for time 0; where there is none, at C0 after a bolus and else at 0."""
    later, sampled = curve.time[:, 0] > 0, curve.conc_at(np.zeros(1))
    start = np.where(np.isnan(sampled), np.nan_to_num(result.get("C0", 0.0)), sampled)
    return Curve(np.vstack([[0.0], curve.time[later]]), np.vstack([start, curve.conc[later]]))


def _point_at(curve: Curve, time: float, lambda_z: float, b0: float, rules: Convention) -> Point:
    limit = np.full(1, float(time))
    on_line = decay(Point(np.zeros(1), np.exp(np.full(1, b0))), limit, np.full(1, lambda_z))
    return Point(limit, read_off(curve, limit, on_line, rules, Log(np.zeros(1, dtype=np.intp))))


_OF_THE_FIT = ("R2", "R2ADJ", "LAMZNPT", "LAMZ", "b0", "CORRXY", "LAMZLL", "LAMZUL", "CLSTP")


def BestSlope(x: ArrayLike, y: ArrayLike, adm: str = "Extravascular") -> "pd.Series[float]":
    """The longest falling window of 3 or more last points within 1e-4 of the best adjusted R²."""
    return _fit(_samples(x, y), choose(adm, ADMINISTRATIONS, "adm"), rules_for())


def Slope(x: ArrayLike, y: ArrayLike) -> "pd.Series[float]":
    """The line through every positive y, which is not yet a logarithm. LAMZ is minus its slope."""
    samples, rules = _samples(x, y), rules_for()
    every_sample = replace(samples, fit_role=np.full_like(samples.fit_role, FitRole.CHOSEN))
    rising_too = replace(rules, defects=rules.defects | {Defect.RISING_SLOPE})
    return _fit(every_sample, Route.EXTRAVASCULAR, rising_too)


def _samples(x: ArrayLike, y: ArrayLike) -> Samples:
    frame = points(x, y)
    return dosed_samples(frame, find_profiles(frame, [], "x"), "x", "y")


def _fit(samples: Samples, route: Route, rules: Convention) -> "pd.Series[float]":
    return fit_values(solve(Problem.of(samples, Dosing.of(1, route=route), rules)))


def fit_values(solution: Solution) -> "pd.Series[float]":
    return pd.Series({name: values_of(name, solution)[0] for name in _OF_THE_FIT})


def Round(x: Any, n: int = 0) -> Any:
    """A number, vector, Series or DataFrame to `n` decimals.

    >>> Round(2.5), Round(-0.125, 2)
    (3.0, -0.13)
    """
    rounded = round_half_away(x, n)
    if isinstance(x, pd.Series):
        return pd.Series(rounded, x.index, name=x.name)
    if isinstance(x, pd.DataFrame):
        return pd.DataFrame(rounded, x.index, x.columns)
    return rounded if rounded.ndim else float(rounded)
