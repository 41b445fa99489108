"""calc.par.th"""

from dataclasses import replace

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.qpnca.covariates import Covariates, read_covariates, warn_of_missing_doses
from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.compat.qpnca.settings import EXACT, read_settings
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Derived, Dosing, Floats, Quantities, Quantity, Route
from sdtm_nca.nca.arrays import only

# The engine's name for each column of calc_par that the formulas need.
_AREAS = {
    "tlast": "tlast",
    "clast": "clast.obs",
    "auc_last": "auclast",
    "aumc_last": "aumclast",
    "auc_tau": "auctau",
    "aumc_tau": "aumctau",
    "auc_back": "area.back.extr",
}
_OWN_SETTINGS = ("factor", "reg", "ss", "route")


@np.errstate(all="ignore")
def calc_par_th(
    x: pd.DataFrame,
    by: By = (),
    th: pd.DataFrame | None = None,
    covariates: Covariates = None,
    dose: str = "dose",
    factor: float = 1,
    reg: str = "SD",
    ss: str = "N",
    route: str = "EV",
) -> pd.DataFrame:
    """The result of `calc_par`, with the columns of `th`, the covariates and the parameters that need λz.

    `th` is the result of `est_thalf`. `factor` scales clearance and volume.
    """
    table = Grouped.of(x, by)
    if len(table) < len(x):
        fault = "The table has more than one row for a profile."
        raise InputError(
            "qpnca-profile-repeated", "argument x", fault, "Pass the result of calc_par, and its `by`."
        )
    table = Grouped.of(x.take(np.argsort(table.profiles.of_row)).reset_index(drop=True), by)
    settings = read_settings(table, factor=factor, reg=reg, ss=ss, route=route)
    fit = table.matched(th, "th", ["lambda_z", "intercept"])
    given = read_covariates(table, covariates, dose)
    warn_of_missing_doses(table, given[dose])

    q = {name: Quantity.of(table.left_by("calc_par", column)) for name, column in _AREAS.items()}
    q["lambda_z"] = Quantity.of(fit["lambda_z"].to_numpy(dtype=float))
    q["log_intercept"] = Quantity.of(np.log(fit["intercept"].to_numpy(dtype=float)))
    scaled = given[dose].to_numpy(dtype=float) * settings["factor"]
    dosing = replace(settings.dosing, dose=scaled, tau=table.left_by("calc_par", "tau"))
    derived = Derived(q, dosing, EXACT)
    restated = {*fit.columns, *_OWN_SETTINGS, dose} - {*table.by}
    known = table.frame.drop(columns=list(restated), errors="ignore")
    words = {name: np.char.lower(settings.spelled(name)) for name in ("reg", "ss", "route")}
    added = pd.DataFrame({"factor": settings["factor"], **words, **_in_columns_of_r(derived, dosing)})
    added = added.drop(columns=table.by, errors="ignore")
    taken = [*known.columns, *fit.columns, *added.columns]
    _warn_of_taken_names([name for name in given.columns if name in taken and name not in (*table.by, dose)])
    return pd.concat([known, fit, given.drop(columns=taken, errors="ignore"), added], axis=1)


def _warn_of_taken_names(names: list[str]) -> None:
    if names:
        warn(
            "qpnca-covariate-ignored",
            "argument covariates",
            f"The result has its own {', '.join(names)}, so the covariates of that name were not used.",
            "To override an argument, put the column in x. To keep a covariate, rename it.",
        )


def _in_columns_of_r(q: Quantities, dosing: Dosing) -> dict[str, Floats]:
    """At steady state, clearance comes from AUCtau alone, and both forms of Vz from that."""
    steady, oral = dosing.steady_state, dosing.route == Route.EXTRAVASCULAR

    def value(name: str) -> Floats:
        return q[name].finite().value

    def both(column: str, name: str, applies: Bools | bool = True) -> dict[str, Floats]:
        found = {form: value(f"{name}_{form}") for form in ("obs", "pred")}
        if name == "vz":
            found = {form: np.where(steady, value("vz_tau"), each) for form, each in found.items()}
        return {f"{column}.{form}": np.where(applies, each, np.nan) for form, each in found.items()}

    return {
        "clast.pred": value("clast_pred"),
        **both("aucinf", "auc_inf"),
        **both("aumcinf", "aumc_inf"),
        **both("cl.f", "clearance", oral & ~steady),
        **both("mrtinf", "mrt_inf"),
        **both("vz.f", "vz", oral),
        **both("vss", "vss", ~oral),
        **both("pctextr", "auc_extrapolated"),
        **both("pctback", "auc_back_extrapolated"),
        **both("cl", "clearance", ~oral & ~steady),
        **both("vz", "vz", ~oral),
        "cl.f.ss": only(oral & steady, value("clearance_tau")),
        "cl.ss": only(~oral & steady, value("clearance_tau")),
    }
