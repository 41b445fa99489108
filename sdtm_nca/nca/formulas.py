"""The registry of the parameters that follow from others by a formula.

Each formula is written once, here. The engine evaluates it, `explain` and Define-XML print it, and flags and
reasons follow its operands. Its name has a row in mappings/parameters.csv, which gives it a code and a
dimension. A name without a row is only a step, and is printed in full where it is used.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from sdtm_nca.nca.acceptance import exceeds
from sdtm_nca.nca.corrected_limits import is_near
from sdtm_nca.nca.expressions import evaluate, names_in, written
from sdtm_nca.nca.flags import Flag
from sdtm_nca.nca.inputs import Dosing, Interval, Route
from sdtm_nca.nca.quantity import Quantity, flag_where
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Boundaries, Convention, Defect

Quantities = dict[str, Quantity]


@dataclass(frozen=True)
class Formula:
    """`check` can withhold or flag the result. It never changes a number."""

    text: str
    at_steady_state: str = ""
    check: Callable[[Quantity, "Derived"], Quantity] | None = None
    with_defect: tuple[Defect, str] | None = None

    def text_under(self, defects: Collection[Defect]) -> str:
        return self.with_defect[1] if self.with_defect and self.with_defect[0] in defects else self.text


def _not_negative(result: Quantity, _: "Derived") -> Quantity:
    return result.withheld(result.value < 0, Reason.NEGATIVE)


def _residence_time(result: Quantity, q: "Derived") -> Quantity:
    return _not_negative(result.unless(q.has_baseline, Reason.BASELINE), q)


def _never_flagged(result: Quantity, _: "Derived") -> Quantity:
    return result.unflagged()


def _extrapolation(result: Quantity, q: "Derived") -> Quantity:
    """Both forms are judged by the observed Clast."""
    tail = q["clast"].value / q["lambda_z"].value
    percent = 100 * tail / (q["auc_last"].value + tail)
    return result.flagged(
        flag_where(exceeds(percent, q.rules.acceptance.max_percent_extrapolated), Flag.EXTRAPOLATED)
    )


# A name with * comes twice: `_obs` from the observed Clast, and `_pred` from the predicted one.
_DECLARED = {
    "intercept": Formula("exp(log_intercept)"),
    "half_life": Formula("ln(2) / lambda_z"),
    "span": Formula("(fit_end - fit_start) / half_life", check=_never_flagged),
    "clast_pred": Formula("exp(log_intercept - lambda_z * tlast)"),
    "v0": Formula("cleared_dose / c0"),
    "mrt_last": Formula("aumc_last / auc_last - infusion / 2", check=_residence_time),
    "mrt_all": Formula("aumc_all / auc_all - infusion / 2", check=_residence_time),
    # To infinity
    "auc_tail_*": Formula("clast_* / lambda_z", check=_extrapolation),
    "aumc_tail_*": Formula("auc_tail_* * tlast + auc_tail_* / lambda_z"),
    "auc_inf_*": Formula("auc_last + auc_tail_*"),
    "aumc_inf_*": Formula("aumc_last + aumc_tail_*"),
    "auc_extrapolated_*": Formula("100 * auc_tail_* / auc_inf_*"),
    "aumc_extrapolated_*": Formula("100 * aumc_tail_* / aumc_inf_*"),
    "auc_back_extrapolated_*": Formula("100 * auc_back / auc_inf_*"),
    "clearance_*": Formula("sole_dose / auc_inf_*"),
    "vz_*": Formula("clearance_* / lambda_z"),
    "mrt_inf_*": Formula(
        "aumc_inf_* / auc_inf_* - infusion / 2",
        at_steady_state="(aumc_tau + tau * (auc_inf_* - auc_tau)) / auc_tau - infusion / 2",
        check=_residence_time,
    ),
    "effective_half_life": Formula("ln(2) * mrt_inf_obs"),
    "vss_*": Formula("mrt_inf_* * clearance_*", at_steady_state="mrt_inf_* * clearance_tau"),
    # Over the dosing interval
    "clearance_tau": Formula("cleared_dose / auc_tau"),
    "vz_tau": Formula("clearance_tau / lambda_z"),
    "cavg": Formula("auc_tau / tau", with_defect=(Defect.AVERAGE_FROM_AUCLAST, "auc_last / tau")),
    "fluctuation": Formula("100 * (cmax_in_tau - cmin) / cavg"),
    "fluctuation_tau": Formula("100 * (cmax_in_tau - ctau) / cavg", check=_not_negative),
    "swing": Formula("(cmax_in_tau - cmin) / cmin"),
    "swing_tau": Formula("(cmax_in_tau - ctau) / ctau", check=_not_negative),
    "peak_trough_ratio": Formula("cmax_in_tau / ctau"),
    "accumulation_index": Formula("1 / (1 - exp(-lambda_z * tau))"),
    "auc_tau_extrapolated": Formula("100 * auc_past_tlast / auc_tau"),
    # By dose
    **{
        f"{name}_per_dose": Formula(f"{name} / dose")
        for name in ("cmax", "c0", "cmin", "ctau", "cavg", "auc_last", "auc_all", "auc_inf_*", "auc_tau")
    },
}
_OF_PARTIAL_AREA = {
    "auc_interval_per_dose": Formula("auc_interval / dose"),
    "cavg_interval": Formula("auc_interval / (end - start)"),
}
_OF_THRESHOLD = {
    "percent_above": Formula("100 * time_above / tau"),
    "auc_above": Formula("auc_while_above - threshold * time_above"),
}
# The operands that are not read off the curve, as they are printed.
GIVEN = {
    "dose": "Dose",
    "sole_dose": "Dose",
    "cleared_dose": "Dose",
    "infusion": "Duration",
    "start": "Start",
    "end": "End",
}


def _in_both_forms() -> Iterator[tuple[str, Formula]]:
    for name, formula in _DECLARED.items():
        for form in ("obs", "pred") if "*" in name else ("",):
            own, text, steady = (
                each.replace("_*", f"_{form}").replace("clast_obs", "clast")
                for each in (name, formula.text, formula.at_steady_state)
            )
            yield own, replace(formula, text=text, at_steady_state=steady)


_OF_CURVE = dict(_in_both_forms())
FORMULAS = _OF_CURVE | _OF_PARTIAL_AREA | _OF_THRESHOLD


class Derived(dict[str, Quantity]):
    """The quantities that were read off the curves, and any other as soon as it is asked for."""

    def __init__(self, measured: Quantities, dosing: Dosing, rules: Convention) -> None:
        self.dosing, self.rules, self.has_baseline = dosing, rules, np.full(len(dosing), rules.has_baseline)
        dose = Quantity.of(dosing.dose).unless(~(dosing.dose > 0), Reason.NO_DOSE)
        is_infused = (dosing.route == Route.INFUSION) & (Defect.INFUSION_MRT not in rules.defects)
        super().__init__(
            measured,
            tau=Quantity.of(dosing.tau, Reason.NO_TAU),
            infusion=Quantity.of(np.where(is_infused, dosing.duration, 0.0), Reason.NO_DURATION),
            dose=dose,
            # What earlier doses left is in the area, but not in the dose.
            sole_dose=dose.flagged(measured["predose"].flags if "predose" in measured else 0),
            # An area that holds a baseline gives no clearance or volume.
            cleared_dose=dose.unless(self.has_baseline, Reason.BASELINE),
        )

    def __missing__(self, name: str) -> Quantity:
        formula, steady = FORMULAS[name], self.dosing.steady_state
        result = evaluate(formula.text_under(self.rules.defects), self)
        if formula.at_steady_state and steady.any():
            result = evaluate(formula.at_steady_state, self).where(steady, result)
        self[name] = formula.check(result, self) if formula.check else result
        return self[name]


def derive(measured: Quantities, dosing: Dosing, rules: Convention) -> Quantities:
    """Every parameter of the curves, from those that were read off them."""
    q = Derived(measured, dosing, rules)
    asked = _OF_THRESHOLD if "threshold" in measured else ()
    return {name: q[name] for name in (*measured, "tau", *_OF_CURVE, *asked)}


def over_partial_area(
    auc: Quantity, interval: Interval, q: Quantities, dosing: Dosing, rules: Convention
) -> Quantities:
    """Where limits are corrected, an area that passes Tlast needs λz, even if zeros would close it."""
    if rules.boundaries is Boundaries.CORRECT and Defect.AREA_PAST_TLAST not in rules.defects:
        unsupported = (interval.end > q["tlast"].value) & np.isnan(q["lambda_z"].reportable)
        unsupported &= ~is_near(q["tlast"].value, interval.end, rules)
        auc = auc.withheld(unsupported, Reason.ENDS_PAST_TLAST)
    auc = auc.withheld(auc.value < 0, Reason.NEGATIVE)
    own = Derived(
        {"auc_interval": auc, "start": Quantity.of(interval.start), "end": Quantity.of(interval.end)},
        dosing,
        rules,
    )
    return {name: own[name] for name in ("auc_interval", *_OF_PARTIAL_AREA)}


def formula_text(
    name: str,
    named: Collection[str],
    *,
    steady: bool = False,
    infused: bool = False,
    defects: Collection[Defect] = (),
) -> str:
    """In terms of the named quantities and of those that have no formula; other steps are written out."""

    def own_text(name: str) -> str:
        text = FORMULAS[name].at_steady_state * steady or FORMULAS[name].text_under(defects)
        return text if infused else text.replace(" - infusion / 2", "")

    def in_full(name: str) -> str | None:
        is_step = name in FORMULAS and name not in named
        return formula_text(name, named, steady=steady, infused=infused, defects=defects) if is_step else None

    return written(own_text(name), in_full)


@cache
def readings_behind(name: str) -> tuple[str, ...]:
    """The quantities that have no formula, on which this one depends. One that has none depends on itself."""
    if name not in FORMULAS:
        return (name,)
    operands = names_in(f"{FORMULAS[name].text} + {FORMULAS[name].at_steady_state or 0}")
    return tuple(dict.fromkeys(each for operand in operands for each in readings_behind(operand)))
