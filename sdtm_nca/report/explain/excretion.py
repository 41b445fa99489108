"""Amounts recovered in collections, and renal clearance."""

import numpy as np

from sdtm_nca.estimates import Collections, Recovery, RenalAreas
from sdtm_nca.nca import ALL_AREAS
from sdtm_nca.report.explain.areas import interval_working
from sdtm_nca.report.explain.corrections import corrections_for
from sdtm_nca.report.explain.layout import Working, equation, filled, indented, number, summed
from sdtm_nca.report.explain.traced import Traced, title_of
from sdtm_nca.terms import Parameter


def _collections(traced: Traced, position: int | None) -> tuple[Collections, Collections]:
    """One collection, or past the last or with None their total; and the collections that make it up."""
    trace = traced.estimates.trace
    assert trace.collections is not None
    assert trace.totals is not None
    each = trace.collections.take(trace.collections.profile == traced.profile)
    if position is None or position == len(each):
        return trace.totals.take(trace.totals.profile == traced.profile), each
    return (one := each.take(np.array([position]))), one


def _amount(traced: Traced, name: str, whole: Collections, parts: Collections) -> list[str]:
    # An empty collection has no concentration, and needs none.
    conc = np.nan_to_num(traced.estimates.data.samples.take(parts.sample).conc_or_zero)
    form = (
        "the sum of " * (len(parts) > 1)
        + f"concentration * {'weight' if traced.own.weighed[0] else 'volume'}"
    )
    return equation(name, form, summed("{} * {}", conc, parts.volume), result=whole.amount[0])


def collection_working(traced: Traced, parameter: Parameter, position: int, value: float) -> Working:
    (whole, parts), code = _collections(traced, position), parameter.code
    if parameter.quantity in ("volume", "weight"):
        return Working(equation(code, summed("{}", parts.volume), result=value))
    if parameter.quantity == "amount":
        return Working(_amount(traced, code, whole, parts))
    lines = _amount(traced, "Amount", whole, parts)
    if parameter.quantity == "rate":
        samples = traced.estimates.data.samples.take(parts.sample)
        lines += equation("Hours", summed("({} - {})", samples.end, samples.time), result=whole.hours[0])
        form, divisor = "Amount / Hours", whole.hours[0]
    else:
        form, divisor = "Amount / Dose", traced.value("dose")
    return Working([*lines, *equation(code, form, filled("{} / {}", whole.amount[0], divisor), result=value)])


def recovery_working(traced: Traced, parameter: Parameter, recovery: Recovery, value: float) -> Working:
    parts, lines = recovery.take(recovery.urine == traced.profile), []
    for profile in parts.profile.tolist():
        other = Traced.of(traced.estimates, profile)
        lines += _amount(other, f"In {other.own.specimen[0]}", *_collections(other, None))
    form, numbers = (
        "the sum of amount * factor to the urine's unit",
        summed("{} * {}", parts.amount, parts.factor),
    )
    if parameter.quantity == "amount":
        return Working([*lines, *equation(parameter.code, form, numbers, result=value)])
    amount = float(parts.amount @ parts.factor)
    lines += equation("Amount", form, numbers, result=amount)
    numbers = filled("{} / {}", amount, traced.value("dose"))
    return Working([*lines, *equation(parameter.code, "Amount / Dose", numbers, result=value)])


def renal_working(traced: Traced, renal: RenalAreas, code: str, value: float) -> Working:
    whole, parts = _collections(traced, None)
    position = int(np.searchsorted(np.unique(renal.urine_profile), traced.profile))
    other = int(renal.circulation[position])
    runs = Traced(traced.estimates, other, renal.problem, renal.points)
    lines = _amount(traced, "Amount", whole, parts)
    lines.append(f"The area over the same time is that of {title_of(traced.estimates, other)}:")
    areas, needs = [], list[str]()
    for run in np.flatnonzero(renal.urine_profile == traced.profile):
        copy = runs.narrowed(int(run))
        (limits,) = copy.problem.partial_areas
        working = interval_working(copy, 0, f"AUC({number(limits.start[0])} to {number(limits.end[0])} h)")
        lines += indented(working.lines)
        needs += [*corrections_for(copy, ALL_AREAS).needs, *working.needs]
        areas.append(copy.done.partial_areas[0]["auc_interval"].value[0])
    factor, auc, numbers = renal.factor[position], renal.auc[position], summed("{}", areas)
    if factor != 1:
        lines.append(f"The factor {number(factor)} brings it to the urine's unit of concentration.")
        numbers = f"({numbers}) * {number(factor)}"
    lines += equation("AUC", numbers, result=auc)
    lines += equation(code, "Amount / AUC", filled("{} / {}", whole.amount[0], auc), result=value)
    return Working(lines, elsewhere={other: needs})
