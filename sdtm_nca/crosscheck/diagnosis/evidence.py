"""Weighs candidates: what each reproduces, what it spoils, and how easily chance would do as well.

Among hundreds of candidates, one will hit a value of three digits. A value that lies `distance` from ours is
hit by luck about `margin / distance` of the time. The sum of those over the values that a candidate moves is
the mean of a Poisson count of lucky hits, and the real hits must be far beyond it. Where every value is hit,
the chance is simply their product.
"""

import math
import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt, within
from sdtm_nca.estimates import listed_parameters
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import Rows, by_group, first_number, group_numbers, known, representatives

_DOUBT = 0.01  # the most that chance may have to do as well, with any of the candidates
_LUCK_OF_A_GUESS = 0.3  # at a count, or at a value's being missing
# One follows from the other, so two hits are one piece of evidence.
_FOLLOWS_FROM = {
    "half_life": "lambda_z",
    "clearance": "auc_inf",
    "clearance_tau": "auc_tau",
    "cavg": "auc_tau",
    "auc_all": "auc_last",
    "correlation": "r_squared",
    "adjusted_r_squared": "r_squared",
}


@dataclass(frozen=True)
class Trials(Rows):
    """Our value for a claim under a candidate."""

    candidate: Ints
    claim: Ints
    value: Floats


@dataclass(frozen=True)
class Evidence(Rows):
    """For each candidate."""

    fixed: Ints
    broken: Ints
    missed: Ints  # moved, and still different
    log_chance: Floats

    @property
    def moves(self) -> Bools:
        found: Bools = self.fixed + self.missed > 0
        return found

    def beyond_chance(self, rivals: Ints | int) -> Bools:
        found: Bools = (self.fixed > 0) & (self.log_chance + np.log(np.maximum(rivals, 1)) < math.log(_DOUBT))
        return found


@cache
def _sources() -> Ints:
    stems = [re.sub("_obs|_pred|_per_dose", "", each.quantity) for each in listed_parameters()]
    return group_numbers(np.array([_FOLLOWS_FROM.get(stem, stem) for stem in stems]))


def outcomes(attempt: Attempt, trials: Trials) -> tuple[Bools, Bools, Bools]:
    """Whether each trial fixes its claim, breaks it, or moves it and misses."""
    claim, claims = trials.claim, attempt.claims
    margin, before = claims.margin[claim], attempt.agrees[claim]
    agrees = within(trials.value, claims.value[claim], margin) & ~attempt.ours.other_unit[claim]
    moved = ~within(trials.value, attempt.ours.value[claim], margin)
    return agrees & ~before, before & ~agrees & ~attempt.ours.other_unit[claim], moved & ~before & ~agrees


def weigh(attempt: Attempt, trials: Trials, count: int, fitted: bool = False) -> Evidence:
    """`fitted`: the candidates were worked out from their values, so the best hit of each proves nothing."""
    fixed, broken, missed = outcomes(attempt, trials)
    totals = [np.bincount(trials.candidate[each], minlength=count) for each in (fixed, broken, missed)]
    tried = (fixed | missed) & (totals[0] > 0)[trials.candidate]
    chance = _log_chance(attempt, trials.take(tried), fixed[tried], count, fitted)
    return Evidence(totals[0], totals[1], totals[2], chance)


def _log_chance(attempt: Attempt, trials: Trials, hit: Bools, count: int, fitted: bool) -> Floats:
    claims = attempt.claims.take(trials.claim)
    distance = np.abs(claims.value - np.nan_to_num(attempt.ours.value[trials.claim]))
    is_count = np.array([each.quantity in ("fit_points", "sample_count") for each in listed_parameters()])
    guessed = is_count[claims.parameter] | ~known(claims.value)
    luck = np.where(guessed, _LUCK_OF_A_GUESS, claims.margin / np.fmax(distance, claims.margin))

    order = np.lexsort((luck, ~hit))
    source = group_numbers(trials.candidate, claims.profile, _sources()[claims.parameter], claims.end)
    row = order[representatives(source[order])]
    row = row[np.lexsort((luck[row], trials.candidate[row]))]
    if fitted:
        hits = row[hit[row]]
        row = row[~np.isin(row, hits[representatives(trials.candidate[hits])])]
    # Among the values up to each degree of luck: how many were tried, and how many of those hit.
    table = pd.DataFrame({"tried": 1, "found": hit[row], "expected": luck[row], "all": np.log(luck[row])})
    running = table.groupby(trials.candidate[row]).cumsum()[hit[row]]
    tried, found = (running[name].to_numpy(np.intp) for name in ("tried", "found"))
    log_factorial = np.cumsum(np.log(np.arange(1, found.max(initial=0) + 1)))[found - 1]
    chance = found * np.log(running["expected"].to_numpy(float)) - log_factorial
    chance = np.where(found == tried, running["all"].to_numpy(float), chance)
    return first_number(by_group(chance, trials.candidate[row][hit[row]], count, "min"), 0.0)
