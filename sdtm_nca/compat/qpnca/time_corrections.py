"""correct.time"""

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.curve_copies import LIMITS, LIMITS_OF, Copies, records_by_block, slope_of_profiles
from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.compat.qpnca.limit_records import planned_rows, timed_samples, with_limit_records
from sdtm_nca.compat.qpnca.rule_notes import rows_changed, rule_columns
from sdtm_nca.compat.qpnca.settings import read_settings
from sdtm_nca.nca import Corrections
from sdtm_nca.nca.corrected_limits import LimitCorrector
from sdtm_nca.nca.corrections import Log
from sdtm_nca.nca.time_zero import move_predose


@np.errstate(all="ignore")
def correct_time(
    x: pd.DataFrame,
    by: By = (),
    nomtimevar: str = "ntad",
    timevar: str = "time",
    depvar: str = "dv",
    tau: float | None = None,
    tstart: float | None = None,
    tend: float | None = None,
    teval: float | None = None,
    th: pd.DataFrame | None = None,
    reg: str = "SD",
    method: int = 1,
) -> pd.DataFrame:
    """Moves the samples planned for time 0 and for the limits of the areas to those times (SDT, MDT).

    The result has a record for each limit, and a copy of the curve for each area: `time.lastall`,
    `conc.lastall`, and likewise `.tau`, `.teval` and `.part`. Without `th` nothing is extrapolated.
    """
    table = Grouped.of(planned_rows(Grouped.of(x, by), nomtimevar), by)
    table.distinct_times(timevar)
    settings = read_settings(table, tau=tau, tstart=tstart, tend=tend, teval=teval, reg=reg, method=method)
    lambda_z = slope_of_profiles(table, th)
    table = Grouped.of(with_limit_records(table, settings, nomtimevar, timevar, depvar), by)
    length = len(table.frame)

    copies = Copies.empty(length)
    parts: dict[str, list[Corrections]] = {name: [] for name in ("predose", *LIMITS)}
    for records, its, layout in records_by_block(timed_samples(table, nomtimevar, timevar, depvar), settings):
        logs = {name: Log(layout.profiles, parts=made) for name, made in parts.items()}
        corrector = LimitCorrector(records, its.dosing, lambda_z[layout.profiles], its.rules)
        from_zero = move_predose(records, its.dosing, corrector.lambda_z, its.rules, logs["predose"])
        for copy, limits in LIMITS_OF.items():
            curve = from_zero
            for limit in limits:
                curve = corrector.move_sample(curve, records.curve, its[limit], logs[limit])
            copies.store(copy, records.sample, curve)

    made = {name: Corrections.joined(each) for name, each in parts.items()}
    changed = {name: rows_changed(each, length) for name, each in made.items()}
    return table.frame.assign(
        lambda_z=lambda_z[table.profiles.of_row],
        **rule_columns("time", Corrections.joined([*made.values()]), settings["reg"] == 1, changed, length),
        **copies.columns,
        **{f"{name.replace('predose', 't0')}.flag": rows.astype(int) for name, rows in changed.items()},
    )
