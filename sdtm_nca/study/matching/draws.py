"""The PC records that measure an analyte, with what they say about the time of their dose."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.exposure import Exposure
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
from sdtm_nca.study.times.clocks import DAY, HOUR, Clock
from sdtm_nca.study.times.schedule import Schedule, read_schedule
from sdtm_nca.study.times.timeline import Timeline

_MORNING = 8 * HOUR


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
        return np.where(self.timed, 0.0, 24.0) + np.fmax(12, self.nominal / 4)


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
    usual = first_number(taken(doses.clock, first_dose) % DAY, _MORNING)[subject]

    def misfit(drawn: Clock, nominal: Floats) -> Floats:
        return doses.nearest(subject, _dose_time(drawn, nominal, usual))[1]

    drawn = timeline.drawn.untimed(_placeholders(pc, timeline.drawn, series, notes))
    schedule = read_schedule(pc, series, drawn, partial(misfit, drawn), plan, notes)
    infusion = np.nan_to_num(by_group(exposure.duration, exposure.subject, count, "median"))[subject]
    start, end = (hours + schedule.from_infusion_end * infusion for hours in (schedule.nominal, schedule.end))

    # A collection with one date may have it from its start or from its end.
    one_date = known(end) & np.isnan(timeline.collected_until.seconds)
    at_end = one_date.any() and (misfit(drawn, end) <= misfit(drawn, start))[one_date].mean() >= 0.75
    nominal = np.where(one_date & at_end, end, start)
    reference = timeline.reference
    draws = Draws(
        subject=subject,
        analyte=analyte,
        series=series,
        nominal=nominal,
        predose=schedule.predose | ((nominal == 0) & np.isnan(end) & ~schedule.from_infusion_end),
        clock=drawn.seconds,
        timed=drawn.timed,
        dated_at_end=one_date & at_end,
        dose_time=_dose_time(drawn, nominal, usual),
        reference=reference.seconds + usual * ~reference.timed,
        has_result=known(results.conc) | results.blq | results.above,
        measurable=(results.conc > 0) | results.above,
    )
    return draws, schedule


def _dose_time(drawn: Clock, nominal: Floats, usual: Floats) -> Floats:
    days_later = np.floor((usual + np.maximum(nominal, 0) * HOUR) / DAY)
    return np.where(drawn.timed, drawn.seconds - nominal * HOUR, drawn.seconds - days_later * DAY + usual)


def _placeholders(pc: Domain, drawn: Clock, series: Ints, notes: Notes) -> Bools:
    """Times of day that are no readings of a clock: many different time points share them."""
    point = group_numbers(pc.text("PCELTM"), pc.upper("PCTPT"), pc.number("PCTPTNUM"))
    on_one_clock = per_group(only(drawn.timed, point), group_numbers(series, drawn.seconds), "nunique")
    time_of_day = group_numbers(only(drawn.timed, drawn.seconds % DAY))
    in_series = group_numbers(series, time_of_day)
    shared = count_in_group(on_one_clock >= 3, in_series) > 0
    # Where nearly all samples have one time of day, two time points with one date give it away.
    on_one_day = per_group(only(drawn.timed, point), group_numbers(time_of_day, drawn.seconds), "nunique")
    usual = count_in_group(drawn.timed, time_of_day) > 0.9 * drawn.timed.sum()
    placeholder: Bools = drawn.timed & (shared | (usual & (count_in_group(on_one_day >= 3, time_of_day) > 0)))
    notes.warn(
        "placeholder-time",
        placeholder,
        "PCDTC gives different time points the same time of day. Used their dates and nominal times.",
        "For actual times, record them in PCDTC.",
    )
    return placeholder
