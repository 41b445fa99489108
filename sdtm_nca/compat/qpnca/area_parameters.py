"""calc.par"""

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.blq_corrections import BLQ_FLAG
from sdtm_nca.compat.qpnca.conc_corrections import BACK_EXTRAPOLATED_UNTIL
from sdtm_nca.compat.qpnca.curve_copies import Copies
from sdtm_nca.compat.qpnca.grouped import By, Grouped, ProfileColumns, require_columns
from sdtm_nca.compat.qpnca.settings import Settings, read_settings
from sdtm_nca.nca import NO_SAMPLE, Bools, Derived, Floats, Interval, Ints, Quantities, Quantity, Samples
from sdtm_nca.nca.areas import integrate_corrected, integrate_whole
from sdtm_nca.nca.arrays import known, only
from sdtm_nca.nca.blocks import padded
from sdtm_nca.nca.time_zero import WholeCurve


@np.errstate(all="ignore")
def calc_par(
    x: pd.DataFrame,
    by: By = (),
    tau: float | None = None,
    tstart: float | None = None,
    tend: float | None = None,
    teval: float | None = None,
    route: str = "EV",
    method: int = 1,
) -> pd.DataFrame:
    """A row per profile, with the parameters that need no λz. `x` is the result of `correct_conc`.

    The areas to `teval` and from `tstart` to `tend` are named after their limits: `auc18`, `auc4_12`.
    """
    table = Grouped.of(x, by)
    settings = read_settings(
        table, tau=tau, tstart=tstart, tend=tend, teval=teval, route=route, method=method
    )
    require_columns(x, [BACK_EXTRAPOLATED_UNTIL], "x", "Pass the result of correct_conc.")
    copies, until = Copies.of(table), table.shared(BACK_EXTRAPOLATED_UNTIL, "x")
    blq = table.flags(BLQ_FLAG if BLQ_FLAG in x.columns else None, "x")

    # The rows' own order breaks a tie in time, and the rows that are off the curve come last.
    time, conc = copies.columns["time.lastall"], copies.columns["conc.lastall"]
    samples = Samples.of(
        table.profiles.of_row, np.nan_to_num(time, nan=np.inf), conc, nominal=np.arange(len(x))
    )
    results = ProfileColumns(len(table))
    for block, its in settings.blocks(samples):
        rows = np.vstack([block.sample, np.full(len(block.profiles), NO_SAMPLE)])  # a segment needs two rows
        results.put(block.profiles, _integrate(copies, rows, blq, until[block.profiles], its))

    parameters = _in_columns_of_r(results.columns, settings)
    if "route" in x.columns:  # it goes on overriding the argument of calc_par_th
        parameters["route"] = settings.spelled("route")
    return table.per_profile(parameters)


def _integrate(copies: Copies, rows: Ints, blq: Bools, until: Floats, its: Settings) -> Quantities:
    curve, dosing, rules = copies.curve("lastall", rows), its.dosing, its.rules
    started = WholeCurve(curve, only(dosing.bolus, curve.start.conc), only(dosing.bolus, until))
    whole = integrate_whole(started, padded(blq, rows, False), Quantity.of(np.zeros(len(dosing))), rules)
    names = ("start", "c0", "tlast", "clast", "auc_last", "aumc_last", "auc_all", "aumc_all", "auc_back")
    quantities = {name: getattr(whole, name) for name in names}
    zero = np.zeros(len(dosing))
    limits = {"tau": (zero, its["tau"]), "teval": (zero, its["teval"]), "part": (its["tstart"], its["tend"])}
    for copy, (start, end) in limits.items():
        area = integrate_corrected(
            copies.curve(copy, rows), Interval.of(len(dosing), start, end), whole, rules
        )
        quantities |= {f"auc_{copy}": area.auc, f"aumc_{copy}": area.aumc}
    derived = Derived(quantities, dosing, rules)
    return quantities | {name: derived[name] for name in ("mrt_last", "mrt_all")}


def _in_columns_of_r(q: dict[str, Floats], settings: Settings) -> pd.DataFrame:
    def done(name: str) -> Ints:
        return known(q[name]).astype(np.intp)

    return pd.DataFrame(
        {
            "method": settings.whole("method"),
            "tlast": q["tlast"],
            "clast.obs": q["clast"],
            "tlast.ok": done("tlast"),
            "t0.ok": done("start"),
            "aucall": q["auc_all"],
            "auclast": q["auc_last"],
            "aumcall": q["aumc_all"],
            "aumclast": q["aumc_last"],
            "mrtall": q["mrt_all"],
            "mrtlast": q["mrt_last"],
            "calc.tau": done("auc_tau"),
            "auctau": q["auc_tau"],
            "aumctau": q["aumc_tau"],
            "tau": settings["tau"],
            "calc.teval": done("auc_teval"),
            **(_named_after(q["auc_teval"], settings["teval"]) or {"aucteval": q["auc_teval"]}),
            "teval": settings["teval"],
            "calc.part": done("auc_part"),
            **(
                _named_after(q["auc_part"], settings["tstart"], settings["tend"])
                or {"aucpart": q["auc_part"]}
            ),
            "tstart": settings["tstart"],
            "tend": settings["tend"],
            "c0": q["c0"],
            "area.back.extr": q["auc_back"],
        }
    )


def _named_after(auc: Floats, *limits: Floats) -> dict[str, Floats]:
    """A column for each set of limits that some profile asks for."""
    asked = np.column_stack(limits)
    return {
        "auc" + "_".join(f"{limit:.15g}" for limit in these): only((asked == these).all(axis=1), auc)
        for these in np.unique(asked[known(limits[0])], axis=0)
    }
