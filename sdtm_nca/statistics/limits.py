"""The limits of bioequivalence: the usual ones, and those that agencies scale to the reference's variance."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from sdtm_nca.formats import round_half_away
from sdtm_nca.statistics.records import Estimate, percent
from sdtm_nca.statistics.replicates import WithinVariance


class Scaling(StrEnum):
    EMA = "ema"
    HEALTH_CANADA = "health-canada"
    GCC = "gcc"
    FDA = "fda"
    FDA_NARROW = "fda-narrow"


USUAL_LIMITS = (80.0, 125.0)
GCC_LIMITS = (75.0, 100 / 0.75)
WIDEN_ABOVE_CV = 30.0
WIDENING = 0.760
CAP_OF_CV = {Scaling.EMA: 50.0, Scaling.HEALTH_CANADA: 57.382}
FDA_SCALES_FROM_SD = 0.294
FDA_THETA = float((np.log(1.25) / 0.25) ** 2)
FDA_NARROW_THETA = float((np.log(1.11111) / 0.10) ** 2)
HIGHEST_SD_RATIO = 2.5
_MOST_DECIMALS = 12


@dataclass(frozen=True)
class Criterion:
    """Something found, and the limits that it must lie within. For one number, `low` equals `high`."""

    name: str  # "interval", "ratio", "bound", "narrow_bound" or "sd_ratio_upper"
    low: float
    high: float
    lower_limit: float
    upper_limit: float
    decimals: int | None  # to which all four were rounded before they were compared
    met: bool

    def telling_decimals(self, fewest: int) -> int:
        """Enough for the printed numbers to bear out the verdict: 0.897 is outside a limit of 0.90."""
        limits = self.lower_limit, self.upper_limit
        for decimals in range(fewest, _MOST_DECIMALS):
            if criterion(self.name, self.low, self.high, limits, decimals).met == self.met:
                return decimals
        return _MOST_DECIMALS


def criterion(
    name: str, low: float, high: float, limits: tuple[float, float], decimals: int | None = None
) -> Criterion:
    numbers = np.array([limits[0], low, high, limits[1]])
    judged = numbers if decimals is None else round_half_away(numbers, decimals)
    return Criterion(
        name, low, high, *limits, decimals, bool(judged[0] <= judged[1] and judged[2] <= judged[3])
    )


def interval_within(difference: Estimate, limits: tuple[float, float], decimals: int = 2) -> Criterion:
    return criterion("interval", percent(difference.lower), percent(difference.upper), limits, decimals)


def ratio_within_usual_limits(difference: Estimate, decimals: int = 2) -> Criterion:
    return criterion("ratio", percent(difference.value), percent(difference.value), USUAL_LIMITS, decimals)


def at_most(name: str, value: float, limit: float) -> Criterion:
    return criterion(name, value, value, (-np.inf, limit))


def widened_limits(scaling: Scaling, reference: WithinVariance) -> tuple[float, float]:
    """Above a CVwR of 30%: exp(∓0.760·swR) up to the agency's cap, or the Gulf states' fixed limits."""
    if reference.cv <= WIDEN_ABOVE_CV:
        return USUAL_LIMITS
    if scaling is Scaling.GCC:
        return GCC_LIMITS
    sd = min(reference.sd, float(np.sqrt(np.log1p((CAP_OF_CV[scaling] / 100) ** 2))))
    return percent(-WIDENING * sd), percent(WIDENING * sd)


@dataclass(frozen=True)
class HoweBound:
    """The upper confidence bound of d² − θ·s²wR, which is x + y + √((X − x)² + (Y − y)²)."""

    theta: float
    x: float  # d² − se²
    x_limit: float  # X, the larger squared limit of d
    y: float  # −θ·s²wR
    y_limit: float  # Y = y·df/χ²
    chi_square: float
    value: float


def howe_bound(difference: Estimate, reference: WithinVariance, theta: float) -> HoweBound:
    from scipy.special import chdtri

    chi_square = float(chdtri(reference.df, (1 - difference.level) / 2))
    x = difference.value**2 - difference.standard_error**2
    x_limit = max(difference.lower**2, difference.upper**2)
    y = -theta * reference.variance
    y_limit = y * reference.df / chi_square
    bound = x + y + float(np.hypot(x_limit - x, y_limit - y))
    return HoweBound(theta, x, x_limit, y, y_limit, chi_square, bound)


@dataclass(frozen=True)
class SdRatio:
    """swT/swR, and its upper confidence limit (swT/swR)/√F."""

    value: float
    f_quantile: float
    upper: float


def sd_ratio(test: WithinVariance, reference: WithinVariance, level: float) -> SdRatio:
    from scipy.special import fdtri

    f_quantile = float(fdtri(test.df, reference.df, (1 - level) / 2))
    ratio = test.sd / reference.sd if reference.sd else np.inf
    return SdRatio(ratio, f_quantile, ratio / float(np.sqrt(f_quantile)))
