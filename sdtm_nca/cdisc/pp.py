"""The PP dataset, in the form of SDTM or of SEND."""

import numpy as np

from sdtm_nca.cdisc.dataset import Cells, Dataset, Standard, spread, spread_all
from sdtm_nca.cdisc.define import depends_on_trapezoids
from sdtm_nca.estimates import Estimates, ParameterRows, listed_parameters
from sdtm_nca.formats import Column, format_duration, number_column, round_significant
from sdtm_nca.nca import AucMethod, Floats, Ints
from sdtm_nca.rows import Array, Texts, by_group, first_number, numbered, only
from sdtm_nca.study import NcaData

# Enough for any comparison, and few enough that the last bits of a platform's logarithm do not show.
DEFAULT_DIGITS = 12

_METHODS = {
    AucMethod.LINEAR: "LINEAR TRAPEZOIDAL METHOD",
    AucMethod.LINEAR_LOG_DOWN: "LIN-LOG TRAPEZOIDAL METHOD",
    AucMethod.LOG_AFTER_TMAX: "LINEAR TO TMAX THEN LOG TRAPEZOIDAL METHOD",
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
    counts = np.array([each.quantity == "fit_points" for each in listed_parameters()])
    return np.where(counts[parameter], values, round_significant(values, digits)) + 0.0  # + 0.0: no "-0"


def number_texts(values: Floats) -> Texts:
    return number_column(values).cells()


def spread_owners(data: NcaData, subject: Ints) -> dict[str, Cells]:
    return spread_all(owner_columns(data, np.arange(len(data.subjects))), subject)


def pp_dataset(estimates: Estimates, rows: ParameterRows, standard: Standard, digits: int) -> Dataset:
    data, listed = estimates.data, listed_parameters()
    profiles, done = data.profiles, rows.reason == ""
    value, original = (as_reported(each, rows.parameter, digits) for each in (rows.value, rows.original))
    text = number_column(value)
    day = planned_days(data)[rows.profile]
    of_profiles = {
        "PPGRPID": group_ids(data),
        "PPCAT": data.analyte_names,
        "PPSPEC": profiles.specimen,
        "EPOCH": profiles.epoch,
        "PPNOMLBL": profiles.visit,
        "PPTPTREF": profiles.reference,
        "PPRFTDTC": profiles.stamp,
    }
    columns: dict[str, Cells] = {
        **spread_owners(data, profiles.subject[rows.profile]),
        **spread_all(of_profiles, rows.profile),
        "DOMAIN": "PP",
        "PPSEQ": sequence_numbers(rows, data),
        "PPTESTCD": Column("", [each.code for each in listed], rows.parameter),
        "PPTEST": spread(np.array([each.name for each in listed], dtype=object), rows.parameter),
        "PPSCAT": "NON-COMPARTMENTAL",
        "PPORRES": text if np.array_equal(original, value, equal_nan=True) else number_column(original),
        "PPORRESU": np.where(done, rows.original_unit, ""),
        "PPSTRESC": text,
        "PPSTRESN": value,
        "PPSTRESU": np.where(done, rows.unit, ""),
        "PPSTAT": Column("", ["NOT DONE", ""], done.astype(np.intp)),
        "PPREASND": rows.reason,
        "PPANMETH": _methods(estimates, rows),
        "VISITDY": day,
        "PPNOMDY": day,
        "PPSTINT": _durations(rows.start),
        "PPENINT": _durations(rows.end),
    }
    return Dataset.of("PP", standard, columns)


def _methods(estimates: Estimates, rows: ParameterRows) -> Column:
    problem = estimates.curves.problem
    methods = np.array(["", *(_METHODS[rules.auc_method] for rules in problem.rules)], dtype=object)
    integrated = np.array([depends_on_trapezoids(each.code) for each in listed_parameters()])
    return spread(methods, (problem.rules_of[rows.profile] + 1) * integrated[rows.parameter])


def _durations(hours: Floats) -> Column:
    return Column.of("", hours).mapped(lambda value: value if value == "" else format_duration(value))


def planned_days(data: NcaData) -> Floats:
    """The planned day of the dose: that of the samples in its first hours."""
    samples = data.samples
    early = (samples.nominal > 0) & (samples.nominal <= 12) & ~samples.copied
    planned = only(early, data.source.number("PCNOMDY", "VISITDY")[samples.record])
    return first_number(by_group(planned, samples.profile, len(data), "min"), data.profiles.day)
