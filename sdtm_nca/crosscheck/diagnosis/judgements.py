"""What an analyst decides for one profile: a sample left out, the samples of the fit, nominal times."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from sdtm_nca.crosscheck.diagnosis.changes import short
from sdtm_nca.crosscheck.diagnosis.evidence import Evidence, weigh
from sdtm_nca.crosscheck.diagnosis.screening import Screen
from sdtm_nca.nca import Bools, FitRole, Ints, Problem
from sdtm_nca.rows import NONE, first_number, first_rows, known, numbered, pairs, repeated_rows
from sdtm_nca.study import times_naming

_LAST_SAMPLES = 12  # among which a fit that stops early or skips a sample is looked for


@dataclass(frozen=True)
class Finding:
    profile: int
    action: dict[str, Any]  # of an override
    gain: int


def best_copies(evidence: Evidence, profiles: Ints, sound: Bools | None = None) -> Ints:
    """For each profile that has one, the copy that reproduces the most and spoils nothing."""
    rivals = np.bincount(profiles, weights=evidence.moves).astype(np.intp)[profiles]
    sound = evidence.beyond_chance(rivals) if sound is None else sound | evidence.beyond_chance(rivals)
    sound &= (evidence.broken == 0) & (evidence.fixed > 0) & (evidence.fixed >= 2 * evidence.missed)
    best = first_rows(profiles, profiles.max(initial=NONE) + 1, sound, by=evidence.missed - evidence.fixed)
    return best.compress(best != NONE)


def _found(
    screen: Screen, problem: Problem, profiles: Ints, action: Callable[[int], dict[str, Any]]
) -> list[Finding]:
    if not len(profiles):
        return []
    evidence = weigh(screen.attempt, screen.trials(problem, profiles), len(profiles))
    best = best_copies(evidence, profiles)
    return [Finding(int(profiles[copy]), action(copy), int(evidence.fixed[copy])) for copy in best]


def _times(screen: Screen, profiles: Ints) -> Callable[[Ints], list[float]]:
    """How an override names points of these profiles."""
    estimates, times = screen.attempt.estimates, screen.problem.samples.time.copy()
    points = np.flatnonzero(np.isin(screen.problem.samples.profile, profiles))
    named = times_naming(estimates.data, estimates.curves.point_of, points)[0]
    times[points] = first_number(named, times[points])
    return lambda wanted: [short(time) for time in sorted(times[wanted])]


def _with_samples(problem: Problem, **columns: Any) -> Problem:
    return replace(problem, samples=replace(problem.samples, **columns))


def samples_left_out(screen: Screen, profiles: Ints) -> list[Finding]:
    owner, point = pairs(profiles, screen.problem.samples.profile)
    problem, original = screen.copies(profiles[owner])
    kept = original != point[problem.samples.profile]
    problem = replace(problem, samples=problem.samples.take(kept))
    times = _times(screen, profiles)
    return _found(screen, problem, profiles[owner], lambda copy: {"exclude_samples": times(point[[copy]])})


def nominal_times(screen: Screen, profiles: Ints) -> list[Finding]:
    problem = screen.copies(profiles)[0]
    problem = _with_samples(problem, time=problem.samples.nominal)
    return _found(screen, problem, profiles, lambda _: {"time": "nominal"})


def _refused(screen: Screen, profiles: Ints) -> Problem:
    problem = screen.copies(profiles)[0]
    return _with_samples(problem, fit_role=np.full_like(problem.samples.fit_role, FitRole.REFUSED))


def fits_refused(screen: Screen, profiles: Ints) -> list[Finding]:
    return _found(screen, _refused(screen, profiles), profiles, lambda _: {"refuse_lambda_z": True})


@cache
def _windows(count: int, any_end: bool) -> list[tuple[int, int, int]]:
    """The first and last sample and the one skipped, counted back from the last of so many."""
    if not any_end:
        return [(first, 0, NONE) for first in range(1, count)]
    spans = [(first, last) for last, first in combinations(range(min(count, _LAST_SAMPLES)), 2)]
    early = [(first, last, NONE) for first, last in spans if last]
    return early + [(first, last, skipped) for first, last in spans for skipped in range(last + 1, first)]


def _chosen_fits(screen: Screen, profiles: Ints, any_end: bool) -> list[Finding]:
    estimates, samples = screen.attempt.estimates, screen.problem.samples
    if any_end:  # too many candidates to spend on a profile whose fit is not in question
        refused = weigh(screen.attempt, screen.trials(_refused(screen, profiles), profiles), len(profiles))
        unfitted = np.isnan(estimates.solution.quantities["lambda_z"].reportable[profiles])
        profiles = profiles[(refused.moves & (refused.missed >= refused.broken / 4)) | unfitted]
    usable = np.flatnonzero(known(estimates.solution.fit_time) & np.isin(samples.profile, profiles))
    usable = usable[np.argsort(-estimates.solution.fit_time[usable], kind="stable")]
    from_end = np.full(len(samples.time), NONE - 1)
    from_end[usable] = numbered(samples.profile[usable]) - 1
    counts = np.bincount(samples.profile[usable], minlength=len(estimates.data))[profiles]
    each = [_windows(count, any_end) for count in counts.tolist()]
    windows = np.array([window for found in each for window in found], dtype=np.intp).reshape(-1, 3)
    copied = profiles[repeated_rows(np.array([len(found) for found in each], dtype=np.intp))[0]]

    problem, original = screen.copies(copied)
    (first, last, skipped), place = windows[problem.samples.profile].T, from_end[original]
    chosen = (place <= first) & (place >= last) & (place != skipped)
    roles = np.where(chosen, FitRole.CHOSEN, FitRole.AUTOMATIC).astype(np.int8)
    times = _times(screen, copied)
    return _found(
        screen,
        _with_samples(problem, fit_role=roles),
        copied,
        lambda copy: {"lambda_z_samples": times(original[chosen & (problem.samples.profile == copy)])},
    )


def fits_to_the_end(screen: Screen, profiles: Ints) -> list[Finding]:
    return _chosen_fits(screen, profiles, any_end=False)


def any_fits(screen: Screen, profiles: Ints) -> list[Finding]:
    return _chosen_fits(screen, profiles, any_end=True)
