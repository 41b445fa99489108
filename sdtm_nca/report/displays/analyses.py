"""The tables of the statistical analyses."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeVar

import numpy as np

from sdtm_nca.inferences import Compared, DoseResponse, Topic, TroughSeries
from sdtm_nca.report.displays.cells import (
    fixed_cells,
    label,
    named,
    p_cells,
    sentence,
    significant_cells,
    stated_cells,
)
from sdtm_nca.report.displays.model import Align, Cell, Column, Row, RowGroup, Table, Words, marked_up, pieces
from sdtm_nca.report.displays.source import Source
from sdtm_nca.report.inference_tables import (
    about,
    by_reason,
    comparison_heading,
    dose_heading,
    fixed,
    steady_state_outcome,
)
from sdtm_nca.statistics import (
    Criterion,
    Estimate,
    LeftOut,
    Model,
    TreatmentRatio,
    TreatmentShift,
    cv_percent,
    percent,
)

Result = TypeVar("Result", TreatmentRatio, TreatmentShift)
_PARAMETER, _N = Column("Parameter", Align.LEFT), Column("n")
_TERMS = "n: subjects. CI: confidence interval. NC: not calculated."
_OF_CRITERIA = {
    "interval": "CI {}",
    "ratio": "ratio {}",
    "bound": "bound {}",
    "narrow_bound": "bound {}",
    "sd_ratio_upper": "SD ratio {}",
}


def topic_label(topic: Topic, *, with_unit: bool = True) -> Words:
    return label(topic.parameter.code, topic.unit * with_unit, topic.start, topic.end)


def by_comparison(source: Source, kind: type[Result]) -> Iterator[tuple[str, list[tuple[Compared, Result]]]]:
    """For each comparison of the plan: what names it, and its results of this kind."""
    several = len(source.run.plan.comparison) > 1
    found = [
        (each, each.result) for each in source.run.inferences.comparisons if isinstance(each.result, kind)
    ]
    for number, own in groupby(found, lambda pair: pair[0].number):
        yield f"comparison {number}" * several, list(own)


def _grouped(rows: Sequence[tuple[str, Row]]) -> list[RowGroup]:
    return [
        RowGroup(heading, [row for _, row in own]) for heading, own in groupby(rows, lambda pair: pair[0])
    ]


def _interval(level: float) -> list[Column]:
    return [Column(side, span=f"{100 * level:g}% CI") for side in ("Lower", "Upper")]


def _limits(estimate: Estimate | None) -> list[float]:
    return [estimate.value, estimate.lower, estimate.upper] if estimate else [np.nan] * 3


def model_words(model: Model) -> str:
    return sentence(f"Model: {model.words}")


def _notes(analysis: Compared | DoseResponse | TroughSeries, *remarks: str) -> tuple[str, ...]:
    """The failure, the model's remarks, and who was left out or flagged."""
    assert analysis.result is not None
    values, result = analysis.values, analysis.result
    # A subject who lost one value to vomiting loses its partner too, which needs no second footnote.
    alone = result.selection.left_out.get(LeftOut.NO_PARTNER, np.empty(0, np.intp))
    reasons = analysis.left_out.copy()
    reasons[alone[np.isin(values.subject[alone], values.subject[values.left_out != ""])]] = ""
    left_out = by_reason(values.subject, reasons)
    flagged = by_reason(values.subject, np.where(result.selection.used, values.flag, ""))
    return (
        *([f"No result. {result.failure}"] if result.failure else []),
        *map(str, remarks),
        *(sentence(f"Leaves out {named(who)}: {why}") for why, who in left_out.items()),
        *(sentence(f"Includes flagged values of {named(who)}: {why}") for why, who in flagged.items()),
    )


def _of_model(model: Model | None) -> list[str]:
    return [model_words(model), *model.notes] if model else []


def _subjects(compared: Compared, level: str) -> Cell:
    own = compared.result.selection.used & (compared.level_of == level)
    return fixed_cells([len(set(compared.values.subject[own]))], 0)[0]


def _demand(each: Criterion, *, alone: bool) -> str:
    if np.isinf(each.lower_limit):
        return _OF_CRITERIA[each.name].format(f"≤ {each.upper_limit:g}")
    limits = f"{fixed(each.lower_limit, 2)}–{fixed(each.upper_limit, 2)}"
    return limits if alone else _OF_CRITERIA[each.name].format(limits)


def _met(passes: bool | None) -> Cell:
    return Cell("NC" if passes is None else "Yes" if passes else "No")


def _ratio_row(compared: Compared, result: TreatmentRatio, digits: int) -> Row:
    fitted = result.fitted
    means = np.exp([fitted.mean_test, fitted.mean_reference] if fitted else [np.nan] * 2)
    test, reference = significant_cells(means, digits)
    bound = next((each.high for each in result.criteria if each.name.endswith("bound")), np.nan)
    variation = [
        cv_percent(fitted.variance_within) if fitted else np.nan,
        result.within_reference.cv if result.within_reference else np.nan,
    ]
    scaled = [f"Limits are scaled by the {result.scaling} rule."] if result.scaling else []
    notes = _notes(compared, *_of_model(fitted.model if fitted else None), *scaled)
    return [
        Cell(topic_label(compared.topic), notes=notes),
        _subjects(compared, result.test),
        test,
        _subjects(compared, result.reference),
        reference,
        *fixed_cells([percent(each) for each in _limits(fitted.difference if fitted else None)], 2),
        *fixed_cells(variation, 1, ""),
        *fixed_cells([bound, result.sd_ratio.upper if result.sd_ratio else np.nan], 4, ""),
        Cell(
            "; ".join(
                _demand(each, alone=len(result.criteria) == 1 and each.name == "interval")
                for each in result.criteria
            )
        ),
        _met(result.passes if result.criteria else None),
    ]


def comparison_tables(source: Source) -> Iterator[Table]:
    for subject, own in by_comparison(source, TreatmentRatio):
        rows = [
            (comparison_heading(each, source.run), _ratio_row(each, result, source.digits))
            for each, result in own
        ]
        yield Table(
            [
                _PARAMETER,
                *(
                    Column(name, span=side)
                    for side in ("Test", "Reference")
                    for name in ("n", "Geometric LS mean")
                ),
                Column("Ratio (%)"),
                *_interval(own[0][0].setting.level),
                Column(marked_up("CV_{w} (%)")),
                Column(marked_up("CV_{wR} (%)")),
                Column("Scaled bound"),
                Column("SD ratio, upper limit"),
                Column("Limits (%)", Align.CENTRE),
                Column("Met", Align.CENTRE),
            ],
            _grouped(rows),
            subject=subject,
            population=source.population,
            footnotes=[
                marked_up(
                    "The ratio is test over reference. LS: least squares. CV_{w}: coefficient of variation "
                    f"within subjects (R: of the reference). {_TERMS}"
                )
            ],
        ).without_empty_columns()


def anova_tables(source: Source) -> Iterator[Table]:
    for subject, own in by_comparison(source, TreatmentRatio):
        groups = [
            RowGroup(
                pieces(
                    "ln ",
                    topic_label(each.topic, with_unit=False),
                    f", {comparison_heading(each, source.run)}",
                ),
                [
                    [
                        Cell(row.source.capitalize()),
                        *fixed_cells([row.df], 0),
                        *significant_cells([row.sum_of_squares, row.mean_square], source.digits + 1, ""),
                        *fixed_cells([row.f], 2, ""),
                        *p_cells([row.p]),
                        Cell(row.tested_against.capitalize()),
                    ]
                    for row in result.fitted.model.anova
                ],
            )
            for each, result in own
            if result.fitted and result.fitted.model.anova
        ]
        if groups:
            numbers = map(Column, ("df", "Sum of squares", "Mean square", "F", "p"))
            yield Table(
                [Column("Source", Align.LEFT), *numbers, Column("Tested against", Align.LEFT)],
                groups,
                subject=subject,
                population=source.population,
                footnotes=["df: degrees of freedom. Each effect is adjusted for the others."],
            )


def tmax_tables(source: Source) -> Iterator[Table]:
    for subject, own in by_comparison(source, TreatmentShift):
        rows = []
        for each, result in own:
            shift = result.shift
            numbers = [shift.value, shift.lower, shift.upper] if shift else [np.nan] * 3
            remarks = [sentence(f"The difference is {shift.words}"), *shift.notes] if shift else []
            test, reference = significant_cells([result.median_test, result.median_reference], source.digits)
            row = [Cell(topic_label(each.topic), notes=_notes(each, *remarks))]
            row += [_subjects(each, result.test), test, _subjects(each, result.reference), reference]
            rows.append(
                (comparison_heading(each, source.run), [*row, *significant_cells(numbers, source.digits)])
            )
        yield Table(
            [
                _PARAMETER,
                *(Column(name, span=side) for side in ("Test", "Reference") for name in ("n", "Median")),
                Column("Difference"),
                *_interval(own[0][0].setting.level),
            ],
            _grouped(rows),
            subject=subject,
            population=source.population,
            footnotes=[f"The difference is test less reference, by the Hodges–Lehmann method. {_TERMS}"],
        )


def guideline_tables(source: Source) -> Iterator[Table]:
    data = source.run.estimates.data
    names, rows = data.subjects.name[data.profiles.subject], []
    for each in source.run.inferences.findings:
        who = Cell(named(list(dict.fromkeys(names[each.profiles]))))
        cells = [Cell(each.check), Cell(each.result), Cell("Yes" if each.is_finding else "No"), who]
        rows.append((f"Comparison {each.number}: {about(each.topic, source.run)}", cells))
    if rows:
        headings = ("Check", "Result", "To be discussed", "Subjects")
        yield Table(
            [Column(heading, Align.LEFT) for heading in headings],
            _grouped(rows),
            population=source.population,
            footnotes=["The checks are those of ICH M13A. Nobody is left out for any of them."],
        ).without_empty_columns()


def proportionality_tables(source: Source) -> Iterator[Table]:
    rows = []
    for each in source.run.inferences.proportionality:
        result, criterion = each.result, each.result.criterion
        limits = [criterion.lower_limit, criterion.upper_limit] if criterion else [np.nan] * 2
        decimals = criterion.telling_decimals(3) if criterion else 3
        row = [
            Cell(topic_label(each.topic), notes=_notes(each, *_of_model(result.model))),
            *fixed_cells([result.selection.subjects], 0),
            *fixed_cells([_limits(result.intercept)[0], *_limits(result.slope), *limits], decimals),
            _met(criterion.met if criterion else None),
        ]
        rows.append((dose_heading(each, source.run), row))
    if rows:
        low, high = source.run.inferences.proportionality[0].result.ratio_limits
        yield Table(
            [
                _PARAMETER,
                _N,
                Column("Intercept"),
                Column("Slope"),
                *_interval(source.run.plan.proportionality.level or 0.9),
                *(Column(side, span="Limits of the slope") for side in ("Lower", "Upper")),
                Column("Met", Align.CENTRE),
            ],
            _grouped(rows),
            population=source.population,
            footnotes=[
                f"The limits are 1 + ln({low:g})/ln(r) and 1 + ln({high:g})/ln(r), where r is the highest "
                "dose "
                f"over the lowest. {_TERMS}"
            ],
        )


def steady_state_tables(source: Source) -> Iterator[Table]:
    groups = []
    for each in source.run.inferences.troughs:
        if (result := each.result) is None:
            continue
        notes = _notes(each, *_of_model(result.model))
        rows: list[Row] = [
            [
                *stated_cells([day.day], 5),
                *fixed_cells([day.subjects], 0),
                *significant_cells([np.exp(day.mean)], source.digits),
                *fixed_cells([percent(limit) for limit in _limits(day.contrast)], 2, ""),
                *p_cells([day.contrast.p if day.contrast else np.nan]),
            ]
            for day in result.days
        ] or [[Cell("NC"), *[Cell()] * 6]]
        rows[0] = [rows[0][0]._replace(notes=notes), *rows[0][1:]]
        unit = f" ({each.topic.unit})" if each.topic.unit else ""
        outcome = "no result" if result.failure else steady_state_outcome(result)
        groups.append(RowGroup(f"{about(each.topic, source.run)}{unit}: {outcome}", rows))
    if groups:
        yield Table(
            [
                Column("Day"),
                _N,
                Column("Geometric LS mean"),
                Column("Ratio to the later days (%)"),
                *_interval(source.run.plan.troughs.level or 0.9),
                Column("p"),
            ],
            groups,
            population=source.population,
            footnotes=[
                "Each day's troughs are set against the mean of all later days (Helmert contrasts). They are "
                f"level from the first day with p ≥ 0.05. LS: least squares. {_TERMS}"
            ],
        )
