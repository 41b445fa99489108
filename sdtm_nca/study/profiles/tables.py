"""A study as the analysis needs it: one table of profiles and one of samples. Times are in hours."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from sdtm_nca.nca import NEAR_LIMIT, Bools, Codes, Floats, Ints
from sdtm_nca.plan import Analyte as Settings
from sdtm_nca.rows import (
    NONE,
    Array,
    Rows,
    Texts,
    by_group,
    first_number,
    first_rows,
    group_numbers,
    is_blank,
    known,
    occurring,
    only,
    per_distinct,
    per_group,
    representatives,
    taken,
    texts,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.doses.drugs import Role
from sdtm_nca.study.doses.table import DoseFacts, Doses
from sdtm_nca.study.doses.treatments import amount_texts, label_of
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.analytes import Analyte
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.thresholds import ONE_DOSE_HOURS
from sdtm_nca.terms import Regimen, Unit, amount_conversion, conversion, read_unit

# Why samples are in no profile.
PLACEBO = "on placebo or another drug"
UNDOSED = "of subjects not in EX"
UNMATCHED = "that match no dose"
TROUGH_ONLY = "at visits with too few samples for a profile"
NO_VOLUME = "of urine or other excreta without volumes"

BEFORE_TIME_ZERO = "A later predose sample stands for time 0"  # why a sample is in no curve


def unit_factors(
    source: Texts,
    target: Texts,
    molecular_weight: Floats,
    convert: Callable[[Unit, Unit, float], float] = conversion,
) -> Floats:
    """What converts each source unit to its target; missing where nothing does."""
    change = group_numbers(source, target, molecular_weight)
    first = representatives(change)
    factors = [convert(read_unit(source[n]), read_unit(target[n]), molecular_weight[n]) for n in first]
    return np.array(factors, dtype=float)[change]


@dataclass(frozen=True)
class Profiles(DoseFacts):
    """One for each subject or pool, analyte, specimen and dose."""

    subject: Ints
    cohort: Ints  # the subject, or what the pools of one group and sex share from day to day
    analyte: Ints
    specimen: Texts
    dose_row: Ints  # in the dose table, or NONE; for a pool, that of one member
    day: Floats  # the study day of the dose
    since_first: Floats
    visit: Texts
    epoch: Texts
    reference: Texts
    role: Codes
    parent: Ints  # the analyte that a metabolite derives from, or NONE
    fraction_unbound: Floats  # as the plan states it
    uses_nominal: Bools
    conc_unit: Texts
    collected: Bools  # over intervals, as urine is
    sparse: Bools  # the samples are of several subjects, and their means are analysed
    outside: Texts  # why the samples are no profile, and get no parameters
    not_done: Texts  # why no value can be reported
    judgement: Texts  # the reasons of the plan's overrides that are in force
    # These three, and their like among the samples, list the numbers of overrides: "2 5".
    overridden_by: Texts  # those in force
    reached_by: Texts  # those that select the profile or change a sample of it, in force or not
    refused_by: Texts

    @property
    def series(self) -> Ints:
        """Equal for the profiles that differ in their dose alone."""
        return group_numbers(self.cohort, self.analyte, self.specimen)

    @property
    def occasion(self) -> Ints:
        """Within a cohort, equal for the profiles of one dose."""
        return group_numbers(self.dose_number, self.stamp)

    @property
    def weighed(self) -> Bools:
        """The size of each collection is then a weight."""
        return self.collected & per_distinct(self.conc_unit, lambda text: read_unit(text).is_per_mass, bool)

    @property
    def regimen_label(self) -> Texts:
        """`DRUG 10 mg ORAL`."""
        return label_of(self.product, amount_texts(self.dose), self.dose_unit, self.route_text)


@dataclass(frozen=True)
class SampleRows(Rows):
    """One for each record and profile. The times of a collection are those of its start."""

    profile: Ints
    record: Ints
    subject: Ints
    dose_row: Ints  # the subject's own dose, even where the profile is a pool's
    linked_by: Texts  # the rule that found it
    repairs: Texts
    label: Texts
    nominal: Floats  # missing for an unscheduled sample
    actual: Floats  # missing where it is unknown or cannot be right
    time: Floats  # the one to analyse
    why_nominal: Texts  # where that is not the actual one
    since_first: Floats
    off_schedule: Bools  # too far from its planned time for a mean at that time
    from_infusion_end: Bools
    infusion_added: Floats  # the length of infusion that the planned time then holds
    nominal_end: Floats
    actual_end: Floats
    end: Floats
    volume: Floats  # in litres, or in kilograms if the concentration is per mass
    volume_record: Floats  # where another record gives the volume
    predose: Bools
    said_predose: Bools  # in words; a sample planned for 0 h may also be the first after a bolus
    copied: Bools  # a trough that also belongs to the neighbouring dose
    averaged: Bools
    imputed: Bools  # ADaM's copy of a BLQ record, with a number put in
    conc: Floats
    blq: Bools
    lloq: Floats
    above: Bools
    censored: Bools  # above the upper limit, and replaced or left out as the plan says
    unit: Texts
    excluded: Texts  # why the sample is left out
    fit_role: Codes
    corrected: Bools  # the plan has a baseline subtracted from it
    baseline: Floats
    in_baseline: Bools
    window: Floats  # by how much the protocol lets the sample be early or late, where it says so
    nominal_as_read: Floats  # these two are what overrides are matched to, before any time is set aside
    actual_as_read: Floats
    result_as_read: Floats  # before units are converted; minus infinity if BLQ, and infinity above the limit
    dropped_by: Texts
    barred_by: Texts  # from the terminal fit

    @property
    def conc_or_zero(self) -> Floats:
        """In a mean and in an amount, a BLQ result is 0."""
        return np.where(self.blq, 0.0, self.conc)

    @property
    def from_dose(self) -> Floats:
        """The same, less any baseline, and never negative."""
        change = np.where(self.in_baseline, 0.0, self.conc_or_zero - self.baseline)
        return np.where(self.corrected, np.maximum(change, 0), self.conc_or_zero)

    @property
    def has_result(self) -> Bools:
        usable: Bools = (known(self.conc) | self.blq | self.above) & is_blank(self.excluded)
        return usable

    def excluding(self, where: Bools, reason: str | Texts) -> Self:
        return self.changed(where & is_blank(self.excluded), excluded=reason)


@dataclass(frozen=True)
class Troughs(Rows):
    series: Ints
    since_first: Floats
    conc: Floats


@dataclass(frozen=True)
class NcaData:
    profiles: Profiles
    samples: SampleRows
    subjects: Subjects
    analytes: list[Analyte]
    source: Domain  # PC or ADNCA
    doses: Doses
    # The samples that are in no profile, by dose as well. Their rows count on from the last profile.
    other_visits: Profiles = field(default_factory=lambda: Profiles.of(0))
    other_samples: SampleRows = field(default_factory=lambda: SampleRows.of(0))

    def __len__(self) -> int:
        return len(self.profiles)

    @cached_property
    def whole(self) -> "NcaData":
        """With the samples that are in no profile, after the others."""
        visits, samples = (
            self.profiles.followed_by(self.other_visits),
            self.samples.followed_by(self.other_samples) if len(self.other_samples) else self.samples,
        )
        return NcaData(visits, samples, self.subjects, self.analytes, self.source, self.doses)

    @property
    def left_out(self) -> Texts:
        """For each record of the source that is in no profile, why."""
        why, others = texts(len(self.source)), self.other_samples
        why[others.record] = self.other_visits.outside[others.profile - len(self)]
        why[self.samples.record] = ""
        return why

    @property
    def treatment(self) -> Texts:
        return taken(self.doses.treatment, self.profiles.dose_row, "")

    @property
    def dose_level(self) -> Texts:
        return taken(self.doses.level, self.profiles.dose_row, "")

    @cached_property
    def planned_day(self) -> Floats:
        """The planned day of the dose: that of the samples in its first hours."""
        samples = self.samples
        early = (samples.nominal > 0) & (samples.nominal <= ONE_DOSE_HOURS) & ~samples.copied
        planned = only(early, self.source.number("PCNOMDY", "VISITDY")[samples.record])
        return first_number(by_group(planned, samples.profile, len(self), "min"), self.profiles.day)

    @property
    def period(self) -> Floats:
        return taken(self.doses.period, self.profiles.dose_row)

    @property
    def sequence(self) -> Texts:
        return taken(self.doses.sequence, self.profiles.dose_row, "")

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
    def is_unbound(self) -> Bools:
        unbound: Bools = np.array([analyte.is_unbound for analyte in self.analytes])[self.profiles.analyte]
        return unbound

    @property
    def molecular_weights(self) -> Floats:
        """The one at the top of the plan is the drug's, and no metabolite's."""
        own = np.array([analyte.own_molecular_weight for analyte in self.analytes])[self.profiles.analyte]
        return np.where(self.is_metabolite, own, self.setting(lambda settings: settings.molecular_weight))

    @property
    def troughs(self) -> Troughs:
        """The mean concentration just before each repeated dose, or at the end of its interval."""
        samples, visits = self.samples, self.profiles
        tau, later = visits.tau[samples.profile], (visits.regimen >= Regimen.REPEATED)[samples.profile]
        at_end = np.abs(samples.time - tau) <= NEAR_LIMIT * tau
        used = (at_end | (samples.predose & later)) & samples.has_result
        used &= np.isin(visits.outside, ["", TROUGH_ONLY])[samples.profile]
        hours = (visits.since_first[samples.profile] + at_end * tau)[used]
        series = visits.series[samples.profile][used]
        trough = group_numbers(series, np.round(hours / tau[used]))
        first = representatives(trough)
        return Troughs(series[first], hours[first], per_group(samples.from_dose[used], trough, "mean")[first])

    def with_rows(self, profiles: Profiles | None = None, samples: SampleRows | None = None) -> Self:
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

    def amount_factor(self, source: Ints, target: Ints) -> Floats:
        """The same for a concentration times the litres, or the kilograms, that it is per."""
        unit = self.profiles.conc_unit
        return unit_factors(unit[source], unit[target], self.molecular_weights[source], amount_conversion)

    def any_sample(self, where: Bools) -> Bools:
        """The profiles that have a sample for which the condition holds."""
        return occurring(self.samples.profile[where], len(self))

    def not_done(self, where: Bools, reason: str | Texts) -> Self:
        return self.with_rows(self.profiles.changed(where & (self.profiles.not_done == ""), not_done=reason))

    def set_aside(self, where: Bools, reason: str) -> Self:
        return self.with_rows(self.profiles.changed(where & (self.profiles.outside == ""), outside=reason))

    def sample_notes(self, notes: Notes) -> Notes:
        """Notes on the samples of profiles. They pass over the others, on which no parameter depends."""
        in_profile = (self.profiles.outside == "")[self.samples.profile]
        return notes.on(self.source, np.where(in_profile, self.samples.record, NONE))

    def profile_notes(self, notes: Notes) -> Notes:
        """Notes that count profiles, and name the first record of each."""
        first = first_rows(self.samples.profile, len(self), by=self.samples.copied)
        return self.sample_notes(notes).through(first, "profile")
