"""The account of an interval: its values, those left out, the model and the arithmetic of the limits."""

from collections.abc import Iterator, Mapping

import numpy as np

from sdtm_nca.inferences import Analysed, Compared, DoseResponse, Topic, TroughSeries
from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import Bools
from sdtm_nca.report.explain.account import Section
from sdtm_nca.report.explain.layout import equation, filled, number, prose, table
from sdtm_nca.report.inference_tables import about, by_reason, steady_state_outcome
from sdtm_nca.report.run import Run
from sdtm_nca.rows import Array, Texts
from sdtm_nca.statistics import (
    Criterion,
    Estimate,
    HoweBound,
    Model,
    SteadyState,
    TreatmentRatio,
    TreatmentShift,
    percent,
)
from sdtm_nca.study import examples

Parts = Mapping[str, list[str]]
_CRITERIA = {
    "interval": "The interval",
    "ratio": "The ratio",
    "bound": "Howe's bound",
    "narrow_bound": "Howe's bound for a narrow therapeutic index",
    "sd_ratio_upper": "The upper limit of swT/swR",
}


def explain_analyses(run: Run, parameter: str | None, narrowing: Mapping[str, str]) -> Iterator[Section]:
    """`narrowing` gives an analyte or a specimen."""
    found = run.inferences
    accounts: list[tuple[Topic, str, Compared | DoseResponse | TroughSeries]] = [
        *(
            (each.topic, f"{each.result.test} against {each.result.reference}", each)
            for each in found.comparisons
        ),
        *((each.topic, "Dose proportionality", each) for each in found.proportionality),
        *((each.topic, "Time to steady state", each) for each in found.troughs if each.result),
    ]
    chosen = [each for each in accounts if _is_wanted(each[0], parameter, narrowing)]
    if not chosen:
        codes = examples([topic.parameter.code for topic, _, _ in accounts], 10)
        raise InputError(
            "explain-no-analysis",
            "the arguments",
            f"No statistical analysis fits. The run has those of {codes}."
            if accounts
            else "The run has no statistical analysis.",
            "For a subject's parameters, add --subject.",
        )
    for topic, what, each in chosen:
        title = f"{what}, {topic.code}: {about(topic, run)}"
        yield from (Section(title, heading, lines) for heading, lines in _parts(each).items() if lines)


def _is_wanted(topic: Topic, parameter: str | None, narrowing: Mapping[str, str]) -> bool:
    names = {"analyte": topic.analyte, "specimen": topic.specimen}
    fits = all(names[key].casefold() == name.casefold() for key, name in narrowing.items() if key in names)
    return fits and (parameter or topic.parameter.code).upper() == topic.parameter.code


def _parts(analysis: Compared | DoseResponse | TroughSeries) -> Parts:
    result = analysis.result
    assert result is not None
    columns: dict[str, Array]
    if isinstance(analysis, Compared):
        columns = {"Group": analysis.group, "Sequence": analysis.sequence, "Period": analysis.period}
        columns[analysis.setting.by.capitalize()] = analysis.level_of
        outcome = (
            _ratio(analysis.result)
            if isinstance(analysis.result, TreatmentRatio)
            else _shift(analysis.result)
        )
    elif isinstance(analysis, DoseResponse):
        columns, outcome = {"Dose": analysis.dose}, _power_model(analysis)
    else:
        assert isinstance(result, SteadyState)
        columns, outcome = {"Day": analysis.day}, _contrasts(result)
    return {
        "Values": _values(analysis.topic, analysis.values, result.selection.used, columns),
        "Left out": _left_out(analysis.values.subject, analysis.left_out),
        **({"No result": prose(result.failure)} if result.failure else outcome),
    }


def _values(topic: Topic, values: Analysed, used: Bools, columns: Mapping[str, Array]) -> list[str]:
    own = values.take(used)
    logarithms = {} if topic.parameter.is_sampling_time else {"ln(value)": np.log(own.value)}
    listed = {"Subject": own.subject} | {name: cells[used] for name, cells in columns.items()}
    listed |= {f"Value ({topic.unit})" if topic.unit else "Value": own.value, **logarithms, "Flag": own.flag}
    count = f"{counted(len(own), 'value')} of {counted(len(set(own.subject)), 'subject')}."
    return (
        [*prose(count, "With --subject, explain traces each to its samples."), *table(listed)]
        if len(own)
        else []
    )


def _left_out(subjects: Texts, reasons: Texts) -> list[str]:
    return [
        line
        for why, who in by_reason(subjects, reasons).items()
        for line in prose(f"{why}: {', '.join(who)}.")
    ]


def _model(model: Model) -> list[str]:
    lines = prose(f"{model.words[:1].upper()}{model.words[1:]}.".replace("Ln(", "ln("), *model.notes)
    lines += [f"Variance {name} = {number(value)}" for name, value in model.variances.items()]
    rows = model.anova
    headings = {
        "Source": "source",
        "df": "df",
        "Sum of squares": "sum_of_squares",
        "Mean square": "mean_square",
    }
    headings |= {"F": "f", "p": "p", "Tested against": "tested_against"}
    return lines + table(
        {heading: [getattr(row, name) for row in rows] for heading, name in headings.items()}
    )


def _interval(name: str, estimate: Estimate, *, in_percent: bool) -> list[str]:
    value, t, error = estimate.value, estimate.t_quantile, estimate.standard_error
    lines = [
        f"{name} = {number(value)}, with the standard error SE = {number(error)}",
        f"t = {number(t)}, for a two-sided {100 * estimate.level:g}% interval on {number(estimate.df)} df",
    ]
    form = "100*exp({})" if in_percent else "{}"
    shown = percent if in_percent else float
    if in_percent:
        lines += equation("Ratio", form.format(name), form.format(number(value)), result=percent(value))
    for side, sign, limit in (("Lower", "-", estimate.lower), ("Upper", "+", estimate.upper)):
        numbers = filled(f"{{}} {sign} {{}}*{{}}", value, t, error)
        lines += equation(side, form.format(f"{name} {sign} t*SE"), form.format(numbers), result=shown(limit))
    return lines


def _criterion(each: Criterion) -> list[str]:
    found = " to ".join(dict.fromkeys(map(number, (each.low, each.high))))
    limits = f"lie within {number(each.lower_limit)} to {number(each.upper_limit)}"
    limits = f"be at most {number(each.upper_limit)}" if np.isinf(each.lower_limit) else limits
    rounded = (
        "" if each.decimals is None else f", when all are rounded to {counted(each.decimals, 'decimal')}"
    )
    return prose(
        f"{_CRITERIA[each.name]}, {found}, must {limits}{rounded}: {'met' if each.met else 'not met'}."
    )


def _bound(bound: HoweBound) -> list[str]:
    numbers = {"x": bound.x, "X": bound.x_limit, "y": bound.y, "Y": bound.y_limit}
    return [
        f"theta = {number(bound.theta)}; x = d^2 - SE^2; X is the larger squared limit of d; "
        "y = -theta*swR^2;",
        f"Y = y*df/{number(bound.chi_square)}, the quantile of chi-square",
        *equation(
            "Bound",
            "x + y + sqrt((X - x)^2 + (Y - y)^2)",
            filled("{x} + {y} + sqrt(({X} - {x})^2 + ({Y} - {y})^2)", **numbers),
            result=bound.value,
        ),
    ]


def _ratio(result: TreatmentRatio) -> Parts:
    if (fitted := result.fitted) is None:
        return {}
    means = {result.test: fitted.mean_test, result.reference: fitted.mean_reference}
    estimate = [
        f"Least-squares mean of {name} = {number(mean)}" for name, mean in means.items() if number(mean)
    ]
    scaled = [
        f"{name} = {number(each.sd)} on {number(each.df)} df, a CV of {number(each.cv)}%"
        for name, each in (("swR", result.within_reference), ("swT", result.within_test))
        if each
    ]
    if result.contrasts and result.contrasts.fitted:
        scaled += ["By contrasts:", *_interval("d", result.contrasts.fitted.difference, in_percent=True)]
    for bound in (getattr(result, each.name) for each in result.criteria if each.name.endswith("bound")):
        scaled += _bound(bound)
    return {
        f"Model ({result.method}, for a {result.design} design)": _model(fitted.model),
        "Difference of the logarithms": [*estimate, *_interval("d", fitted.difference, in_percent=True)],
        "Variation within subjects": scaled,
        f"Limits{f' ({result.scaling})' if result.scaling else ''}": [
            line for each in result.criteria for line in _criterion(each)
        ],
    }


def _shift(result: TreatmentShift) -> Parts:
    if (shift := result.shift) is None:
        return {}
    return {
        "Hodges-Lehmann difference": prose(
            f"The difference, {number(shift.value)}, is {shift.words}. Of those {shift.pairs:,} numbers, "
            f"number {shift.rank:,} from each end are the limits: {number(shift.lower)} to "
            f"{number(shift.upper)}.",
            f"By the {'exact' if shift.exact else 'approximate'} distribution of Wilcoxon's statistic, the "
            f"interval has a confidence of {100 * shift.confidence:.1f}%.",
            *shift.notes,
        )
    }


def _power_model(analysis: DoseResponse) -> Parts:
    result = analysis.result
    if not (result.model and result.slope and result.intercept and result.criterion):
        return {}
    limits = [
        line
        for side, ratio, limit in zip(
            ("Lower", "Upper"),
            result.ratio_limits,
            (result.criterion.lower_limit, result.criterion.upper_limit),
            strict=True,
        )
        for line in equation(
            side, filled("1 + ln({})/ln({}/{})", ratio, result.doses[-1], result.doses[0]), result=limit
        )
    ]
    return {
        "Model": [*_model(result.model), f"Intercept = {number(result.intercept.value)}"],
        "Slope": _interval("b", result.slope, in_percent=False),
        "Limits": [*limits, *_criterion(result.criterion)],
    }


def _contrasts(result: SteadyState) -> Parts:
    if result.model is None:
        return {}
    days = result.days
    means = table({"Day": [each.day for each in days], "Mean of ln(value)": [each.mean for each in days]})
    contrasts = {
        f"Day {each.day:g} less the mean of the later days": [
            *_interval("d", each.contrast, in_percent=True),
            f"p = {number(each.contrast.p)}",
        ]
        for each in days
        if each.contrast
    }
    conclusion = f"The troughs are {steady_state_outcome(result)}. That is from the first day with p >= 0.05."
    return {"Model": [*_model(result.model), *means], **contrasts, "Conclusion": prose(conclusion)}
