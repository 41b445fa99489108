"""How each quantity of one curve is written: as a formula of others, or as a reading of the samples."""

import re

from sdtm_nca.nca import DOSING_INTERVAL, Defect, Route
from sdtm_nca.report.explain.areas import AREAS, area_working
from sdtm_nca.report.explain.corrections import corrections_for
from sdtm_nca.report.explain.fits import fit_terms, fit_working
from sdtm_nca.report.explain.layout import Working, equation, filled, prose
from sdtm_nca.report.explain.traced import Traced

# A sentence, and the topic of the rules that bear on it.
_READINGS = {
    "cmax": ("The highest value after the BLQ rule.", "peak"),
    "tmax": ("The first time at which the highest value was seen.", "peak"),
    "cmax_in_tau": ("The highest value within the dosing interval.", ""),
    "cmin": ("The lowest value within the dosing interval. A sample that stays BLQ counts as 0.", ""),
    "tmin": ("The first time at which the lowest value was seen.", ""),
    "tlag": ("The time before the analyte appears.", "lag"),
    "c0": ("The curve at time 0; see the corrections.", "c0"),
    "end_of_infusion": ("The sample nearest to the end of the infusion, within 10% of its duration.", ""),
    "clast": ("The last measurable value.", ""),
    "tlast": ("The time of the last measurable value.", ""),
    "tau": ("The dosing interval; see the dose.", ""),
    "ctau": ("The curve at the end of the dosing interval.", ""),
    "sample_count": ("The number of samples that have a value after the BLQ rule.", ""),
    "fit_points": ("The number of samples in the fit.", ""),
    "fit_start": ("The time of the first sample in the fit.", ""),
    "fit_end": ("The time of the last sample in the fit.", ""),
}
# The quantities with * come twice: `_obs` from the observed Clast, and `_pred` from the predicted one.
_FORMULAS = {
    "lambda_z": "-{Sxy} / {Sxx}",
    "log_intercept": "{ymean} + {lambda_z} * {tmean}",
    "r_squared": "{Sxy}^2 / ({Sxx} * {Syy})",
    "adjusted_r_squared": "1 - (1 - {r_squared}) * ({fit_points} - 1) / ({fit_points} - 2)",
    "correlation": "-sqrt({r_squared})",
    "intercept": "exp({log_intercept})",
    "half_life": "ln(2) / {lambda_z}",
    "span": "({fit_end} - {fit_start}) / {half_life}",
    "clast_pred": "exp({log_intercept} - {lambda_z} * {tlast})",
    "v0": "{dose} / {c0}",
    "mrt_last": "{aumc_last} / {auc_last}",
    "mrt_all": "{aumc_all} / {auc_all}",
    "auc_inf_*": "{auc_last} + {clast_*} / {lambda_z}",
    "aumc_inf_*": "{aumc_last} + {clast_*} * {tlast} / {lambda_z} + {clast_*} / {lambda_z}^2",
    "auc_extrapolated_*": "100 * ({clast_*} / {lambda_z}) / {auc_inf_*}",
    "aumc_extrapolated_*": "100 * {clast_*} * ({tlast} / {lambda_z} + 1 / {lambda_z}^2) / {aumc_inf_*}",
    "auc_back_extrapolated_*": "100 * {auc_back} / {auc_inf_*}",
    "clearance_*": "{dose} / {auc_inf_*}",
    "vz_*": "{clearance_*} / {lambda_z}",
    "mrt_inf_*": "{aumc_inf_*} / {auc_inf_*}",
    "vss_*": "{mrt_inf_*} * {clearance_*}",
    "clearance_tau": "{dose} / {auc_tau}",
    "vz_tau": "{clearance_tau} / {lambda_z}",
    "cavg": "{auc_tau} / {tau}",
    "fluctuation": "100 * ({cmax_in_tau} - {cmin}) / {cavg}",
    "fluctuation_tau": "100 * ({cmax_in_tau} - {ctau}) / {cavg}",
    "swing": "({cmax_in_tau} - {cmin}) / {cmin}",
    "swing_tau": "({cmax_in_tau} - {ctau}) / {ctau}",
    "peak_trough_ratio": "{cmax_in_tau} / {ctau}",
    "accumulation_index": "1 / (1 - exp(-{lambda_z} * {tau}))",
    "auc_tau_extrapolated": "100 * max({auc_tau} - {auc_last}, 0) / {auc_tau}",
}
_AT_STEADY_STATE = {
    "mrt_inf_*": "({aumc_tau} + {tau} * ({auc_inf_*} - {auc_tau})) / {auc_tau}",
    "vss_*": "{mrt_inf_*} * {clearance_tau}",
}
_GIVEN = ("dose", "duration")


def quantity_working(traced: Traced, quantity: str) -> Working:
    """It ends in the value. For a value that is not done it goes as far as it can."""
    if quantity in AREAS:
        return area_working(traced, quantity)
    if quantity in _READINGS:
        return _reading(traced, quantity, *_READINGS[quantity])
    if quantity == "auc_tau_extrapolated" and traced.value("tau") <= traced.value("tlast"):
        return _reading(traced, quantity, "The dosing interval ends by the last measurable value.", "")

    template, terms = _formula(traced, quantity), fit_terms(traced)
    operands = re.findall(r"{(\w+)}", template)
    form = template.format(**{name: name if name in terms else traced.symbol(name) for name in operands})
    needs = ["lambda_z" if name in terms else name for name in operands if name not in _GIVEN]
    lines = fit_working(traced).lines if quantity == "lambda_z" else []
    if traced.reason(quantity):
        return Working(lines if quantity == "lambda_z" else [f"The formula is {form}."], needs)
    numbers = filled(
        template, **{name: terms[name] if name in terms else traced.value(name) for name in operands}
    )
    return Working(
        [*lines, *equation(traced.symbol(quantity), form, numbers, result=traced.value(quantity))], needs
    )


def _formula(traced: Traced, quantity: str) -> str:
    if quantity.endswith("_per_dose"):
        return f"{{{quantity.removesuffix('_per_dose')}}} / {{dose}}"
    dosing = traced.problem.dosing
    formulas = _FORMULAS | (_AT_STEADY_STATE if dosing.steady_state[0] else {})
    stem, _, suffix = quantity.rpartition("_")
    template = formulas.get(quantity) or formulas[f"{stem}_*"]
    infused = dosing.route[0] == Route.INFUSION and Defect.INFUSION_MRT not in traced.rules.defects
    if infused and quantity.startswith("mrt_"):
        template += " - {duration} / 2"
    return template.replace("_*", f"_{suffix}").replace("clast_obs", "clast")


def _reading(traced: Traced, quantity: str, sentence: str, topic: str) -> Working:
    limits = corrections_for(traced, DOSING_INTERVAL) if quantity == "ctau" else Working([])
    applies = topic != "peak" or traced.problem.dosing.steady_state[0] or traced.rules.defects
    lines = [*prose(sentence, traced.sentences.get(topic, "") if applies else ""), *limits.lines]
    if not traced.reason(quantity):
        lines += equation(traced.symbol(quantity), result=traced.value(quantity))
    return Working(lines, ["lambda_z"] if quantity.startswith("fit_") else limits.needs)
