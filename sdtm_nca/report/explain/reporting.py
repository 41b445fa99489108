"""From the engine's number to the reported one: the unit, the flag or reason, and the PP record."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.estimates import Conversion, listed_parameters
from sdtm_nca.report.explain.layout import equation, filled, prose
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.report.run import Run
from sdtm_nca.terms import Dimension, read_unit

# What comes of the data's units when nothing is converted.
_AS_WORKED = {
    Dimension.TIME: "h",
    Dimension.RATE: "/h",
    Dimension.CONC: "{conc}",
    Dimension.AUC: "h*{conc}",
    Dimension.AUMC: "h2*{conc}",
    Dimension.CONC_PER_DOSE: "({conc})/({dose})",
    Dimension.AUC_PER_DOSE: "(h*{conc})/({dose})",
    Dimension.CLEARANCE: "({dose})/(h*{conc})",
    Dimension.VOLUME: "({dose})/({conc})",
    Dimension.URINE_VOLUME: "L",
    Dimension.WEIGHT: "kg",
    Dimension.AMOUNT: "{size}*{conc}",
    Dimension.AMOUNT_PER_TIME: "({size}*{conc})/h",
    Dimension.AMOUNT_PER_DOSE: "({size}*{conc})/({dose})",
    Dimension.RECOVERED: "({size}*{conc})/({dose})",
    Dimension.RENAL_CLEARANCE: "L/h",
}
_KEYS = ("PPSEQ", "PPSTINT", "PPENINT", "PPSTRESC", "PPSTRESU", "PPSTAT")


def reported_lines(run: Run, traced: Traced, conversion: Conversion, row: int) -> Iterator[str]:
    rows = run.estimates.rows
    differs = rows.original_unit[row] != rows.unit[row]
    if rows.reason[row]:
        yield from prose(f"NOT DONE: {rows.reason[row]}.")
    else:
        yield from _converted(traced, row, conversion.before[row], conversion.factor[row], standard=True)
        if differs and not np.isnan(rows.original[row]):
            yield from _converted(
                traced, row, conversion.before[row], conversion.original_factor[row], standard=False
            )
    if rows.flag[row]:
        yield from prose(f"Flagged: {rows.flag[row]}.")
    if run.plan.columns:  # a lab sheet has no PP
        return
    if not rows.in_pp[row]:
        yield "It is in parameters.csv, and not in PP."
        return
    record = run.submission.pp.record(int(rows.in_pp[:row].sum()))
    keys = [key for key in (*_KEYS, *(("PPORRES", "PPORRESU") if differs else ())) if record.get(key)]
    yield "PP: " + ", ".join(f"{key} {int(record[key]) if key == 'PPSEQ' else record[key]}" for key in keys)


def _converted(traced: Traced, row: int, before: float, factor: float, *, standard: bool) -> list[str]:
    rows = traced.estimates.rows
    if factor == 1:
        return []
    value, unit = (
        (rows.value[row], rows.unit[row]) if standard else (rows.original[row], rows.original_unit[row])
    )
    dimension = listed_parameters()[rows.parameter[row]].dimension
    if dimension is Dimension.LOG_CONC:
        return equation(f"As {unit}", filled("{} + ln({})", before, factor), result=value)
    conc, dose = traced.own.conc_unit[0], traced.own.dose_unit[0]
    worked = _AS_WORKED[dimension].format(conc=conc, dose=dose, size=read_unit(conc).collected_in)
    return equation(f"From {worked} to {unit}", filled("{} * {}", before, factor), result=value)
