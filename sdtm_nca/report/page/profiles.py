"""The tables of the page that are about single profiles."""

import numpy as np

from sdtm_nca.cdisc import group_ids
from sdtm_nca.estimates import listed_parameters
from sdtm_nca.inferences import Groups
from sdtm_nca.nca import Floats
from sdtm_nca.report.page.columns import Packed, offsets, packed
from sdtm_nca.report.page.concerns import concerns_of
from sdtm_nca.report.page.dosing import clock_columns, design_columns, dose_columns, other_sample_columns
from sdtm_nca.report.page.fits import automatic_fits, fit_columns, point_columns
from sdtm_nca.report.page.judgements import naming_columns
from sdtm_nca.report.run import Run
from sdtm_nca.report.tables import corrections_table
from sdtm_nca.rows import Array, Texts, group_numbers, look_up, representatives
from sdtm_nca.study import NcaData, selectors_of
from sdtm_nca.terms import Dimension, Regimen, UnitSystem, derive_unit, read_unit

_SAMPLES = ("label", "nominal", "nominal_end", "time", "end", "volume", "conc", "blq", "above", "copied")
_PARAMETERS = ("parameter", "start", "end", "value", "unit", "reason", "flag", "flags", "in_pp")
_OVERRIDES = ("judgement", "overridden_by", "reached_by", "refused_by")
_CORRECTIONS = (
    "nominal_time",
    "rule",
    "area",
    "time_before",
    "time_after",
    "conc_before",
    "conc_after",
    "what",
)
_REGIMENS = {
    Regimen.SINGLE: "single dose",
    Regimen.FIRST: "first of repeated doses",
    Regimen.REPEATED: "repeated doses",
    Regimen.STEADY: "steady state",
}


def profile_tables(run: Run) -> dict[str, Packed]:
    """Points, samples, parameters and corrections are sorted by profile, which says where its rows end."""
    estimates, concerns = run.estimates, concerns_of(run)
    data, rows, corrections = estimates.data, estimates.rows, corrections_table(estimates)
    owners = {
        "points": estimates.curves.problem.samples.profile,
        "samples": data.samples.profile,
        "parameters": rows.profile,
        "corrections": look_up(corrections["PPGRPID"], group_ids(data)),
    }
    points, named_together = point_columns(estimates)
    automatic, points["in_automatic_fit"] = automatic_fits(estimates)
    samples = {name: getattr(data.samples, name) for name in _SAMPLES} | {
        "excluded": data.samples.excluded,
        "subject": data.subjects.name[data.samples.subject],
        "point": estimates.curves.point_of,
        "dropped_by": data.samples.dropped_by,
        "messages": concerns.samples,
        **naming_columns(data),
        **clock_columns(data.samples),
    }
    tables: dict[str, dict[str, Array]] = {
        "profiles": _descriptions(data, run.groups)
        | fit_columns(estimates)
        | {"messages": concerns.profiles, "left_out": estimates.analysed.visits[: len(data)]},
        "automatic": automatic,
        "subjects": {"name": data.subjects.name, "subjid": data.subjects.subjid},
        "design": design_columns(data),
        "doses": dose_columns(data),
        "other_samples": other_sample_columns(data),
        "selectors": selectors_of(data),
        "ends": {name: offsets(profile, len(data)) for name, profile in owners.items()},
        "points": points,
        "named_together": named_together,
        "samples": samples,
        "parameters": {name: getattr(rows, name) for name in _PARAMETERS}
        | {"left_out": estimates.analysed.values},
        "corrections": {name: corrections[name].to_numpy() for name in _CORRECTIONS},
        "terms": {
            name: np.array([getattr(each, name) for each in listed_parameters()]) for name in ("code", "name")
        },
    }
    return {name: packed(columns) for name, columns in tables.items()}


def _descriptions(data: NcaData, groups: Groups) -> dict[str, Array]:
    profiles = data.profiles
    rate_unit, rate_factor = _rate_units(data)
    as_they_are = ("specimen", "dose_number", "stamp", "visit", "tau", "conc_unit", "collected", "sparse")
    return {name: getattr(profiles, name) for name in (*as_they_are, "not_done", *_OVERRIDES)} | {
        "subject": data.subjects.name[profiles.subject],
        "analyte": data.analyte_names,
        "weighed": profiles.weighed,
        "treatment": groups.label,
        "day": groups.day,
        "own_day": groups.occasion,
        "period": data.period,
        "dosing": profiles.regimen_label,
        "regimen": np.array([_REGIMENS[regimen] for regimen in Regimen])[profiles.regimen],
        "curve_unit": np.where(profiles.collected, rate_unit, profiles.conc_unit),
        "curve_factor": np.where(profiles.collected, rate_factor, 1.0),
    }


def _rate_units(data: NcaData) -> tuple[Texts, Floats]:
    """The unit of an excretion rate, and the factor to it from the engine's litres of concentration."""
    profiles = data.profiles
    kind = group_numbers(profiles.conc_unit, profiles.dose_unit)
    systems = [
        UnitSystem(read_unit(profiles.conc_unit[row]), read_unit(profiles.dose_unit[row]))
        for row in representatives(kind)
    ]
    units = [derive_unit(Dimension.AMOUNT_PER_TIME, system, system) for system in systems]
    factors = np.nan_to_num([unit.factor for unit in units], nan=1.0)
    return np.array([unit.text for unit in units], dtype=object)[kind], factors[kind]
