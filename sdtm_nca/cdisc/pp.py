"""The PP dataset, in the form of a version of SDTMIG or SENDIG."""

import numpy as np

from sdtm_nca.cdisc.dataset import Cells, Dataset
from sdtm_nca.cdisc.define import depends_on_trapezoids
from sdtm_nca.estimates import Estimates, ParameterRows, listed_parameters
from sdtm_nca.formats import Column, format_duration, leading_power, number_column, round_significant
from sdtm_nca.nca import AucMethod, Bools, Floats, Ints
from sdtm_nca.rows import (
    Array,
    Columns,
    Texts,
    first_text,
    group_numbers,
    is_blank,
    known,
    numbered,
    per_distinct,
    per_group,
    spread,
    spread_all,
)
from sdtm_nca.study import NcaData
from sdtm_nca.terms import (
    Dimension,
    Guide,
    Standard,
    listed_spelling,
    shipped_terminology,
    variables_in_any_guide,
)

# Enough for any comparison, and few enough that the last bits of a platform's logarithm do not show.
DEFAULT_DIGITS = 12
MOST_DECIMALS = 15  # CDISC's engine rounds PPSTRESN to so many before it compares it with PPSTRESC
_SMALLEST_WITHOUT_EXPONENT = 1e-10
_PER_DOSE = (Dimension.CONC_PER_DOSE, Dimension.AUC_PER_DOSE, Dimension.AMOUNT_PER_DOSE)

_METHODS = {
    AucMethod.LINEAR: "LINEAR TRAPEZOIDAL METHOD",
    AucMethod.LINEAR_LOG_DOWN: "LINEAR UP LOG DOWN METHOD",
    AucMethod.LOG_AFTER_TMAX: "LIN-LOG TRAPEZOIDAL METHOD",
}


def owner_columns(data: NcaData, subject: Ints) -> dict[str, Array]:
    subjects = data.subjects
    return {
        "STUDYID": subjects.study[subject],
        "USUBJID": subjects.usubjid[subject],
        "POOLID": subjects.pool[subject],
    }


def group_ids(data: NcaData) -> Texts:
    return np.arange(1, len(data) + 1).astype(str).astype(object)


def sequence_numbers(rows: ParameterRows, data: NcaData) -> Ints:
    return numbered(data.profiles.subject[rows.profile])


def as_reported(values: Floats, parameter: Ints, digits: int) -> Floats:
    """A number that is too small for the decimals is written with an exponent, and keeps its digits."""
    counts = np.array([each.quantity == "fit_points" for each in listed_parameters()])
    fitting = np.minimum(digits, MOST_DECIMALS + 1 + leading_power(values).astype(int))
    kept = np.where(np.abs(values) > _SMALLEST_WITHOUT_EXPONENT, fitting, digits)
    return np.where(counts[parameter], values, round_significant(values, kept)) + 0.0  # + 0.0: no "-0"


def number_texts(values: Floats) -> Texts:
    return number_column(values).cells()


def spread_owners(data: NcaData, subject: Ints) -> Columns:
    return spread_all(owner_columns(data, np.arange(len(data.subjects))), subject)


def pp_dataset(estimates: Estimates, rows: ParameterRows, guide: Guide, digits: int) -> Dataset:
    data, listed = estimates.data, listed_parameters()
    profiles, done = data.profiles, is_blank(rows.reason)
    value = as_reported(rows.value, rows.parameter, digits)
    text = original = number_column(value)
    if not np.array_equal(rows.original, rows.value, equal_nan=True):
        original = number_column(as_reported(rows.original, rows.parameter, digits))
    of_profiles = {
        "PPGRPID": group_ids(data),
        "PPCAT": data.analyte_names,
        "PPSPEC": profiles.specimen,
        "PPRFTDTC": profiles.stamp,
        **timing_columns(data, guide.standard),
    }
    columns: dict[str, Cells] = {
        **spread_owners(data, profiles.subject[rows.profile]),
        **spread_all(of_profiles, rows.profile),
        "DOMAIN": "PP",
        "PPSEQ": sequence_numbers(rows, data),
        "PPTESTCD": Column("", [each.code for each in listed], rows.parameter),
        "PPTEST": spread(np.array([each.name for each in listed], dtype=object), rows.parameter),
        "PPSCAT": "NON-COMPARTMENTAL",
        "PPORRES": original,
        "PPORRESU": _listed_units(rows.original_unit, done, rows, guide),
        "PPSTRESC": text,
        "PPSTRESN": value,
        "PPSTRESU": _listed_units(rows.unit, done, rows, guide),
        "PPSTAT": Column("", ["NOT DONE", ""], done.astype(np.intp)),
        "PPREASND": rows.reason,
        "PPANMETH": analysis_methods(estimates, rows),
        "PPSTINT": _durations(rows.start),
        "PPENINT": _durations(rows.end),
    }
    # SDTM's PP with pools is never written, but in a table on the screen its records need their owner.
    extra = [variables_in_any_guide("PP")["POOLID"]] if guide.standard is Standard.SDTM else []
    return Dataset.of("PP", guide, columns, extra)


def timing_columns(data: NcaData, standard: Standard) -> dict[str, Array]:
    """For each profile. Only SEND tabulates by the planned day."""
    columns: dict[str, Array] = {"EPOCH": data.profiles.epoch, "PPTPTREF": _dose_names(data)}
    if standard is Standard.SEND:
        day = data.planned_day
        columns |= {"VISITDY": day, "PPNOMDY": day, "PPNOMLBL": data.profiles.visit}
    return columns


def _dose_names(data: NcaData) -> Texts:
    """PCTPTREF, or else the dose's number. A name for two doses of a subject gets what tells them apart."""

    def counted(word: str, numbers: Array) -> Texts:
        return per_distinct(numbers, lambda number: f"{word} {number:.0f}" if known(number) else "", object)

    profiles = data.profiles
    series = group_numbers(profiles.subject, profiles.analyte, profiles.specimen)
    # The animals of a pool are not the same for each analyte, and so neither is its time.
    start = group_numbers(np.where(profiles.sparse, "", profiles.stamp))
    number = counted("DOSE", profiles.dose_number)
    names = first_text(profiles.reference, number)
    for detail in (
        number,
        profiles.product,
        counted("PERIOD", data.period),
        counted("PROFILE", numbered(series)),
    ):
        name, kind = group_numbers(names), group_numbers(detail)
        in_series, in_subject = group_numbers(series, name), group_numbers(profiles.subject, name)
        helps = (per_group(kind, in_series, "nunique") > 1) | (
            (per_group(start, in_subject, "nunique") > 1) & (per_group(kind, in_subject, "nunique") > 1)
        )
        rows = np.flatnonzero(np.isin(name, name[helps]) & (detail != ""))
        names = names.copy()
        names[rows] += ", " + detail[rows]
    return names


def _listed_units(units: Texts, done: Bools, rows: ParameterRows, guide: Guide) -> Column:
    """A value per dose takes the listed spelling of its unit, which leaves the number as it is."""
    codelists = shipped_terminology(guide.standard).named(variables_in_any_guide("PP")["PPSTRESU"].codelists)
    listed = {term for codelist in codelists for term in codelist.terms}
    per_dose = np.array([each.dimension in _PER_DOSE for each in listed_parameters()])[rows.parameter]
    stated = Column.of("", units)
    spellings = ["", *stated.values, *(listed_spelling(unit, listed) for unit in stated.values)]
    return spread(
        np.array(spellings, dtype=object), done * (1 + stated.codes + per_dose * len(stated.values))
    )


def analysis_methods(estimates: Estimates, rows: ParameterRows) -> Column:
    problem = estimates.curves.problem
    methods = np.array(["", *(_METHODS[rules.auc_method] for rules in problem.rules)], dtype=object)
    integrated = np.array([depends_on_trapezoids(each.code) for each in listed_parameters()])
    return spread(methods, (problem.rules_of[rows.profile] + 1) * integrated[rows.parameter])


def _durations(hours: Floats) -> Column:
    return Column.of("", hours).mapped(lambda value: value if value == "" else format_duration(value))
