"""Joins the arguments of a call with its plan."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sdtm_nca.columns import as_number
from sdtm_nca.messages import InputError
from sdtm_nca.plan import Facts, Plan, PlanSource, read_plan, spelt_out

# What is not listed is refused, so that a setting added to the plan is never ignored here.
_HONOURED = {
    *Facts.model_fields,
    *spelt_out(Plan()),
    "version",
    "blq_rule",
    "endogenous",
    "partial_areas",
    "units",
    "molecular_weight",
}
_INSTEAD = {
    "override": "Use the arguments exclude_from_lambda_z and lambda_z_samples, or drop the rows.",
    "analyte": "Call analyze once for each analyte, with that analyte's settings.",
    "parameters": "Select the columns of the result.",
}


def read_settings(source: PlanSource, *, partial_areas: object, **arguments: object) -> Plan:
    """The plan, with the arguments that are given in place of its own settings."""
    if not isinstance(source, str | os.PathLike | Mapping | None):
        raise InputError(
            "table-bad-argument",
            "argument plan",
            f"This is a {type(source).__name__}, not a plan.",
            "Give the path of a TOML file, or a dictionary of settings.",
        )
    plan = read_plan(source, partial_areas=_plain(partial_areas), **_plain(arguments))
    stated = plan.model_dump(exclude_defaults=True, exclude_none=True)
    refused = [name for name in stated if name not in _HONOURED]
    if refused:
        advice = [_INSTEAD[name] for name in refused if name in _INSTEAD]
        raise InputError(
            "plan-needs-study",
            f"the plan, {', '.join(refused)}",
            "analyze cannot apply this to a plain table.",
            " ".join(["Take it out of the plan, or use sdtm_nca.run.", *advice]),
        )
    return plan


def _plain(value: Any) -> Any:
    """NumPy's arrays and numbers as Python's own, which are all that a plan takes."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return value


def single_amount(value: object, argument: str) -> float:
    """An argument that is one number of 0 or more; NaN for None."""
    number = (
        math.nan if value is None else as_number(value) if np.ndim(np.asarray(value, object)) == 0 else None
    )
    if number is None or number < 0 or math.isinf(number):
        raise InputError(
            "table-bad-argument",
            f"argument {argument}",
            f"{value!r:.60} is not a number of 0 or more.",
            "Give one number for all profiles, or the name of a column.",
        )
    return number
