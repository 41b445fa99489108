"""From PC and EX to candidate profiles: every dose that has a sample."""

from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.combined_doses import combine_doses
from sdtm_nca.study.dosing.expansion import expand
from sdtm_nca.study.dosing.exposure import read_exposure
from sdtm_nca.study.dosing.regimens import History, read_regimens
from sdtm_nca.study.matching.assignment import Assignment, assign_doses
from sdtm_nca.study.matching.draws import Draws, read_draws
from sdtm_nca.study.matching.open_ends import with_ongoing_doses
from sdtm_nca.study.matching.sampling import Sampling
from sdtm_nca.study.matching.sdtm_rows import profile_rows, sample_rows
from sdtm_nca.study.matching.timing import time_profiles
from sdtm_nca.study.matching.treatments import Dosing, read_courses, streams_of_analytes
from sdtm_nca.study.matching.unassigned import why_unassigned
from sdtm_nca.study.measurements.analytes import read_analytes, specimen_properties, with_specimens
from sdtm_nca.study.measurements.results import read_results
from sdtm_nca.study.measurements.subjects import number_subjects
from sdtm_nca.study.measurements.volumes import collection_volumes
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import ProfileRows, Profiles, SampleRows
from sdtm_nca.study.rows import (
    NONE,
    by_group,
    group_numbers,
    look_up,
    only,
    representatives,
    texts,
)
from sdtm_nca.study.sources.reading import Study, domain_of
from sdtm_nca.study.times.timeline import read_timeline


def profiles_from_sdtm(study: Study, plan: Plan, notes: Notes) -> Profiles:
    source, ex, dm = (domain_of(study, name) for name in ("pc", "ex", "dm"))
    subjects, subject = number_subjects(source, ex, dm, domain_of(study, "pooldef"))
    is_property, is_volume = specimen_properties(source)
    analytes, analyte = read_analytes(source, ~is_property, plan)
    if is_property.all():
        return Profiles(ProfileRows.of(0), SampleRows.of(0), subjects, analytes, source, texts(len(source)))
    source = with_specimens(source, analyte)
    results = read_results(source, plan, notes)
    volume, volume_record = collection_volumes(source, subject, results, is_volume, notes)

    record = np.flatnonzero(~is_property)
    pc, notes, results = source.take(record), notes.through(record), results.take(record)
    timeline = read_timeline(pc, ex, dm, subjects, subject[record], notes)
    exposure = read_exposure(ex, timeline, plan, notes)
    every = expand(ex, exposure, timeline.dose_start, timeline.dose_end, notes)
    draws, schedule = read_draws(
        pc, subject[record], analyte[record], results, timeline, exposure, every, plan, notes
    )
    _require_times(pc, draws)
    every = with_ongoing_doses(every, ex, exposure, timeline, draws, notes)

    courses = read_courses(analytes, exposure, every)
    doses, stream = streams_of_analytes(courses, analytes, draws, notes)
    doses, given = combine_doses(doses, exposure, ex, notes)
    dosing = Dosing(doses, given, stream, every, exposure, ex)
    assigned = assign_doses(pc, draws, dosing, notes)
    regimens = read_regimens(_history(dosing, draws, assigned))
    left_out = texts(len(source))
    left_out[record] = why_unassigned(draws, dosing, assigned, notes)

    row = np.flatnonzero(assigned.dose != NONE)
    if not len(row):
        return Profiles(ProfileRows.of(0), SampleRows.of(0), subjects, analytes, source, left_out)
    profile = group_numbers(draws.series[row], assigned.dose[row])
    dose = assigned.dose[row][representatives(profile)]
    draws = replace(draws.counted_from_later(np.maximum(-assigned.shift, 0)), predose=assigned.predose)
    schedule = replace(schedule, nominal=schedule.nominal + assigned.shift, end=schedule.end + assigned.shift)
    reference = timeline.reference.changed(np.isnan(draws.reference), seconds=np.nan, timed=False)
    sampling = Sampling(
        profile, draws.take(row), schedule.take(row), reference.take(row), doses.take(dose), given.take(dose)
    )
    pc, notes = pc.take(row), notes.through(row)
    timing = time_profiles(sampling, plan, notes)
    profiles = profile_rows(pc, ex, sampling, timing, regimens.take(dose), timeline)
    unclear = courses.given_with_another(
        profiles.subject, profiles.analyte, profiles.treatment, doses.clock[dose]
    )
    profiles = profiles.changed(unclear, treatment_unclear=True, dose=np.nan)
    samples = sample_rows(pc, sampling, timing, profiles, timeline.collected_until.take(row))
    record = record[row]
    samples = replace(samples, record=record, volume=volume[record], volume_record=volume_record[record])
    samples = replace(samples, **vars(results.take(row)))
    return Profiles(profiles, samples, subjects, analytes, source, left_out)


def _require_times(pc: Domain, draws: Draws) -> None:
    if not (draws.timed | (draws.nominal > 0)).any():
        raise InputError(
            "time-unknown",
            pc.tables[0].source,
            "No sample has a time after its dose: PCDTC has no time of day, and neither PCELTM nor PCTPT "
            "gives a planned time.",
            'Add one of them; or, if PCTPTNUM is in hours, set nominal_time_from = "PCTPTNUM" in the plan.',
        )


def _history(dosing: Dosing, draws: Draws, assigned: Assignment) -> History:
    doses, given = dosing.own, dosing.given
    trough = only(assigned.predose & draws.has_result, draws.measurable)
    return History(
        stream=doses.stream,
        analyte=draws.analyte[look_up(doses.stream, dosing.stream)],
        clock=doses.clock,
        timed=doses.timed,
        amount=given.amount,
        route=given.route,
        interval=given.interval,
        treatment=given.treatment,
        epoch=dosing.ex.text("EPOCH")[given.record],
        trough=by_group(trough, assigned.dose, len(doses), "max"),
    )
