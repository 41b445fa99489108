"""Time to steady state, wherever a treatment has troughs on three days or more."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.estimates import Estimates
from sdtm_nca.inferences.groups import Groups, period_start, qualified
from sdtm_nca.inferences.values import Analysed, Topic, each_stratum
from sdtm_nca.nca import NEAR_LIMIT, Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    NONE,
    Rows,
    Texts,
    first_text,
    group_numbers,
    known,
    match,
    only,
    per_group,
    representatives,
    taken,
    texts,
)
from sdtm_nca.statistics import SteadyState, helmert_contrasts
from sdtm_nca.study import DAY, HOUR, TROUGH_ONLY, Doses, NcaData, is_circulating, mistimed_predose
from sdtm_nca.terms import Regimen, parameters

FEWEST_DAYS = 3
BELOW_LLOQ = "Below the LLOQ"


@dataclass(frozen=True)
class TroughSeries:
    """The troughs of one treatment. `values.profile` counts the visits that are no profiles too."""

    topic: Topic
    values: Analysed
    day: Floats
    blq: Bools
    result: SteadyState | None  # None where there are too few days for the analysis

    @property
    def left_out(self) -> Texts:
        return self.values.reasons(self.result.selection) if self.result else self.values.left_out


@dataclass(frozen=True)
class _Troughs(Rows):
    sample: Ints
    dose: Ints  # the dose whose interval the sample closes
    day: Floats
    doubt: Texts  # why it does not stand for the end of a usual interval


def trough_series(estimates: Estimates, groups: Groups, plan: Plan) -> list[TroughSeries]:
    data = estimates.data.whole
    troughs = _troughs(data, groups)
    if not len(troughs):
        return []
    samples, doses = data.samples.take(troughs.sample), data.doses.take(troughs.dose)
    visit = samples.profile
    names = qualified(_treatment_names(data, groups, visit, doses), groups.subgroup[visit])
    study, unit = data.subjects.study[samples.subject], data.profiles.conc_unit[visit]
    order = per_group(groups.number[visit], group_numbers(data.profiles.analyte[visit], names), "min")
    stratum = group_numbers(
        study,
        data.profiles.analyte[visit],
        data.profiles.specimen[visit],
        order,
        names,
        unit,
        only(~doses.uneven, doses.tau),
    )
    # Of two troughs on one day the first is taken, since the time of day can matter.
    in_turn = np.argsort(troughs.day, kind="stable")
    day = np.floor(troughs.day)
    is_first = np.zeros(len(troughs), dtype=bool)
    is_first[in_turn[representatives(group_numbers(stratum, samples.subject, day)[in_turn])]] = True

    reasons = first_text(estimates.analysed.visits[visit], troughs.doubt)
    values = Analysed(
        visit, data.subjects.name[samples.subject], samples.from_dose, texts(len(visit)), reasons
    )
    found = []
    for rows in each_stratum(stratum, is_first):
        first, own_values = rows[0], values.take(rows).withheld(samples.blq[rows], BELOW_LLOQ)
        topic = Topic(
            study[first],
            groups.analyte[visit[first]],
            groups.specimen[visit[first]],
            names[first],
            "",
            "",
            parameters()["CTROUGH"],
            unit[first],
        )
        usable, result = own_values.usable, None
        if len(set(day[rows][usable > 0])) >= FEWEST_DAYS:
            result = helmert_contrasts(usable, day[rows], own_values.subject, level=plan.troughs.level or 0.9)
        found.append(TroughSeries(topic, own_values, day[rows], samples.blq[rows], result))
    return found


def _treatment_names(data: NcaData, groups: Groups, visit: Ints, closed: Doses) -> Texts:
    """A trough belongs to the dose whose interval it closes, though its visit may be that of another."""
    visits, repeated = data.profiles, data.profiles.regimen >= Regimen.REPEATED
    given = [data.treatment, data.dose_level, only(~visits.uneven, visits.tau)]
    wanted = [closed.treatment, closed.level, only(~closed.uneven, closed.tau)]
    series = visits.series
    in_study = group_numbers(data.subjects.study[visits.subject], visits.analyte, visits.specimen)
    like_visits = (match([*wanted, by[visit]], [*given, by], repeated) for by in (series, in_study))
    own = np.where(closed.treatment == data.treatment[visit], groups.treatment[visit], closed.treatment)
    return first_text(*(taken(groups.treatment, like, "") for like in like_visits), own)


def _troughs(data: NcaData, groups: Groups) -> _Troughs:
    """The samples drawn just before a repeated dose, or at the end of a dose's interval."""
    samples, visits, doses = data.samples, data.profiles, data.doses
    visit = samples.profile
    usable = (
        np.isin(visits.outside, ["", TROUGH_ONLY])
        & is_circulating(visits.specimen)
        & (visits.dose_row != NONE)
    )
    usable = (
        usable[visit]
        & samples.has_result
        & known(samples.from_dose)
        & ~samples.copied
        & (samples.dose_row != NONE)
    )
    tau = visits.tau[visit]
    before = usable & samples.predose & (visits.regimen >= Regimen.REPEATED)[visit]
    at_end = usable & ~before & (np.abs(samples.time - tau) <= NEAR_LIMIT * tau)
    sample = np.flatnonzero(before | at_end)
    before, own = before[sample], samples.dose_row[sample]
    dose = np.where(before & ~doses.starts_stream[own], own - 1, own)

    # Days count from the period's first dose, and the troughs of one visit share their usual day.
    start = period_start(data)[dose]
    days = np.round(2 * (doses.clock[own] - start + np.where(before, 0, tau[sample]) * HOUR) / DAY) / 2 + 1
    trial = data.subjects.study[samples.subject[sample]]
    occasion = group_numbers(
        trial, doses.treatment[dose], doses.period[dose], groups.occasion[visit[sample]], before, days % 1
    )
    day = np.round(2 * per_group(days, occasion, "median")) / 2
    return _Troughs(sample, dose, day, _doubts(data, sample, dose, before)).take(known(day))


def _doubts(data: NcaData, sample: Ints, dose: Ints, before: Bools) -> Texts:
    """`before` marks those that were planned just before the dose after `dose`."""
    samples, closed = data.samples.take(sample), data.doses.take(dose)
    coming = data.doses.take(samples.dose_row)
    tau = np.where(closed.uneven, closed.tau, np.fmin(closed.tau, coming.tau))
    missed = np.round((coming.clock - closed.clock) / HOUR / tau) > 1
    off_time = before & coming.timed & mistimed_predose(samples, tau)
    doubts = texts(len(sample))
    doubts[off_time] = "Not drawn just before the dose"
    doubts[missed | closed.interrupted] = "A dose was missed or changed"
    return doubts
