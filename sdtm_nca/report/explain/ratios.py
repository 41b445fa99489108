"""Ratios between profiles: accumulation, metabolite to parent, and bioavailability."""

import numpy as np

from sdtm_nca.estimates import Divisor, Reference
from sdtm_nca.report.explain.layout import Working, equation, filled, number, prose, summed
from sdtm_nca.report.explain.traced import Traced, title_of
from sdtm_nca.terms import Parameter, Regimen, Scope

_DIVISORS = {Scope.METABOLITE: "the parent", Scope.SPECIMEN: "the reference specimen"}


def ratio_working(traced: Traced, parameter: Parameter, divisor: Divisor, value: float) -> Working:
    quantity, symbol = parameter.quantity, traced.symbol(parameter.quantity)
    other, factor = int(divisor.other[traced.profile]), divisor.factor[traced.profile]
    (scope,) = parameter.scopes
    whose = _DIVISORS.get(scope, "the first dose")
    lines = prose(f"Against {whose}: {title_of(traced.estimates, other)}.")
    if not np.isnan(value):
        theirs = traced.estimates.solution.quantities[quantity].value[other]
        form, numbers = symbol, filled("{}", traced.value(quantity))
        if factor != 1:
            lines += prose(
                "The factor brings the two to one unit, which is molar where both weights are known."
                if scope is Scope.METABOLITE
                else "The factor brings the two to one unit."
            )
            form, numbers = f"{form} * factor", f"{numbers} * {number(factor)}"
        form, numbers = f"{form} / {symbol} of {whose}", f"{numbers} / {filled('{}', theirs)}"
        lines += equation(parameter.code, form, numbers, result=value)
    return Working(lines, [quantity], {other: [quantity]})


def _exposure(traced: Traced, profile: int) -> str:
    is_steady = traced.estimates.data.profiles.regimen[profile] == Regimen.STEADY
    return "auc_tau_per_dose" if is_steady else "auc_inf_obs_per_dose"


def bioavailability_working(traced: Traced, code: str, reference: Reference, value: float) -> Working:
    profile, quantity = traced.profile, _exposure(traced, traced.profile)
    if np.isnan(value):
        return Working([], [quantity])

    def exposure(name: str, of: int) -> list[str]:
        own = traced.estimates.solution.quantities[_exposure(traced, of)].value[of]
        form, numbers = traced.symbol(_exposure(traced, of)), number(own)
        name = name if of == profile else f"  {form} of {name}"
        if reference.factor[of] != 1:
            form, numbers = (
                f"{form} * factor for the unit of dose",
                f"{numbers} * {number(reference.factor[of])}",
            )
        return equation(name, form if of == profile else "", numbers, result=reference.exposure[of])

    group = reference.alike if reference.narrow[profile] else reference.group
    members = np.flatnonzero(reference.is_reference & (reference.exposure > 0) & (group == group[profile]))
    lines = [*exposure("Exposure", profile), "After the reference treatment:"]
    for member in members.tolist():
        lines += exposure(title_of(traced.estimates, member), member)
    mean = (
        f"exp(({summed('ln({})', reference.exposure[members])}) / {len(members)})" if len(members) > 1 else ""
    )
    lines += equation(
        "Reference", "their geometric mean" if mean else "", mean, result=reference.mean[profile]
    )
    numbers = filled("100 * {} / {}", reference.exposure[profile], reference.mean[profile])
    lines += equation(code, "100 * Exposure / Reference", numbers, result=value)
    # A parallel group is too many to go through; each of them is named above.
    return Working(
        lines, [quantity], {m: [_exposure(traced, m)] for m in members.tolist() if len(members) == 1}
    )
