"""The terminal phase: ln(C) against time by least squares, over the best run of last samples."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import (
    NO_ROW,
    Bools,
    Codes,
    Floats,
    first_row,
    highest,
    known,
    only,
    pick,
    row_numbers,
    running,
)
from sdtm_nca.nca.curve import Curve, Point
from sdtm_nca.nca.inputs import Dosing, FitRole
from sdtm_nca.nca.observed import Observed, peak_candidates
from sdtm_nca.nca.quantity import Quantity
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import Convention, Defect, Start

# Values of R² this close differ by rounding alone. They tie, so that every platform picks the same window.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Windows:
    """The regression from each row to the last usable sample."""

    last: Point
    points: Floats
    slope: Floats
    log_conc_at_last: Floats  # of the line, less that of the last sample
    r_squared: Floats
    adjusted_r_squared: Floats
    means: tuple[Floats, Floats]  # of time and ln(C), less those of the last sample
    squares: tuple[Floats, Floats, Floats]  # Sxx, Sxy and Syy


@dataclass(frozen=True)
class TerminalFit:
    lambda_z: Quantity
    log_intercept: Quantity
    points: Quantity
    first_time: Quantity
    last_time: Quantity
    r_squared: Quantity
    adjusted_r_squared: Quantity
    used: Bools  # the samples of the fit
    usable: Bools  # those open to it
    at_peak: Bools
    candidates: Bools  # the rows at which a competing window starts
    allowed: Bools  # those of them that can win
    near_best: Bools
    best: Floats  # the adjusted R² that the windows are held against
    windows: Windows


def fit_terminal_phase(observed: Observed, role: Codes, dosing: Dosing, rules: Convention) -> TerminalFit:
    curve = observed.curve
    chosen = role == FitRole.CHOSEN
    by_hand, refused = chosen.any(axis=0), (role == FitRole.REFUSED).any(axis=0) | rules.has_baseline
    searched, at_peak, peak_untimed = _searched_samples(observed, role, dosing, rules)
    usable = (curve.conc > 0) & known(curve.time) & ((by_hand & chosen) | (~by_hand & searched)) & ~refused
    windows = regress(curve, usable)

    whole = (row_numbers(usable) == first_row(usable)) & (windows.points >= 2)
    # Absorption or infusion still shapes the peak, so it can lengthen a fit but not complete one.
    uncounted = at_peak & ~dosing.bolus & (Defect.PEAK_COUNTS_IN_FIT not in rules.defects)
    long_enough = windows.points - uncounted >= rules.terminal.min_points
    candidates = usable & ((by_hand & whole) | (~by_hand & long_enough))
    falling = candidates & (windows.slope < 0) & (windows.r_squared > _ROUNDING)
    allowed = candidates if Defect.RISING_SLOPE in rules.defects else falling
    best = highest(
        only(candidates if rules.terminal.rising_sets_best else allowed, windows.adjusted_r_squared)
    )
    near_best = best - windows.adjusted_r_squared < max(rules.terminal.tolerance, _ROUNDING)
    row = first_row(allowed & (near_best | by_hand))

    reason = np.select(
        [refused, peak_untimed & ~by_hand, ~candidates.any(axis=0), ~falling.any(axis=0)],
        [
            Reason.BASELINE if rules.has_baseline else Reason.FIT_REFUSED,
            Reason.PEAK_UNTIMED,
            Reason.TOO_FEW_POINTS,
            Reason.NOT_FALLING,
        ],
        Reason.BEST_FIT_RISES,
    ).astype(np.int8)
    slope = pick(windows.slope, row)
    lambda_z = observed.why_empty.with_value(-slope).withheld(~(slope < 0), reason)
    last, adjusted = windows.last, pick(windows.adjusted_r_squared, row)
    return TerminalFit(
        lambda_z=lambda_z,
        log_intercept=lambda_z.with_value(
            np.log(last.conc) + pick(windows.log_conc_at_last, row) - slope * last.time
        ),
        points=lambda_z.with_value(pick(windows.points, row)),
        first_time=lambda_z.with_value(pick(curve.time, row)),
        last_time=lambda_z.with_value(only(row != NO_ROW, last.time)),
        r_squared=lambda_z.with_value(pick(windows.r_squared, row)),
        adjusted_r_squared=lambda_z.with_value(adjusted).unless(~np.isfinite(adjusted), Reason.TWO_POINTS),
        used=usable & (row != NO_ROW) & (row_numbers(usable) >= row),
        usable=usable,
        at_peak=at_peak,
        candidates=candidates,
        allowed=allowed,
        near_best=near_best,
        best=best,
        windows=windows,
    )


def decline_after_peak(fit: TerminalFit) -> dict[str, Quantity]:
    """The rate at which all the usable samples after the peak fall, its standard error, and their number."""
    row, windows = first_row(fit.usable & ~fit.at_peak), fit.windows
    slope, points = pick(windows.slope, row), pick(windows.points, row)
    sxx, sxy, syy = (pick(each, row) for each in windows.squares)
    error = np.sqrt(np.maximum(syy - slope * sxy, 0) / (points - 2) / sxx)
    found = {"decline": -slope, "decline_error": error, "decline_points": points}
    return {name: Quantity.of(values, Reason.TOO_FEW_POINTS) for name, values in found.items()}


def regress(curve: Curve, usable: Bools) -> Windows:
    """Every window at once, from sums that run back from the last sample.

    Times and logarithms are taken from that sample, which every window holds, so large times lose no digits.
    """
    last = curve.last(usable)
    x = np.where(usable, curve.time - last.time, 0.0)
    y = np.log(np.where(usable, curve.conc / last.conc, 1.0))

    def from_end(terms: Floats) -> Floats:
        return running(np.add, terms, upwards=True)

    n, sum_x, sum_y = from_end(usable.astype(float)), from_end(x), from_end(y)
    mean_x, mean_y = sum_x / n, sum_y / n
    sxx = from_end(x * x) - sum_x * mean_x
    sxy = from_end(x * y) - sum_x * mean_y
    syy = from_end(y * y) - sum_y * mean_y
    slope = sxy / sxx
    r_squared = np.minimum(slope * sxy / syy, 1)
    adjusted = 1 - (1 - r_squared) * (n - 1) / (n - 2)
    return Windows(
        last, n, slope, mean_y - slope * mean_x, r_squared, adjusted, (mean_x, mean_y), (sxx, sxy, syy)
    )


def _searched_samples(
    observed: Observed, role: Codes, dosing: Dosing, rules: Convention
) -> tuple[Bools, Bools, Bools]:
    """The samples open to the search, the peak, and the profiles whose peak has no time to start from."""
    rule, included = rules.terminal, role != FitRole.EXCLUDED
    peaks = peak_candidates(observed, dosing, rules)
    peak_row = (peaks.only(included) if rule.peak_among_included else peaks).peak_row
    peak_untimed = (peak_row != NO_ROW) & np.isnan(pick(peaks.time, peak_row))
    skips_peak = (rule.start is Start.AFTER_TMAX) | (
        (rule.start is Start.AFTER_TMAX_UNLESS_BOLUS) & ~dosing.bolus
    )
    searched: Bools = included & (row_numbers(role) >= peak_row + skips_peak) & ~peak_untimed
    if rule.after_infusion:
        searched &= ~((dosing.duration > 0) & (peaks.time <= dosing.duration))
    elif Defect.FIT_DURING_INFUSION not in rules.defects and (dosing.duration > 0).any():
        searched &= ~((dosing.duration > 0) & (peaks.time < dosing.duration))
    return searched, row_numbers(role) == peak_row, peak_untimed
