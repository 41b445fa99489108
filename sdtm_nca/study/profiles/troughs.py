"""Tells a profile from a visit with troughs alone, and shares each trough between its two intervals."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import NEAR_LIMIT, Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    by_group,
    count_in_group,
    first_number,
    group_numbers,
    known,
    next_rows,
    only,
    per_group,
    previous_rows,
    taken,
)
from sdtm_nca.study.doses.table import at_interval, planned_gap
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles.tables import TROUGH_ONLY, NcaData, SampleRows
from sdtm_nca.study.thresholds import ADJOINING_SHARE, MOST
from sdtm_nca.terms import Regimen


def _at_end(data: NcaData, interval: Floats) -> Bools:
    samples, tau = data.samples, interval[data.samples.profile]
    near = np.abs(samples.actual - tau) <= NEAR_LIMIT * tau
    return ~samples.predose & np.where(known(samples.nominal), at_interval(samples.nominal, tau), near)


def settle_troughs(data: NcaData, notes: Notes) -> NcaData:
    """A later dose needs two time points within its interval to be a profile, and any other dose one."""
    visits, samples = data.profiles, data.samples
    time = first_number(samples.nominal_end, samples.nominal, samples.actual_end, samples.actual)
    after = ~samples.predose & ~samples.copied & ~(time <= 0)
    # A sample with no time still counts, so that its profile is reported as not done.
    points = by_group(
        only(after, first_number(time, -1.0 - samples.record)), samples.profile, len(data), "nunique"
    )
    within = data.any_sample(after & ~_at_end(data, visits.tau)) | visits.collected
    later = (visits.regimen >= Regimen.REPEATED) & ~visits.collected
    on_samples = data.sample_notes(notes)
    data = data.set_aside(~within | (points < 1 + later), TROUGH_ONLY)
    copies = _shared_troughs(data)
    alone = (data.profiles.outside == TROUGH_ONLY)[samples.profile] & ~np.isin(samples.record, copies.record)
    on_samples.warn(
        "sample-alone",
        _strays(data, alone),
        "The sample is alone at its dose, and a profile of the subject lacks its time point. "
        "It is in no profile.",
        "Check its date and time, and those of the doses.",
    )
    on_samples.assume(
        "no-profile",
        alone,
        "The dose has only troughs, or one sample between troughs. "
        "That is no profile, and gets no parameters.",
        "If the samples belong to a profile, check their dates and time points.",
    )
    return data.with_rows(samples=samples.followed_by(copies))


def _shared_troughs(data: NcaData) -> SampleRows:
    """Copies, for the profiles that lack a sample at one end of their interval."""
    visits, samples = data.profiles, data.samples
    dosed, is_profile = np.isin(visits.outside, ["", TROUGH_ONLY]) & ~visits.collected, visits.outside == ""
    previous = previous_rows(visits.series, visits.dose_number, visits.since_first, where=dosed)
    # A single dose's sample at the time of the next one shows the carry-over.
    interval = first_number(visits.tau, planned_gap(visits.next_dose))
    apart, due = visits.since_first - taken(visits.since_first, previous), taken(interval, previous)
    previous = np.where(np.abs(apart - due) <= ADJOINING_SHARE * due, previous, NONE)
    following, previous = next_rows(previous), np.where(visits.regimen >= Regimen.REPEATED, previous, NONE)
    ends, starts = _at_end(data, interval) & samples.has_result, samples.predose & samples.has_result
    needs_start, needs_end = (is_profile & ~data.any_sample(each) for each in (starts, ends))
    planned = only(starts, first_number(samples.nominal, 0))
    last_start = planned == per_group(planned, samples.profile, "max")
    as_start = _copies(
        data, ends & taken(needs_start, following, False)[samples.profile], following, np.zeros(len(data))
    )
    as_end = _copies(
        data, last_start & taken(needs_end, previous, False)[samples.profile], previous, visits.tau
    )
    return as_start.followed_by(as_end)


def _copies(data: NcaData, which: Bools, target_of: Ints, nominal: Floats) -> SampleRows:
    samples = data.samples.take(which)
    target = target_of[samples.profile]
    actual = only(data.profiles.timed[target], samples.since_first - data.profiles.since_first[target])
    actual = np.round(actual, 9)  # the difference of two large numbers carries their rounding
    starts = nominal[target] == 0
    samples = replace(
        samples,
        profile=target,
        nominal=nominal[target],
        actual=actual,
        actual_as_read=actual,
        predose=starts,
        said_predose=starts,
    )
    return samples.changed(which[which], copied=True, from_infusion_end=False)


def _strays(data: NcaData, alone: Bools) -> Bools:
    """Those of the lone samples that look like the missing time point of one of the subject's profiles."""
    samples, visits, is_profile = data.samples, data.profiles, data.profiles.outside == ""
    planned, in_place = np.where(samples.predose, 0.0, samples.nominal), is_profile[samples.profile]
    if not (alone := alone & samples.has_result & ~samples.copied & known(planned)).any():
        return alone
    series, point = visits.series[samples.profile], group_numbers(visits.analyte[samples.profile], planned)
    having = per_group(only(in_place, samples.profile), group_numbers(series, planned), "nunique")
    # A time point that no subject has in more profiles, or that many have at this dose, is the design.
    most = per_group(having, point, "max")
    one_subject = (per_group(series, point, "nunique") == 1) & ~samples.predose & (most > 0)
    expected = np.fmin(only(~one_subject, most), count_in_group(is_profile, visits.series)[samples.profile])
    alike = count_in_group(alone, group_numbers(point, visits.dose_number[samples.profile]))
    return np.asarray(
        alone & (having < expected) & (alike <= np.maximum(1, (1 - MOST) * count_in_group(in_place, point)))
    )
