"""The baseline of a profile, its subtraction, and the values without it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Problem
from sdtm_nca.report.explain.areas import interval_working
from sdtm_nca.report.explain.formulas import quantity_working
from sdtm_nca.report.explain.layout import Working, equation, filled, number, prose, summed
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.rows import known
from sdtm_nca.terms import Parameter

_OF_FIRST_DOSE = "The baseline samples are those of the period's first dose."


def baseline_lines(traced: Traced) -> Iterator[str]:
    samples = traced.samples
    settings = traced.estimates.data.analytes[traced.own.analyte[0]].settings
    yield from prose(
        "The baseline is the mean of the results before the dose."
        if settings.baseline_method == "mean"
        else "The baseline is the last result before the dose that was planned for the same time of day.",
        "The curve starts at 0." if samples.in_baseline.any() else _OF_FIRST_DOSE,
    )
    for n in np.flatnonzero(samples.has_result & ~samples.in_baseline).tolist():
        name = f"C({number(samples.time[n])})"
        if np.isnan(samples.baseline[n]):
            yield f"{name} has no baseline, and is left out."
        else:
            numbers = filled("max({} - {}, 0)", samples.conc_or_zero[n], samples.baseline[n])
            yield from equation(name, numbers, result=samples.from_dose[n])


def uncorrected_working(
    traced: Traced, parameter: Parameter, problem: Problem, position: int, value: float
) -> Working:
    """`problem` has the study's curves as they were measured."""
    if np.isnan(value):
        return Working([])
    if parameter.quantity == "baseline":
        conc = traced.samples.conc_or_zero[traced.samples.in_baseline]
        mean = f"({summed('{}', conc)}) / {len(conc)}" if len(conc) else ""
        return Working(
            [*prose("" if mean else _OF_FIRST_DOSE), *equation(parameter.code, mean, result=value)]
        )
    measured = replace(traced, problem=problem, points=np.arange(len(problem.samples.time)))
    measured = measured.narrowed(traced.profile)
    if parameter.quantity == "auc_interval":
        asked = [n for n, each in enumerate(measured.problem.partial_areas) if known(each.start)[0]]
        return Working(interval_working(measured, asked[position], parameter.code).lines)
    usual = f"{measured.symbol(parameter.quantity)} = "
    lines = quantity_working(measured, parameter.quantity).lines
    return Working(
        [*prose(parameter.definition), *(line.replace(usual, f"{parameter.code} = ") for line in lines)]
    )
