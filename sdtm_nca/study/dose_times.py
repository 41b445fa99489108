"""What the linked samples state of their doses: the time by PCRFTDTC, and the length of an infusion."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sdtm_nca.nca import Route
from sdtm_nca.rows import (
    count_in_group,
    first_number,
    first_rows,
    first_text,
    group_numbers,
    known,
    only,
    per_distinct,
    taken,
)
from sdtm_nca.study.doses.table import TABLE
from sdtm_nca.study.notes import hours
from sdtm_nca.study.parsing.clocks import DAY, HOUR, MINUTE, midnight
from sdtm_nca.study.repairs import Sampling, from_reference
from sdtm_nca.study.thresholds import ON_SCHEDULE_MINUTES, ONE_DOSE_HOURS, SLOW_BOLUS_MINUTES


def with_dose_times(sampling: Sampling) -> Sampling:
    """EXSTDTC; or else PCRFTDTC; or else the time of day of the dose's EX interval, if the samples agree."""
    draws, doses, chosen = sampling.draws, sampling.doses, sampling.plan.dose_time_from
    end_of_dose = sampling.of_dose(only(doses.timed, doses.clock) + doses.duration * HOUR)
    refers_to_end = draws.reference_timed & (np.abs(draws.reference - end_of_dose) <= MINUTE)
    draws = draws.changed(refers_to_end, reference=np.nan, reference_timed=False)
    draws = draws.changed(
        refers_to_end & ~draws.said_predose & np.isnan(draws.planned_infusion),
        from_infusion_end=True,
        predose=False,
    )
    sampling = replace(sampling, draws=draws)

    near = doses.hours_from(draws.dose, draws.reference) < ONE_DOSE_HOURS
    stated = sampling.by_dose(only(draws.reference_timed & near & sampling.own_dose, draws.reference))
    agreed = (np.abs(stated - doses.clock) <= MINUTE) & doses.scheduled
    by_reference = known(stated) & (~doses.timed | (chosen == "PCRFTDTC")) & ~doses.confirmed
    sampling.notes.assume(
        "dose-time-from-pc",
        taken(by_reference & ~doses.timed, draws.dose, False) & draws.timed,
        "EX does not record the time of day of the dose. Took it from PCRFTDTC.",
        'For nominal times, set time = "nominal" in the plan.',
    )
    confirmed = doses.confirmed | agreed | np.where(by_reference, chosen == "PCRFTDTC", chosen == "EXSTDTC")
    # A dose with only a date was most likely given at the hour of the sampled one before it, or else after
    # it.
    shift = (
        pd.Series(only(by_reference & ~doses.scheduled, stated - doses.clock)).groupby(doses.stream).ffill()
    )
    shift = shift.groupby(doses.stream).bfill().fillna(0)
    clock = np.where(by_reference, stated, doses.clock + ~doses.scheduled * shift.to_numpy())
    doses = replace(from_reference(sampling, by_reference, stated), clock=clock, confirmed=confirmed)
    sampling = _with_infusions(replace(sampling, doses=doses))

    doses = sampling.doses
    as_implied = replace(sampling, doses=replace(doses, timed=doses.scheduled))
    late = sampling.by_dose(only(sampling.draws.early, as_implied.lateness))
    unplanned = sampling.by_dose(only(draws.timed, np.isnan(draws.nominal)), "mean") > 0.5
    implied = (
        doses.scheduled
        & ~doses.timed
        & ((np.abs(late) <= ON_SCHEDULE_MINUTES / 90) | (np.isnan(late) & unplanned))
    )
    sampling.notes.assume(
        "dose-time-implied",
        taken(implied, draws.dose, False) & draws.timed & sampling.own_dose,
        "The dose lies inside an EX interval. Took it at the time of day of EXSTDTC.",
        'Record its time in PCRFTDTC, or set time = "nominal" in the plan.',
    )
    return replace(sampling, doses=doses.changed(implied, timed=True, start_from="interval"))


def _with_infusions(sampling: Sampling) -> Sampling:
    """Where EX gives an infusion no length, a time point at its end does."""
    draws, doses = sampling.draws, sampling.doses
    at_end = draws.from_infusion_end & (draws.nominal == draws.infusion_added)
    passed = (draws.clock - sampling.of_dose(only(doses.timed, doses.clock))) / HOUR
    clocked = only(at_end & draws.timed & (passed > 0), passed)
    shown = first_number(sampling.by_dose(draws.planned_infusion), sampling.by_dose(clocked))
    infused = (doses.route == Route.INFUSION) | (doses.assumed_bolus & (shown > SLOW_BOLUS_MINUTES / 60))
    inferred = infused & np.isnan(doses.duration) & known(shown)
    sampling.notes.assume(
        "infusion-from-pc",
        taken(inferred, draws.dose, False) & (at_end | known(draws.planned_infusion)),
        "EX gives no length for the infusion. "
        f"Took it from the time points at its end: {hours(shown[inferred])}.",
        "To state it, give duration in the plan.",
    )
    doses = doses.changed(
        inferred, route=Route.INFUSION, assumed_bolus=False, duration=shown, duration_from="PCTPT"
    )
    added = draws.from_infusion_end * np.nan_to_num(taken(doses.duration, draws.dose))
    shift = added - draws.infusion_added
    draws = replace(
        draws, nominal=draws.nominal + shift, nominal_end=draws.nominal_end + shift, infusion_added=added
    )
    return replace(sampling, draws=draws, doses=doses)


def check_links(sampling: Sampling) -> None:
    draws, doses = sampling.draws, sampling.doses
    trough = (draws.linked_by == "last-trough") & draws.has_result
    has_predose = count_in_group(draws.predose, group_numbers(draws.series, draws.dose)) > 0
    # A profile with no other predose sample may have lost its own to a wrong date.
    said = "No dose follows the predose sample. Took it as the trough of the dose before."
    remedy = "If it was drawn before a dose, correct its time or add that dose to EX."
    sampling.notes.assume("predose-as-trough", trough & has_predose, said, remedy)
    sampling.notes.warn("predose-as-trough", trough & ~has_predose, said, remedy)
    source, clock = taken(doses.start_from, draws.dose, ""), sampling.of_dose(doses.clock)
    other_day = np.abs(draws.reference - midnight(clock)) >= DAY
    differs = np.where(
        draws.reference_timed, doses.hours_from(draws.dose, draws.reference) > MINUTE / HOUR, other_day
    )
    checked = (
        known(draws.reference + clock)
        & ~draws.predose
        & sampling.own_dose
        & (draws.linked_by != "last-trough")
    )
    replaced = (source == "PCRFTDTC") & per_distinct(draws.repairs, lambda names: "dose-time" in names, bool)
    fact = "PCRFTDTC is not the time of the dose that EX and the sample's own time point to."
    remedy = (
        "Correct the one that is wrong. Where they are under 12 h apart, dose_time_from in the plan chooses."
    )
    sampling.notes.warn(
        "reference-conflict", checked & differs & (source != TABLE), f"{fact} Used EX.", remedy
    )
    sampling.notes.warn(
        "reference-conflict", checked & replaced, f"{fact} Used PCRFTDTC, which fits the samples.", remedy
    )


def with_sampling(sampling: Sampling) -> Sampling:
    """Notes on each dose whether it was sampled, what was left before it, and the labels of its samples."""
    draws, doses, own = sampling.draws, sampling.doses, sampling.own_dose
    time = first_number(draws.nominal, draws.actual, (draws.clock - sampling.of_dose(doses.clock)) / HOUR)
    points = sampling.by_dose(only(own & ~draws.predose, time), "nunique")
    # The first sample after the dose has the labels of the dose's own visit.
    first = first_rows(draws.dose, len(doses), by=np.where(draws.predose, np.inf, time))
    soon = taken(time, first) <= 24
    return replace(
        sampling,
        doses=replace(
            doses,
            sampled=first >= 0,
            profiled=points > 1,
            sampled_for=sampling.by_dose(only(own, time), "max"),
            trough=sampling.by_dose(
                only(own & draws.predose & draws.has_result & ~draws.collected, draws.measurable), "max"
            ),
            visit=first_text(doses.visit, np.where(soon, taken(draws.visit, first, ""), "")),
            epoch=first_text(doses.epoch, np.where(soon, taken(draws.epoch, first, ""), "")),
        ),
    )
