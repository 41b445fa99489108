"""The Hodges–Lehmann difference of test and reference, with its distribution-free interval. It is for Tmax.

The estimate is the median of M numbers that each compare two subjects. The interval runs from the k-th
smallest of them to the k-th largest, where k is from the null distribution of Wilcoxon's statistic. That
distribution assumes no ties; with ties the interval covers at least as often as it states.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from sdtm_nca.statistics.designs import Design, Observations, Pair
from sdtm_nca.statistics.least_squares import numbered
from sdtm_nca.statistics.records import Failure, Floats, LeftOut, Note, NotEstimableError, Selection
from sdtm_nca.statistics.replicates import SubjectDifferences, subject_differences

MOST_SUBJECTS_FOR_EXACT = 200  # above it, the normal approximation
MOST_PAIRS = 25_000_000


@dataclass(frozen=True)
class Shift:
    """Test less reference, in the unit of the values."""

    value: float
    lower: float
    upper: float
    level: float
    confidence: float  # what the interval attains, which is at least `level`
    pairs: int  # M
    rank: int  # k
    exact: bool
    words: str
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class TreatmentShift:
    """Either `shift` is there, or `failure` says why it is not."""

    test: str
    reference: str
    design: Design
    selection: Selection
    median_test: float = np.nan
    median_reference: float = np.nan
    shift: Shift | None = None
    failure: Failure | None = None


def treatment_shift(study: Observations, test: str, reference: str, *, level: float = 0.9) -> TreatmentShift:
    """The values are taken as they are, with no logarithm, so 0 is a value like any other."""
    pair = Pair(study, test, reference)
    valued = pair.own_rows().without(~np.isfinite(study.value), LeftOut.MISSING)
    selection = valued if pair.design is Design.PARALLEL else pair.complete(valued)
    result = TreatmentShift(test, reference, pair.design, selection)
    if not ((valued.used & pair.is_test).any() and (valued.used & pair.is_reference).any()):
        return replace(result, failure=Failure.NO_VALUES)
    tests, references = (study.value[selection.used & of] for of in (pair.is_test, pair.is_reference))
    try:
        if pair.design is Design.PARALLEL:
            words = "the median of all differences between a test subject and a reference subject"
            shift = _two_samples([(tests, references)], level, words)
            shift = replace(shift, notes=(Note.GROUPS_IGNORED,) * bool(pair.own.group.any()))
        else:
            shift = _within_subjects(subject_differences(pair, selection, of_logarithms=False), level)
    except NotEstimableError as error:
        return replace(result, failure=error.failure)
    return replace(
        result,
        median_test=float(np.median(tests)),
        median_reference=float(np.median(references)),
        shift=shift,
    )


def _within_subjects(differences: SubjectDifferences, level: float) -> Shift:
    """In mirrored sequences the differences are τ + π and τ − π, so their mean is free of the period's π."""
    d, periods = differences.value, differences.periods
    side = np.sign(periods[np.arange(len(d)), (periods != 0).argmax(axis=1)])
    mirror = numbered(*(periods * side[:, None]).T)
    strata = [
        (d[(mirror == each) & (side > 0)] / 2, -d[(mirror == each) & (side < 0)] / 2)
        for each in range(mirror.max() + 1)
    ]
    if all(len(first) and len(second) for first, second in strata):
        words = "the median of the mean differences of all pairs of subjects from mirrored sequences"
        return _two_samples(strata, level, words)
    return replace(_one_sample(d, level), notes=differences.notes or (Note.PERIODS_IGNORED,))


def _two_samples(strata: list[tuple[Floats, Floats]], level: float, words: str) -> Shift:
    """Moses's interval. Over several strata the statistic is the sum of their Mann–Whitney counts."""
    sizes = [(len(first), len(second)) for first, second in strata]
    _require_few(sum(m * n for m, n in sizes))
    pairs = np.concatenate([np.subtract.outer(first, second).ravel() for first, second in strata])
    exact = sum(m + n for m, n in sizes) <= MOST_SUBJECTS_FOR_EXACT
    if exact:
        cumulative = np.cumsum(reduce(np.convolve, (_mann_whitney(m, n) for m, n in sizes)))
    else:
        cumulative = _normal(len(pairs), sum(m * n * (m + n + 1) / 12 for m, n in sizes))
    return _shift(pairs, cumulative, level, exact, words)


def _one_sample(d: Floats, level: float) -> Shift:
    """Tukey's interval, from the Walsh averages (dᵢ + dⱼ)/2 with i ≤ j."""
    n = len(d)
    _require_few(n * (n + 1) // 2)
    pairs = np.add.outer(d, d)[np.tri(n, dtype=bool)] / 2
    exact = n <= MOST_SUBJECTS_FOR_EXACT
    cumulative = np.cumsum(_signed_rank(n)) if exact else _normal(len(pairs), n * (n + 1) * (2 * n + 1) / 24)
    words = "the median of the Walsh averages of the subjects' differences"
    return _shift(pairs, cumulative, level, exact, words)


def _shift(pairs: Floats, cumulative: Floats, level: float, exact: bool, words: str) -> Shift:
    """k is the largest rank for which P(statistic < k) is at most half of 1 − level."""
    k = int((cumulative <= (1 - level) / 2 + 1e-12).sum())  # 1/20 is not above (1 − 0.9)/2
    if k == 0:
        raise NotEstimableError(Failure.TOO_FEW_FOR_RANKS)
    pairs = np.sort(pairs)
    lower, upper, confidence = float(pairs[k - 1]), float(pairs[-k]), float(1 - 2 * cumulative[k - 1])
    return Shift(float(np.median(pairs)), lower, upper, level, confidence, len(pairs), k, exact, words)


def _require_few(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise NotEstimableError(Failure.TOO_MANY_PAIRS)


def _mann_whitney(m: int, n: int) -> Floats:
    """P(U = u), from the coefficients of Π (1 − qⁿ⁺ⁱ)/(1 − qⁱ) for i from 1 to m, in whole numbers."""
    ways = np.zeros(m * n + 1, dtype=object)
    ways[0] = 1
    for i in range(1, m + 1):
        ways[n + i :] = ways[n + i :] - ways[: -(n + i)]
        for start in range(i):
            ways[start::i] = np.cumsum(ways[start::i])
    return np.asarray(ways / ways.sum(), dtype=float)


def _signed_rank(n: int) -> Floats:
    """P(W = w), from the coefficients of Π (1 + qⁱ)/2 for i from 1 to n."""
    chances = np.ones(1)
    for i in range(1, n + 1):
        chances = (np.pad(chances, (0, i)) + np.pad(chances, (i, 0))) / 2
    return chances


def _normal(pairs: int, variance: float) -> Floats:
    """P(statistic ≤ u) for the lower half of the u, with a correction for continuity."""
    from scipy.special import ndtr

    return np.asarray(ndtr((np.arange(pairs // 2) + 0.5 - pairs / 2) / np.sqrt(variance)))
