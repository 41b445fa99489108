"""`bioequivalence`, `dose_proportionality` and `time_to_steady_state`, on any table."""

from enum import StrEnum
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError
from sdtm_nca.statistics import SMITH_LIMITS, Method, Scaling, helmert_contrasts, power_model, treatment_ratio
from sdtm_nca.table_statistics.rows import proportionality_rows, ratio_rows, steady_state_rows
from sdtm_nca.table_statistics.values import Values, label_of, read_observations, suggestion

Choice = TypeVar("Choice", bound=StrEnum)


def bioequivalence(
    values: pd.DataFrame,
    value: str = "value",
    subject: str = "subject",
    treatment: str = "treatment",
    reference: str | float = "R",
    period: str | None = "period",
    sequence: str | None = "sequence",
    method: str | None = None,
    scaling: str | None = None,
    level: float = 0.9,
    *,
    group: str | None = None,
) -> pd.DataFrame:
    """The ratio of each treatment's geometric mean to the reference's, with its interval, in percent.

    `values` has a row for each subject and period, for one parameter. The result has a row for each test
    treatment, with the limits and whether it `passes`. Where a model cannot be estimated the numbers are NaN,
    and `reason` says why. Bad input raises `InputError`.

    value, subject, treatment: columns. A value that is missing, 0 or negative is left out, and listed.
    reference: the treatment with which all others are compared.
    period, sequence: columns; None for parallel groups.
    method: "fixed", "mixed", "fda-mixed", "contrasts", "welch" or "pooled". By default it is "welch" for
        parallel groups, and otherwise "fixed" or what the scaling prescribes.
    scaling: "ema", "health-canada", "gcc", "fda" or "fda-narrow", for a replicate design.
    level: of the two-sided interval.
    group: the column of the groups in which the subjects were dosed, if there were several.

    >>> values = pd.DataFrame({
    ...     "subject": [1, 1, 2, 2, 3, 3, 4, 4], "sequence": ["RT"] * 4 + ["TR"] * 4, "period": [1, 2] * 4,
    ...     "treatment": list("RTRTTRTR"), "value": [100, 104, 80, 79, 120, 113, 95, 96]})
    >>> bioequivalence(values)[["test", "ratio", "lower", "upper", "passes"]].round(2)
      test   ratio  lower   upper  passes
    0    T  101.93  95.62  108.65    True
    """
    chosen_method, chosen_scaling = _choice(Method, method, "method"), _choice(Scaling, scaling, "scaling")
    level = _level(level)
    study = read_observations(Values.of(values), value, subject, treatment, period, sequence, group)
    tests, reference = np.unique(study.treatment).tolist(), label_of(reference)
    if reference not in tests:
        text = f'No row of column "{treatment}" has the treatment "{reference}".'
        remedy = suggestion(reference, tests, "The treatments")
        raise InputError("table-unknown-reference", "argument reference", text, remedy)
    tests.remove(reference)
    if not tests:
        text = f'Every row has the reference "{reference}", so there is nothing to compare with it.'
        raise InputError(
            "table-no-test", f'column "{treatment}"', text, "Add the rows of the test treatment."
        )
    return ratio_rows(
        treatment_ratio(study, test, reference, method=chosen_method, scaling=chosen_scaling, level=level)
        for test in tests
    )


def dose_proportionality(
    values: pd.DataFrame,
    value: str = "value",
    dose: str = "dose",
    subject: str = "subject",
    level: float = 0.9,
    *,
    limits: tuple[float, float] = SMITH_LIMITS,
) -> pd.DataFrame:
    """The power model ln(value) = intercept + slope·ln(dose), as one row.

    It `passes` if the slope's interval lies within 1 + ln(limit)/ln(r), where r is the highest dose over the
    lowest. The subject is a random effect if any subject has several doses. Bad input raises `InputError`.

    value, dose, subject: columns. A row with no value or no dose above 0 is left out, and listed.
    level: of the two-sided interval.
    limits: for value/dose at the highest dose over that at the lowest. Many plans use (0.5, 2).

    >>> values = pd.DataFrame({
    ...     "subject": range(6), "dose": [10, 10, 20, 20, 40, 40], "value": [98, 103, 205, 196, 390, 412]})
    >>> dose_proportionality(values)[["slope", "lower", "upper", "passes"]].round(2)
       slope  lower  upper  passes
    0    1.0   0.95   1.05    True
    """
    level, ratio_limits, table = _level(level), _limits(limits), Values.of(values)
    numbers, doses = table.numbers(value, "value"), table.numbers(dose, "dose")
    subjects = table.labels(subject, "subject")
    table.require_one_value(dose, subjects, "dose", np.where(doses > 0, doses, np.nan))
    return proportionality_rows(
        [power_model(numbers, doses, subjects, ratio_limits=ratio_limits, level=level)]
    )


def time_to_steady_state(
    values: pd.DataFrame, value: str = "value", day: str = "day", subject: str = "subject", level: float = 0.9
) -> pd.DataFrame:
    """Each day's troughs as a percentage of those of all later days, with a row for each day but the last.

    `steady` is true from the first day whose contrast has p ≥ 0.05. A small study can hide a rise, so read
    the interval too. Bad input raises `InputError`.

    value, day, subject: columns. A trough that is missing, 0 or negative is left out, and listed.
    level: of the two-sided interval.

    >>> values = pd.DataFrame({
    ...     "subject": [1, 1, 1, 2, 2, 2, 3, 3, 3], "day": [2, 4, 6] * 3,
    ...     "value": [11, 19, 20, 14, 31, 29, 8, 15, 16]})
    >>> time_to_steady_state(values)[["day", "ratio", "steady"]].round(1)
       day  ratio  steady
    0  2.0   51.4   False
    1  4.0   98.4    True
    """
    level, table = _level(level), Values.of(values)
    numbers, days = table.numbers(value, "value"), table.numbers(day, "day")
    subjects = table.labels(subject, "subject")
    table.require_one_value(day, subjects, "day", days)
    return steady_state_rows(helmert_contrasts(numbers, days, subjects, level=level))


def _choice(choices: type[Choice], given: object, argument: str) -> Choice | None:
    if given is None:
        return None
    known = [each.value for each in choices]
    if not isinstance(given, str) or given not in known:
        remedy = suggestion(str(given), known, "The choices")
        raise InputError(
            "table-bad-argument", f"argument {argument}", f'There is no {argument} "{given}".', remedy
        )
    return choices(given)


def _level(level: object) -> float:
    # A significance level given by mistake would give a narrow interval that passes.
    if not (isinstance(level, Real) and 0.5 <= float(level) < 1):
        text = f"The level must be at least 0.5 and below 1, and is {level!r}."
        raise InputError("table-bad-argument", "argument level", text, "For a 90% interval, pass 0.9.")
    return float(level)


def _limits(limits: Any) -> tuple[float, float]:
    is_pair = isinstance(limits, tuple | list) and len(limits) == 2
    if not (is_pair and all(isinstance(each, Real) for each in limits) and 0 < limits[0] < 1 < limits[1]):
        text = f"The limits must be two positive ratios, one below 1 and one above it, and are {limits!r}."
        raise InputError("table-bad-argument", "argument limits", text, "Pass (0.8, 1.25) or (0.5, 2).")
    return float(limits[0]), float(limits[1])
