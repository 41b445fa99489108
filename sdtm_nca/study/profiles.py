"""A study as the analysis needs it: one table of profiles and one of samples. Times are in hours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Ints
from sdtm_nca.plan import Analyte as Settings
from sdtm_nca.study.analytes import Analyte
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import Array, Rows, Texts, count_in_group, first_rows, group_numbers, known, taken
from sdtm_nca.study.subjects import Subjects


class Role(IntEnum):
    """How the analyte stands to the treatment."""

    GIVEN = 0
    METABOLITE = 1
    UNCLEAR = 2


@dataclass(frozen=True)
class ProfileRows(Rows):
    """One for each subject or pool, analyte, specimen and dose."""

    subject: Ints
    cohort: Ints  # the subject, or what the pools of one group and sex share from day to day
    analyte: Ints
    specimen: Texts
    dose_number: Ints  # counts the subject's doses of this analyte's drug from 1
    dose_record: Ints
    stamp: Texts  # the dose's date and time, as recorded
    day: Floats  # the study day of the dose
    since_first: Floats
    timed: Bools  # the dose's time is known, so samples can have actual times
    visit: Texts
    epoch: Texts
    reference: Texts
    treatment: Texts
    treatment_unclear: Bools  # several were given, and nothing says which the analyte comes from
    form: Texts
    dose: Floats
    dose_unit: Texts
    route_text: Texts
    route: Codes
    assumed_bolus: Bools
    duration: Floats
    regimen: Codes
    tau: Floats
    dosed_for: Floats  # since the dose and its interval last changed
    interrupted: Bools  # a dose was missed or changed shortly before
    next_dose: Floats  # how long after this one
    next_timed: Bools  # its time was recorded
    role: Codes
    parent: Ints  # the analyte that a metabolite derives from, or NONE
    uses_nominal: Bools
    conc_unit: Texts
    collected: Bools  # over intervals, as urine is
    sparse: Bools  # the samples are of several subjects, and their means are analysed
    not_done: Texts  # why no value can be reported
    judgement: Texts  # the reasons of the plan's overrides

    @property
    def series(self) -> Ints:
        """Equal for the profiles that differ in their dose alone."""
        return group_numbers(self.cohort, self.analyte, self.specimen)


@dataclass(frozen=True)
class SampleRows(Rows):
    """One for each record and profile. The times of a collection are those of its start."""

    profile: Ints
    record: Ints
    subject: Ints
    label: Texts
    nominal: Floats  # missing for an unscheduled sample
    actual: Floats  # missing where it is unknown or cannot be right
    time: Floats  # the one to analyse
    since_first: Floats
    from_infusion_end: Bools
    nominal_end: Floats
    actual_end: Floats
    end: Floats
    volume: Floats  # in litres
    predose: Bools
    said_predose: Bools  # in words; a sample planned for 0 h may also be the first after a bolus
    copied: Bools  # a trough that also belongs to the neighbouring dose
    averaged: Bools
    conc: Floats
    blq: Bools
    lloq: Floats
    above: Bools
    unit: Texts
    excluded: Texts  # why the sample is left out
    fit_role: Codes

    @property
    def has_result(self) -> Bools:
        usable: Bools = (known(self.conc) | self.blq | self.above) & (self.excluded == "")
        return usable

    def excluding(self, where: Bools, reason: str | Texts) -> Self:
        return self.changed(where & (self.excluded == ""), excluded=reason)


@dataclass(frozen=True)
class Profiles:
    profiles: ProfileRows
    samples: SampleRows
    subjects: Subjects
    analytes: list[Analyte]
    source: Domain  # PC or ADNCA
    left_out: Texts  # for each record of the source that is in no profile, why

    def __len__(self) -> int:
        return len(self.profiles)

    def with_rows(self, profiles: ProfileRows | None = None, samples: SampleRows | None = None) -> Self:
        return replace(
            self,
            profiles=self.profiles if profiles is None else profiles,
            samples=self.samples if samples is None else samples,
        )

    def setting(self, read: Callable[[Settings], object], dtype: type = float) -> Array:
        """One of the plan's settings for each profile; as a number, it is missing where it is not given."""
        values: Array = np.array([read(analyte.settings) for analyte in self.analytes], dtype=dtype)
        return values[self.profiles.analyte]

    def any_sample(self, where: Bools) -> Bools:
        """The profiles that have a sample for which the condition holds."""
        found: Bools = np.bincount(self.samples.profile[where], minlength=len(self)) > 0
        return found

    def not_done(self, where: Bools, reason: str | Texts) -> Self:
        return self.with_rows(self.profiles.changed(where & (self.profiles.not_done == ""), not_done=reason))

    def keeping(self, profiles: Ints, why_not: str | Texts) -> Self:
        """These profiles alone, in this order."""
        position = np.full(len(self), -1)
        position[profiles] = np.arange(len(profiles))
        samples = replace(self.samples, profile=position[self.samples.profile])
        kept = samples.profile >= 0
        lost = (count_in_group(kept, samples.record) == 0) & ~samples.copied
        left_out = self.left_out.copy()
        left_out[samples.record[lost]] = np.broadcast_to(why_not, len(self))[self.samples.profile[lost]]
        return replace(
            self, profiles=self.profiles.take(profiles), samples=samples.take(kept), left_out=left_out
        )

    def sample_notes(self, notes: Notes) -> Notes:
        return notes.on(self.source, self.samples.record)

    def profile_notes(self, notes: Notes) -> Notes:
        """Notes that count profiles, and name the first record of the first."""
        first = first_rows(self.samples.profile, len(self), ~self.samples.copied)
        return replace(notes.on(self.source, taken(self.samples.record, first, 0)), noun="profile")
