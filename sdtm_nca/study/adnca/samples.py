"""The sample that each ADNCA record stands for."""

import re

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.measurements.results import read_results
from sdtm_nca.study.measurements.volumes import in_litres
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles import SampleRows
from sdtm_nca.study.rows import (
    first_number,
    first_text,
    known,
    only,
    per_distinct,
)
from sdtm_nca.study.times.clocks import LIFETIME
from sdtm_nca.study.times.time_points import reads_as_predose
from sdtm_nca.terms import conversion, read_unit


def in_hours(adnca: Domain, variable: str, *unit_variables: str) -> Floats:
    values, unit = adnca.number(variable), adnca.text(*unit_variables)
    factor = per_distinct(unit, lambda text: conversion(read_unit(text or "h"), read_unit("h")))
    if (unknown := known(values) & np.isnan(factor)).any():
        raise InputError(
            "unit-unknown",
            adnca.place(np.flatnonzero(unknown)),
            f"The unit {examples(unit[unknown])} of {variable} is not a known unit of time.",
            'Write "h", "min" or "day".',
        )
    return only(np.abs(values) <= LIFETIME / factor, values) * factor


def read_samples(adnca: Domain, subject: Ints, plan: Plan, notes: Notes) -> SampleRows:
    nominal, actual, nominal_end, actual_end = (
        in_hours(adnca, name, "RRLTU") for name in ("NRRLT", "ARRLT", "NERRLT", "AERRLT")
    )
    reasons = adnca.text("NCA1XRS", *sorted(n for n in adnca.frame.columns if re.fullmatch(r"NCA\d+XRS", n)))
    flagged = np.where(
        (adnca.upper("NCAXFL") == "Y") | (adnca.number("NCAXFN") == 1), "NCAXFL is Y", ""
    ).astype(object)
    predose = (first_number(nominal, actual) <= 0) & ~(first_number(nominal_end, actual_end) > 0)
    worded = per_distinct(adnca.text("ATPT"), reads_as_predose, bool)
    return SampleRows.of(
        len(adnca),
        subject=subject,
        label=adnca.text("ATPT"),
        nominal=nominal,
        actual=actual,
        since_first=in_hours(adnca, "AFRLT", "FRLTU", "RRLTU"),
        nominal_end=nominal_end,
        actual_end=actual_end,
        volume=in_litres(adnca.amount("VOLUME"), adnca.text("VOLUMEU"), notes),
        predose=predose,
        said_predose=predose & ((nominal < 0) | worded),
        averaged=adnca.upper("DTYPE") == "AVERAGE",
        excluded=first_text(reasons, flagged),
        **vars(read_results(adnca, plan, notes)),
    )
