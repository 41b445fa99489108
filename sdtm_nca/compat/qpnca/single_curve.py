"""interpol, trap, trapm and lag_lead, which work on single columns of numbers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.compat.qpnca.settings import METHODS, meaning
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Floats
from sdtm_nca.nca.corrected_limits import interpolate_limit
from sdtm_nca.nca.curve import Curve, Point
from sdtm_nca.nca.trapezoids import trapezoids


@np.errstate(all="ignore")
def interpol(
    c1: ArrayLike = np.nan,
    c2: ArrayLike = np.nan,
    t1: ArrayLike = np.nan,
    t2: ArrayLike = np.nan,
    t3: ArrayLike = np.nan,
    method: int = 1,
) -> float | Floats:
    """The concentration at `t1`, between (`t2`, `c1`) and (`t3`, `c2`). Arrays give an array.

    It is logarithmic under method 2 between falling positive values, and otherwise linear.

    >>> interpol(c1=8, c2=2, t1=3, t2=2, t3=4), interpol(c1=8, c2=2, t1=3, t2=2, t3=4, method=2)
    (5.0, 4.0)
    """
    first, second, time, before, after = _numbers(c1=c1, c2=c2, t1=t1, t2=t2, t3=t3)
    rule = METHODS[int(meaning("method", method))]
    conc = interpolate_limit(Point(before, first), Point(after, second), time, rule)
    return conc if conc.ndim else float(conc)


def trap(x: ArrayLike = np.nan, y: ArrayLike = np.nan, method: int = 1) -> float:
    """The AUC of one profile: 1 linear, 2 linear up and log down, 3 log after Tmax.

    >>> trap([0, 1, 2], [0, 8, 4])
    10.0
    """
    return _areas(x, y, method)[0]


def trapm(x: ArrayLike = np.nan, y: ArrayLike = np.nan, method: int = 1) -> float:
    """The AUMC of one profile, by the methods of `trap`."""
    return _areas(x, y, method)[1]


@np.errstate(all="ignore")
def _areas(x: ArrayLike, y: ArrayLike, method: int) -> tuple[float, float]:
    """Points with a missing time or concentration are skipped."""
    rule = METHODS[int(meaning("method", method))]
    time, conc = _numbers(x=x, y=y)
    complete = ~np.isnan(time + conc)
    time, conc = time[complete], conc[complete]
    if (np.diff(time) < 0).any():
        fault = "The times go back, which would give a segment a negative area."
        raise InputError("qpnca-bad-argument", "argument x", fault, "Pass one profile, in order of time.")
    if not len(time):
        return np.nan, np.nan
    # An empty last row gives a single point a segment, of no width.
    curve = Curve(np.append(time, np.nan)[:, None], np.append(conc, np.nan)[:, None])
    auc, aumc = trapezoids(curve, rule).totals()
    return float(auc[0]), float(aumc[0])


def _numbers(**arguments: ArrayLike) -> list[Floats]:
    try:
        return list(np.broadcast_arrays(*(np.asarray(given, dtype=float) for given in arguments.values())))
    except (TypeError, ValueError) as error:
        raise InputError(
            "qpnca-bad-argument",
            f"arguments {', '.join(arguments)}",
            "They are not numbers, or differ in length.",
            "Give numbers, or sequences of numbers of one length.",
        ) from error


def lag_lead(
    x: pd.DataFrame,
    nomtimevar1: str = "ntad",
    depvar1: str = "dv",
    timevar1: str = "time",
    lagc: str = "lagc",
    lagt: str = "lagt",
    leadc: str = "leadc",
    leadt: str = "leadt",
    by: By = (),
    **ignored: object,
) -> pd.DataFrame:
    """The same rows, each with the previous and the next sample that has a concentration, by nominal time.

    `lagc`, `lagt`, `leadc` and `leadt` name the four new columns. `by` stands for the groups of R's table.
    """
    table = Grouped.of(x, by)
    conc, time = table.numbers(depvar1, "depvar1"), table.numbers(timevar1, "timevar1")
    order = np.lexsort((time, table.numbers(nomtimevar1, "nomtimevar1"), table.profiles.of_row))
    profile = table.profiles.of_row[order]
    measured = pd.Series(np.where(np.isnan(conc[order]), np.nan, order)).groupby(profile)
    neighbours = {
        (lagc, lagt): measured.shift(1).groupby(profile).ffill(),
        (leadc, leadt): measured.shift(-1).groupby(profile).bfill(),
    }
    columns = {}
    for names, rows in neighbours.items():
        row = np.nan_to_num(rows.to_numpy(), nan=-1).astype(np.intp)[np.argsort(order)]
        for name, values in zip(names, (conc, time), strict=True):
            columns[name] = np.where(row < 0, np.nan, values[row])
    return x.assign(**columns)
