"""The ratio of a test treatment to the reference, and whether it lies within the limits."""

from dataclasses import dataclass, replace

from sdtm_nca.statistics import limits
from sdtm_nca.statistics.designs import Design, Observations, Pair
from sdtm_nca.statistics.limits import Criterion, HoweBound, Scaling, SdRatio
from sdtm_nca.statistics.methods import Fitted, Method, fit_by, rows_for
from sdtm_nca.statistics.records import Failure, NotEstimableError, Selection
from sdtm_nca.statistics.replicates import WithinVariance, within_variance


@dataclass(frozen=True)
class TreatmentRatio:
    """Either `fitted` is there, or `failure` says why it is not."""

    test: str
    reference: str
    design: Design
    method: Method
    selection: Selection
    scaling: Scaling | None = None
    fitted: Fitted | None = None
    failure: Failure | None = None
    # Under a scaling, these are the variances that the agency prescribes. Otherwise they are the method's.
    within_test: WithinVariance | None = None
    within_reference: WithinVariance | None = None
    bound: HoweBound | None = None
    narrow_bound: HoweBound | None = None
    sd_ratio: SdRatio | None = None
    contrasts: "TreatmentRatio | None" = None  # the analysis behind those three, if `method` is another
    criteria: tuple[Criterion, ...] = ()

    @property
    def passes(self) -> bool:
        """Without a number, equivalence is not shown."""
        return bool(self.criteria) and all(each.met for each in self.criteria)


def treatment_ratio(
    study: Observations,
    test: str,
    reference: str,
    *,
    method: Method | None = None,
    scaling: Scaling | None = None,
    level: float = 0.9,
    within: tuple[float, float] | None = None,
) -> TreatmentRatio:
    """Compare two of a study's treatments. Unless it is named, the method follows from design and scaling.

    `within` replaces the usual limits, in percent, where there is no scaling.
    """
    pair = Pair(study, test, reference)
    if scaling is None:
        method = method or (Method.WELCH if pair.design is Design.PARALLEL else Method.FIXED)
        return _unscaled(pair, method, level, within or limits.USUAL_LIMITS)
    if scaling is Scaling.FDA:
        result = _for_fda(pair, method or Method.FDA_MIXED, level)
    elif scaling is Scaling.FDA_NARROW:
        result = _for_fda_narrow(pair, method or Method.FDA_MIXED, level)
    else:
        prescribed = Method.MIXED if scaling is Scaling.HEALTH_CANADA else Method.FIXED
        result = _widened(pair, method or prescribed, scaling, level)
    return replace(result, scaling=scaling)


def _unscaled(
    pair: Pair, method: Method, level: float, within: tuple[float, float] = limits.USUAL_LIMITS
) -> TreatmentRatio:
    result = TreatmentRatio(pair.test, pair.reference, pair.design, method, rows_for(method, pair))
    try:
        fitted = fit_by(method, pair, result.selection, level)
    except NotEstimableError as error:
        return _failed(result, error.failure)
    test, reference = fitted.within_test, fitted.within_reference
    usual = limits.interval_within(fitted.difference, within)
    result = replace(result, fitted=fitted, within_test=test, within_reference=reference, criteria=(usual,))
    if method is not Method.CONTRASTS or reference is None:
        return result
    return replace(
        result,
        bound=limits.howe_bound(fitted.difference, reference, limits.FDA_THETA),
        narrow_bound=limits.howe_bound(fitted.difference, reference, limits.FDA_NARROW_THETA),
        sd_ratio=limits.sd_ratio(test, reference, level) if test else None,
    )


def _widened(pair: Pair, method: Method, scaling: Scaling, level: float) -> TreatmentRatio:
    """The interval must lie within the widened limits, and the ratio within the usual ones."""
    result = _unscaled(pair, method, level)
    if result.fitted is None:
        return result
    reference = within_variance(pair.study, pair.reference, by_sequence=False)
    if reference is None:
        return _failed(result, Failure.NO_REFERENCE_VARIANCE)
    decimals = 1 if scaling is Scaling.HEALTH_CANADA else 2
    criteria = (
        limits.interval_within(result.fitted.difference, limits.widened_limits(scaling, reference), decimals),
        limits.ratio_within_usual_limits(result.fitted.difference, decimals),
    )
    test = within_variance(pair.study, pair.test, by_sequence=False)
    return replace(result, within_test=test, within_reference=reference, criteria=criteria)


def _for_fda(pair: Pair, unscaled_method: Method, level: float) -> TreatmentRatio:
    """From an swR of 0.294 the bound and the ratio decide. Below it, the usual limits do."""
    contrasts = _unscaled(pair, Method.CONTRASTS, level)
    if contrasts.fitted is None or contrasts.within_reference is None or contrasts.bound is None:
        return _failed(contrasts, contrasts.failure or Failure.NO_REFERENCE_VARIANCE)
    if contrasts.within_reference.sd < limits.FDA_SCALES_FROM_SD:
        return _beside(contrasts, _unscaled(pair, unscaled_method, level))
    bound = limits.at_most("bound", contrasts.bound.value, 0.0)
    return replace(contrasts, criteria=(bound, limits.ratio_within_usual_limits(contrasts.fitted.difference)))


def _for_fda_narrow(pair: Pair, unscaled_method: Method, level: float) -> TreatmentRatio:
    """The usual limits, the narrow bound and the ratio of the standard deviations must all be met."""
    contrasts = _unscaled(pair, Method.CONTRASTS, level)
    if contrasts.narrow_bound is None:
        return _failed(contrasts, contrasts.failure or Failure.NO_REFERENCE_VARIANCE)
    if contrasts.sd_ratio is None:
        return _failed(contrasts, Failure.NO_TEST_VARIANCE)
    result = _beside(contrasts, _unscaled(pair, unscaled_method, level))
    if result.fitted is None:
        return result
    bound = limits.at_most("narrow_bound", contrasts.narrow_bound.value, 0.0)
    spread = limits.at_most("sd_ratio_upper", contrasts.sd_ratio.upper, limits.HIGHEST_SD_RATIO)
    return replace(result, criteria=(*result.criteria, bound, spread))


def _beside(contrasts: TreatmentRatio, unscaled: TreatmentRatio) -> TreatmentRatio:
    """The unscaled result, with the variances and bounds of the contrasts."""
    return replace(
        unscaled,
        within_test=contrasts.within_test,
        within_reference=contrasts.within_reference,
        bound=contrasts.bound,
        narrow_bound=contrasts.narrow_bound,
        sd_ratio=contrasts.sd_ratio,
        contrasts=None if unscaled.method is Method.CONTRASTS else contrasts,
    )


def _failed(result: TreatmentRatio, failure: Failure) -> TreatmentRatio:
    return TreatmentRatio(
        result.test, result.reference, result.design, result.method, result.selection, failure=failure
    )
