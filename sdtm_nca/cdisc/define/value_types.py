"""The data type and the length that describe some values of a variable."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sdtm_nca.formats import Precision, decimal_places, leading_power, parse_datetimes
from sdtm_nca.terms import Kind, Variable

_DATE_TYPES = {frozenset({Precision.DAY}): "date", frozenset({Precision.SECOND}): "datetime"}


def type_attributes(variable: Variable, values: Sequence[Any]) -> dict[str, Any]:
    """`values` are those that are not missing. ISO 8601 types have no length."""
    if variable.is_numeric:
        return _of_numbers(variable, values)
    if variable.kind is Kind.ISO_DURATION:
        return {"DataType": "durationDatetime"}
    if variable.kind is Kind.ISO_DATETIME:
        precisions = frozenset(parse_datetimes(np.array(values, dtype=object)).precision.tolist())
        return {"DataType": _DATE_TYPES.get(precisions, "partialDatetime") if precisions else "datetime"}
    return {"DataType": "text", "Length": max(map(len, values), default=1)}


def _of_numbers(variable: Variable, values: Sequence[Any]) -> dict[str, Any]:
    """The length counts the digits on both sides of the point."""
    numbers = np.array(values, dtype=np.float64)
    whole = int(leading_power(numbers).max(initial=0)) + 1
    decimals = int(decimal_places(numbers).max(initial=0))
    is_float = variable.kind is Kind.FLOAT or decimals > 0
    return {
        "DataType": "float" if is_float else "integer",
        "Length": whole + decimals,
        "SignificantDigits": decimals if is_float else None,
        "def_DisplayFormat": variable.sas_format or None,
    }
