"""ADaM's own rules: what PARAM must say, and the variables of the treatment, the period and the dose."""

import re

import numpy as np

from sdtm_nca.cdisc.conformance.records import varies
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import quoted
from sdtm_nca.nca import Bools

# If one of these differs within a PARAM, then PARAM alone does not say what AVAL is.
_PARTS_OF_PARAM = {
    "parameters": ("PPTESTCD",),
    "analytes": ("PPCAT", "PCTESTCD", "PCTEST", "ANALYTE"),
    "specimens": ("PPSPEC", "PCSPEC"),
    "intervals": ("PPSTINT", "PPENINT"),
    "units": ("AVALU",),
}
_CATEGORY = re.compile(r"PARCAT[0-9]+")
_TREATMENT = re.compile(r"TRT(?:[0-9]{2}|SEQ)?[PA]")
_PLANNED_FOR_PERIOD = re.compile(r"TRT([0-9]{2})P")


def check_analysis(dataset: Reviewed) -> None:
    _one_to_one(dataset)
    _one_meaning(dataset)
    _treatments(dataset)
    infused = (dataset.number("ADOSEDUR") > 0) & dataset.filled("PCRFTDTM")
    text = "The dose was given over an interval, and PCRFEDTM does not say when it ended."
    dataset.flag(Rule.DOSE_END_MISSING, infused & ~dataset.filled("PCRFEDTM"), text)


def _several(dataset: Reviewed, name: str, within: str) -> Bools:
    """The records whose value of `within` goes with more than one value of the variable."""
    both = dataset.filled(name) & dataset.filled(within)
    return varies(dataset.text(name).codes, dataset.text(within).codes, both)


def _one_to_one(dataset: Reviewed) -> None:
    for name in filter(dataset.has, ("PARAMCD", "PARAMN")):
        mixed = _several(dataset, name, "PARAM") | _several(dataset, "PARAM", name)
        dataset.flag_values(Rule.PARAM_NOT_ONE_TO_ONE, name, mixed, "is not one to one with PARAM")


def _one_meaning(dataset: Reviewed) -> None:
    for what, names in _PARTS_OF_PARAM.items():
        found = ((name, _several(dataset, name, "PARAM")) for name in names if dataset.has(name))
        if mixed := next(((name, rows) for name, rows in found if rows.any()), None):
            _flag_mixed(dataset, Rule.PARAM_AMBIGUOUS, *mixed, what)
    for name in filter(_CATEGORY.fullmatch, dataset.stored):
        _flag_mixed(
            dataset, Rule.PARAM_IN_SEVERAL_CATEGORIES, name, _several(dataset, name, "PARAM"), "categories"
        )


def _flag_mixed(dataset: Reviewed, rule: Rule, name: str, mixed: Bools, what: str) -> None:
    param = dataset.text("PARAM").codes
    dataset.flag(
        rule,
        mixed,
        lambda n: (
            f"PARAM {quoted(dataset.value('PARAM', n))} covers several {what}. "
            f"{name} is {dataset.examples(name, mixed & (param == param[n]))}."
        ),
    )


def _treatments(dataset: Reviewed) -> None:
    if not any(dataset.filled(name).any() for name in dataset.stored if _TREATMENT.fullmatch(name)):
        dataset.note(Rule.TREATMENT_MISSING, "No variable such as TRTP, TRTA or TRT01P gives the treatment.")
    changes = _several(dataset, "TRTP", "USUBJID") | dataset.filled("TRT02P") | dataset.filled("TRT02A")
    if not dataset.filled("APERIOD").any():
        dataset.flag(
            Rule.PERIOD_MISSING, changes, "The subject has several periods, and there is no APERIOD."
        )

    planned, period = dataset.text("TRTP"), dataset.number("APERIOD")
    wrong = np.zeros(len(dataset), dtype=bool)
    for found in filter(None, map(_PLANNED_FOR_PERIOD.fullmatch, dataset.stored)):
        rows = np.flatnonzero((period == int(found[1])) & dataset.filled(found[0]) & dataset.filled("TRTP"))
        wrong[rows] = planned.take(rows).cells() != dataset.text(found[0]).take(rows).cells()
    dataset.flag_values(Rule.TREATMENT_NOT_OF_PERIOD, "TRTP", wrong, "is not TRTxxP of the record's period")
