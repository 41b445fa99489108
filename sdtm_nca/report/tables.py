"""The tables that let a reader follow a run: parameters, samples, corrections and messages."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from sdtm_nca.cdisc import group_ids, owner_columns
from sdtm_nca.estimates import Estimates, listed_parameters
from sdtm_nca.formats import Column
from sdtm_nca.messages import Message
from sdtm_nca.nca import ALL_AREAS, DOSING_INTERVAL, NUMBERED_BLQ_RULES, Corrections, Ints, Problem, Step
from sdtm_nca.rows import (
    NONE,
    Array,
    Columns,
    Texts,
    first_rows,
    first_text,
    frame_of,
    group_numbers,
    only,
    per_distinct,
    representatives,
    spread,
    spread_all,
    taken,
    texts,
)
from sdtm_nca.study import NcaData, Note, Study, domain_of
from sdtm_nca.terms import regimen_names, route_names


def _keys(data: NcaData, profile: Ints) -> Columns:
    """Named as in PP, so that the tables join to it."""
    profiles = data.profiles
    owner = owner_columns(data, profiles.subject)
    if not (owner["POOLID"] != "").any():
        del owner["POOLID"]
    keys = owner | {
        "PPGRPID": np.where(profiles.outside == "", group_ids(data), ""),
        "PPCAT": data.analyte_names,
        "PPSPEC": profiles.specimen,
        "PPRFTDTC": profiles.stamp,
        "dose_number": profiles.dose_number,
    }
    return spread_all(keys, profile)


def parameter_columns(estimates: Estimates) -> Columns:
    rows, listed = estimates.rows, listed_parameters()
    return _keys(estimates.data, rows.profile) | {
        "PPTESTCD": Column("", [each.code for each in listed], rows.parameter),
        "PPTEST": Column("", [each.name for each in listed], rows.parameter),
        **{
            name: getattr(rows, name) for name in ("start", "end", "value", "unit", "reason", "flag", "in_pp")
        },
    }


def sample_columns(estimates: Estimates) -> Columns:
    """The samples of the profiles, and then those that are in none."""
    data = estimates.data.whole
    samples, visits, profile = data.samples, data.profiles, data.samples.profile
    point = np.append(estimates.curves.point_of, np.full(len(estimates.data.other_samples), NONE))
    dosed = visits.dose_row != NONE
    of_dose = {
        "treatment": data.treatment,
        "product": visits.product,
        "dose": visits.dose,
        "dose_unit": visits.dose_unit,
        "route": np.where(dosed, route_names(visits.route), ""),
        "duration": np.append(estimates.curves.problem.dosing.duration, estimates.data.other_visits.duration),
        "regimen": np.where(dosed, regimen_names(visits.regimen), ""),
        "tau": visits.tau,
    }
    weighed, size = visits.weighed[profile], np.round(samples.volume * 1000, 9)
    outside = np.where(visits.outside == "", "", "In no profile, as one of the records " + visits.outside)
    return _keys(data, profile) | {
        "USUBJID": spread(data.subjects.usubjid, samples.subject),
        **spread_all(of_dose, profile),
        "source": data.source.sources[samples.record],
        "PCSEQ": data.source.text("PCSEQ")[samples.record],
        "time_point": samples.label,
        "nominal_time": samples.nominal,
        "actual_time": samples.actual,
        "time": samples.time,
        "end_time": samples.end,
        "volume_ml": only(~weighed, size),
        **({"weight_g": only(weighed, size)} if weighed.any() else {}),
        "conc": samples.conc,
        "unit": samples.unit,
        "blq": samples.blq,
        "lloq": samples.lloq,
        **({"baseline": samples.baseline} if samples.corrected.any() else {}),
        "analysed_as": taken(estimates.solution.conc, point),
        "in_lambda_z": taken(estimates.solution.in_fit, point, False),
        "copied": samples.copied,
        "excluded": first_text(samples.excluded, first_text(outside, visits.not_done)[profile]),
        "linked_by": samples.linked_by,
        "repairs": samples.repairs,
    }


def rule_names(made: Corrections, problem: Problem) -> Array:
    """`SDT-2`, `LOQ1`."""
    names: Array = np.array([(step.single, step.repeated) for step in Step], dtype=object)
    rule = names[made.step, problem.dosing.repeated[made.profile].astype(int)]
    numbers = {blq: str(number) for number, blq in NUMBERED_BLQ_RULES.items()}
    blq_rule = np.array([f"LOQ{numbers.get(rules.blq, '')}" for rules in problem.rules], dtype=object)
    return np.where(rule == "LOQ", blq_rule[problem.rules_of[made.profile]], rule)


def corrections_table(estimates: Estimates) -> pd.DataFrame:
    data, problem = estimates.data, estimates.curves.problem
    made = estimates.solution.corrections
    made = made.take(np.argsort(made.profile, kind="stable"))
    made = made.take(np.flatnonzero(data.profiles.not_done[made.profile] == ""))
    areas = {ALL_AREAS: "all", DOSING_INTERVAL: "dosing interval"} | {
        number: f"{np.nanmax(area.start, initial=0):g} to {np.nanmax(area.end, initial=0):g} h"
        for number, area in enumerate(problem.partial_areas)
    }
    # A mean of several animals has no one record.
    own = ~data.profiles.sparse[data.samples.profile]
    sample = taken(first_rows(estimates.curves.point_of, len(problem.samples.time), own), made.sample, NONE)
    columns = {
        "PCSEQ": taken(data.source.text("PCSEQ")[data.samples.record], sample, ""),
        "nominal_time": made.nominal,
        "rule": rule_names(made, problem),
        "area": np.array([areas[number] for number in sorted(areas)], dtype=object)[made.area - ALL_AREAS],
        "time_before": made.time_before,
        "time_after": made.time_after,
        "conc_before": made.conc_before,
        "conc_after": made.conc_after,
        "what": np.array([step.text for step in Step], dtype=object)[made.step],
    }
    return frame_of(_keys(data, made.profile) | columns)


def messages_table(study: Study, messages: Sequence[Message]) -> pd.DataFrame:
    """A row for each message and each of its records. Only the first row of a message has its words."""
    parts = [frame_of(_message_rows(study, number, message)) for number, message in enumerate(messages, 1)]
    names = ["message", "severity", "code", "source", "record", "USUBJID", "sequence", "text", "remedy"]
    return pd.concat(parts, ignore_index=True)[names] if parts else pd.DataFrame(columns=names)


def _message_rows(study: Study, number: int, message: Message) -> dict[str, Array]:
    places = {
        "source": texts(1, message.place),
        "record": np.full(1, np.nan),
        "USUBJID": texts(1),
        "sequence": texts(1),
    }
    if isinstance(message, Note):
        domain, records = domain_of(study, message.domain.lower()), np.unique(message.records)
        named = domain.take(records)
        places = {
            "source": named.sources,
            "record": domain.places_in_file(records).astype(float),
            "USUBJID": named.text("USUBJID", "POOLID"),
            "sequence": named.text(domain.sequence_variable),
        }
    count = len(places["source"])
    words = {
        name: np.append(texts(1, getattr(message, name)), texts(count - 1)) for name in ("text", "remedy")
    }
    kind = {"severity": texts(count, message.severity.value), "code": texts(count, message.code)}
    return {"message": np.full(count, number)} | kind | places | words


def listed_by_profile(profile: Ints, words: Texts, count: int) -> Texts:
    """For each profile, its distinct words."""
    rows = np.flatnonzero(words != "")
    rows = rows[np.sort(representatives(group_numbers(profile[rows], words[rows])))]
    rows = rows[np.argsort(profile[rows], kind="stable")]
    starts = np.flatnonzero(np.diff(profile[rows], prepend=NONE))
    said, listed = words[rows].tolist(), texts(count)
    joined = np.array(
        ["; ".join(said[a:b]) for a, b in pairwise([*starts.tolist(), len(rows)])], dtype=object
    )
    # One text can hold several words, so they may still repeat.
    listed[profile[rows[starts]]] = per_distinct(
        joined, lambda text: "; ".join(dict.fromkeys(text.split("; "))), object
    )
    return listed
