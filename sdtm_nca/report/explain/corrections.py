"""Each change that a rule made to a time or a concentration, with its arithmetic."""

import numpy as np

from sdtm_nca.nca import Corrections, Point, Step, interpolate
from sdtm_nca.report.explain.layout import Working, equation, filled, indented, number, prose
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.report.tables import rule_names

_LINEAR = "{c1} + ({c2} - {c1}) * ({t} - {t1}) / ({t2} - {t1})"
_LOGARITHMIC = "{c1} * ({c2} / {c1})^(({t} - {t1}) / ({t2} - {t1}))"
_DECAY = "{c1} * exp(-{lambda_z} * ({t} - {t1}))"
_ON_LINE = "exp({log_intercept} - {lambda_z} * {t})"
_BETWEEN = (Step.MOVED_BY_INTERPOLATION, Step.INTERPOLATED, Step.C0_EXTRAPOLATED)
_DECAYED = (Step.PREDOSE_DECAYED, Step.MOVED_BY_DECAY, Step.DECAYED)
_NEEDS = dict.fromkeys(_DECAYED, "lambda_z") | {
    Step.FROM_FITTED_LINE: "log_intercept",
    Step.START_FROM_CTAU: "ctau",
    Step.START_FROM_CMIN: "cmin",
}


def corrections_for(traced: Traced, area: int) -> Working:
    """Those for all areas, or for the limits of one."""
    lines, needs = [], []
    for position, part in enumerate(traced.done.corrections):
        if part.area[0] != area:
            continue
        step = list(Step)[part.step[0]]
        needs += [_NEEDS[step]] if step in _NEEDS else []
        for entry, rule in enumerate(rule_names(part, traced.problem)):
            record = traced.record_of(part.sample[entry])
            where = f"PCSEQ {record}" if record else f"At {number(part.nominal[entry])} h"
            before = _point(part.time_before[entry], part.conc_before[entry], step.single == "LOQ")
            after = _point(part.time_after[entry], part.conc_after[entry], False)
            lines.append(f"{where}, rule {rule}: {before} -> {after}")
            lines += indented([*prose(step.text), *_arithmetic(traced, step, part, entry, position)])
    return Working(lines, needs)


def _point(time: float, conc: float, is_blq: bool) -> str:
    value = number(conc) or ("BLQ" if is_blq else "no value")
    return value if np.isnan(time) else f"{value} at {number(time)} h"


def _arithmetic(traced: Traced, step: Step, part: Corrections, entry: int, position: int) -> list[str]:
    time, conc, basis = part.time_after[entry], part.conc_after[entry], traced.done.bases[position]
    if np.isnan(conc):
        return []
    values = {"t": time} | {name: traced.value(name) for name in ("lambda_z", "log_intercept")}
    for n, point in enumerate([point for point in basis if point.exists[0]], start=1):
        values |= {f"t{n}": point.time[0], f"c{n}": point.conc[0]}
    if step in _BETWEEN:
        template = _LINEAR if _is_on_straight_line(*basis, time=time, conc=conc) else _LOGARITHMIC
    elif step in _DECAYED:
        template = _DECAY
    elif step is Step.FROM_FITTED_LINE:
        template = _ON_LINE
    elif step is Step.BLQ_TO_HALF:
        template, values = "{lloq} / 2", {"lloq": traced.problem.samples.lloq[part.sample[entry]]}
    else:
        return []
    return equation("C", filled(template, **values), result=conc)


def _is_on_straight_line(first: Point, second: Point, *, time: float, conc: float) -> bool:
    with np.errstate(all="ignore"):
        return bool(interpolate(first, second, np.array([time]), np.array([False]))[0] == conc)
