"""check.input"""

from os import PathLike

import pandas as pd

from sdtm_nca.compat.qpnca.covariates import Covariates, read_covariates
from sdtm_nca.compat.qpnca.grouped import By, Grouped, is_absent
from sdtm_nca.compat.qpnca.settings import read_settings
from sdtm_nca.messages import InputError


def check_input(
    x: pd.DataFrame,
    by: By = None,
    nomtimevar: str | None = None,
    timevar: str | None = None,
    depvar: str | None = None,
    bloqvar: str | None = None,
    loqvar: str | None = None,
    loqrule: int | None = None,
    includeCmax: str | None = None,
    exclvar: str | None = None,
    plotdir: str | PathLike[str] | None = None,
    timelab: str | None = None,
    deplab: str | None = None,
    tau: float | None = None,
    tstart: float | None = None,
    tend: float | None = None,
    teval: float | None = None,
    covariates: Covariates = None,
    dose: str | None = None,
    factor: float | None = None,
    reg: str | None = None,
    ss: str | None = None,
    route: str | None = None,
    method: int | None = None,
) -> None:
    """Raises `InputError` at the first argument of `qpNCA` that is wrong. Those left out are not checked."""
    table = Grouped.of(x, by)
    blq = table.flags(bloqvar, "bloqvar")
    table.flags(exclvar, "exclvar")
    numbers = {"nomtimevar": nomtimevar, "timevar": timevar, "depvar": depvar, "loqvar": loqvar}
    for argument, name in numbers.items():
        if name is not None and not is_absent(name):
            table.column(name, argument).numbers(may_be_text=blq & (argument == "depvar"))

    settings = {
        **{"loqrule": loqrule, "includeCmax": includeCmax, "method": method, "factor": factor},
        **{"tau": tau, "tstart": tstart, "tend": tend, "teval": teval, "reg": reg, "ss": ss, "route": route},
    }
    read_settings(
        table, **{n: given for n, given in settings.items() if n in x.columns or not is_absent(given)}
    )
    read_covariates(table, covariates, "dose" if dose is None or is_absent(dose) else dose)

    for argument, text in {"plotdir": plotdir, "timelab": timelab, "deplab": deplab}.items():
        if not is_absent(text) and not isinstance(text, str | PathLike):
            raise InputError(
                "qpnca-bad-argument", f"argument {argument}", f"{text!r} is not text.", "Give a string."
            )
