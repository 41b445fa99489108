"""From an ADNCA dataset, whose records already name their dose, to candidate profiles."""

import re
from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Floats, Ints, Route
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.exposure import classify_routes, is_placebo
from sdtm_nca.study.dosing.regimens import DOSES_BEFORE_STEADY_STATE, History, read_regimens
from sdtm_nca.study.matching.unassigned import PLACEBO
from sdtm_nca.study.measurements.analytes import read_analytes
from sdtm_nca.study.measurements.results import read_results
from sdtm_nca.study.measurements.subjects import number_subjects
from sdtm_nca.study.measurements.volumes import in_litres
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles import ProfileRows, Profiles, Role, SampleRows
from sdtm_nca.study.rows import (
    Array,
    by_group,
    first_number,
    first_rows,
    first_text,
    group_numbers,
    known,
    numbered,
    only,
    per_distinct,
    per_group,
    texts,
)
from sdtm_nca.study.sources.reading import Study, domain_of
from sdtm_nca.study.times.clocks import HOUR
from sdtm_nca.study.times.time_points import reads_as_predose
from sdtm_nca.terms import Regimen, conversion, dosing_interval, read_unit


def profiles_from_adnca(study: Study, plan: Plan, notes: Notes) -> Profiles:
    adnca = domain_of(study, "adnca")
    subjects, subject = number_subjects(adnca, adnca, domain_of(study, "dm"), domain_of(study, "pooldef"))
    analytes, analyte = read_analytes(adnca, np.ones(len(adnca), dtype=bool), plan)
    samples = _samples(adnca, subject, plan, notes)
    series = group_numbers(subject, analyte, adnca.upper("PCSPEC", "PARCAT1"))
    dose_time = first_number(
        samples.since_first - samples.actual, _hours(adnca, "NFRLT", "FRLTU", "RRLTU") - samples.nominal
    )
    occasion = group_numbers(series, *_dose_keys(adnca, dose_time))
    since_first = per_group(dose_time, occasion, "median")
    samples = replace(samples, profile=group_numbers(series, since_first, occasion))

    first = first_rows(samples.profile, samples.profile.max() + 1, by=np.where(samples.nominal > 0, 0.0, 1.0))
    doses, notes = adnca.take(first), notes.through(first)
    active = (doses.number("DOSEA") != 0) & ~per_distinct(
        doses.upper("DOSETRT", "EXTRT", "TRTA"), is_placebo, bool
    )
    duration = _hours(doses, "ADOSEDUR", "DOSEDURU", "RRLTU")
    route_text = doses.text("ROUTE", "EXROUTE")
    route, assumed_bolus = classify_routes(route_text, texts(len(doses)), duration, active, plan, notes)
    profiles = ProfileRows.of(
        len(first),
        subject=subject[first],
        cohort=subject[first],
        analyte=analyte[first],
        specimen=doses.upper("PCSPEC", "PARCAT1"),
        dose_record=first,
        stamp=doses.text("PCRFTDTC", "PCRFTDTM"),
        since_first=since_first[first],
        timed=known(by_group(samples.actual, samples.profile, len(first), "max")),
        visit=doses.text("AVISIT"),
        epoch=doses.text("EPOCH"),
        reference=doses.text("ATPTREF"),
        form=doses.text("DOSFRM"),
        treatment=doses.text("DOSETRT", "EXTRT", "TRTA", "TRT01A"),
        dose=only(doses.number("DOSEA") > 0, doses.number("DOSEA")),
        dose_unit=per_distinct(doses.text("DOSEU"), lambda text: read_unit(text).text, object),
        route_text=route_text,
        route=route,
        assumed_bolus=assumed_bolus,
        duration=only((route == Route.INFUSION) & (duration > 0), duration),
        role=np.where(doses.upper("METABFL") == "Y", Role.METABOLITE, Role.GIVEN),
    )
    found = Profiles(
        _with_regimens(profiles, samples, doses), samples, subjects, analytes, adnca, texts(len(adnca))
    )
    return found.keeping(np.flatnonzero(active), PLACEBO)


def _hours(adnca: Domain, variable: str, *unit_variables: str) -> Floats:
    values, unit = adnca.number(variable), adnca.text(*unit_variables)
    factor = per_distinct(unit, lambda text: conversion(read_unit(text or "h"), read_unit("h")))
    if (unknown := known(values) & np.isnan(factor)).any():
        raise InputError(
            "unit-unknown",
            adnca.place(np.flatnonzero(unknown)),
            f"The unit {examples(unit[unknown])} of {variable} is not a known unit of time.",
            'Write "h", "min" or "day".',
        )
    hours: Floats = values * factor
    return hours


def _samples(adnca: Domain, subject: Ints, plan: Plan, notes: Notes) -> SampleRows:
    nominal, actual, nominal_end, actual_end = (
        _hours(adnca, name, "RRLTU") for name in ("NRRLT", "ARRLT", "NERRLT", "AERRLT")
    )
    reasons = adnca.text("NCA1XRS", *sorted(n for n in adnca.frame.columns if re.fullmatch(r"NCA\d+XRS", n)))
    flagged = np.where(adnca.upper("NCAXFL") == "Y", "NCAXFL is Y", "").astype(object)
    predose = (first_number(nominal, actual) <= 0) & ~(first_number(nominal_end, actual_end) > 0)
    worded = per_distinct(adnca.text("ATPT"), reads_as_predose, bool)
    return SampleRows.of(
        len(adnca),
        record=np.arange(len(adnca)),
        subject=subject,
        label=adnca.text("ATPT"),
        nominal=nominal,
        actual=actual,
        since_first=_hours(adnca, "AFRLT", "FRLTU", "RRLTU"),
        nominal_end=nominal_end,
        actual_end=actual_end,
        volume=in_litres(adnca.number("VOLUME"), adnca.text("VOLUMEU"), notes),
        predose=predose,
        said_predose=predose & ((nominal < 0) | worded),
        averaged=adnca.upper("DTYPE") == "AVERAGE",
        excluded=first_text(reasons, flagged),
        **vars(read_results(adnca, plan, notes)),
    )


def _dose_keys(adnca: Domain, dose_time: Floats) -> list[Array]:
    """What tells one reference dose of a subject from another."""
    period: list[Array] = [adnca.text("APERIOD"), adnca.text("ATPTREF")]
    for variables in (("PCRFTDTC", "PCRFTDTM"), ("PROFILE",)):
        if (adnca.text(*variables) != "").all():
            return [*period, adnca.text(*variables), adnca.text("PROFILE")]
    planned = _hours(adnca, "NFRLT", "FRLTU", "RRLTU") - _hours(adnca, "NRRLT", "RRLTU")
    if len(set(adnca.text("ATPTREF"))) > 1:
        return period
    if known(dose_time).all():
        return [*period, np.round(np.where(known(planned).all(), planned, dose_time))]
    return [*period, adnca.text("AVISIT"), adnca.text("EPOCH")]


def _counted_doses(profiles: ProfileRows, doses: Domain) -> Ints:
    """Numbers each subject's doses alike for all its analytes and specimens."""
    labels = [doses.text(name) for name in ("APERIOD", "PCRFTDTC", "PCRFTDTM", "ATPTREF")]
    dose = group_numbers(profiles.subject, np.round(profiles.since_first), *labels)
    return dose - per_group(dose, profiles.subject, "min").astype(np.intp) + 1


def _with_regimens(profiles: ProfileRows, samples: SampleRows, doses: Domain) -> ProfileRows:
    """From REGIMEN, which sdtm-nca writes; or the dosing interval; or the doses that were sampled."""
    series = profiles.series
    measurable = only(samples.predose & samples.has_result, samples.conc > 0)
    seen = read_regimens(
        History.of(
            len(profiles),
            stream=series,
            analyte=profiles.analyte,
            clock=profiles.since_first * HOUR,
            amount=profiles.dose,
            route=profiles.route,
            treatment=profiles.treatment,
            epoch=doses.text("APERIOD", "EPOCH"),
            trough=by_group(measurable, samples.profile, len(profiles), "max"),
        )
    )
    tau = first_number(
        _hours(doses, "TRTRINT", "TRTRINTU", "RRLTU"), per_distinct(doses.upper("DOSEFRQ"), dosing_interval)
    )
    period = group_numbers(series, doses.text("APERIOD"))
    period_start = per_group(profiles.since_first, period, "min")
    dosed_for = profiles.since_first - np.where(
        period_start > per_group(period_start, series, "min"), period_start, 0
    )
    earlier: Floats = np.round(first_number(dosed_for / tau, numbered(period) - 1.0))
    counted = np.select(
        [earlier >= DOSES_BEFORE_STEADY_STATE, earlier > 0], [Regimen.STEADY, Regimen.REPEATED], Regimen.FIRST
    )
    stated = per_distinct(doses.upper("REGIMEN"), lambda text: Regimen.__members__.get(text, np.nan))
    named = per_distinct(
        doses.upper("ATPTREF"), lambda t: n[1] if (n := re.fullmatch(r"DOSE (\d{1,6})", t)) else "nan"
    )
    return replace(
        profiles,
        dose_number=first_number(named, _counted_doses(profiles, doses)).astype(np.intp),
        day=np.floor(np.round(profiles.since_first) / 24) + 1,
        regimen=first_number(stated, np.where(tau > 0, counted, seen.regimen)).astype(np.int8),
        tau=np.where((tau > 0) | known(stated), tau, seen.tau),
        dosed_for=first_number(doses.number("DOSEDFOR"), np.where(tau > 0, dosed_for, seen.dosed_for)),
    )
