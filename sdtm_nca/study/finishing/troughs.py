"""Shares each trough between the interval that it ends and the one that it starts."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.dosing.intervals import at_interval
from sdtm_nca.study.matching.regrouping import is_rare
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import Profiles, SampleRows
from sdtm_nca.study.rows import (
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
from sdtm_nca.terms import Regimen

TROUGH_ONLY = "at visits with too few samples for a profile"
# As parts of τ: how far from it an unscheduled trough can be, and the time between two adjoining doses.
_NEAR_TAU, _ADJOINING = 0.1, 0.35


def _at_tau(study: Profiles) -> Bools:
    samples, tau = study.samples, study.profiles.tau[study.samples.profile]
    planned = at_interval(samples.nominal, tau)
    return ~samples.predose & np.where(
        known(samples.nominal), planned, np.abs(samples.actual - tau) <= _NEAR_TAU * tau
    )


def share_troughs(study: Profiles) -> Profiles:
    profiles, samples = study.profiles, study.samples
    previous = previous_rows(
        profiles.series, profiles.dose_number, profiles.since_first, where=~profiles.collected
    )
    tau = taken(profiles.tau, previous)
    adjoins = np.abs(profiles.since_first - taken(profiles.since_first, previous) - tau) <= _ADJOINING * tau
    previous = np.where(adjoins & (profiles.regimen >= Regimen.REPEATED), previous, NONE)
    following = next_rows(previous)

    ends, starts = _at_tau(study) & samples.has_result, samples.predose & samples.has_result
    needs_start, needs_end = ~study.any_sample(starts), ~study.any_sample(ends)
    to_following = ends & taken(needs_start, following, False)[samples.profile]
    latest = by_group(only(starts, first_number(samples.nominal, 0)), samples.profile, len(study), "max")
    last_start = starts & (first_number(samples.nominal, 0) == latest[samples.profile])
    to_previous = last_start & taken(needs_end, previous, False)[samples.profile]
    as_start = _copies(study, to_following, following, np.zeros(len(study)))
    as_end = _copies(study, to_previous, previous, profiles.tau)
    return study.with_rows(samples=samples.followed_by(as_start).followed_by(as_end))


def _copies(study: Profiles, which: Bools, target_of: Ints, nominal: Floats) -> SampleRows:
    samples = study.samples.take(which)
    target = target_of[samples.profile]
    actual = only(study.profiles.timed[target], samples.since_first - study.profiles.since_first[target])
    return replace(
        samples,
        profile=target,
        nominal=nominal[target],
        actual=np.round(actual, 9),  # the difference of two large numbers carries their rounding
        predose=nominal[target] == 0,
        said_predose=nominal[target] == 0,
        copied=np.ones(len(samples), dtype=bool),
        from_infusion_end=np.zeros(len(samples), dtype=bool),
    )


def drop_visits_without_profile(study: Profiles, notes: Notes) -> Profiles:
    """A later dose needs two time points within its interval, and any other dose one."""
    profiles, samples = study.profiles, study.samples
    time = first_number(samples.nominal_end, samples.nominal, samples.actual_end, samples.actual)
    after = ~samples.predose & ~samples.copied & ~(time <= 0)
    # A sample with no time still counts, so that its profile is reported as not done.
    points = by_group(
        only(after, first_number(time, -1.0 - samples.record)), samples.profile, len(study), "nunique"
    )
    within = study.any_sample(after & ~_at_tau(study)) | profiles.collected
    later = (profiles.regimen >= Regimen.REPEATED) & ~profiles.collected
    is_profile = (points >= 1) & within & ((points >= 2) | ~later)
    kept = study.keeping(np.flatnonzero(is_profile), TROUGH_ONLY)
    study.sample_notes(notes).warn(
        "sample-alone",
        _strays(study, is_profile, (kept.left_out == TROUGH_ONLY)[samples.record]),
        "The sample is alone at its dose, and a profile of the subject lacks its time point. "
        "It is in no profile.",
        "Check its date and time, and those of the doses.",
    )
    notes.on(study.source).assume(
        "no-profile",
        kept.left_out == TROUGH_ONLY,
        "The dose has only troughs, or one sample between troughs. "
        "That is no profile, and gets no parameters.",
        "If the samples belong to a profile, check their dates and time points.",
    )
    # A trough whose own dose has no profile is no longer a copy.
    has_original = count_in_group(~kept.samples.copied, kept.samples.record) > 0
    return kept.with_rows(samples=kept.samples.changed(~has_original, copied=False))


def _strays(study: Profiles, is_profile: Bools, lost: Bools) -> Bools:
    """Lost samples that look like the missing time point of one of the subject's profiles."""
    samples, profiles = study.samples, study.profiles
    planned, in_place = np.where(samples.predose, 0.0, samples.nominal), is_profile[samples.profile]
    alone = lost & samples.has_result & ~samples.copied & known(planned)
    if not alone.any():
        return alone
    series = profiles.series
    point = group_numbers(profiles.analyte[samples.profile], planned)
    having = per_group(
        only(in_place, samples.profile), group_numbers(series[samples.profile], planned), "nunique"
    )
    # A time point that no subject has in more profiles, or that many have at this dose, is the design.
    most = per_group(having, point, "max")
    one_subject = (per_group(series[samples.profile], point, "nunique") == 1) & ~samples.predose & (most > 0)
    expected = np.fmin(only(~one_subject, most), count_in_group(is_profile, series)[samples.profile])
    alike = count_in_group(alone, group_numbers(point, profiles.dose_number[samples.profile]))
    strays: Bools = alone & (having < expected) & is_rare(alike, count_in_group(in_place, point))
    return strays
