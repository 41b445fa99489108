"""The fraction unbound, and the parameters of unbound drug."""

import numpy as np

from sdtm_nca.estimates import Binding, RenalAreas
from sdtm_nca.report.explain.excretion import renal_working
from sdtm_nca.report.explain.layout import Working, equation, filled, prose, summed
from sdtm_nca.report.explain.traced import Traced, title_of
from sdtm_nca.rows import NONE
from sdtm_nca.terms import Dimension, Parameter


def _fraction(binding: Binding, profile: int) -> list[str]:
    if binding.is_stated[profile]:
        return ["The plan states the fraction.", *equation("FU", result=binding.fraction[profile])]
    own = binding.pair_profile == profile
    ratios = summed("{} / {}", binding.pair_unbound[own], binding.pair_total[own])
    form = "the mean of unbound / total"
    return equation("FU", form, f"({ratios}) / {own.sum()}", result=binding.fraction[profile])


def unbound_working(traced: Traced, parameter: Parameter, binding: Binding, value: float) -> Working:
    profile, quantity, code = traced.profile, parameter.quantity, parameter.code
    if np.isnan(value):
        return Working([])
    if quantity == "fraction_unbound":
        return Working(_fraction(binding, profile))
    curve, factor, symbol = int(binding.curve[profile]), binding.factor[profile], traced.symbol(quantity)
    sign = "/" if parameter.dimension is Dimension.CLEARANCE else "*"
    if curve == NONE:
        numbers = filled(f"{{}} {sign} {{}}", traced.value(quantity), factor)
        lines = equation(code, f"{symbol} {sign} FU", numbers, result=value)
        return Working([*_fraction(binding, profile), *lines], [quantity])
    if curve == profile:
        return Working(equation(code, symbol, result=value), [quantity])
    theirs = traced.estimates.solution.quantities[quantity].value[curve]
    factor = binding.dose_factor[profile] / factor if sign == "/" else factor
    lines = prose(
        f"It is the {symbol} of {title_of(traced.estimates, curve)}.",
        "A factor brings it to this profile's unit and dose." if factor != 1 else "",
    )
    numbers = filled("{} * {}", theirs, factor) if factor != 1 else ""
    return Working([*lines, *equation(code, numbers, result=value)], elsewhere={curve: [quantity]})


def unbound_renal_working(
    traced: Traced, code: str, binding: Binding, renal: RenalAreas, value: float
) -> Working:
    circulation = int(renal.circulation[np.searchsorted(np.unique(renal.urine_profile), traced.profile)])
    fraction = binding.fraction[circulation]
    total = renal_working(traced, renal, "RENALCL", value * fraction)
    last = equation(code, "RENALCL / FU", filled("{} / {}", value * fraction, fraction), result=value)
    return Working([*total.lines, *_fraction(binding, circulation), *last], elsewhere=total.elsewhere)
