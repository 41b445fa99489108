"""Reads an ADNCA dataset in place of PC and EX. Each record names its dose, and repeats what is known of
it."""

import re
from dataclasses import replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    NONE,
    Array,
    count_in_group,
    first_number,
    first_rows,
    first_text,
    group_numbers,
    known,
    only,
    pairs,
    per_distinct,
    per_group,
    previous_rows,
    representatives,
    taken,
    texts,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.analytes import is_excreted, read_analytes
from sdtm_nca.study.parsing.clocks import HOUR, LIFETIME, MORNING
from sdtm_nca.study.parsing.exposure import as_single_doses, is_placebo, read_routes, stated_periods
from sdtm_nca.study.parsing.records import Draws, Exposure, Records
from sdtm_nca.study.parsing.results import read_results
from sdtm_nca.study.parsing.subjects import number_subjects
from sdtm_nca.study.parsing.time_points import reads_as_predose
from sdtm_nca.study.parsing.volumes import are_per_mass, fitting_sizes, in_litres_and_kilograms
from sdtm_nca.study.sources.reading import Study, domain_of
from sdtm_nca.study.thresholds import NEAR_DOSE_HOURS
from sdtm_nca.terms import Regimen, conversion, dosing_interval, read_unit


def parse_adnca(study: Study, plan: Plan, notes: Notes) -> Records:
    source = domain_of(study, "adnca")
    subjects, subject = number_subjects(source, study)
    # Some datasets list the doses too, as a parameter of their own.
    is_dose = source.upper("PARAMCD", "PARAM") == "DOSE"
    analytes, analyte = read_analytes(_named_by_analyte(source), ~is_dose, plan)
    record = np.flatnonzero(~is_dose)
    adnca, notes = source.take(record), notes.through(record)
    draws = _read_draws(adnca, record, subject[record], analyte[record], plan, notes)
    draws, exposure = _with_doses(adnca, draws, plan, notes)
    exposure = _with_unsampled_doses(exposure, source.take(is_dose), subject[is_dose])
    draws = replace(draws, study=group_numbers(subjects.study)[draws.subject])
    return Records(subjects, analytes, np.zeros(len(subjects)), draws, exposure, source, source)


def _named_by_analyte(adnca: Domain) -> Domain:
    """In the ADNCA of a run, which has PROFILE, PARAM says the specimen and the unit too."""
    if not (adnca.has("PROFILE") and adnca.has("PCTEST")):
        return adnca
    return replace(adnca, frame=adnca.frame.drop(columns=["PARAMCD", "PARAM"], errors="ignore"))


def _in_hours(adnca: Domain, variable: str, *unit_variables: str) -> Floats:
    values, unit = adnca.number(variable), adnca.text(*unit_variables)
    factor = per_distinct(unit, lambda text: conversion(read_unit(text or "h"), read_unit("h")))
    if (unknown := known(values) & np.isnan(factor)).any():
        raise InputError(
            "unit-unknown",
            adnca.place(np.flatnonzero(unknown)),
            f"The unit {examples(unit[unknown])} of {variable} is not a known unit of time.",
            'Write "h", "min" or "day".',
        )
    return only(np.abs(values) <= LIFETIME / factor, values) * factor


def _read_draws(adnca: Domain, record: Ints, subject: Ints, analyte: Ints, plan: Plan, notes: Notes) -> Draws:
    nominal, actual, nominal_end, actual_end = (
        _in_hours(adnca, name, "RRLTU") for name in ("NRRLT", "ARRLT", "NERRLT", "AERRLT")
    )
    reasons = adnca.text("NCA1XRS", *sorted(n for n in adnca.frame.columns if re.fullmatch(r"NCA\d+XRS", n)))
    flagged = (adnca.upper("NCAXFL") == "Y") | (adnca.number("NCAXFN") == 1)
    predose = (first_number(nominal, actual) <= 0) & ~(first_number(nominal_end, actual_end) > 0)
    specimen, derivation = adnca.upper("PCSPEC", "PARCAT1"), adnca.upper("DTYPE")
    collected, results = is_excreted(specimen), read_results(adnca, plan, notes)
    litres, kilograms = in_litres_and_kilograms(adnca.amount("VOLUME"), adnca.text("VOLUMEU"), notes)
    per_mass = are_per_mass(results.unit, group_numbers(analyte, specimen))
    return Draws.of(
        len(adnca),
        **vars(results),
        record=record,
        subject=subject,
        analyte=analyte,
        specimen=specimen,
        collected=collected,
        series=group_numbers(subject, analyte, specimen),
        excluded=first_text(reasons, np.where(flagged, "NCAXFL is Y", "").astype(object)),
        said_metabolite=adnca.upper("METABFL") == "Y",
        averaged=derivation == "AVERAGE",
        copied=derivation == "COPY",
        imputed=per_distinct(derivation, lambda text: "LLOQ" in text or "BLQ" in text, bool),
        volume=fitting_sizes(litres, kilograms, per_mass, specimen, plan, notes),
        label=adnca.text("ATPT"),
        visit=adnca.text("AVISIT"),
        occasion=NONE,
        nominal=nominal,
        nominal_end=only(collected, nominal_end),
        predose=predose,
        said_predose=predose & ((nominal < 0) | per_distinct(adnca.text("ATPT"), reads_as_predose, bool)),
        infusion_added=0,
        reference_name=adnca.text("ATPTREF"),
        actual=actual,
        since_first=_in_hours(adnca, "AFRLT", "FRLTU", "RRLTU"),
        actual_end=only(collected, actual_end),
    )


def _with_doses(adnca: Domain, draws: Draws, plan: Plan, notes: Notes) -> tuple[Draws, Exposure]:
    """A dose for each reference dose of each analyte and specimen. Like ones are then merged."""
    planned = _in_hours(adnca, "NFRLT", "FRLTU", "RRLTU") - draws.nominal
    dose_hour = first_number(draws.since_first - draws.actual, planned)
    occasion = group_numbers(
        draws.subject, adnca.text("DOSETRT", "EXTRT"), *_dose_keys(adnca, dose_hour, planned)
    )
    own = group_numbers(occasion, draws.series)
    first = first_rows(own, own.max() + 1, by=np.where(draws.nominal > 0, 0.0, 1.0))
    doses, notes = adnca.take(first), notes.through(first, "profile")
    product, interval = (
        doses.text("DOSETRT", "EXTRT", "TRTA", "TRT01A"),
        _in_hours(doses, "TRTRINT", "TRTRINTU", "RRLTU"),
    )
    active = (doses.number("DOSEA") != 0) & ~per_distinct(
        product, lambda text: is_placebo(text.upper()), bool
    )
    # A record that is excluded, and says nothing of a dose, is in no profile.
    has_dose = (
        (doses.text("DOSETRT", "EXTRT", "TRTA") != "")
        | known(doses.number("DOSEA"))
        | (draws.excluded[first] == "")
    )
    length = _in_hours(doses, "ADOSEDUR", "DOSEDURU", "RRLTU")
    period, hour = stated_periods(doses), per_group(dose_hour, occasion, "median")[first]
    exposure = Exposure.of(
        len(first),
        subject=draws.subject[first],
        record=draws.record[first],
        rank=group_numbers(period, occasion[first]),
        product=product,
        active=active,
        dose=doses.amount("DOSEA"),
        dose_unit=doses.text("DOSEU"),
        **read_routes(
            doses.text("ROUTE", "EXROUTE"), texts(len(doses)), length, active & has_dose, plan, notes
        ),
        form=doses.text("DOSFRM"),
        visit=doses.text("AVISIT"),
        epoch=doses.text("EPOCH"),
        stated_period=period,
        stamp=doses.text("PCRFTDTC", "PCRFTDTM"),
        stated_hour=hour,
        clock=hour * HOUR + MORNING,
        timed=(count_in_group(known(draws.actual), occasion) > 0)[first],
        # Some write 0 for a single dose.
        interval=first_number(
            only(interval > 0, interval), per_distinct(doses.upper("DOSEFRQ", "EXDOSFRQ"), dosing_interval)
        ),
        stated_number=per_distinct(
            doses.upper("ATPTREF"),
            lambda text: n[1] if (n := re.fullmatch(r"DOSE (\d{1,6})", text)) else "nan",
        ),
        stated_regimen=per_distinct(
            doses.upper("REGIMEN"), lambda text: Regimen.__members__.get(text, np.nan)
        ),
        stated_dosed_for=doses.number("DOSEDFOR"),
        stated_treatment=doses.text("TRTA"),
        stated_sequence=doses.text("TRTSEQA", "TRTSEQP"),
    )
    exposure = as_single_doses(_periods_in_turn(exposure), notes)

    # The analytes of a subject share its doses, unless their records say different things of one.
    facts = (
        exposure.dose,
        exposure.dose_unit,
        exposure.route,
        exposure.duration,
        exposure.interval,
        exposure.stated_regimen,
    )
    disagree = per_group(group_numbers(*facts), occasion[first], "nunique") > 1
    apart = np.where(count_in_group(disagree, exposure.subject) > 0, draws.series[first], NONE)
    merged = group_numbers(occasion[first][has_dose], apart[has_dose])
    row = np.full(len(first), NONE)
    row[has_dose] = merged
    exposure = replace(exposure, course=group_numbers(exposure.subject, product, apart))
    return replace(draws, exposure=row[own]), exposure.take(has_dose).take(representatives(merged))


def _dose_keys(adnca: Domain, dose_hour: Floats, planned: Floats) -> list[Array]:
    """What tells one reference dose of a subject from another."""
    period: list[Array] = [adnca.text("APERIOD"), adnca.text("ATPTREF")]
    if (stamp := adnca.text("PCRFTDTC", "PCRFTDTM"))[adnca.text("NCAXFL") == ""].all():
        return [*period, stamp]
    if len(set(adnca.text("ATPTREF"))) > 1:
        return period
    if known(dose_hour).all():
        return [*period, np.round(np.where(known(planned).all(), planned, dose_hour))]
    return [*period, adnca.text("AVISIT"), adnca.text("EPOCH")]


def _periods_in_turn(exposure: Exposure) -> Exposure:
    """Where the times start again in each period, the periods are put a year apart."""
    period = group_numbers(exposure.subject, exposure.stated_period)
    start = per_group(exposure.clock, period, "min")
    restarts = (exposure.stated_period > per_group(exposure.stated_period, exposure.subject, "min")) & (
        start < MORNING + NEAR_DOSE_HOURS * HOUR
    )
    years = np.where(
        count_in_group(restarts, exposure.subject) > 0, np.nan_to_num(exposure.stated_period - 1), 0
    )
    return replace(exposure, clock=exposure.clock + years * 364 * 24 * HOUR)


def _with_unsampled_doses(exposure: Exposure, listed: Domain, subject: Ints) -> Exposure:
    """The doses that have records of their own, or else those that the dosing interval implies."""
    clock = _in_hours(listed, "AFRLT", "FRLTU", "RRLTU") * HOUR + MORNING
    one_drug = len(set(listed.upper("PARAM") + listed.upper("EXTRT", "DOSETRT"))) == 1
    given = np.flatnonzero(known(clock) & (listed.number("AVAL") != 0) & one_drug)
    given = given[representatives(group_numbers(subject[given], clock[given]))]
    # A listed dose that was not sampled is taken to be like the nearest one that was.
    sampled, row = pairs(exposure.subject, subject[given])
    apart, pair = (
        np.abs(exposure.clock[sampled] - clock[given][row]) / HOUR,
        group_numbers(exposure.course[sampled], row),
    )
    nearest = first_rows(pair, pair.max(initial=NONE) + 1, by=apart)
    nearest = nearest[apart[nearest] > NEAR_DOSE_HOURS]
    like, row = exposure.take(sampled[nearest]), given[row[nearest]]
    others = _unstated(replace(like, clock=clock[row], dose=listed.number("AVAL")[row]))

    # Each stretch of implied doses ends an interval before a sampled dose, and starts after the one before.
    previous, step = previous_rows(exposure.course, exposure.clock), exposure.interval * HOUR
    period = exposure.stated_period
    in_period = (previous != NONE) & ~(np.abs(period - taken(period, previous)) > 0)
    start = np.where(in_period, taken(exposure.clock, previous) + step, only(~(period > 1), MORNING))
    implied = (start < exposure.clock - step / 2) & ~np.isin(exposure.subject, subject[given])
    implied &= ~(exposure.stated_regimen <= Regimen.FIRST)
    between = replace(exposure, clock=start, end_clock=exposure.clock - step).take(implied)
    between = _unstated(between.changed(known(between.clock), repeats=True, timed=True, end_timed=True))
    return Exposure.joined([exposure, others, between])


def _unstated(doses: Exposure) -> Exposure:
    everywhere = np.ones(len(doses), dtype=bool)
    return doses.changed(
        everywhere,
        stamp="",
        visit="",
        stated_number=np.nan,
        stated_hour=np.nan,
        stated_regimen=np.nan,
        stated_dosed_for=np.nan,
    )
