"""The results of the statistics as tables, and as a few lines for the terminal."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sdtm_nca.formats import round_half_away
from sdtm_nca.inferences import Analysed, Compared, DoseResponse, Topic, suggested_comparisons
from sdtm_nca.messages import counted
from sdtm_nca.nca import Bools
from sdtm_nca.report.run import Run
from sdtm_nca.rows import Texts, frame_of
from sdtm_nca.statistics import (
    Estimate,
    Proportionality,
    SteadyState,
    TreatmentRatio,
    TreatmentShift,
    percent,
)
from sdtm_nca.table_statistics import (
    anova_rows,
    proportionality_rows,
    ratio_rows,
    shift_rows,
    steady_state_rows,
)

_MOST_LINES = 12


def _keys(topics: Sequence[Topic]) -> pd.DataFrame:
    def column(name: str, dtype: type = object) -> Texts:
        return np.array([getattr(each, name) for each in topics], dtype=dtype)

    names = {"STUDYID": column("study")} | {n: column(n) for n in ("analyte", "specimen", "within", "day")}
    code = np.array([each.parameter.code for each in topics], dtype=object)
    interval = {name: column(name, float) for name in ("start", "end")}
    return frame_of(names | {"PPTESTCD": code} | interval | {"unit": column("unit")})


def by_reason(subjects: Texts, reasons: Texts) -> dict[str, list[str]]:
    listed: dict[str, dict[str, None]] = {}
    for subject, reason in zip(subjects[reasons != ""], reasons[reasons != ""], strict=True):
        listed.setdefault(reason, {})[subject] = None
    return {reason: list(names) for reason, names in listed.items()}


def _listed(subjects: Texts, reasons: Texts) -> str:
    return " | ".join(f"{why}: {', '.join(who)}" for why, who in by_reason(subjects, reasons).items())


def _account(values: Analysed, left_out: Texts, used: Bools) -> dict[str, str]:
    flags = np.where(used, values.flag, "")
    return {"left_out": _listed(values.subject, left_out), "flagged": _listed(values.subject, flags)}


def _joined(keys: pd.DataFrame, results: pd.DataFrame, accounts: list[dict[str, str]]) -> pd.DataFrame:
    listed = {
        name: np.array([each[name] for each in accounts], dtype=object) for name in ("left_out", "flagged")
    }
    table = pd.concat(
        [keys, results.drop(columns="left_out").reset_index(drop=True), frame_of(listed)], axis=1
    )
    return table.astype({name: object for name, kind in table.dtypes.items() if kind.kind not in "fib"})


def comparisons_table(run: Run) -> pd.DataFrame:
    """A row for each test and parameter. A sampling time has a `difference` in place of a `ratio`."""
    compared = run.inferences.comparisons
    ratios = {n: c.result for n, c in enumerate(compared) if isinstance(c.result, TreatmentRatio)}
    shifts = {n: c.result for n, c in enumerate(compared) if isinstance(c.result, TreatmentShift)}
    of_ratios, of_shifts = (
        ratio_rows(ratios.values()),
        shift_rows(shifts.values()).assign(method="hodges-lehmann"),
    )
    names = list(dict.fromkeys([*of_ratios, *of_shifts]))
    names.insert(names.index("ratio") + 1, names.pop(names.index("difference")))
    records = dict(
        zip([*ratios, *shifts], [*of_ratios.to_dict("records"), *of_shifts.to_dict("records")], strict=True)
    )
    kinds = dict(of_shifts.dtypes) | dict(of_ratios.dtypes)
    empty = {"f": np.nan, "b": None}
    results = frame_of(
        {
            name: np.array(
                [records[n].get(name, empty.get(kinds[name].kind, "")) for n in range(len(compared))],
                dtype=kinds[name] if kinds[name].kind in "fi" else object,
            )
            for name in names
        }
    )
    results.insert(names.index("ratio"), "level", [float(each.setting.level) for each in compared])
    keys = _keys([each.topic for each in compared])
    keys.insert(0, "comparison", np.array([each.number for each in compared], dtype=np.int64))
    table = _joined(
        keys, results, [_account(c.values, c.left_out, c.result.selection.used) for c in compared]
    )
    return table.astype({"passes": "boolean", "on_boundary": "boolean"})


def anova_table(run: Run) -> pd.DataFrame:
    parts = [
        (each, rows)
        for each in run.inferences.comparisons
        if isinstance(each.result, TreatmentRatio) and len(rows := anova_rows(each.result))
    ]
    if not parts:
        return pd.DataFrame()
    owners = [each for each, rows in parts for _ in range(len(rows))]
    keys = _keys([each.topic for each in owners]).drop(columns="unit")
    keys = keys.assign(
        test=[each.result.test for each in owners], reference=[each.result.reference for each in owners]
    )
    return pd.concat([keys, pd.concat([rows for _, rows in parts], ignore_index=True)], axis=1)


def proportionality_table(run: Run) -> pd.DataFrame:
    """A row for each series of doses and parameter."""
    found = run.inferences.proportionality
    keys = _keys([each.topic for each in found])
    keys["treatments"] = [" | ".join(each.treatments) for each in found]
    keys["dose_unit"] = [each.dose_unit for each in found]
    accounts = [_account(each.values, each.left_out, each.result.selection.used) for each in found]
    return _joined(keys, proportionality_rows(each.result for each in found), accounts)


def troughs_table(run: Run) -> pd.DataFrame:
    """A row for each treatment and day but its last."""
    parts = [
        (each, steady_state_rows(each.result), each.result) for each in run.inferences.troughs if each.result
    ]
    owners = [(each, result) for each, rows, result in parts for _ in range(len(rows))]
    keys = _keys([each.topic for each, _ in owners]).rename(columns={"within": "treatment"})
    results = steady_state_rows(*(result for _, _, result in parts))
    accounts = [_account(each.values, each.left_out, result.selection.used) for each, result in owners]
    return _joined(keys[["STUDYID", "analyte", "specimen", "treatment", "unit"]], results, accounts).drop(
        columns="flagged"
    )


def about(topic: Topic, run: Run) -> str:
    """What tells an analysis from the run's others: `DRUG, Day 7`."""
    data, groups = run.estimates.data, run.groups
    several_studies = len(set(data.subjects.study)) > 1
    specimen = topic.specimen.lower() * (len(set(groups.specimen[groups.analyte == topic.analyte])) > 1)
    named_by_treatment = not specimen and topic.within.startswith(f"{topic.analyte} ")
    parts = [
        topic.study * several_studies,
        topic.analyte * (not named_by_treatment),
        specimen,
        topic.within,
        topic.shown_day,
    ]
    return ", ".join(filter(None, parts))


def comparison_heading(compared: Compared, run: Run) -> str:
    return f"{compared.result.test} against {compared.result.reference}: {about(compared.topic, run)}"


def dose_heading(response: DoseResponse, run: Run) -> str:
    doses = f"{response.dose.min():.4g} to {response.dose.max():.4g} {response.dose_unit}".strip()
    often = "" if np.isnan(response.tau) else f" every {response.tau:.4g} h"
    return f"{doses}{often}: {about(response.topic, run)}"


def inference_lines(run: Run) -> list[tuple[str, str]]:
    """Pairs of a heading and a line. Each kind of analysis has a few lines at most."""
    kinds = {
        ("Compared", "comparisons.csv"): list(_comparison_lines(run)),
        ("By dose", "proportionality.csv"): list(_proportionality_lines(run)),
        ("Troughs", "troughs.csv"): list(_trough_lines(run)),
    }
    lines = []
    for (heading, file), texts in kinds.items():
        if len(texts) > _MOST_LINES:
            texts[_MOST_LINES:] = [f"... and more in {file}"]
        lines += [(heading * (number == 0), text) for number, text in enumerate(texts)]
    if not run.plan.comparison:
        for each in suggested_comparisons(run.estimates.data):
            named = f"{counted(len(each.levels), each.by)} can be compared"
            lines.append(
                ("Compare", f"{named}: name the reference in a [[comparison]], which sdtm-nca init writes.")
            )
    return lines


def _comparison_lines(run: Run) -> Iterator[str]:
    heading = ""
    for each in run.inferences.comparisons:
        if heading != (heading := comparison_heading(each, run)):
            yield heading
        yield f"  {each.topic.code:<7}{' ' * (len(each.topic.code) > 6)}{comparison_outcome(each)}"


def comparison_outcome(compared: Compared) -> str:
    result, level = compared.result, f"{100 * compared.setting.level:g}% CI"
    count = counted(result.selection.subjects, "subject")
    if isinstance(result, TreatmentShift) and (shift := result.shift):
        numbers = f"{shift.value:.3g} {compared.topic.unit} ({level} {shift.lower:.3g} to {shift.upper:.3g})"
        return f"difference {numbers}, {count}"
    if isinstance(result, TreatmentRatio) and result.fitted:
        ratio, lower, upper = percent_texts(result.fitted.difference)
        return f"{ratio}% ({level} {lower} to {upper}), {count}: {verdict(result)}"
    return f"no result. {result.failure}"


def verdict(result: TreatmentRatio) -> str:
    """`within 80.00 to 125.00`"""
    if result.scaling is None:
        (only_one,) = result.criteria
        limits = " to ".join(fixed(each, 2) for each in (only_one.lower_limit, only_one.upper_limit))
        return f"{'within' if result.passes else 'not within'} {limits}"
    return f"{'meets' if result.passes else 'does not meet'} the {result.scaling} criteria"


def percent_texts(difference: Estimate) -> list[str]:
    return [fixed(percent(each), 2) for each in (difference.value, difference.lower, difference.upper)]


def fixed(value: float, decimals: int) -> str:
    """Rounded as the limits are judged: half away from zero."""
    return f"{float(round_half_away(np.array([value]), decimals)[0]) + 0.0:.{decimals}f}"


def _proportionality_lines(run: Run) -> Iterator[str]:
    heading = ""
    for each in run.inferences.proportionality:
        result = each.result
        if heading != (heading := dose_heading(each, run)):
            yield heading
        yield f"  {each.topic.code:<7}{' ' * (len(each.topic.code) > 6)}{slope_outcome(result)}"


def slope_outcome(result: Proportionality) -> str:
    outcome = f"no result. {result.failure}"
    if (slope := result.slope) and (limits := result.criterion):
        numbers = slope.value, slope.lower, slope.upper, limits.lower_limit, limits.upper_limit
        decimals = limits.telling_decimals(2)
        value, lower, upper, least, most = (fixed(each, decimals) for each in numbers)
        outcome = (
            f"slope {value} ({100 * slope.level:g}% CI {lower} to {upper}): "
            f"{'within' if limits.met else 'not within'} {least} to {most}"
        )
    return outcome


def _trough_lines(run: Run) -> Iterator[str]:
    for each in run.inferences.troughs:
        if each.result:
            yield f"{about(each.topic, run)}: {steady_state_outcome(each.result)}"


def steady_state_outcome(result: SteadyState) -> str:
    if result.failure:
        return f"no result. {result.failure}"
    if result.steady_from is None:
        return f"not level by day {result.days[-2].day:g}"
    return f"level from day {result.steady_from:g}"
