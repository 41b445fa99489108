"""The terminal fit: the samples open to it, every candidate, why one won, and its least squares."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.nca import NO_SAMPLE, FitRole
from sdtm_nca.report.explain.layout import Working, equation, number, prose, summed, table
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.rows import only

# What the regression's sums give.
FIT_FORMULAS = {
    "lambda_z": "-Sxy / Sxx",
    "log_intercept": "ymean + lambda_z * tmean",
    "r_squared": "Sxy^2 / (Sxx * Syy)",
    "adjusted_r_squared": "1 - (1 - r_squared) * (fit_points - 1) / (fit_points - 2)",
    "correlation": "-sqrt(r_squared)",
}


def fit_terms(traced: Traced) -> dict[str, float]:
    """The means and sums of squares of the fit that won."""
    fit = traced.done.fit
    windows, row = fit.windows, int(fit.used[:, 0].argmax())
    (time, log), (sxx, sxy, syy) = windows.means, windows.squares
    with np.errstate(all="ignore"):
        means = {"tmean": windows.last.time + time[row], "ymean": np.log(windows.last.conc) + log[row]}
    return {
        name: float(v[0]) for name, v in (means | {"Sxx": sxx[row], "Sxy": sxy[row], "Syy": syy[row]}).items()
    }


def fit_working(traced: Traced) -> Working:
    fit, roles = traced.done.fit, traced.done.block.fit_role[:, 0]
    if (roles == FitRole.REFUSED).any():
        return Working([])
    by_hand = bool((roles == FitRole.CHOSEN).any())
    rule = "The plan names the samples of the fit." if by_hand else traced.sentences["fit"]
    lines = [*prose(rule), "", *_samples(traced), ""]
    if fit.candidates.any():
        lines += [*_candidates(traced, by_hand), ""]
    if fit.used.any():
        lines += _least_squares(traced)
    return Working(lines)


def _samples(traced: Traced) -> list[str]:
    block, curve, fit = traced.done.block, traced.done.observed.curve, traced.done.fit
    rows = np.flatnonzero(block.sample[:, 0] != NO_SAMPLE)
    conc = curve.conc[rows, 0]
    causes = {
        "in the fit": fit.used[rows, 0],
        "no positive value": ~(conc > 0),
        "excluded by the plan": block.fit_role[rows, 0] == FitRole.EXCLUDED,
        "open to the fit": fit.usable[rows, 0],
    }
    return table(
        {
            "PCSEQ": [traced.record_of(point) for point in block.sample[rows, 0]],
            "t": curve.time[rows, 0],
            "C": conc,
            "y, or ln(C)": np.log(only(conc > 0, conc)),
            "Use": np.select(list(causes.values()), list(causes), "not open to the fit"),
        }
    )


def _candidates(traced: Traced, by_hand: bool) -> list[str]:
    fit, time = traced.done.fit, traced.done.observed.curve.time[:, 0]
    rows, windows = np.flatnonzero(fit.candidates[:, 0])[::-1], fit.windows
    winner = fit.used[:, 0].argmax() if fit.used.any() else None

    def verdict(row: int) -> str:
        behind = fit.best[0] - windows.adjusted_r_squared[row, 0]
        if row == winner and by_hand:
            return "TAKEN: named in the plan"
        if row == winner and behind > 0:
            return f"TAKEN: the longest within the tolerance, {behind:.2g} under the best"
        if row == winner:
            return "TAKEN: the highest adjusted R2"
        if not fit.allowed[row, 0]:
            return "does not fall"
        return "good enough, but shorter" if fit.near_best[row, 0] else f"{behind:.2g} under the best"

    return table(
        {
            "From": time[rows],
            "To": [number(windows.last.time[0])] * len(rows),
            "Points": windows.points[rows, 0],
            "Lambda z": -windows.slope[rows, 0],
            "R2": windows.r_squared[rows, 0],
            "Adjusted R2": only(windows.points[rows, 0] > 2, windows.adjusted_r_squared[rows, 0]),
            "Verdict": [verdict(row) for row in rows],
        }
    )


def _least_squares(traced: Traced) -> Iterator[str]:
    curve, used, terms = traced.done.observed.curve, traced.done.fit.used, fit_terms(traced)
    t, y = curve.time[used], np.log(curve.conc[used])
    forms = {
        "tmean": f"({summed('{}', t)}) / {len(t)}",
        "ymean": f"({summed('{}', y)}) / {len(t)}",
        "Sxx": summed("({} - {tmean})^2", t, **terms),
        "Sxy": summed("({} - {tmean}) * ({} - {ymean})", t, y, **terms),
        "Syy": summed("({} - {ymean})^2", y, **terms),
    }
    for name, numbers in forms.items():
        yield from equation(name, numbers, result=terms[name])
