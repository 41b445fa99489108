"""From an ADNCA dataset, whose records already name their dose, to candidate profiles."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Floats, Route
from sdtm_nca.plan import Plan
from sdtm_nca.study.adnca.regimens import listed_doses, with_regimens
from sdtm_nca.study.adnca.samples import in_hours, read_samples
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.exposure import classify_routes, is_known_route, is_placebo, per_dose
from sdtm_nca.study.matching.unassigned import PLACEBO, note_measurable_on_placebo
from sdtm_nca.study.measurements.analytes import read_analytes
from sdtm_nca.study.measurements.subjects import number_subjects
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import ProfileRows, Profiles, Role, SampleRows
from sdtm_nca.study.rows import (
    Array,
    by_group,
    first_number,
    first_rows,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    texts,
)
from sdtm_nca.study.sources.reading import Study, domain_of
from sdtm_nca.terms import read_unit


def profiles_from_adnca(study: Study, plan: Plan, notes: Notes) -> Profiles:
    source = domain_of(study, "adnca")
    subjects, subject = number_subjects(source, source, domain_of(study, "dm"), domain_of(study, "pooldef"))
    # Some datasets list the doses too, as a parameter of their own.
    is_dose = source.upper("PARAMCD", "PARAM") == "DOSE"
    analytes, analyte = read_analytes(source, ~is_dose, plan)
    if is_dose.all():
        return Profiles(ProfileRows.of(0), SampleRows.of(0), subjects, analytes, source, texts(len(source)))
    listed = listed_doses(source.take(is_dose), subject[is_dose])
    record = np.flatnonzero(~is_dose)
    adnca, subject, analyte, notes = (
        source.take(record),
        subject[record],
        analyte[record],
        notes.through(record),
    )
    samples = read_samples(adnca, subject, plan, notes)
    series = group_numbers(subject, analyte, adnca.upper("PCSPEC", "PARCAT1"))
    dose_time = first_number(
        samples.since_first - samples.actual, in_hours(adnca, "NFRLT", "FRLTU", "RRLTU") - samples.nominal
    )
    occasion = group_numbers(series, *_dose_keys(adnca, dose_time))
    since_first = per_group(dose_time, occasion, "median")
    samples = replace(samples, record=record, profile=group_numbers(series, since_first, occasion))

    first = first_rows(samples.profile, samples.profile.max() + 1, by=np.where(samples.nominal > 0, 0.0, 1.0))
    doses, notes = adnca.take(first), notes.through(first, "profile")
    active = (doses.number("DOSEA") != 0) & ~per_distinct(
        doses.upper("DOSETRT", "EXTRT", "TRTA"), is_placebo, bool
    )
    duration = in_hours(doses, "ADOSEDUR", "DOSEDURU", "RRLTU")
    route_text = doses.text("ROUTE", "EXROUTE")
    route, assumed_bolus = classify_routes(route_text, texts(len(doses)), duration, active, plan, notes)
    profiles = ProfileRows.of(
        len(first),
        subject=subject[first],
        cohort=subject[first],
        analyte=analyte[first],
        specimen=doses.upper("PCSPEC", "PARCAT1"),
        dose_record=record[first],
        stamp=doses.text("PCRFTDTC", "PCRFTDTM"),
        since_first=since_first[first],
        timed=known(by_group(samples.actual, samples.profile, len(first), "max")),
        visit=doses.text("AVISIT"),
        epoch=doses.text("EPOCH"),
        reference=doses.text("ATPTREF"),
        form=doses.text("DOSFRM"),
        treatment=doses.text("DOSETRT", "EXTRT", "TRTA", "TRT01A"),
        dose=only(doses.amount("DOSEA") > 0, doses.number("DOSEA")),
        route_text=route_text,
        unknown_route=~per_distinct(route_text, is_known_route, bool),
        route=route,
        assumed_bolus=assumed_bolus,
        duration=only((route == Route.INFUSION) & (duration > 0), duration),
        role=np.where(doses.upper("METABFL") == "Y", Role.METABOLITE, Role.GIVEN),
    )
    profiles = with_regimens(profiles, samples, doses, listed, plan, notes)
    dose, unit = per_dose(profiles.dose, doses.text("DOSEU"), profiles.tau, profiles.duration, active, notes)
    profiles = replace(
        profiles, dose=dose, dose_unit=per_distinct(unit, lambda text: read_unit(text).text, object)
    )
    found = Profiles(profiles, samples, subjects, analytes, source, texts(len(source)))
    samples_of_placebo = ~active[samples.profile]
    note_measurable_on_placebo(samples_of_placebo & (samples.conc > 0), found.sample_notes(notes))
    return found.keeping(np.flatnonzero(active), PLACEBO)


def _dose_keys(adnca: Domain, dose_time: Floats) -> list[Array]:
    """What tells one reference dose of a subject from another."""
    period: list[Array] = [adnca.text("APERIOD"), adnca.text("ATPTREF")]
    for variables in (("PCRFTDTC", "PCRFTDTM"), ("PROFILE",)):
        if (adnca.text(*variables) != "").all():
            return [*period, adnca.text(*variables), adnca.text("PROFILE")]
    planned = in_hours(adnca, "NFRLT", "FRLTU", "RRLTU") - in_hours(adnca, "NRRLT", "RRLTU")
    if len(set(adnca.text("ATPTREF"))) > 1:
        return period
    if known(dose_time).all():
        return [*period, np.round(np.where(known(planned).all(), planned, dose_time))]
    return [*period, adnca.text("AVISIT"), adnca.text("EPOCH")]
