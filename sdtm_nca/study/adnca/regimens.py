"""Where the reference doses of ADNCA stand in their regimens."""

import re
from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.study.adnca.samples import in_hours
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.regimens import DOSES_BEFORE_STEADY_STATE, History, Regimens, read_regimens
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import ProfileRows, SampleRows
from sdtm_nca.study.rows import (
    NONE,
    by_group,
    first_number,
    first_rows,
    group_numbers,
    known,
    numbered,
    only,
    pairs,
    per_distinct,
    per_group,
    representatives,
)
from sdtm_nca.study.times.clocks import HOUR
from sdtm_nca.terms import Regimen, dosing_interval

_SAME_DOSE = 0.5  # hours between a listed dose and the time that samples count from


def listed_doses(records: Domain, subject: Ints) -> History:
    """The doses that have records of their own, if they are all of one drug; a stream for each subject."""
    clock, amount = in_hours(records, "AFRLT", "FRLTU", "RRLTU") * HOUR, records.number("AVAL")
    one_drug = len(set(records.upper("PARAM") + records.upper("EXTRT", "DOSETRT"))) == 1
    doses = History.of(len(records), stream=subject, clock=clock, amount=amount)
    doses = doses.take(known(clock) & (amount != 0) & one_drug)
    return doses.take(representatives(group_numbers(doses.stream, doses.clock)))


def _seen(
    profiles: ProfileRows, samples: SampleRows, doses: Domain, listed: History
) -> tuple[Regimens, Bools]:
    """The regimens that the doses show, and where those are all the doses and not only the sampled ones."""
    series = group_numbers(profiles.series, doses.text("APERIOD"))  # times may start again in each period
    measurable = only(samples.predose & samples.has_result, samples.conc > 0)
    sampled = History.of(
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
    # A listed dose that was not sampled is taken to be like the nearest one that was.
    complete = np.isin(profiles.subject, listed.stream) & (per_group(series, profiles.series, "nunique") == 1)
    profile, dose = pairs(np.where(complete, profiles.subject, NONE), listed.stream)
    apart = np.abs(sampled.clock[profile] - listed.clock[dose]) / HOUR
    pair = group_numbers(series[profile], dose)
    nearest = first_rows(pair, pair.max(initial=NONE) + 1, by=apart)
    nearest = nearest[apart[nearest] > _SAME_DOSE]
    others = replace(
        sampled.take(profile[nearest]),
        clock=listed.clock[dose[nearest]],
        amount=listed.amount[dose[nearest]],
        trough=np.full(len(nearest), np.nan),
    )
    every = sampled.followed_by(others)
    order = np.lexsort((every.clock, every.stream))
    regimens = read_regimens(every.take(order)).take(np.argsort(order)[: len(profiles)])
    return regimens, complete


def _counted_doses(profiles: ProfileRows, doses: Domain) -> Ints:
    """Numbers each subject's doses alike for all its analytes and specimens."""
    labels = [doses.text(name) for name in ("PCRFTDTC", "PCRFTDTM", "ATPTREF")]
    period = per_distinct(doses.text("APERIOD"), lambda text: text.zfill(9), object)
    dose = group_numbers(profiles.subject, period, np.round(profiles.since_first), *labels)
    return dose - per_group(dose, profiles.subject, "min").astype(np.intp) + 1


def with_regimens(
    profiles: ProfileRows, samples: SampleRows, doses: Domain, listed: History, plan: Plan, notes: Notes
) -> ProfileRows:
    """From REGIMEN, which sdtm-nca writes; or the dosing interval; or the doses that the dataset shows."""
    series = profiles.series
    seen, complete = _seen(profiles, samples, doses, listed)
    interval = in_hours(doses, "TRTRINT", "TRTRINTU", "RRLTU")  # some write 0 for a single dose
    frequency = doses.upper("DOSEFRQ", "EXDOSFRQ")
    tau = first_number(only(interval > 0, interval), per_distinct(frequency, dosing_interval))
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
    notes.warn(
        "interval-guessed",
        (seen.tau > 24) & ~complete & ~(tau > 0) & np.isnan(stated) & (plan.tau is None),
        "Drug is left from one sampled dose to the next, and nothing says how often it was given. "
        "Took the sampled doses as the only ones.",
        "Add TRTRINT, or give tau and steady_state in the plan.",
    )
    return replace(
        profiles,
        dose_number=first_number(named, only(complete, seen.number), _counted_doses(profiles, doses)).astype(
            np.intp
        ),
        day=np.floor(np.round(profiles.since_first) / 24) + 1,
        regimen=first_number(stated, np.where(tau > 0, counted, seen.regimen)).astype(np.int8),
        regimen_stated=known(stated),
        tau=np.where((tau > 0) | known(stated), tau, seen.tau),
        dosed_for=first_number(doses.number("DOSEDFOR"), np.where(tau > 0, dosed_for, seen.dosed_for)),
    )
