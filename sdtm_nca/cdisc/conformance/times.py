"""ISO 8601 values, and the intervals of the parameters that need one."""

import re

import numpy as np

from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import Precision, parse_datetimes, parse_durations
from sdtm_nca.nca import Bools, Floats
from sdtm_nca.terms import Kind, Terminology

# Stricter than the reader of input: capitals, one sign in front, and a fraction in the last part only.
_N = r"[0-9]+(?:[.,][0-9]+(?=[A-Z]$))?"
_DURATION = re.compile(
    rf"-?P(?:{_N}W|(?!$)(?:{_N}Y)?(?:{_N}M)?(?:{_N}D)?(?:T(?!$)(?:{_N}H)?(?:{_N}M)?(?:{_N}S)?)?)"
)


def check_iso_8601(dataset: Reviewed) -> None:
    for name, variable in dataset.definition.variables.items():
        if variable.kind is Kind.ISO_DATETIME and dataset.has(name):
            wrong = _invalid_datetimes(dataset, name)
            dataset.flag_values(Rule.DATETIME_INVALID, name, wrong, "is no ISO 8601 date and time")
        elif variable.kind is Kind.ISO_DURATION:
            wrong = dataset.where(name, lambda value: value and not _DURATION.fullmatch(value))
            dataset.flag_values(Rule.DURATION_INVALID, name, wrong, "is no ISO 8601 duration")


def _invalid_datetimes(dataset: Reviewed, name: str) -> Bools:
    """Two dates with a slash between them are an interval of uncertainty."""
    column = dataset.text(name)
    parts = np.array([value.partition("/") for value in column.values], dtype=object).reshape(-1, 3)
    start, end = (parse_datetimes(parts[:, side]).precision for side in (0, 2))
    lowest_valid = np.where(parts[:, 1] == "/", Precision.YEAR, Precision.MISSING)
    invalid: Bools = (np.minimum(start, end) < lowest_valid)[column.codes]
    return invalid


def check_intervals(pp: Reviewed, terminology: Terminology) -> None:
    names = terminology.parameter_names()
    needs_one = pp.where("PPTESTCD", lambda code: "T1 to T2" in names.get(code, "")) & pp.has_result
    lacks_one = ~(pp.filled("PPSTINT") & pp.filled("PPENINT"))
    pp.flag_values(Rule.INTERVAL_MISSING, "PPTESTCD", needs_one & lacks_one, "lacks PPSTINT or PPENINT")
    pp.flag(
        Rule.INTERVAL_REVERSED,
        _hours(pp, "PPENINT") <= _hours(pp, "PPSTINT"),
        lambda n: f"The interval from {pp.value('PPSTINT', n)} to {pp.value('PPENINT', n)} has no length.",
    )


def _hours(pp: Reviewed, name: str) -> Floats:
    column = pp.text(name)
    return parse_durations(np.array(column.values, dtype=object))[column.codes]
