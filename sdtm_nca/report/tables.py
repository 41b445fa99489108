"""The tables that let a reader follow a run: parameters, samples and corrections."""

import numpy as np
import pandas as pd

from sdtm_nca.cdisc import group_ids, owner_columns
from sdtm_nca.estimates import Estimates
from sdtm_nca.nca import ALL_AREAS, DOSING_INTERVAL, NUMBERED_BLQ_RULES, Corrections, Ints, Problem, Step
from sdtm_nca.study import Profiles
from sdtm_nca.study.rows import NONE, Array, first_rows, first_text, frame_of, taken
from sdtm_nca.terms import regimen_names, route_names


def _keys(study: Profiles, profile: Ints) -> dict[str, Array]:
    """Named as in PP, so that the tables join to it."""
    profiles = study.profiles
    owner = owner_columns(study, profiles.subject)
    if not (owner["POOLID"] != "").any():
        del owner["POOLID"]
    keys = owner | {
        "PPGRPID": group_ids(study),
        "PPCAT": study.analyte_names,
        "PPSPEC": profiles.specimen,
        "PPRFTDTC": profiles.stamp,
        "dose_number": profiles.dose_number,
    }
    return {name: values[profile] for name, values in keys.items()}


def parameters_table(estimates: Estimates) -> pd.DataFrame:
    rows = estimates.rows
    columns = {"PPTESTCD": rows.code, "PPTEST": rows.name, "start": rows.start, "end": rows.end}
    columns |= {
        "value": rows.value,
        "unit": rows.unit,
        "reason": rows.reason,
        "flag": rows.flag,
        "in_pp": rows.in_pp,
    }
    return frame_of(_keys(estimates.study, rows.profile) | columns)


def samples_table(estimates: Estimates) -> pd.DataFrame:
    study, point = estimates.study, estimates.curves.point_of
    samples, profiles = study.samples, study.profiles.take(study.samples.profile)
    columns = _keys(study, samples.profile) | {
        "USUBJID": study.subjects.usubjid[samples.subject],
        "treatment": profiles.treatment,
        "dose": profiles.dose,
        "dose_unit": profiles.dose_unit,
        "route": route_names(profiles.route),
        "duration": estimates.curves.problem.dosing.duration[samples.profile],
        "regimen": regimen_names(profiles.regimen),
        "tau": profiles.tau,
        "source": study.source.sources[samples.record],
        "PCSEQ": study.source.text("PCSEQ")[samples.record],
        "time_point": samples.label,
        "nominal_time": samples.nominal,
        "actual_time": samples.actual,
        "time": samples.time,
        "end_time": samples.end,
        "volume_ml": np.round(samples.volume * 1000, 9),
        "conc": samples.conc,
        "unit": samples.unit,
        "blq": samples.blq,
        "lloq": samples.lloq,
        "analysed_as": taken(estimates.analysis.conc, point),
        "in_lambda_z": taken(estimates.analysis.in_fit, point, False),
        "copied": samples.copied,
        "excluded": first_text(samples.excluded, profiles.not_done),
    }
    return frame_of(columns)


def rule_names(made: Corrections, problem: Problem) -> Array:
    """`SDT-2`, `LOQ1`."""
    names: Array = np.array([(step.single, step.repeated) for step in Step], dtype=object)
    rule = names[made.step, problem.dosing.repeated[made.profile].astype(int)]
    numbers = {blq: str(number) for number, blq in NUMBERED_BLQ_RULES.items()}
    blq_rule = np.array([f"LOQ{numbers.get(rules.blq, '')}" for rules in problem.rules], dtype=object)
    return np.where(rule == "LOQ", blq_rule[problem.rules_of[made.profile]], rule)


def corrections_table(estimates: Estimates) -> pd.DataFrame:
    study, problem = estimates.study, estimates.curves.problem
    made = estimates.analysis.corrections
    made = made.take(np.argsort(made.profile, kind="stable"))
    made = made.take(np.flatnonzero(study.profiles.not_done[made.profile] == ""))
    areas = {ALL_AREAS: "all", DOSING_INTERVAL: "dosing interval"} | {
        number: f"{np.nanmax(area.start, initial=0):g} to {np.nanmax(area.end, initial=0):g} h"
        for number, area in enumerate(problem.partial_areas)
    }
    # A mean of several animals has no one record.
    own = ~study.profiles.sparse[study.samples.profile]
    sample = taken(first_rows(estimates.curves.point_of, len(problem.samples.time), own), made.sample, NONE)
    columns = {
        "PCSEQ": taken(study.source.text("PCSEQ")[study.samples.record], sample, ""),
        "nominal_time": made.nominal,
        "rule": rule_names(made, problem),
        "area": np.array([areas[number] for number in sorted(areas)], dtype=object)[made.area - ALL_AREAS],
        "time_before": made.time_before,
        "time_after": made.time_after,
        "conc_before": made.conc_before,
        "conc_after": made.conc_after,
        "what": np.array([step.text for step in Step], dtype=object)[made.step],
    }
    return frame_of(_keys(study, made.profile) | columns)
