"""The order of the search: what explains many values first, and again from the top after each find."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sdtm_nca.crosscheck.diagnosis import overrides
from sdtm_nca.crosscheck.diagnosis.attempts import Attempt, Bench
from sdtm_nca.crosscheck.diagnosis.changes import Change, change_of
from sdtm_nca.crosscheck.diagnosis.evidence import Trials, weigh
from sdtm_nca.crosscheck.diagnosis.factors import fewer_digits, other_factors, other_signs, other_unit_labels
from sdtm_nca.crosscheck.diagnosis.facts import other_facts, other_times
from sdtm_nca.crosscheck.diagnosis.mislabels import observed_or_predicted, other_limits, other_parameters
from sdtm_nca.crosscheck.diagnosis.rules import other_rules
from sdtm_nca.crosscheck.matching import has_scope
from sdtm_nca.nca import AucMethod, Bools
from sdtm_nca.rows import NONE, known, taken
from sdtm_nca.terms import Scope

Step = Callable[[Bench, Attempt], Attempt | None]
Proposer = Callable[[Attempt], Iterable[tuple[Change, ...]]]

_MOST_STEPS = 25
_RIVALS = 10  # about how many whole runs compete at one step
_PROFILES_FIXED_PER_SPOILED = 4


@dataclass(frozen=True)
class Diagnosis:
    final: Attempt
    causes: list[tuple[Change, Bools]]  # each with the claims that need it, the one with most first


def with_their_areas(bench: Bench) -> Attempt:
    """The run as it is, with the partial areas that they report and that its plan did not ask for."""
    plain, claims = bench.attempt(), bench.claims
    assert plain is not None
    lacking = plain.open & (plain.ours.row == NONE) & known(claims.end) & (claims.start >= 0)
    lacking &= taken(has_scope(Scope.INTERVAL), claims.parameter, False)
    limits = sorted(set(zip(claims.start[lacking].tolist(), claims.end[lacking].tolist(), strict=True)))
    return (limits and bench.attempt(Change("", "", {"partial_areas": limits}))) or plain


def diagnose(bench: Bench, start: Attempt) -> Diagnosis:
    steps: list[Step] = [
        partial(_best, proposers=[other_rules, other_times]),
        partial(_best, proposers=[observed_or_predicted, other_parameters, other_factors, other_limits]),
        partial(_by_profile, searches=overrides.LIKELY),
        partial(_best, proposers=[other_facts]),
        partial(_by_profile, searches=overrides.COSTLY),
        _with_other_signs,
        _two_at_once,
    ]
    attempt = start
    for _ in range(_MOST_STEPS):
        found = (step(bench, attempt) for step in steps if attempt.open.any())
        if (better := next(filter(None, found), None)) is None:
            break
        attempt = better
    # These two need no search, and must not hide a cause that does.
    for read in (other_unit_labels, fewer_digits):
        if changes := read(attempt):
            attempt = bench.attempt(*attempt.changes, *changes) or attempt
    return _attributed(bench, start, attempt)


def _is_better(before: Attempt, after: Attempt) -> bool:
    """Beyond chance, and at the cost of few profiles, for which a later step may find an override."""
    profile, every = before.claims.profile, np.arange(len(before.claims))
    fixed, spoiled = (
        len(set(profile[one.agrees & ~other.agrees])) for one, other in ((after, before), (before, after))
    )
    if after.score <= before.score or fixed < _PROFILES_FIXED_PER_SPOILED * spoiled:
        return False
    every = every[before.open]
    return bool(
        weigh(before, Trials(np.zeros_like(every), every, after.ours.value[every]), 1).beyond_chance(_RIVALS)[
            0
        ]
    )


def _confirmed(bench: Bench, attempt: Attempt, proposers: Sequence[Proposer]) -> Iterator[Attempt]:
    for propose in proposers:
        for changes in propose(attempt):
            if (found := bench.attempt(*attempt.changes, *changes)) and _is_better(attempt, found):
                yield found
                if propose is other_rules:  # they come best first
                    break


def _best(bench: Bench, attempt: Attempt, proposers: Sequence[Proposer]) -> Attempt | None:
    best = None
    for found in _confirmed(bench, attempt, proposers):
        best = found if best is None or found.score > best.score else best
        if not best.open.any():
            break
    return best


def _by_profile(bench: Bench, attempt: Attempt, searches: Sequence[overrides.Search]) -> Attempt | None:
    """Keeps the overrides that do in the whole run what they did on the screen."""
    found, profile = overrides.findings(attempt, searches), attempt.claims.profile
    while found and (after := bench.attempt(*attempt.changes, *overrides.as_changes(attempt, found))):
        helped = set(profile[after.agrees & ~attempt.agrees]) - set(profile[attempt.agrees & ~after.agrees])
        if all(each.profile in helped for each in found):
            return after if after.score > attempt.score else None
        found = [each for each in found if each.profile in helped]
    return None


def _with_other_signs(bench: Bench, attempt: Attempt) -> Attempt | None:
    """A value that bears such a mark often has a fit of its own too."""
    if not (signs := other_signs(attempt)) or (turned := bench.attempt(*attempt.changes, *signs)) is None:
        return None
    found = _by_profile(bench, turned, overrides.LIKELY) or turned
    return found if _is_better(attempt, found) else None


def _two_at_once(bench: Bench, attempt: Attempt) -> Attempt | None:
    """Where they report only areas, neither of two causes reproduces anything alone."""
    in_use = {rules.auc_method for rules in attempt.estimates.curves.problem.rules}
    firsts: list[tuple[tuple[Change, ...], list[Proposer]]] = [
        (changes, [other_rules, other_limits]) for changes in other_times(attempt)
    ]
    firsts += [
        ((change_of({"auc_method": str(method)}),), [other_parameters, other_factors, other_limits])
        for method in AucMethod
        if {method} != in_use
    ]
    for changes, proposers in firsts:
        halfway = bench.attempt(*attempt.changes, *changes)
        # A first step that spoils much is known to be wrong.
        if halfway is None or (attempt.agrees & ~halfway.agrees).sum() > attempt.open.sum() / 4:
            continue
        if (found := _best(bench, halfway, proposers)) and _is_better(attempt, found):
            return found
    return None


def _attributed(bench: Bench, start: Attempt, final: Attempt) -> Diagnosis:
    """Takes each change away in turn. What then differs needs it, and one that nothing needs is dropped."""
    causes = []
    for change in final.changes[len(start.changes) :]:
        rest = [each for each in final.changes if each is not change]
        without = start if len(rest) == len(start.changes) else bench.attempt(*rest)
        needing = final.agrees & ~start.agrees & (True if without is None else ~without.agrees)
        if without is not None and not (final.agrees & ~without.agrees).any():
            return _attributed(bench, start, without)
        causes.append((change, needing))
    return Diagnosis(final, sorted(causes, key=lambda cause: -cause[1].sum()))
