"""The profiles and the samples that each message of a run is about."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.cdisc import WarningOnPp
from sdtm_nca.nca import Bools
from sdtm_nca.report.run import Run
from sdtm_nca.rows import Texts, first_rows, occurring, taken, texts
from sdtm_nca.study import NcaData, Note, Study, domain_of


@dataclass(frozen=True)
class Concerns:
    """Each text lists positions among the run's messages: " 0 3"."""

    profiles: Texts
    samples: Texts


def concerns_of(run: Run) -> Concerns:
    data = run.estimates.data
    of_profiles, of_samples = texts(len(data)), texts(len(data.samples))
    for number, note in enumerate(run.messages):
        if isinstance(note, WarningOnPp):
            of_profiles[occurring(note.profiles, len(data))] += f" {number}"
        if not isinstance(note, Note):
            continue
        if note.domain != data.source.name:
            of_profiles[_through_doses_or_subjects(run.study, data, note)] += f" {number}"
        elif note.noun == "profile":
            of_profiles[_by_first_record(data, note)] += f" {number}"
        else:
            named = np.isin(data.samples.record, note.records) | np.isin(
                data.samples.volume_record, note.records
            )
            of_samples[named] += f" {number}"
            of_profiles[data.any_sample(named)] += f" {number}"
    return Concerns(of_profiles, of_samples)


def _by_first_record(data: NcaData, note: Note) -> Bools:
    """The record that names a profile can be a trough, which its neighbour only borrows."""
    samples = data.samples
    owner = samples.profile[first_rows(samples.record, len(data.source), by=samples.copied)[note.records]]
    return occurring(owner[np.isin(note.records, samples.record)], len(data))


def _through_doses_or_subjects(study: Study, data: NcaData, note: Note) -> Bools:
    """A record of EX concerns the profiles of its doses. Failing that, a record concerns its subject's."""
    samples, records, on_doses = data.samples, note.records, np.zeros(len(data.samples), dtype=bool)
    if note.domain == "EX":
        dosed_by = np.where(samples.copied, -1, taken(data.doses.record, samples.dose_row, -1))
        on_doses, records = np.isin(dosed_by, records), np.setdiff1d(records, dosed_by)
    names = domain_of(study, note.domain.lower()).take(records).text("USUBJID", "POOLID")
    is_named = np.isin(data.subjects.name, names)
    return data.any_sample(on_doses | is_named[samples.subject]) | is_named[data.profiles.subject]
