"""qpNCA: the steps in their order."""

from dataclasses import dataclass
from os import PathLike

import pandas as pd

from sdtm_nca.compat.qpnca.area_parameters import calc_par
from sdtm_nca.compat.qpnca.blq_corrections import correct_loq
from sdtm_nca.compat.qpnca.conc_corrections import correct_conc
from sdtm_nca.compat.qpnca.covariates import Covariates, read_covariates
from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.compat.qpnca.input_check import check_input
from sdtm_nca.compat.qpnca.peak_and_slope import calc_ctmax, est_thalf
from sdtm_nca.compat.qpnca.regression_plots import Plots, plot_reg
from sdtm_nca.compat.qpnca.rule_notes import tab_corr
from sdtm_nca.compat.qpnca.settings import read_settings
from sdtm_nca.compat.qpnca.terminal_parameters import calc_par_th
from sdtm_nca.compat.qpnca.time_corrections import correct_time


@dataclass(frozen=True)
class Result:
    """R's list. An element is `result.pkpar` or `result["pkpar"]`."""

    covariates: pd.DataFrame
    half_life: pd.DataFrame
    ct_corr: pd.DataFrame
    corrections: pd.DataFrame
    pkpar: pd.DataFrame
    plots: Plots

    def __getitem__(self, name: str) -> pd.DataFrame | Plots:
        element: pd.DataFrame | Plots = vars(self)[name]
        return element


def qpNCA(
    x: pd.DataFrame,
    by: By = (),
    nomtimevar: str = "ntad",
    timevar: str = "time",
    depvar: str = "dv",
    bloqvar: str = "bloq",
    loqvar: str = "loq",
    loqrule: int = 1,
    includeCmax: str = "Y",
    exclvar: str | None = None,
    plotdir: str | PathLike[str] | None = None,
    timelab: str = "timevar",
    deplab: str = "depvar",
    tau: float | None = None,
    tstart: float | None = None,
    tend: float | None = None,
    teval: float | None = None,
    covariates: Covariates = None,
    dose: str = "dose",
    factor: float = 1,
    reg: str = "SD",
    ss: str = "N",
    route: str = "EV",
    method: int = 1,
) -> Result:
    """Non-compartmental analysis as qpNCA 1.1.6 does it, defects included.

    A column of `x` that is named like a setting overrides the argument, profile by profile.

    >>> x = pd.DataFrame({"ntad": [0, 1, 2, 3, 4], "dv": [0, 8, 4, 2, 1], "bloq": 0, "loq": 0.1})
    >>> qpNCA(x, timevar="ntad").pkpar[["cmax", "auclast", "thalf"]]
       cmax  auclast  thalf
    0   8.0     14.5    1.0
    """
    check_input(**locals())

    loqed = correct_loq(x, by, nomtimevar, timevar, depvar, bloqvar, loqvar, loqrule)
    th = est_thalf(loqed, by, timevar, depvar, includeCmax, exclvar)
    ctmax = calc_ctmax(loqed, by, timevar, depvar)
    timed = correct_time(loqed, by, nomtimevar, timevar, depvar, tau, tstart, tend, teval, th, reg, method)
    ct_corr = correct_conc(timed, by, nomtimevar, tau, tstart, tend, teval, th, reg, ss, route, method)
    corrections = tab_corr(ct_corr, by, nomtimevar)
    par = calc_par(ct_corr, by, tau, tstart, tend, teval, route, method)

    # calc_par leaves the settings of the data behind, and calc_par_th needs them.
    table = Grouped.of(x, by)
    settings = read_settings(table, loqrule=loqrule, factor=factor, reg=reg, ss=ss, route=route)
    par = pd.concat([ctmax, table.matched(par, "x", [])], axis=1)
    words = {name: settings.spelled(name) for name in ("reg", "ss", "route")}
    stated = pd.DataFrame({"loqrule": settings.whole("loqrule"), "factor": settings["factor"], **words})
    par = par.assign(**{name: stated[name] for name in stated.columns if name not in table.by})
    given = read_covariates(table, covariates, dose)
    pkpar = calc_par_th(par, by, th, given, dose)
    plots = plot_reg(loqed, by, th, bloqvar, timevar, depvar, timelab, deplab, exclvar, plotdir)
    return Result(given, th, ct_corr, corrections, pkpar, plots)
