"""Turns the results of `statistics` into tables. Nothing is estimated here.

Each table has all its columns whatever the results are. A missing number is NaN, and missing text is "".
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields

import numpy as np
import pandas as pd

from sdtm_nca.statistics import (
    AnovaRow,
    Estimate,
    Failure,
    LeftOut,
    Model,
    Note,
    Proportionality,
    Selection,
    SteadyState,
    TreatmentRatio,
    TreatmentShift,
    cv_percent,
    percent,
)

Row = dict[str, object]

_INTERVAL = dict.fromkeys(["lower", "upper", "df"], float)
_VERDICT = {"lower_limit": float, "upper_limit": float, "passes": bool}
_ACCOUNT = {"subjects": int, "left_out": str, "model": str, "note": str, "reason": str}
_RATIO_COLUMNS = (
    {"test": str, "reference": str, "design": str, "method": str, "scaling": str, "ratio": float}
    | _INTERVAL
    | _VERDICT
    | dict.fromkeys(["gm_test", "gm_reference", "cv_within", "cv_wr", "cv_wt"], float)
    | dict.fromkeys(["bound", "narrow_bound", "sd_ratio_upper"], float)
    | {"on_boundary": bool}
    | _ACCOUNT
)
_SHIFT_COLUMNS = (
    dict.fromkeys(["test", "reference", "design"], str)
    | dict.fromkeys(["difference", "lower", "upper", "confidence", "median_test", "median_reference"], float)
    | _ACCOUNT
)
_PROPORTIONALITY_COLUMNS = (
    {"intercept": float, "slope": float}
    | _INTERVAL
    | _VERDICT
    | {"lowest_dose": float, "highest_dose": float, "on_boundary": bool}
    | _ACCOUNT
)
_STEADY_STATE_COLUMNS = (
    {"day": float, "ratio": float}
    | _INTERVAL
    | {"p": float, "steady": bool, "gm": float, "on_boundary": bool}
    | _ACCOUNT
)
_EMPTY: dict[type, object] = {float: np.nan, str: "", bool: False, int: 0}


def ratio_rows(results: Iterable[TreatmentRatio]) -> pd.DataFrame:
    """A row for each result. Ratios, limits and CVs are in percent."""
    return _table([_ratio_row(each) for each in results], _RATIO_COLUMNS)


def shift_rows(results: Iterable[TreatmentShift]) -> pd.DataFrame:
    """A row for each result, in the unit of the values."""
    return _table([_shift_row(each) for each in results], _SHIFT_COLUMNS)


def proportionality_rows(results: Iterable[Proportionality]) -> pd.DataFrame:
    """A row for each result. The interval and the limits are the slope's."""
    return _table([_proportionality_row(each) for each in results], _PROPORTIONALITY_COLUMNS)


def steady_state_rows(*results: SteadyState) -> pd.DataFrame:
    """A row for each day that has a later one. A result with no numbers gives one row, with the reason."""
    return _table([row for each in results for row in _days(each)], _STEADY_STATE_COLUMNS)


def _days(result: SteadyState) -> list[Row]:
    account = _account(result.selection, result.failure) | _about(result.model)
    rows = [
        account
        | _in_percent(each.contrast)
        | {"day": each.day, "p": each.contrast.p, "gm": np.exp(each.mean), "subjects": each.subjects}
        | {"steady": result.steady_from is not None and each.day >= result.steady_from}
        for each in result.days
        if each.contrast
    ]
    return rows or [account]


def anova_rows(result: TreatmentRatio) -> pd.DataFrame:
    """The ANOVA table. Only `fixed` and `pooled` have one, and for other methods there are no rows."""
    rows = result.fitted.model.anova if result.fitted else ()
    return pd.DataFrame([asdict(row) for row in rows], columns=[each.name for each in fields(AnovaRow)])


def _ratio_row(result: TreatmentRatio) -> Row:
    row = _account(result.selection, result.failure) | {
        "test": result.test,
        "reference": result.reference,
        "design": result.design.value,
        "method": result.method.value,
        "scaling": result.scaling.value if result.scaling else "",
        "passes": result.passes,
    }
    if (fitted := result.fitted) is None:
        return row
    row |= _in_percent(fitted.difference) | _about(fitted.model)
    for each in result.criteria:
        if each.name == "interval":
            row |= {"lower_limit": each.lower_limit, "upper_limit": each.upper_limit}
    if result.contrasts and result.contrasts.fitted:
        row["note"] = _sentences(fitted.model.notes + result.contrasts.fitted.model.notes)
    return row | {
        "gm_test": np.exp(fitted.mean_test),
        "gm_reference": np.exp(fitted.mean_reference),
        "cv_within": cv_percent(fitted.variance_within),
        "cv_wr": result.within_reference.cv if result.within_reference else np.nan,
        "cv_wt": result.within_test.cv if result.within_test else np.nan,
        "bound": result.bound.value if result.bound else np.nan,
        "narrow_bound": result.narrow_bound.value if result.narrow_bound else np.nan,
        "sd_ratio_upper": result.sd_ratio.upper if result.sd_ratio else np.nan,
    }


def _shift_row(result: TreatmentShift) -> Row:
    row = _account(result.selection, result.failure)
    row |= {"test": result.test, "reference": result.reference, "design": result.design.value}
    if (shift := result.shift) is None:
        return row
    row |= {"difference": shift.value, "lower": shift.lower, "upper": shift.upper}
    row |= {"median_test": result.median_test, "median_reference": result.median_reference}
    return row | {"confidence": shift.confidence, "model": shift.words, "note": _sentences(shift.notes)}


def _proportionality_row(result: Proportionality) -> Row:
    row = _account(result.selection, result.failure) | _about(result.model) | {"passes": result.passes}
    if not (result.intercept and result.slope and result.criterion):
        return row
    row |= {"intercept": result.intercept.value, "slope": result.slope.value}
    row |= {"lower": result.slope.lower, "upper": result.slope.upper, "df": result.slope.df}
    row |= {"lower_limit": result.criterion.lower_limit, "upper_limit": result.criterion.upper_limit}
    return row | {"lowest_dose": result.doses[0], "highest_dose": result.doses[-1]}


def _in_percent(difference: Estimate) -> Row:
    ratio, lower, upper = map(percent, (difference.value, difference.lower, difference.upper))
    return {"ratio": ratio, "lower": lower, "upper": upper, "df": difference.df}


def _about(model: Model | None) -> Row:
    if model is None:
        return {}
    return {"model": model.words, "note": _sentences(model.notes), "on_boundary": model.on_boundary}


def _account(selection: Selection, failure: Failure | None) -> Row:
    """Who is in the analysis, whose values were left out and why, and why there is no number."""
    left_out = [
        f"{reason}: {', '.join(dict.fromkeys(selection.subject[rows].tolist()))}"
        for reason, rows in selection.left_out.items()
        if reason is not LeftOut.OTHER_TREATMENT
    ]
    reason = failure.value if failure else ""
    return {"subjects": selection.subjects, "left_out": "; ".join(left_out), "reason": reason}


def _sentences(notes: Iterable[Note]) -> str:
    return " ".join(dict.fromkeys(notes))


def _table(rows: Sequence[Row], columns: Mapping[str, type]) -> pd.DataFrame:
    cells = {name: [row.get(name, _EMPTY[kind]) for row in rows] for name, kind in columns.items()}
    return pd.DataFrame({name: np.array(cells[name], dtype=kind) for name, kind in columns.items()})
