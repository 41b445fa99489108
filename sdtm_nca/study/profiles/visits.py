"""Makes a row for each subject, analyte, specimen and dose, and sets apart those that are no profile."""

from dataclasses import fields, replace

import numpy as np

from sdtm_nca.messages import InputError, counted
from sdtm_nca.rows import (
    NONE,
    Texts,
    by_group,
    first_number,
    first_rows,
    first_text,
    group_numbers,
    is_blank,
    only,
    per_group,
    sort_order,
    taken,
)
from sdtm_nca.study.doses.drugs import Role
from sdtm_nca.study.doses.table import DoseFacts, Doses
from sdtm_nca.study.parsing.clocks import HOUR, MORNING, study_day
from sdtm_nca.study.profiles.tables import (
    PLACEBO,
    TROUGH_ONLY,
    UNDOSED,
    UNMATCHED,
    NcaData,
    Profiles,
    SampleRows,
)
from sdtm_nca.study.repairs import Sampling
from sdtm_nca.terms import Regimen

_MISDATED = "EX has no dose at the time that the samples count from"


def visits_of(sampling: Sampling) -> NcaData:
    records, draws, doses = sampling.records, sampling.draws, sampling.doses
    visit = group_numbers(draws.series, draws.dose, np.where(draws.dose == NONE, draws.occasion, NONE))
    # The first sample after the dose has the labels of the dose's own visit.
    first = first_rows(visit, visit.max() + 1, by=np.where(draws.after_dose, draws.nominal, np.inf))
    own = draws.take(first)
    given = doses.followed_by(Doses.of(1)).take(own.dose)  # NONE takes the last row, which is empty
    start = MORNING if records.is_adnca else taken(per_group(doses.clock, doses.stream, "min"), own.dose)
    since_first = (given.clock - start) / HOUR
    # ADNCA's times can start again in each period, and are rounded for each analyte in its own way.
    restart = np.nan_to_num(since_first - given.stated_hour)
    stated = by_group(draws.since_first - draws.actual, visit, len(first), "median") + restart
    outside = _why_outside(sampling)[first]
    visits = Profiles.of(
        len(first),
        **{field.name: getattr(given, field.name) for field in fields(DoseFacts)},
        subject=own.subject,
        cohort=own.subject,
        analyte=own.analyte,
        specimen=own.specimen,
        dose_row=own.dose,
        day=study_day(
            first_number(given.stated_hour * HOUR + MORNING, given.clock), records.first_day[own.subject]
        ),
        since_first=first_number(stated, since_first),
        visit=own.visit,
        epoch=first_text(given.epoch, own.epoch),
        reference=own.reference_name,
        role=np.where(own.said_metabolite, Role.METABOLITE, Role.GIVEN),
        collected=own.collected,
        outside=outside,
        not_done=np.where(given.misdated & (given.regimen >= Regimen.REPEATED), _MISDATED, ""),
    )
    dose_time = only(given.timed, given.clock)[visit]
    clock = only(draws.timed & ~draws.clock_is_wrong, draws.clock)
    actual = only(~draws.clock_is_wrong, first_number(draws.actual, (clock - dose_time) / HOUR))
    actual_end = first_number(draws.actual_end, (draws.end_clock - dose_time) / HOUR)
    read = vars(draws) | {
        "profile": visit,
        "dose_row": draws.dose,
        "actual": only(~draws.dated_at_end, actual),
        "actual_end": np.where(draws.dated_at_end, actual, actual_end),
        "actual_as_read": first_number(draws.actual, (only(draws.timed, draws.clock) - dose_time) / HOUR),
        "why_nominal": np.where(draws.clock_is_wrong, "the sample's clock time cannot be right", ""),
        "since_first": first_number(
            draws.since_first + restart[visit], since_first[visit] + (clock - given.clock[visit]) / HOUR
        ),
        "said_predose": draws.said_predose & draws.predose,
    }
    samples = SampleRows.of(len(draws), **read)
    return NcaData(visits, samples, records.subjects, records.analytes, records.source, doses)


def _why_outside(sampling: Sampling) -> Texts:
    """For each sample that has no dose of its own drug, why."""
    draws, notes = sampling.draws, sampling.notes
    undosed = ~np.isin(draws.subject, sampling.doses.subject) & (not sampling.records.is_adnca)
    unmatched = (draws.dose == NONE) & ~undosed
    placebo = ~sampling.own_dose & ~undosed & ~unmatched
    notes.warn(
        "subject-not-dosed",
        undosed,
        "The subject is in PC and not in EX, and gets no parameters.",
        "If the subject was dosed, add the EX records or correct USUBJID.",
    )
    notes.warn(
        "measurable-on-placebo",
        placebo & draws.measurable,
        "The analyte is measurable, but the subject had placebo, another drug or no dose. "
        "The sample is in no profile.",
        "Check the dosing records, and the sample for contamination or a mix-up.",
    )
    notes.warn(
        "sample-without-dose",
        unmatched & draws.has_result & (draws.excluded == ""),
        "EX has no dose at the time that the sample counts from, or the sample has no time. "
        "It is in no profile.",
        "Add the dose to EX, or correct the sample's date and time point.",
    )
    return np.select([undosed, placebo, unmatched], [UNDOSED, PLACEBO, UNMATCHED], "").astype(object)


def left_out(data: NcaData) -> dict[str, tuple[int, int]]:
    """For each reason why records are in no profile, how many they are and of how many subjects."""
    subject, why = data.source.text("USUBJID", "POOLID"), data.left_out
    return {
        reason: (int((why == reason).sum()), len(set(subject[why == reason])))
        for reason in sorted(set(why) - {""})
    }


def require_profiles(data: NcaData) -> None:
    if not (data.profiles.outside == "").any():
        reasons = [
            f"{counted(records, 'record')} {why}" for why, (records, _) in left_out(in_order(data)).items()
        ]
        raise InputError(
            "no-profiles",
            data.source.tables[0].source,
            f"There is no profile to analyse: {'; '.join(reasons)}.",
            "If each subject has few samples by design, set sparse = true in the plan."
            if (data.profiles.outside == TROUGH_ONLY).any()
            else "Check that PC and EX spell USUBJID alike, that their dates agree, and that EX has doses.",
        )


def in_order(data: NcaData) -> NcaData:
    """Sorted by subject, analyte, specimen and time, with the visits that are no profile set apart."""
    visits, samples, subjects = data.profiles, data.samples, data.subjects.take(data.profiles.subject)
    keys = (subjects.study, subjects.pool, subjects.usubjid, visits.analyte, visits.specimen)
    order = np.argsort(
        group_numbers(visits.outside != "", *keys, visits.since_first, visits.dose_number), kind="stable"
    )
    visits, samples = visits.take(order), replace(samples, profile=np.argsort(order)[samples.profile])
    time = first_number(samples.time, samples.nominal, samples.actual)
    rows = sort_order(
        samples.profile, time, ~samples.predose, samples.subject, ~is_blank(samples.excluded), samples.conc
    )
    is_profile = visits.outside == ""
    in_profile = is_profile[samples.profile[rows]]
    return replace(
        data,
        profiles=visits.take(is_profile),
        samples=samples.take(rows[in_profile]),
        other_visits=visits.take(~is_profile),
        other_samples=samples.take(rows[~in_profile]),
    )
