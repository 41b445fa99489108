"""A study as the analysis needs it: one table of profiles and one of samples. Times are in hours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np

from sdtm_nca.nca import NEAR_LIMIT, Bools, Codes, Floats, Ints
from sdtm_nca.plan import Analyte as Settings
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.measurements.analytes import Analyte
from sdtm_nca.study.measurements.subjects import Subjects
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import (
    Array,
    Rows,
    Texts,
    count_in_group,
    first_rows,
    group_numbers,
    known,
    occurring,
    per_distinct,
    per_group,
    representatives,
    taken,
    texts,
)
from sdtm_nca.terms import Regimen, conversion, read_unit


def unit_factors(source: Texts, target: Texts, molecular_weight: Floats) -> Floats:
    """What converts each source unit to its target; missing where nothing does."""
    change = group_numbers(source, target, molecular_weight)
    first = representatives(change)
    factors = [conversion(read_unit(source[n]), read_unit(target[n]), molecular_weight[n]) for n in first]
    return np.array(factors, dtype=float)[change]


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
    unknown_route: Bools
    duration: Floats
    regimen: Codes
    regimen_stated: Bools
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

    @property
    def occasion(self) -> Ints:
        """Within a cohort, equal for the profiles of one dose."""
        return group_numbers(self.dose_number, self.stamp)

    @property
    def regimen_label(self) -> Texts:
        """`DRUG 10 mg ORAL`."""
        amount = per_distinct(self.dose, lambda dose: "" if np.isnan(dose) else f"{dose:g}", object)
        words = self.treatment + " " + amount + " " + self.dose_unit + " " + self.route_text
        return per_distinct(words, lambda text: " ".join(text.split()), object)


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
    why_nominal: Texts  # where that is not the actual one
    since_first: Floats
    from_infusion_end: Bools
    nominal_end: Floats
    actual_end: Floats
    end: Floats
    volume: Floats  # in litres
    volume_record: Floats  # where another record gives the volume
    predose: Bools
    said_predose: Bools  # in words; a sample planned for 0 h may also be the first after a bolus
    own_dose: Floats  # these two are of an animal whose profile is its pool's
    own_stamp: Texts
    copied: Bools  # a trough that also belongs to the neighbouring dose
    averaged: Bools
    conc: Floats
    blq: Bools
    lloq: Floats
    above: Bools
    censored: Bools  # above the upper limit, and replaced or left out as the plan says
    unit: Texts
    excluded: Texts  # why the sample is left out
    fit_role: Codes
    window: Floats  # by how much the protocol lets the sample be early or late, where it says so
    nominal_as_read: Floats  # these two are what overrides are matched to, before any time is set aside
    actual_as_read: Floats

    @property
    def conc_or_zero(self) -> Floats:
        """In a mean and in an amount, a BLQ result is 0."""
        return np.where(self.blq, 0.0, self.conc)

    @property
    def has_result(self) -> Bools:
        usable: Bools = (known(self.conc) | self.blq | self.above) & (self.excluded == "")
        return usable

    def excluding(self, where: Bools, reason: str | Texts) -> Self:
        return self.changed(where & (self.excluded == ""), excluded=reason)


@dataclass(frozen=True)
class Troughs(Rows):
    series: Ints
    since_first: Floats
    conc: Floats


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

    @property
    def analyte_names(self) -> Texts:
        return np.array([analyte.name for analyte in self.analytes], dtype=object)[self.profiles.analyte]

    @property
    def analyte_codes(self) -> Texts:
        return np.array([analyte.code for analyte in self.analytes], dtype=object)[self.profiles.analyte]

    @property
    def times_used(self) -> Texts:
        """Of the samples after the dose."""
        samples = self.samples
        counts = samples.has_result & ~samples.predose
        clocked = known(samples.actual) & ~self.profiles.uses_nominal[samples.profile]
        kind = self.any_sample(counts & clocked) + 2 * self.any_sample(counts & ~clocked)
        return np.array(["NONE", "ACTUAL", "NOMINAL", "ACTUAL AND NOMINAL"], dtype=object)[kind]

    @property
    def is_metabolite(self) -> Bools:
        derived: Bools = self.profiles.role == Role.METABOLITE
        return derived

    @property
    def molecular_weights(self) -> Floats:
        """The one at the top of the plan is the drug's, and no metabolite's."""
        own = np.array([analyte.own_molecular_weight for analyte in self.analytes])[self.profiles.analyte]
        return np.where(self.is_metabolite, own, self.setting(lambda settings: settings.molecular_weight))

    @property
    def troughs(self) -> Troughs:
        """The mean concentration just before each repeated dose, or at the end of its interval."""
        samples, profiles = self.samples, self.profiles.take(self.samples.profile)
        at_end = np.abs(samples.time - profiles.tau) <= NEAR_LIMIT * profiles.tau
        used = (at_end | (samples.predose & (profiles.regimen >= Regimen.REPEATED))) & samples.has_result
        hours = (profiles.since_first + at_end * profiles.tau)[used]
        series = self.profiles.series[samples.profile][used]
        trough = group_numbers(series, np.round(hours / profiles.tau[used]))
        first = representatives(trough)
        return Troughs(
            series[first], hours[first], per_group(samples.conc_or_zero[used], trough, "mean")[first]
        )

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

    def concentration_factor(self, source: Ints, target: Ints | str) -> Floats:
        """From the unit of each source profile to that of its target profile, or to a named unit."""
        ours, weight = self.profiles.conc_unit[source], self.molecular_weights[source]
        theirs = texts(len(ours), target) if isinstance(target, str) else self.profiles.conc_unit[target]
        return unit_factors(ours, theirs, weight)

    def any_sample(self, where: Bools) -> Bools:
        """The profiles that have a sample for which the condition holds."""
        return occurring(self.samples.profile[where], len(self))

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
