"""correct.conc"""

import numpy as np
import pandas as pd

from sdtm_nca.compat.qpnca.curve_copies import LIMITS_OF, Copies, records_by_block, slope_of_profiles
from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.compat.qpnca.rule_notes import of_steps, rows_changed, rule_columns
from sdtm_nca.compat.qpnca.settings import Settings, read_settings
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Corrections, Floats, Samples, Step
from sdtm_nca.nca.corrected_limits import LimitCorrector
from sdtm_nca.nca.corrections import Log
from sdtm_nca.nca.records import Records
from sdtm_nca.nca.time_zero import fill_time_zero

# The time at which the back-extrapolated area of a bolus ends, for calc_par.
BACK_EXTRAPOLATED_UNTIL = "time.back.extr"

_FILLS_PREDOSE = [Step.START_AT_ZERO, Step.START_FROM_CTAU]
_HAS_NO_RULE = Step.BOLUS_GAP_FILLED


@np.errstate(all="ignore")
def correct_conc(
    x: pd.DataFrame,
    by: By = (),
    nomtimevar: str = "ntad",
    tau: float | None = None,
    tstart: float | None = None,
    tend: float | None = None,
    teval: float | None = None,
    th: pd.DataFrame | None = None,
    reg: str = "SD",
    ss: str = "N",
    route: str = "EV",
    method: int = 1,
) -> pd.DataFrame:
    """Imputes the concentrations that are missing at the limits of the areas and at time 0 (SDC, MDC).

    `x` is the result of `correct_time`, for the same limits. Without `th`, λz is the one given there.
    """
    table = Grouped.of(x, by)
    settings = read_settings(
        table, tau=tau, tstart=tstart, tend=tend, teval=teval, reg=reg, ss=ss, route=route, method=method
    )
    copies, lambda_z = Copies.of(table), slope_of_profiles(table, th)
    time, conc = copies.columns["time.lastall"], copies.columns["conc.lastall"]
    # The records must be those of correct_time. A row that it left off the curve is put before the dose, and
    # a second sample planned for time 0 that it kept after the dose stays there.
    planned = table.numbers(nomtimevar, "nomtimevar")
    nominal = np.select([np.isnan(time), (planned == 0) & (time > 0)], [-np.inf, time], planned)
    samples = Samples.of(table.profiles.of_row, time, conc, nominal=nominal)

    until = np.full(len(table), np.nan)
    parts: dict[str, list[Corrections]] = {name: [] for name in ("predose", "tau", "tstart", "tend", "teval")}
    for records, its, layout in records_by_block(samples, settings):
        _require_limit_records(table, Corrections.joined(layout.parts))
        logs = {name: Log(layout.profiles, parts=made) for name, made in parts.items()}
        until[layout.profiles] = _impute(copies, records, its, lambda_z[layout.profiles], logs)

    made = {name: Corrections.joined(each) for name, each in parts.items()}
    ruled = Corrections.joined([*made.values()])
    made["predose"] = of_steps(made["predose"], _FILLS_PREDOSE)  # R names no limit for the C0 of a bolus
    changed = {name: rows_changed(each, len(x)) for name, each in made.items()}
    return x.assign(
        **copies.columns,
        **rule_columns("conc", ruled.take(ruled.step != _HAS_NO_RULE), settings["reg"] == 1, changed, len(x)),
        **{BACK_EXTRAPOLATED_UNTIL: until[table.profiles.of_row]},
    )


def _impute(
    copies: Copies, records: Records, its: Settings, lambda_z: Floats, logs: dict[str, Log]
) -> Floats:
    """Fills the limits, then time 0 in every copy but `part`. Returns where back-extrapolation ends."""
    dosing, rules, rows = its.dosing, its.rules, records.sample
    corrector, predose = LimitCorrector(records, dosing, lambda_z, rules), records.curve.start.conc
    curves = {copy: copies.curve(copy, rows) for copy in LIMITS_OF}
    for copy, limits in LIMITS_OF.items():
        neighbours = curves[copy]
        for limit in limits:
            curves[copy] = corrector.impute(curves[copy], neighbours, predose, its[limit], logs[limit])

    ctau, log = curves["tau"].conc_at(dosing.tau), logs["predose"]
    for copy in ("tau", "teval"):
        curves[copy] = fill_time_zero(curves[copy], records, dosing, ctau, rules, log.discarded()).curve
    whole = fill_time_zero(curves["lastall"], records, dosing, ctau, rules, log)
    for copy, curve in (curves | {"lastall": whole.curve}).items():
        copies.store(copy, rows, curve)
    return whole.back_extrapolated_until


def _require_limit_records(table: Grouped, layout: Corrections) -> None:
    lacking = of_steps(layout, [Step.ADDED])
    if len(lacking.profile):
        raise InputError(
            "qpnca-limit-not-prepared",
            table.profiles.name(int(lacking.profile[0])),
            f"It has no record with the nominal time {lacking.nominal[0]:g}, which is a limit of an area.",
            "Give correct_time the same tau, tstart, tend and teval.",
        )
