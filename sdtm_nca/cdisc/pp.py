"""The PP dataset, in the form of SDTM or of SEND."""

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.cdisc.dataset import Dataset, Standard
from sdtm_nca.cdisc.define import depends_on_trapezoids
from sdtm_nca.estimates import Estimates, ParameterRows, listed_parameters
from sdtm_nca.formats import format_duration, number_text, round_significant
from sdtm_nca.nca import AucMethod, Floats, Ints
from sdtm_nca.study import Profiles
from sdtm_nca.study.rows import Array, Texts, by_group, first_number, numbered, only, per_distinct

# Enough for any comparison, and few enough that the last bits of a platform's logarithm do not show.
DEFAULT_DIGITS = 12

_METHODS = {
    AucMethod.LINEAR: "LINEAR TRAPEZOIDAL METHOD",
    AucMethod.LINEAR_LOG_DOWN: "LIN-LOG TRAPEZOIDAL METHOD",
    AucMethod.LOG_AFTER_TMAX: "LINEAR TO TMAX THEN LOG TRAPEZOIDAL METHOD",
}


def owner_columns(study: Profiles, subject: Ints) -> dict[str, Array]:
    subjects = study.subjects
    return {
        "STUDYID": subjects.study[subject],
        "USUBJID": subjects.usubjid[subject],
        "POOLID": subjects.pool[subject],
    }


def group_ids(study: Profiles) -> Texts:
    return np.arange(1, len(study) + 1).astype(str).astype(object)


def sequence_numbers(rows: ParameterRows, study: Profiles) -> Ints:
    return numbered(study.profiles.subject[rows.profile])


def as_reported(values: Floats, parameter: Ints, digits: int) -> Floats:
    counts = np.array([each.quantity == "fit_points" for each in listed_parameters()])
    return np.where(counts[parameter], values, round_significant(values, digits)) + 0.0  # + 0.0: no "-0"


def as_text(values: Floats) -> Texts:
    return per_distinct(values, lambda value: number_text(float(value)), object)


def pp_dataset(estimates: Estimates, rows: ParameterRows, standard: Standard, digits: int) -> Dataset:
    study, profile = estimates.study, rows.profile
    profiles, done = study.profiles, rows.reason == ""
    value, original = (
        as_reported(numbers, rows.parameter, digits) for numbers in (rows.value, rows.original)
    )
    text = as_text(value)
    original_text, differs = text.copy(), done & (original != value)
    original_text[differs] = as_text(original[differs])
    problem = estimates.curves.problem
    method = np.array([_METHODS[rules.auc_method] for rules in problem.rules], dtype=object)[problem.rules_of]
    integrated = np.array([depends_on_trapezoids(each.code) for each in listed_parameters()])[rows.parameter]
    day = planned_days(study)[profile]
    columns: dict[str, ArrayLike] = {
        **owner_columns(study, profiles.subject[profile]),
        "DOMAIN": "PP",
        "PPSEQ": sequence_numbers(rows, study),
        "PPGRPID": group_ids(study)[profile],
        "PPTESTCD": rows.code,
        "PPTEST": rows.name,
        "PPCAT": study.analyte_names[profile],
        "PPSCAT": "NON-COMPARTMENTAL",
        "PPORRES": original_text,
        "PPORRESU": np.where(done, rows.original_unit, ""),
        "PPSTRESC": text,
        "PPSTRESN": value,
        "PPSTRESU": np.where(done, rows.unit, ""),
        "PPSTAT": np.where(done, "", np.array("NOT DONE", dtype=object)),
        "PPREASND": rows.reason,
        "PPSPEC": profiles.specimen[profile],
        "PPANMETH": np.where(integrated, method[profile], ""),
        "EPOCH": profiles.epoch[profile],
        "VISITDY": day,
        "PPNOMDY": day,
        "PPNOMLBL": profiles.visit[profile],
        "PPTPTREF": profiles.reference[profile],
        "PPRFTDTC": profiles.stamp[profile],
        "PPSTINT": per_distinct(rows.start, format_duration, object),
        "PPENINT": per_distinct(rows.end, format_duration, object),
    }
    return Dataset.of("PP", standard, columns)


def planned_days(study: Profiles) -> Floats:
    """The planned day of the dose: that of the samples in its first hours."""
    samples = study.samples
    early = (samples.nominal > 0) & (samples.nominal <= 12) & ~samples.copied
    planned = only(early, study.source.number("PCNOMDY", "VISITDY")[samples.record])
    return first_number(by_group(planned, samples.profile, len(study), "min"), study.profiles.day)
