"""The methods that estimate ln(test) − ln(reference): the rows that each one takes, and its model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from sdtm_nca.statistics.designs import Design, Effects, Pair
from sdtm_nca.statistics.fixed_model import FixedModel
from sdtm_nca.statistics.least_squares import NEGLIGIBLE, LeastSquares, least_squares, residual_row, term_row
from sdtm_nca.statistics.records import Estimate, Failure, Model, Note, NotEstimableError, Selection
from sdtm_nca.statistics.reml import MixedFit, random_subjects, reml
from sdtm_nca.statistics.replicates import WithinVariance, mean_contrast, subject_differences, within_variance


class Method(StrEnum):
    FIXED = "fixed"
    MIXED = "mixed"
    FDA_MIXED = "fda-mixed"
    CONTRASTS = "contrasts"
    WELCH = "welch"
    POOLED = "pooled"


@dataclass(frozen=True)
class Fitted:
    """What a method gives. All of it is on the scale of the logarithms."""

    model: Model
    difference: Estimate
    mean_test: float = np.nan  # the least-squares mean
    mean_reference: float = np.nan
    variance_within: float = np.nan  # within subjects, if the model has one variance for all treatments
    within_test: WithinVariance | None = None
    within_reference: WithinVariance | None = None


def rows_for(method: Method, pair: Pair) -> Selection:
    takes_all_treatments = method in (Method.MIXED, Method.POOLED)
    selection = Selection.of_all(pair.study.name) if takes_all_treatments else pair.own_rows()
    selection = selection.with_logarithm(pair.study.value)
    if method is Method.CONTRASTS:
        return pair.complete(selection)
    if method is Method.FIXED and pair.design is not Design.REPLICATE:
        return pair.with_partner(selection)
    return selection


def fit_by(method: Method, pair: Pair, selection: Selection, level: float) -> Fitted:
    """`selection` is that of `rows_for`."""
    has_value = Selection.of_all(pair.study.name).with_logarithm(pair.study.value).used
    if not ((has_value & pair.is_test).any() and (has_value & pair.is_reference).any()):
        raise NotEstimableError(Failure.NO_VALUES)
    return _FITS[method](pair, selection, level)


def _fixed(pair: Pair, selection: Selection, level: float) -> Fitted:
    if pair.design is Design.PARALLEL:
        raise NotEstimableError(Failure.NOT_CROSSOVER)
    if not pair.with_partner(selection).used.any():
        raise NotEstimableError(Failure.NO_PAIRS)
    data, fixed_order = pair.study.take(selection.used), pair.own.has_fixed_order
    effects = Effects.of(data, with_periods=not fixed_order)
    model = FixedModel.of(data, effects)
    difference = model.difference(pair.test, pair.reference, level)
    terms = _listed([*effects.between_terms, model.subject_term, *effects.period_terms, "treatment"])
    words, notes = f"ln(value) with {terms} fixed, by least squares", (Note.FIXED_ORDER,) * fixed_order
    return Fitted(
        Model(words, {"within subjects": model.fit.variance}, model.anova(), notes),
        difference,
        model.mean(pair.test),
        model.mean(pair.reference),
        model.fit.variance,
        within_variance(pair.study, pair.test, by_sequence=False),
        within_variance(pair.study, pair.reference, by_sequence=False),
    )


def _mixed(pair: Pair, selection: Selection, level: float) -> Fitted:
    if not pair.study.repeats_subjects:
        raise NotEstimableError(Failure.NOT_CROSSOVER)
    data, fixed_order = pair.study.take(selection.used), pair.study.has_fixed_order
    effects = Effects.of(data, with_periods=not fixed_order)
    fit, model = random_subjects(data.y, effects.columns, data.subject, _terms(effects))
    model = replace(model, notes=model.notes + (Note.FIXED_ORDER,) * fixed_order)
    return replace(_from_means(pair, effects, fit, model, level), variance_within=float(fit.within[0]))


def _fda_mixed(pair: Pair, selection: Selection, level: float) -> Fitted:
    if pair.design is not Design.REPLICATE:
        raise NotEstimableError(Failure.NOT_REPLICATE)
    data, fixed_order = pair.study.take(selection.used), pair.own.has_fixed_order
    effects = Effects.of(data, with_periods=not fixed_order)
    fit = reml(data.y, effects.columns, data.subject, (data.treatment == pair.test).astype(np.intp))

    variances, within = {"covariance of a subject's two effects": float(fit.between[1, 0])}, {}
    for kind, role in enumerate(("reference", "test")):
        if np.isnan(fit.within[kind]):
            variances[f"between and within subjects, {role}"] = float(fit.between[kind, kind])
            continue
        variances[f"between subjects, {role}"] = float(fit.between[kind, kind])
        variances[f"within subjects, {role}"] = residual = float(fit.within[kind])
        within[role] = WithinVariance(residual, np.nan, f"the model's residual for the {role}", selection)
    words = (
        f"ln(value) with {_terms(effects)} fixed, two correlated random effects for each subject and a "
        "residual variance for each treatment, by REML with Satterthwaite's df"
    )
    model = Model(words, variances, notes=fit.notes + (Note.FIXED_ORDER,) * fixed_order)
    fitted = _from_means(pair, effects, fit, model, level)
    return replace(fitted, within_test=within.get("test"), within_reference=within.get("reference"))


def _contrasts(pair: Pair, selection: Selection, level: float) -> Fitted:
    if pair.design is not Design.REPLICATE:
        raise NotEstimableError(Failure.NOT_REPLICATE)
    difference, model = mean_contrast(subject_differences(pair, selection, of_logarithms=True), level)
    return Fitted(
        model,
        difference,
        within_test=within_variance(pair.study, pair.test, by_sequence=True),
        within_reference=within_variance(pair.study, pair.reference, by_sequence=True),
    )


def _welch(pair: Pair, selection: Selection, level: float) -> Fitted:
    """The variance is v = Σ sᵢ²/nᵢ, with v²/Σ((sᵢ²/nᵢ)²/(nᵢ − 1)) degrees of freedom."""
    if pair.design is not Design.PARALLEL:
        raise NotEstimableError(Failure.NOT_PARALLEL)
    data = pair.study.take(selection.used)
    test, reference = data.y[data.treatment == pair.test], data.y[data.treatment == pair.reference]
    n = np.array([len(test), len(reference)])
    if n.min() < 2:
        raise NotEstimableError(Failure.TOO_FEW)
    variances = np.array([test.var(ddof=1), reference.var(ddof=1)])
    if variances.max() < NEGLIGIBLE**2:
        raise NotEstimableError(Failure.NO_VARIATION)
    variance = (variances / n).sum()
    df = variance**2 / ((variances / n) ** 2 / (n - 1)).sum()
    model = Model(
        "the two means of ln(value), each with its own variance, and Welch's df",
        dict(zip(("test", "reference"), variances.tolist(), strict=True)),
        notes=(Note.GROUPS_IGNORED,) * bool(data.group.any()),
    )
    mean_test, mean_reference = float(test.mean()), float(reference.mean())
    return Fitted(
        model, Estimate.of(mean_test - mean_reference, variance, df, level), mean_test, mean_reference
    )


def _pooled(pair: Pair, selection: Selection, level: float) -> Fitted:
    if pair.study.repeats_subjects:
        raise NotEstimableError(Failure.NOT_PARALLEL)
    data = pair.study.take(selection.used)
    effects = Effects.of(data, with_periods=False)
    fit = least_squares(data.y, effects.columns)
    anova = (
        *(term_row(name, least_squares(data.y, effects.treatment), fit) for name in effects.between),
        term_row("treatment", least_squares(data.y, effects.cell), fit),
        residual_row(fit),
    )
    words = f"ln(value) with {_terms(effects)} fixed and one variance, by least squares"
    return _from_means(pair, effects, fit, Model(words, {"residual": fit.variance}, anova), level)


def _from_means(
    pair: Pair, effects: Effects, fit: MixedFit | LeastSquares, model: Model, level: float
) -> Fitted:
    test, reference = effects.mean_of(pair.test), effects.mean_of(pair.reference)
    means = [
        float(each @ fit.coefficients) if fit.is_estimable(each) else np.nan for each in (test, reference)
    ]
    return Fitted(model, fit.estimate(test - reference, level), means[0], means[1])


def _terms(effects: Effects) -> str:
    return _listed([*effects.between_terms, *effects.period_terms, "treatment"])


def _listed(terms: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(terms[:-1]), terms[-1]]))


_FITS: dict[Method, Callable[[Pair, Selection, float], Fitted]] = {
    Method.FIXED: _fixed,
    Method.MIXED: _mixed,
    Method.FDA_MIXED: _fda_mixed,
    Method.CONTRASTS: _contrasts,
    Method.WELCH: _welch,
    Method.POOLED: _pooled,
}
