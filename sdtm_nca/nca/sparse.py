"""Mean profiles of sparse sampling, and the standard errors of their areas."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import Floats, Ints


@dataclass(frozen=True)
class Means:
    """For each time point of a mean profile."""

    count: Floats
    mean: Floats


def means_of(point: Ints, conc: Floats) -> Means:
    count = np.bincount(point).astype(float)
    return Means(count, np.bincount(point, weights=conc) / count)


def covariance_of_means(
    means: Means, point: Ints, conc: Floats, first: Ints, second: Ints
) -> tuple[Ints, Ints, Floats]:
    """Pairs of time points that share animals, and the covariance of their means.

    `first` and `second` list every pair of samples from one animal, a sample with itself too. Between a
    time point and itself this is s²/n, as in Bailer (1988); between two it is rᵢⱼ·sᵢⱼ/(nᵢ·nⱼ), as in Nedelman
    and Jia (1998), with Holder's (2001) unbiased sᵢⱼ. It is missing for a time point with one sample.
    """
    size, deviation = len(means.mean), conc - means.mean[point]
    pairs, pair, shared = np.unique(
        point[first] * size + point[second], return_inverse=True, return_counts=True
    )
    i, j = np.divmod(pairs, size)
    n_i, n_j = means.count[i], means.count[j]
    products = np.bincount(pair, weights=deviation[first] * deviation[second])
    with np.errstate(invalid="ignore", divide="ignore"):
        s_ij = products / ((shared - 1) + (1 - shared / n_i) * (1 - shared / n_j))
    return i, j, shared * s_ij / (n_i * n_j)


def standard_error(
    weight_i: Floats, weight_j: Floats, covariance: Floats, profile: Ints, count: int
) -> Floats:
    """Of a weighted sum of means: the root of Σᵢ Σⱼ wᵢ·wⱼ·covᵢⱼ. Missing if that estimate is negative."""
    weights = weight_i * weight_j
    variance = np.bincount(profile, weights=np.where(weights == 0, 0, weights * covariance), minlength=count)
    return np.sqrt(np.where(variance >= 0, variance, np.nan))
