"""The two tables that every kind of input fills. Clock times are in seconds, and other times in hours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Ints
from sdtm_nca.rows import Rows, Texts, known
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.parsing.analytes import Analyte
from sdtm_nca.study.parsing.clocks import DAY, HOUR
from sdtm_nca.study.parsing.results import Results
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.thresholds import ONE_DOSE_HOURS


@dataclass(frozen=True)
class Draws(Results):
    """A row for each record of a concentration. The times of a collection are those of its start."""

    record: Ints
    subject: Ints
    study: Ints
    analyte: Ints
    specimen: Texts
    collected: Bools  # over an interval, as urine is
    series: Ints  # equal for one subject, analyte and specimen
    excluded: Texts
    said_metabolite: Bools
    averaged: Bools
    copied: Bools
    imputed: Bools  # ADaM's copy of a BLQ record, with a number put in
    volume: Floats  # in litres, or in kilograms if the concentration is per mass
    volume_record: Floats

    label: Texts
    visit: Texts
    visit_number: Floats
    epoch: Texts
    occasion: Ints  # equal for records with the same visit and reference; NONE if they state neither

    nominal: Floats
    nominal_end: Floats
    rival: Floats  # the planned time by PCTPT or PCTPTNUM, where that contradicts PCELTM
    rival_in_words: Bools
    day_named: Texts
    names_day: Bools  # the planned time may count from the start of the day that the record names
    window: Floats  # by how much the protocol lets the sample be early or late, where it says so
    predose: Bools
    said_predose: Bools  # in words; a sample planned for 0 h may also be the first after a bolus
    from_infusion_end: Bools
    infusion_added: Floats  # the length of infusion that the planned time then holds
    planned_infusion: Floats  # its length, where the time point shows it

    clock: Floats  # midnight where only the date is known
    timed: Bools
    end_clock: Floats
    dated_at_end: Bools  # a collection whose one date is that of its end
    zoned: Bools  # the clock allows for summer time
    usual_time: Floats  # the time of day at which the subject is dosed
    reference: Floats  # PCRFTDTC
    reference_timed: Bools
    reference_name: Texts  # PCTPTREF

    exposure: Ints  # these four are stated by ADNCA, whose records name their dose
    actual: Floats
    actual_end: Floats
    since_first: Floats

    stream: Ints  # the doses of this analyte's drug in this subject; the later stages fill these in
    dose: Ints
    linked_by: Texts
    repairs: Texts
    clock_is_wrong: Bools

    @property
    def has_result(self) -> Bools:
        return known(self.conc) | self.blq | self.above

    @property
    def measurable(self) -> Bools:
        return (self.conc > 0) | self.above

    @cached_property
    def after_dose(self) -> Bools:
        return (self.nominal > 0) & ~self.predose

    @cached_property
    def early(self) -> Bools:
        """Planned for the first hours after a dose, when only that dose can be meant."""
        return self.after_dose & (self.nominal <= ONE_DOSE_HOURS) & np.isnan(self.nominal_end)

    @cached_property
    def leeway(self) -> Floats:
        """The hours by which a sample can miss a dose and still plainly belong to it."""
        return np.where(self.timed, 0.0, 24.0) + np.fmax(ONE_DOSE_HOURS, self.nominal / 4)

    @cached_property
    def dose_time(self) -> Floats:
        """When the dose was, if the sample was on time."""
        return self.dose_time_by(np.where(self.dated_at_end, self.nominal_end, self.nominal))

    def dose_time_by(self, nominal: Floats) -> Floats:
        """For a sample with a date alone, the dose is put at the subject's usual time of day."""
        days_later = np.floor((self.usual_time + np.maximum(nominal, 0) * HOUR) / DAY)
        return np.where(
            self.timed, self.clock - nominal * HOUR, self.clock - days_later * DAY + self.usual_time
        )


@dataclass(frozen=True)
class Exposure(Rows):
    """A row for each pair of a subject and one of its dosing records, which can stand for many doses."""

    subject: Ints
    record: Ints
    rank: Ints  # orders the records that have no date, or one time
    product: Texts  # EXTRT
    course: Ints  # equal for one subject's records of one product
    active: Bools  # not placebo, and not missed
    dose: Floats
    dose_unit: Texts
    route: Codes
    route_text: Texts
    assumed_bolus: Bools
    unknown_route: Bools
    duration: Floats
    form: Texts
    fasting: Texts
    category: Texts
    visit: Texts
    visit_number: Floats
    epoch: Texts
    stated_period: Floats

    stamp: Texts  # the start and the end, as recorded
    end_stamp: Texts
    clock: Floats
    timed: Bools
    end_clock: Floats  # infinite while dosing goes on
    end_timed: Bools
    time_of_day: Floats  # where words such as "evening" give it
    interval: Floats
    repeats: Bools  # the record stands for a dose at every interval from its start to its end

    stated_number: Floats  # these are stated by ADNCA
    stated_hour: Floats  # from the first dose, which can be that of its period
    stated_regimen: Floats
    stated_dosed_for: Floats
    stated_treatment: Texts
    stated_sequence: Texts


@dataclass(frozen=True)
class Records:
    """A study after stage 1."""

    subjects: Subjects
    analytes: list[Analyte]
    first_day: Floats  # the midnight that starts each subject's day 1
    draws: Draws
    exposure: Exposure
    source: Domain  # PC or ADNCA
    dose_source: Domain  # EX or ADNCA

    @property
    def is_adnca(self) -> bool:
        """Then each sample names its dose, and states its times from it."""
        return self.source is self.dose_source
