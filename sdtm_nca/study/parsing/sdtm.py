"""Reads PC and EX."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    NONE,
    by_group,
    first_number,
    first_text,
    group_numbers,
    known,
    match,
    only,
    taken,
    texts,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.analytes import is_excreted, read_analytes, specimen_properties, with_specimens
from sdtm_nca.study.parsing.clocks import MORNING, Clock, midnight, planned_days, read_clocks
from sdtm_nca.study.parsing.exposure import read_exposure
from sdtm_nca.study.parsing.planned_times import read_planned_times
from sdtm_nca.study.parsing.records import Draws, Records
from sdtm_nca.study.parsing.results import read_results
from sdtm_nca.study.parsing.subjects import Subjects, number_subjects
from sdtm_nca.study.parsing.volumes import collection_sizes
from sdtm_nca.study.sources.reading import Study, domain_of


def parse_sdtm(study: Study, plan: Plan, notes: Notes) -> Records:
    source, ex, dm = (domain_of(study, name) for name in ("pc", "ex", "dm"))
    subjects, subject = number_subjects(source, study)
    is_property, is_size = specimen_properties(source)
    analytes, analyte = read_analytes(source, ~is_property, plan)
    source = with_specimens(source, analyte)
    results = read_results(source, plan, notes)
    volume, volume_record = collection_sizes(source, subject, analyte, results, is_size, plan, notes)

    record = np.flatnonzero(~is_property)
    pc, subject, notes = source.take(record), subject[record], notes.through(record)
    dosed, dose_record = subjects.records_in(ex)
    times = _read_times(pc, ex, dm, subjects, subject, plan, notes)
    on_doses = notes.on(ex, dose_record)
    exposure = read_exposure(ex.take(dose_record), dosed, dose_record, times.start, times.end, plan, on_doses)

    trial, series = (
        group_numbers(subjects.study)[subject],
        group_numbers(subject, analyte[record], pc.upper("PCSPEC")),
    )
    flagged = pc.upper("PCEXCLFL") == "Y"
    draws = Draws.of(
        len(record),
        **vars(results.take(record)),
        **read_planned_times(pc, trial, series, times.drawn, plan, notes),
        record=record,
        subject=subject,
        study=trial,
        analyte=analyte[record],
        specimen=pc.upper("PCSPEC"),
        collected=is_excreted(pc.text("PCSPEC")),
        series=series,
        excluded=np.where(flagged, first_text(pc.text("PCREASEX"), texts(len(pc), "PCEXCLFL is Y")), ""),
        volume=volume[record],
        volume_record=volume_record[record],
        label=pc.text("PCTPT", "PCELTM"),
        visit=pc.text("VISIT", "PCNOMLBL"),
        visit_number=pc.number("VISITNUM"),
        epoch=pc.text("EPOCH"),
        occasion=_occasions(pc),
        infusion_added=0,
        clock=times.drawn.seconds,
        timed=times.drawn.timed,
        end_clock=only(times.until.timed, times.until.seconds),
        zoned=known(times.drawn.offset),
        usual_time=MORNING,
        reference=times.reference.seconds,
        reference_timed=times.reference.timed,
        reference_name=pc.text("PCTPTREF"),
        exposure=NONE,
    )
    if not (
        draws.timed
        | (draws.nominal > 0)
        | known(draws.nominal_end)
        | draws.names_day
        | draws.from_infusion_end
    ).any():
        raise InputError(
            "time-unknown",
            pc.tables[0].source,
            "No sample has a time after its dose: PCDTC has no time of day, and neither PCELTM nor PCTPT "
            "gives a planned time.",
            'Add one of them; or, if PCTPTNUM is in hours, set nominal_time_from = "PCTPTNUM" in the plan.',
        )
    return Records(subjects, analytes, times.first_day, draws, exposure, source, ex)


def _occasions(pc: Domain) -> Ints:
    words = [pc.text(name) for name in ("PCRFTDTC", "PCTPTREF", "VISIT", "EPOCH")]
    numbers = [pc.number(name) for name in ("VISITNUM", "VISITDY", "PCNOMDY")]
    stated = np.any([*(text != "" for text in words), *map(known, numbers)], axis=0)
    return np.where(stated, group_numbers(*words, *numbers), NONE)


@dataclass(frozen=True)
class _Times:
    first_day: Floats  # of each subject
    drawn: Clock  # these three are of each PC record
    until: Clock
    reference: Clock
    start: Clock  # these two are of each pair of a subject and an EX record
    end: Clock


def _read_times(
    pc: Domain, ex: Domain, dm: Domain, subjects: Subjects, subject: Ints, plan: Plan, notes: Notes
) -> _Times:
    count, (dosed, record) = len(subjects), subjects.records_in(ex)
    drawn, until = _start_and_end(pc, "PCDTC", "PCENDTC", notes)
    # For blood, an interval in PCDTC is the time within which the sample was drawn.
    uncertain = known(until.seconds) & (pc.text("PCENDTC") == "") & ~is_excreted(pc.text("PCSPEC"))
    drawn = drawn.changed(uncertain & drawn.timed & until.timed, seconds=(drawn.seconds + until.seconds) / 2)
    until = until.changed(uncertain, seconds=np.nan, timed=False)
    reference = read_clocks(pc, "PCRFTDTC", notes)[0]
    start, end = (clock.take(record) for clock in _start_and_end(ex, "EXSTDTC", "EXENDTC", notes))
    start_day, end_day, drawn_day = (
        ex.number("EXSTDY")[record],
        ex.number("EXENDY")[record],
        pc.number("PCDY"),
    )

    offsets = (clock.in_zone(clock.offset, plan.time_zone).offset for clock in (start, drawn))
    zone = first_number(
        *(by_group(each, of, count, "min") for each, of in zip(offsets, (dosed, subject), strict=True))
    )
    drawn, until, reference = (
        clock.in_zone(zone[subject], plan.time_zone) for clock in (drawn, until, reference)
    )
    start, end = (clock.in_zone(zone[dosed], plan.time_zone) for clock in (start, end))

    first_day = first_number(
        start.first_day(start_day, dosed, count),
        drawn.first_day(drawn_day, subject, count),
        taken(midnight(read_clocks(dm, "RFSTDTC", notes)[0].seconds), subjects.first_record_in(dm)),
        by_group(midnight(start.seconds), dosed, count, "min"),
        by_group(midnight(reference.seconds), subject, count, "min"),
    )
    # With no date at all, study days still place the records relative to each other.
    undated = np.isnan(by_group(drawn.seconds, subject, count, "min"))
    first_day = np.where(np.isnan(first_day) & undated, 0.0, first_day)
    # A visit that EX has too names the dose, whatever day the sample was drawn on.
    visit = pc.upper("VISIT")
    linked = (visit != "") & (match([subject, visit], [dosed, ex.upper("VISIT")[record]]) != NONE)
    planned_day = planned_days(pc, subject, known(drawn.seconds) | known(drawn_day))
    planned_start = planned_days(ex.take(record), dosed, known(start.seconds) | known(start_day))
    return _Times(
        first_day,
        drawn.or_study_day(first_number(drawn_day, only(~linked, planned_day)), first_day[subject]),
        until,
        reference,
        start.or_study_day(first_number(start_day, planned_start), first_day[dosed]),
        end.or_study_day(end_day, first_day[dosed]),
    )


def _start_and_end(domain: Domain, starts: str, ends: str, notes: Notes) -> tuple[Clock, Clock]:
    (start, within), (end, _) = read_clocks(domain, starts, notes), read_clocks(domain, ends, notes)
    return start, end.changed(np.isnan(end.seconds), **vars(within))
