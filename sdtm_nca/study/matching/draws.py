"""The PC records that measure an analyte, with what they say about the time of their dose."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.matching.time_of_day import dose_times, usual_time_of_day
from sdtm_nca.study.measurements.results import Results
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import (
    Rows,
    by_group,
    count_in_group,
    first_number,
    first_rows,
    group_numbers,
    known,
    only,
    per_group,
    taken,
)
from sdtm_nca.study.times.clocks import DAY, HALF_DAY, HOUR, MORNING, Clock
from sdtm_nca.study.times.schedule import Schedule, read_schedule
from sdtm_nca.study.times.timeline import Timeline

_COLLECTIONS_AGREE = 0.75  # the share of the collections that must fit a date at their end
_POINTS_ON_ONE_CLOCK = 3  # so many time points cannot have been drawn in one minute
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Draws(Rows):
    subject: Ints
    analyte: Ints
    series: Ints  # equal for one subject, analyte and specimen
    nominal: Floats  # from the start of the dose to the moment that PCDTC records
    predose: Bools
    clock: Floats
    timed: Bools
    dated_at_end: Bools  # a collection whose PCDTC is its end
    dose_time: Floats  # when the dose was, if the sample was on time
    reference: Floats  # PCRFTDTC, at the usual time of day if it has none
    has_result: Bools
    measurable: Bools

    @property
    def after_dose(self) -> Bools:
        return (self.nominal > 0) & ~self.predose

    @property
    def leeway(self) -> Floats:
        """The hours by which a sample can miss a dose and still plainly belong to it."""
        return np.where(self.timed, 0.0, 24.0) + np.fmax(HALF_DAY, self.nominal / 4)

    @property
    def early(self) -> Bools:
        """Planned for the first hours after a dose, when only that dose can be meant."""
        return self.after_dose & (self.nominal <= HALF_DAY)

    def counted_from_later(self, hours: Floats) -> Self:
        """With planned times that count from so much later. PCRFTDTC then says nothing of the dose."""
        return replace(
            self,
            nominal=self.nominal - hours,
            dose_time=self.dose_time + hours * HOUR,
            reference=only(hours <= 0, self.reference),
        )


@dataclass(frozen=True)
class _DoseFit:
    doses: Doses
    subject: Ints
    drawn: Clock
    usual: Floats

    def misfit(self, nominal: Floats) -> Floats:
        return self.doses.nearest(self.subject, dose_times(self.drawn, nominal, self.usual))[1]

    def since_dose(self, nominal: Floats) -> Floats:
        start = dose_times(self.drawn, nominal, self.usual)
        since: Floats = start - taken(self.doses.clock, self.doses.around(self.subject, start)[0])
        return since / HOUR


def read_draws(
    pc: Domain,
    subject: Ints,
    analyte: Ints,
    results: Results,
    timeline: Timeline,
    exposure: Exposure,
    doses: Doses,
    plan: Plan,
    notes: Notes,
) -> tuple[Draws, Schedule]:
    """`doses` are all of each subject's doses, whatever the treatment."""
    count = len(timeline.first_day)
    series = group_numbers(subject, analyte, pc.upper("PCSPEC"))
    first_dose = first_rows(doses.stream, count, exposure.active[doses.exposure])
    usual = first_number(taken(doses.clock, first_dose) % DAY, MORNING)[subject]
    drawn = timeline.drawn.untimed(_placeholders(pc, timeline.drawn, series, notes))
    fit = _DoseFit(doses, subject, drawn, usual)
    schedule = read_schedule(pc, series, drawn, fit, plan, notes)
    infusion = np.nan_to_num(by_group(exposure.duration, exposure.subject, count, "median"))[subject]
    start, end = (hours + schedule.from_infusion_end * infusion for hours in (schedule.nominal, schedule.end))

    # A collection with one date may have it from its start or from its end.
    one_date = known(end) & np.isnan(timeline.collected_until.seconds)
    at_end = one_date.any() and (fit.misfit(end) <= fit.misfit(start))[one_date].mean() >= _COLLECTIONS_AGREE
    nominal = np.where(one_date & at_end, end, start)
    unclocked = ~taken(doses.scheduled, first_dose, False)[subject] & np.isnan(end)
    usual = usual_time_of_day(subject, drawn, only(unclocked, nominal), usual)
    reference = timeline.reference.seconds + usual * ~timeline.reference.timed
    draws = Draws(
        subject=subject,
        analyte=analyte,
        series=series,
        nominal=nominal,
        predose=schedule.predose | ((nominal == 0) & np.isnan(end) & ~schedule.from_infusion_end),
        clock=drawn.seconds,
        timed=drawn.timed,
        dated_at_end=one_date & at_end,
        dose_time=np.where(known(drawn.seconds), dose_times(drawn, nominal, usual), reference),
        reference=reference,
        has_result=known(results.conc) | results.blq | results.above,
        measurable=(results.conc > 0) | results.above,
    )
    return draws, schedule


def _placeholders(pc: Domain, drawn: Clock, series: Ints, notes: Notes) -> Bools:
    """Times of day that are no readings of a clock: many different time points share them."""
    point = group_numbers(pc.text("PCELTM"), pc.upper("PCTPT"), pc.number("PCTPTNUM"))
    on_one_clock = per_group(only(drawn.timed, point), group_numbers(series, drawn.seconds), "nunique")
    time_of_day = group_numbers(only(drawn.timed, drawn.seconds % DAY))
    in_series = group_numbers(series, time_of_day)
    shared = count_in_group(on_one_clock >= _POINTS_ON_ONE_CLOCK, in_series) > 0
    # Where nearly all samples have one time of day, time points with one date give it away.
    on_one_day = per_group(only(drawn.timed, point), group_numbers(time_of_day, drawn.seconds), "nunique")
    usual = count_in_group(drawn.timed, time_of_day) > _NEARLY_ALL * drawn.timed.sum()
    given_away = count_in_group(on_one_day >= _POINTS_ON_ONE_CLOCK, time_of_day) > 0
    placeholder: Bools = drawn.timed & (shared | (usual & given_away))
    notes.warn(
        "placeholder-time",
        placeholder,
        "PCDTC gives different time points the same time of day. Used their dates and nominal times.",
        "For actual times, record them in PCDTC.",
    )
    return placeholder
