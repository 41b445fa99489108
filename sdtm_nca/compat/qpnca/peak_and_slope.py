"""calc.ctmax and est.thalf, which read the samples before any time is corrected."""

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.grouped import By, Grouped, ProfileColumns
from sdtm_nca.compat.qpnca.settings import read_settings
from sdtm_nca.nca import Bools, Derived, FitRole, Samples
from sdtm_nca.nca.observed import observe, peak
from sdtm_nca.nca.terminal import fit_terminal_phase


def calc_ctmax(x: pd.DataFrame, by: By = (), timevar: str = "time", depvar: str = "dv") -> pd.DataFrame:
    """A row per profile, with `cmax` and the first time at which it was seen, `tmax`."""
    table = Grouped.of(x, by)
    results = ProfileColumns(len(table))
    for block, its in read_settings(table).blocks(_samples(table, timevar, depvar, False)):
        cmax, tmax = peak(observe(block, its.dosing, its.rules), its.dosing, its.rules)
        results.put(block.profiles, {"cmax": cmax, "tmax": tmax})
    return table.per_profile(pd.DataFrame(results.columns))


@np.errstate(all="ignore")
def est_thalf(
    x: pd.DataFrame,
    by: By = (),
    timevar: str = "time",
    depvar: str = "dv",
    includeCmax: str = "Y",
    exclvar: str | None = None,
) -> pd.DataFrame:
    """A row per profile, with the terminal fit that has the highest adjusted R².

    As in R, a rising line can win, and then `lambda_z` and `thalf` are negative.
    """
    table = Grouped.of(x, by)
    settings = read_settings(table, includeCmax=includeCmax)
    excluded = table.flags(exclvar, "exclvar")
    results = ProfileColumns(len(table))
    for block, its in settings.blocks(_samples(table, timevar, depvar, excluded)):
        dosing, rules = its.dosing, its.rules
        fit = fit_terminal_phase(observe(block, dosing, rules), block.fit_role, dosing, rules)
        derived = Derived({"lambda_z": fit.lambda_z, "log_intercept": fit.log_intercept}, dosing, rules)
        named = {
            "no.points": fit.points,
            "intercept": derived["intercept"],
            "lambda_z": fit.lambda_z,
            "r.squared": fit.r_squared,
            "adj.r.squared": fit.adjusted_r_squared,
            "start_th": fit.first_time,
            "end_th": fit.last_time,
            "thalf": derived["half_life"],
        }
        results.put(block.profiles, named)
    any_excluded = np.bincount(table.profiles.of_row[excluded], minlength=len(table)) > 0
    fits = pd.DataFrame(results.columns)
    fits["includeCmax"] = pd.Series(settings.spelled("includeCmax")).where(fits["lambda_z"].notna())
    fits["points_excluded"] = np.where(any_excluded, "Y", "N")
    return table.per_profile(fits)


def _samples(table: Grouped, timevar: str, depvar: str, excluded: Bools | bool) -> Samples:
    return Samples.of(
        table.profiles.of_row,
        table.distinct_times(timevar),
        table.numbers(depvar, "depvar"),
        fit_role=np.where(excluded, FitRole.EXCLUDED, FitRole.AUTOMATIC),
    )
