"""How each quantity of one curve is written: as a formula of others, or as a reading of the samples."""

from collections.abc import Mapping

from sdtm_nca.nca import DOSING_INTERVAL, FORMULAS, GIVEN, NAME, Defect, Route, formula_text, names_in
from sdtm_nca.report.explain.areas import ABOVE_THRESHOLD, AREAS, area_working, threshold_working
from sdtm_nca.report.explain.corrections import corrections_for
from sdtm_nca.report.explain.fits import FIT_FORMULAS, fit_terms, fit_working
from sdtm_nca.report.explain.layout import Working, equation, filled, prose
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.terms import named_quantities

_SHOWN_ELSEWHERE = (
    "samples",
    "start",
    "area",
    "limits",
    "fit",
    "rates",
)  # topics that have a working of their own


def quantity_working(traced: Traced, quantity: str) -> Working:
    """It ends in the value. For a value that is not done it goes as far as it can."""
    if quantity in AREAS:
        return area_working(traced, quantity)
    if quantity in ABOVE_THRESHOLD:
        return threshold_working(traced, quantity)
    if quantity not in FORMULAS and quantity not in FIT_FORMULAS:
        return _reading(traced, quantity)
    text, terms = FIT_FORMULAS.get(quantity) or formula_of(traced, quantity), fit_terms(traced)
    needs = ["lambda_z" if name in terms else name for name in names_in(text) if name not in GIVEN]
    lines = fit_working(traced).lines if quantity == "lambda_z" else []
    form, numbers = forms_of(traced, text, terms)
    if traced.reason(quantity):
        return Working(lines if quantity == "lambda_z" else [f"The formula is {form}."], needs)
    return Working(
        [*lines, *equation(traced.symbol(quantity), form, numbers, result=traced.value(quantity))], needs
    )


def formula_of(traced: Traced, quantity: str) -> str:
    dosing = traced.problem.dosing
    infused = dosing.route[0] == Route.INFUSION and Defect.INFUSION_MRT not in traced.rules.defects
    steady, defects = bool(dosing.steady_state[0]), traced.rules.defects
    return formula_text(quantity, named_quantities(), steady=steady, infused=infused, defects=defects)


def forms_of(traced: Traced, text: str, own: Mapping[str, float]) -> tuple[str, str]:
    """A formula in symbols and in numbers. `own` has the operands that are no quantities of the curve."""
    return (
        NAME.sub(lambda name: traced.symbol(name[0]), text),
        NAME.sub(lambda name: filled("{}", own[name[0]] if name[0] in own else traced.value(name[0])), text),
    )


def _reading(traced: Traced, quantity: str) -> Working:
    parameter = traced.parameters_for(quantity)[0]
    limits = corrections_for(traced, DOSING_INTERVAL) if quantity == "ctau" else Working([])
    topics = [topic for topic in parameter.topics if topic not in _SHOWN_ELSEWHERE]
    lines = [
        *prose(parameter.definition, *(traced.sentences.get(topic, "") for topic in topics)),
        *limits.lines,
    ]
    if not traced.reason(quantity):
        lines += equation(parameter.code, result=traced.value(quantity))
    return Working(lines, ["lambda_z"] if "fit" in parameter.topics else limits.needs)
