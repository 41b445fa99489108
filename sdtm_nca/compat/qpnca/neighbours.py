"""lag_lead"""

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.grouped import By, Grouped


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
