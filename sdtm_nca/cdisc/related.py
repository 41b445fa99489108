"""The datasets that go with PP: SUPPPP, RELREC and POOLDEF."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.pp import (
    analysis_methods,
    as_reported,
    group_ids,
    number_texts,
    owner_columns,
    sequence_numbers,
    timing_columns,
)
from sdtm_nca.cdisc.transport_text import in_parts
from sdtm_nca.estimates import Estimates, ParameterRows
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import (
    Rows,
    Texts,
    group_numbers,
    known,
    match,
    occurring,
    per_distinct,
    repeated_rows,
    representatives,
    taken,
    texts,
)
from sdtm_nca.study import Domain, NcaData, pool_members
from sdtm_nca.terms import Guide, Standard, definitions, variables_in_any_guide

_MOST_PARTS = 10  # QNAM has room for one digit
# The qualifier for each variable that some guides lack. A QNAM must not be the name of a variable of SDTM.
# PPNOMDY needs none, because VISITDY holds the same day.
QUALIFIER_FOR = {"PPANMETH": "PPAUCMT", "EPOCH": "PPEPOCH", "PPTPTREF": "PPDOSRF", "PPNOMLBL": "PPDAYLB"}


@dataclass(frozen=True)
class Qualifiers(Rows):
    profile: Ints
    variable: Texts
    key: Texts
    name: Texts
    label: Texts
    value: Texts
    origin: Texts


def supppp_dataset(estimates: Estimates, rows: ParameterRows, guide: Guide, digits: int) -> Dataset:
    data = estimates.data
    sequence, reported = sequence_numbers(rows, data), occurring(rows.profile, len(data))

    def of_profiles(name: str, label: str, value: Texts, origin: str) -> Qualifiers:
        profile = np.flatnonzero(reported & (value != ""))
        key, value = group_ids(data)[profile], value[profile]
        return Qualifiers.of(
            len(key),
            profile=profile,
            variable="PPGRPID",
            key=key,
            name=name,
            label=label,
            value=value,
            origin=origin,
        )

    def of_records(name: str, label: str, value: Texts, origin: str = "Derived") -> Qualifiers:
        row = np.flatnonzero(value != "")
        profile, key = rows.profile[row], sequence[row].astype(str)
        return Qualifiers.of(
            len(row),
            profile=profile,
            variable="PPSEQ",
            key=key,
            name=name,
            label=label,
            value=value[row],
            origin=origin,
        )

    def in_place_of(variable: str) -> Qualifiers:
        name, label = QUALIFIER_FOR[variable], variables_in_any_guide("PP")[variable].label
        if variable == "PPANMETH":
            return of_records(name, label, analysis_methods(estimates, rows).cells(), "Assigned")
        return of_profiles(name, label, timing.get(variable, texts(len(data))), "Assigned")

    timing = timing_columns(data, guide.standard)
    found = Qualifiers.joined(
        [
            *(
                in_place_of(name)
                for name in QUALIFIER_FOR
                if name not in definitions()[guide, "PP"].variables
            ),
            of_profiles("PPTIMES", "Sampling Times Used", data.times_used, "Derived"),
            of_profiles(
                "PPOVRSN", "Reason for Override in Analysis Plan", data.profiles.judgement, "Assigned"
            ),
            of_records("PPFLAG", "Acceptance Flag", rows.flag),
            of_records("PPSE", "Standard Error in Standard Units", _standard_errors(estimates, rows, digits)),
        ]
    )
    found = _continued(found.take(np.argsort(found.profile, kind="stable")))
    columns = {
        **owner_columns(data, data.profiles.subject[found.profile]),
        "RDOMAIN": "PP",
        "IDVAR": found.variable,
        "IDVARVAL": found.key,
        "QNAM": found.name,
        "QLABEL": found.label,
        "QVAL": found.value,
        "QORIG": per_distinct(found.origin, str.upper, object)
        if guide.standard is Standard.SEND
        else found.origin,
    }
    return Dataset.of("SUPPPP", guide, columns)


def _standard_errors(estimates: Estimates, rows: ParameterRows, digits: int) -> Texts:
    sparse, errors = estimates.data.profiles.sparse, texts(len(rows))
    if sparse.any():
        every, ours = estimates.rows.take(sparse[estimates.rows.profile]), rows.take(sparse[rows.profile])
        error = taken(every.value, match([ours.profile, ours.code + "SE"], [every.profile, every.code]))
        errors[sparse[rows.profile]] = number_texts(as_reported(error, ours.parameter, digits))
    return errors


def _continued(found: Qualifiers) -> Qualifiers:
    """A text that is too long goes on in QNAM1, QNAM2 and so on."""
    parts = {text: in_parts(text) for text in set(found.value)}
    if all(len(each) == 1 for each in parts.values()):
        return found
    row, part = repeated_rows(
        per_distinct(found.value, lambda text: min(len(parts[text]), _MOST_PARTS), np.intp)
    )
    found = found.take(row)
    pieces = [
        " ".join(parts[text][number:]) if number == _MOST_PARTS - 1 else parts[text][number]
        for text, number in zip(found.value, part, strict=True)
    ]
    name = np.where(part > 0, found.name + part.astype(str).astype(object), found.name)
    return found.changed(np.ones(len(found), dtype=bool), name=name, value=np.array(pieces, dtype=object))


def relrec_dataset(data: NcaData, reported: Bools, guide: Guide) -> Dataset:
    """One relation for each profile that has PP records, and whose PC records have a PCSEQ."""
    samples = data.samples.take(reported[data.samples.profile])
    measured = known(samples.volume_record)
    record = np.concatenate([samples.record, samples.volume_record[measured].astype(np.intp)])
    profile, subject = (np.concatenate([each, each[measured]]) for each in (samples.profile, samples.subject))
    sequence = data.source.text("PCSEQ")[record]
    linked = np.flatnonzero(sequence != "")
    linked = linked[
        np.sort(representatives(group_numbers(profile[linked], subject[linked], sequence[linked])))
    ]
    related, ids = np.unique(profile[linked]), group_ids(data)

    profile = np.concatenate([profile[linked], related])
    order, is_pc = np.argsort(profile, kind="stable"), np.arange(len(profile)) < len(linked)
    columns = {
        **owner_columns(data, np.concatenate([subject[linked], data.profiles.subject[related]])),
        "RDOMAIN": np.where(is_pc, "PC", np.array("PP", dtype=object)),
        "IDVAR": np.where(is_pc, "PCSEQ", np.array("PPGRPID", dtype=object)),
        "IDVARVAL": np.concatenate([sequence[linked], ids[related]]),
        "RELID": ids[profile],
    }
    return Dataset.of("RELREC", guide, {name: values[order] for name, values in columns.items()})


def pooldef_dataset(data: NcaData, given: Domain, guide: Guide) -> Dataset:
    pool, member = pool_members(data, given)
    return Dataset.of("POOLDEF", guide, owner_columns(data, pool) | {"USUBJID": member})
