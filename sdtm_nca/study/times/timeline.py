"""Puts the dates of PC and EX on one axis for each subject, with study days where dates are missing."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca import Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.measurements.subjects import Subjects
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import NONE, by_group, first_number, known, match, only, taken
from sdtm_nca.study.times.clocks import Clock, read_clock
from sdtm_nca.study.times.planned_days import planned_days


@dataclass(frozen=True)
class Timeline:
    first_day: Floats  # of each subject
    drawn: Clock  # these three are of each PC record
    collected_until: Clock
    reference: Clock
    dosed_subject: Ints  # these four are of each pair of a subject and an EX record
    dose_record: Ints
    dose_start: Clock
    dose_end: Clock


def read_timeline(
    pc: Domain, ex: Domain, dm: Domain, subjects: Subjects, subject: Ints, notes: Notes
) -> Timeline:
    count = len(subjects)
    dosed, record = subjects.records_in(ex)
    drawn, until, reference = (read_clock(pc, name, notes) for name in ("PCDTC", "PCENDTC", "PCRFTDTC"))
    start, end = (read_clock(ex, name, notes).take(record) for name in ("EXSTDTC", "EXENDTC"))
    start_day, end_day = ex.number("EXSTDY")[record], ex.number("EXENDY")[record]
    drawn_day = pc.number("PCDY")

    zone = first_number(
        by_group(start.offset, dosed, count, "min"), by_group(drawn.offset, subject, count, "min")
    )
    drawn, until, reference = (clock.in_zone(zone[subject]) for clock in (drawn, until, reference))
    start, end = start.in_zone(zone[dosed]), end.in_zone(zone[dosed])

    first_day = first_number(
        start.first_day(start_day, dosed, count),
        drawn.first_day(drawn_day, subject, count),
        taken(read_clock(dm, "RFSTDTC", notes).midnight, subjects.first_record_in(dm)),
        by_group(start.midnight, dosed, count, "min"),
        by_group(reference.midnight, subject, count, "min"),
    )
    # With no date at all, study days still place the records relative to each other.
    undated = np.isnan(by_group(drawn.seconds, subject, count, "min"))
    first_day = np.where(np.isnan(first_day) & undated, 0.0, first_day)
    # A visit that EX has too names the dose, whatever day the sample was drawn on.
    visit = pc.upper("VISIT")
    linked = (visit != "") & (match([subject, visit], [dosed, ex.upper("VISIT")[record]]) != NONE)
    planned_day = planned_days(pc, subject, known(drawn.seconds) | known(drawn_day))
    drawn_day = first_number(drawn_day, only(~linked, planned_day))
    planned_start = planned_days(ex.take(record), dosed, known(start.seconds) | known(start_day))
    return Timeline(
        first_day,
        drawn.or_study_day(drawn_day, first_day[subject]),
        until,
        reference,
        dosed,
        record,
        start.or_study_day(first_number(start_day, planned_start), first_day[dosed]),
        end.or_study_day(end_day, first_day[dosed]),
    )
