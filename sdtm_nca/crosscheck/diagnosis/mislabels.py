"""Values that are ours under another name: another parameter, or an area over other limits."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt
from sdtm_nca.crosscheck.diagnosis.changes import Change
from sdtm_nca.crosscheck.diagnosis.evidence import Trials, outcomes, weigh
from sdtm_nca.crosscheck.diagnosis.screening import spread
from sdtm_nca.crosscheck.matching import counterparts, has_scope
from sdtm_nca.crosscheck.reading import kinds
from sdtm_nca.estimates import copies_of, listed_parameters
from sdtm_nca.nca import Floats, Interval, Ints, solve
from sdtm_nca.rows import NONE, by_frequency, group_numbers, known, taken
from sdtm_nca.terms import Dimension, Scope

_USUAL_ENDS = (12, 24, 48, 72, 96, 168)
_PROFILES_FOR_LIMITS, _MOST_LIMITS = 24, 30
_PARTIAL = {Dimension.AUC: "AUCINT", Dimension.AUC_PER_DOSE: "AUCINTD"}


def columns_of(attempt: Attempt) -> Iterator[tuple[str, Ints]]:
    """Each of their parameters in which some numbers differ, with all its claims."""
    claims = attempt.claims
    column = group_numbers(claims.name, claims.parameter, claims.start, claims.end)
    usable = known(claims.value) & (attempt.open | (attempt.agrees & (claims.profile != NONE)))
    for number in np.unique(column[attempt.open & usable]):
        rows = np.flatnonzero((column == number) & usable)
        first = claims.take(rows[:1])
        limits = f" from {first.start[0]:g} to {first.end[0]:g} h" if known(first.end[0]) else ""
        yield f"{first.name[0]}{limits}", rows


def best_reading(attempt: Attempt, rows: Ints, values: Floats, alone: bool = True) -> tuple[int, Ints] | None:
    """Of candidates with a value for each of these claims, the one that holds, and the claims that it fixes.

    It must hold for half the values of an analyte and regimen, and spoil none of them. `alone`: these
    claims must prove it without help from other parameters.
    """
    count = len(values)
    trials = Trials(np.repeat(np.arange(count), len(rows)), np.tile(rows, count), values.ravel())
    profiles = attempt.estimates.data.profiles.take(attempt.claims.profile[rows])
    part = group_numbers(profiles.analyte, profiles.specimen, profiles.regimen, profiles.route)
    group = trials.candidate * (part.max() + 1) + np.tile(part, count)
    fixed, broken, missed = outcomes(attempt, trials)
    hits, spoiled, misses = (np.bincount(group, weights=each)[group] for each in (fixed, broken, missed))
    holds = fixed & (spoiled == 0) & (hits >= misses)
    # Many things are 0, so a 0 says nothing of which one it is.
    telling = (holds | ~fixed) & (attempt.claims.value[trials.claim] != 0)
    evidence = weigh(attempt, trials.take(telling), count)
    gain = np.where(evidence.beyond_chance(int(evidence.moves.sum())) | (not alone), evidence.fixed, 0)
    best = int(gain.argmax())
    return (best, trials.claim[holds & (trials.candidate == best)]) if gain[best] else None


def observed_or_predicted(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    """The two lie close together, so all the parameters that come in both forms are weighed as one."""
    listed, claims = listed_parameters(), attempt.claims
    quantities = [each.quantity for each in listed]
    for named, used, words in (("_obs", "_pred", "predicted"), ("_pred", "_obs", "observed")):
        swapped = [name.removesuffix(named) + used if name.endswith(named) else "" for name in quantities]
        of_kind = {(each.scopes, each.quantity): number for number, each in enumerate(listed)}
        twins = [of_kind.get((each.scopes, name), NONE) for each, name in zip(listed, swapped, strict=True)]
        twin = taken(np.array(twins), claims.parameter, NONE)
        read_as = {"parameter": twin, "alternative": twin}
        values = counterparts(replace(claims, parameter=twin, alternative=twin), attempt.estimates).value
        found = [
            best[1]
            for _, rows in columns_of(attempt)
            if twin[rows[0]] != NONE
            and (best := best_reading(attempt, rows, values[None, rows], alone=False))
        ]
        if found:
            text = f"They extrapolated from the {words} Clast, where their names say otherwise."
            yield (Change("other-parameter", text, claims=np.concatenate(found), read_as=read_as),)


def other_parameters(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    listed, ours, changes = listed_parameters(), attempt.estimates.rows, []
    present = np.unique(kinds()[ours.parameter[~has_scope(Scope.INTERVAL, Scope.COLLECTION)[ours.parameter]]])
    for name, rows in columns_of(attempt):
        own = listed[attempt.claims.parameter[rows[0]]]
        others = np.array([n for n in present if listed[n].dimension is own.dimension], dtype=np.intp)
        if not len(others):
            continue
        asked, parameter = attempt.claims.take(np.tile(rows, len(others))), np.repeat(others, len(rows))
        asked = replace(asked, parameter=parameter, alternative=parameter, end=np.full(len(asked), np.nan))
        answers = counterparts(asked, attempt.estimates)
        if found := best_reading(attempt, rows, answers.value.reshape(len(others), -1)):
            row = answers.row.reshape(len(others), -1)[found[0], np.isin(rows, found[1])][0]
            other, number = listed[ours.parameter[row]], others[found[0]]
            read_as = {"parameter": number, "alternative": number, "start": np.nan, "end": np.nan}
            text = f"Their {name} is our {other.code} ({other.name})."
            changes.append(Change("other-parameter", text, claims=found[1], read_as=read_as))
    if changes:
        yield tuple(changes)


def other_limits(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    listed, changes = listed_parameters(), []
    for name, rows in columns_of(attempt):
        if (code := _PARTIAL.get(listed[attempt.claims.parameter[rows[0]]].dimension)) is None:
            continue
        number = next(n for n, each in enumerate(listed) if each.code == code)
        sample = spread(rows[attempt.open[rows]], _PROFILES_FOR_LIMITS)
        limits = _limits(attempt, attempt.claims.profile[sample])
        if not len(limits) or not (
            found := best_reading(attempt, sample, _areas(attempt, sample, limits, number))
        ):
            continue
        start, end = limits[found[0]].tolist()
        if found := best_reading(attempt, rows, _areas(attempt, rows, limits[[found[0]]], number)):
            text = f"Their {name} is the area from {start:g} to {end:g} h, which is our {code}."
            read_as = {"parameter": number, "alternative": number, "start": start, "end": end}
            settings = {"partial_areas": [(start, end)]}
            changes.append(Change("other-limits", text, settings, claims=found[1], read_as=read_as))
    if changes:
        yield tuple(changes)


def _limits(attempt: Attempt, profiles: Ints) -> Floats:
    """Every stretch between two planned times or usual ends, those from 0 first."""
    samples = attempt.estimates.curves.problem.samples
    planned = samples.nominal[np.isin(samples.profile, profiles) & (samples.nominal > 0)].round(4)
    commonest = by_frequency(planned)[:_MOST_LIMITS]
    return np.array(list(combinations(sorted({0.0, *commonest.tolist(), *_USUAL_ENDS}), 2)), dtype=float)


def _areas(attempt: Attempt, rows: Ints, limits: Floats, parameter: int) -> Floats:
    """For each pair of limits, our value for each claim."""
    estimates, listed = attempt.estimates, listed_parameters()
    claims = attempt.claims.take(rows)
    problem = copies_of(estimates.curves.problem, np.tile(claims.profile, len(limits)))[0]
    start, end = np.repeat(limits, len(rows), axis=0).T
    found = solve(replace(problem, partial_areas=[Interval(start, end)])).partial_areas[0]
    # The whole area has the units of a partial one.
    whole = next(n for n, each in enumerate(listed) if each.dimension is listed[parameter].dimension)
    as_whole = claims.changed(np.ones(len(rows), dtype=bool), parameter=whole, alternative=whole, end=np.nan)
    units = counterparts(as_whole, estimates)
    factor = taken(attempt.unit_factors, units.row) * units.factor
    areas: Floats = found[listed[parameter].quantity].reportable.reshape(len(limits), -1) * factor
    return areas
