"""Fills the tables of profiles and samples with what was read from PC and EX."""

import numpy as np

from sdtm_nca.nca import Route
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import stamps
from sdtm_nca.study.dosing.exposure import is_known_route
from sdtm_nca.study.dosing.regimens import Regimens
from sdtm_nca.study.matching.sampling import Sampling
from sdtm_nca.study.matching.timing import Timing
from sdtm_nca.study.profiles import ProfileRows, SampleRows
from sdtm_nca.study.rows import first_number, first_rows, first_text, known, only, per_distinct, taken, texts
from sdtm_nca.study.times.clocks import DAY, HOUR, Clock, study_day
from sdtm_nca.study.times.timeline import Timeline
from sdtm_nca.terms import Regimen

_MISDATED = "EX has no dose at the time that the samples count from"


def profile_rows(
    pc: Domain,
    ex: Domain,
    sampling: Sampling,
    timing: Timing,
    regimens: Regimens,
    timeline: Timeline,
) -> ProfileRows:
    draws, doses, given = sampling.draws, sampling.doses, sampling.exposure
    count = len(doses)
    # The first sample after the dose has the labels of the dose's own visit.
    first = first_rows(sampling.profile, count, by=np.where(draws.after_dose, draws.nominal, np.inf))
    stated = first_rows(sampling.profile, count, draws.reference == timing.dose_time[sampling.profile])
    recorded = stamps(doses, given.record, ex)
    return ProfileRows.of(
        count,
        subject=given.subject,
        cohort=given.subject,
        analyte=draws.analyte[first],
        specimen=pc.upper("PCSPEC")[first],
        dose_number=regimens.number,
        dose_record=given.record,
        stamp=first_text(
            np.where(timing.from_reference, taken(pc.text("PCRFTDTC"), stated, ""), ""), recorded
        ),
        day=study_day(doses.clock, timeline.first_day[given.subject]),
        since_first=regimens.since_first + np.nan_to_num(timing.dose_time - doses.clock) / HOUR,
        timed=known(timing.dose_time),
        visit=pc.text("VISIT", "PCNOMLBL")[first],
        epoch=first_text(ex.text("EPOCH")[given.record], pc.text("EPOCH")[first]),
        reference=pc.text("PCTPTREF")[first],
        treatment=given.treatment,
        form=ex.text("EXDOSFRM")[given.record],
        dose=given.amount,
        dose_unit=given.unit,
        route_text=ex.text("EXROUTE")[given.record],
        unknown_route=~per_distinct(ex.text("EXROUTE")[given.record], is_known_route, bool),
        route=timing.route,
        assumed_bolus=given.assumed_bolus & (timing.route == Route.BOLUS),
        duration=timing.duration,
        regimen=regimens.regimen,
        tau=regimens.tau,
        dosed_for=regimens.dosed_for,
        interrupted=regimens.interrupted,
        next_dose=regimens.next_dose,
        next_timed=regimens.next_timed,
        not_done=np.where(timing.misdated & (regimens.regimen >= Regimen.REPEATED), _MISDATED, ""),
    )


def sample_rows(
    pc: Domain, sampling: Sampling, timing: Timing, profiles: ProfileRows, until: Clock
) -> SampleRows:
    """Without their records and results."""
    profile, draws, schedule = sampling.profile, sampling.draws, sampling.schedule
    dose_time = timing.dose_time[profile]
    # Many systems write 00:00 where the time of day is missing.
    filled_in = (draws.clock % DAY == 0) & (np.abs(draws.dose_time - dose_time) > HOUR)
    clock = only(draws.timed & ~filled_in, draws.clock)
    actual, actual_end = (clock - dose_time) / HOUR, (only(until.timed, until.seconds) - dose_time) / HOUR
    flagged = pc.upper("PCEXCLFL") == "Y"
    return SampleRows.of(
        len(pc),
        profile=profile,
        subject=draws.subject,
        label=pc.text("PCTPT", "PCELTM"),
        nominal=schedule.nominal + timing.infusion,
        actual=only(~draws.dated_at_end, actual),
        since_first=(clock - first_number(timing.dose_time, sampling.doses.clock)[profile]) / HOUR
        + profiles.since_first[profile],
        window=schedule.window,
        from_infusion_end=timing.from_infusion_end,
        nominal_end=schedule.end + timing.infusion,
        actual_end=np.where(draws.dated_at_end, actual, actual_end),
        predose=draws.predose,
        said_predose=draws.predose & schedule.predose,
        excluded=np.where(flagged, first_text(pc.text("PCREASEX"), texts(len(pc), "PCEXCLFL is Y")), ""),
    )
