"""Keeps steady state only where the subject's own concentrations bear it out, or it is stated."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints, Solution
from sdtm_nca.rows import NONE, first_number, first_rows, known, only, pairs, taken
from sdtm_nca.study import NcaData, Notes
from sdtm_nca.terms import Regimen

SHOWN, NOT_SHOWN = "samples-show-it", "steady-state-not-shown"  # as the source of a regimen
HALF_LIVES = 5  # of like doses, to the end of the interval: 97% of steady state
SURE_HALF_LIVES = 4  # the same, at the slowest rate of decline that the samples allow
TRUSTED_SPAN = 2  # half-lives
CONFIDENCE = 0.975
LEAST_SCATTER = 0.02  # of an assay, as a fraction: a few samples can lie on a line by chance
SCATTER_OF_PEAK = 1.4  # the factor by which chance alone can put the highest sample above the trough
# Without elimination a trough grows in proportion to the time on treatment: ln C against ln t has slope 1.
# At 88% of steady state the slope is down to this.
LEVEL_SLOPE = 0.3
UNLIKE_TROUGHS = 1.5  # the factor between the two ends of an interval that denies steady state


def settle_steady_state(data: NcaData, solution: Solution, notes: Notes) -> Bools:
    """The profiles that were taken for steady state, and are no more than repeated doses."""
    profiles, notes = data.profiles, data.profile_notes(notes)
    steady: Bools = (profiles.regimen == Regimen.STEADY) & ~profiles.collected
    if not steady.any():
        return steady
    q = {name: quantity.reportable for name, quantity in solution.quantities.items()}
    best = _deciding_fit(q, profiles.series)
    with np.errstate(all="ignore"):
        dosed = profiles.dosed_for + profiles.tau
        by_fit = dosed / taken(q["half_life"], best)
        by_decline = dosed * taken(_slowest_decline(q), best) / np.log(2)
        by_fall = dosed / profiles.tau * np.log2(q["cmax_in_tau"] / _higher_trough(q) / SCATTER_OF_PEAK)
        enough = ~(by_fit < HALF_LIVES) & ((by_decline >= SURE_HALF_LIVES) | (by_fall >= HALF_LIVES))
        shown = (enough | _troughs_are_level(data, steady)) & ~_troughs_differ(q)

    inferred = steady & ~profiles.regimen_stated
    notes.assume(
        "steady-state",
        inferred & shown,
        f"Like doses had been given for {HALF_LIVES} half-lives, or the troughs had levelled. "
        "Took the profile as at steady state.",
        "If it was not, set steady_state = false in the plan.",
    )
    notes.assume(
        "steady-state-not-shown",
        inferred & ~shown & (profiles.not_done == ""),
        f"The samples show neither {HALF_LIVES} half-lives of dosing nor level troughs. "
        "Took the dose as a repeated one, with no steady-state clearance.",
        "If steady state was reached, set steady_state = true in the plan or in an [[override]].",
    )
    notes.warn(
        "steady-state-doubtful",
        steady & ~inferred & ~shown & ((by_fit < SURE_HALF_LIVES) | _troughs_differ(q)),
        "Steady state is stated, but the half-life or the troughs speak against it. Kept it as stated.",
        "If it was not reached, set steady_state = false in the plan or in an [[override]].",
    )
    unshown: Bools = inferred & ~shown
    return unshown


def _deciding_fit(q: dict[str, Floats], series: Ints) -> Ints:
    """A dosing interval is often too short for a fit, so one fit of the subject counts for all doses.

    It is the one that spans the most half-lives, if that is enough to trust it, and otherwise the slowest.
    """
    count = len(series)
    widest = first_rows(series, count, q["span"] >= TRUSTED_SPAN, by=-q["span"])
    slowest = first_rows(series, count, known(q["half_life"]), by=-q["half_life"])
    return np.where(widest == NONE, slowest, widest)[series]


def _student(degrees_of_freedom: Floats) -> Floats:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(degrees_of_freedom, CONFIDENCE), dtype=float)


def _slowest_decline(q: dict[str, Floats]) -> Floats:
    """The lower confidence limit of the rate at which the samples after the peak fall."""
    return q["decline"] - _student(q["decline_points"] - 2) * q["decline_error"]


def _higher_trough(q: dict[str, Floats]) -> Floats:
    """Where both ends of the interval lack a number, a BLQ sample within it shows that nothing is left."""
    return first_number(np.fmax(q["predose"], q["ctau"]), only(q["cmin"] == 0, 0.0))


def _troughs_differ(q: dict[str, Floats]) -> Bools:
    """Troughs that are small beside the peak can differ widely and change no area."""
    low, high = np.minimum(q["predose"], q["ctau"]), np.maximum(q["predose"], q["ctau"])
    differ: Bools = (high > UNLIKE_TROUGHS * low) & (high - low > (q["cmax_in_tau"] - low) / HALF_LIVES)
    return differ


def _troughs_are_level(data: NcaData, steady: Bools) -> Bools:
    """By the troughs of the last two thirds of the like doses, of which there must be three or more."""
    profiles, troughs = data.profiles, data.whole.troughs
    profile, trough = pairs(np.where(steady, data.whole.profiles.series[: len(data)], -1), troughs.series)
    hours, end = troughs.since_first[trough], (profiles.since_first + profiles.tau)[profile]
    start = (profiles.since_first - profiles.dosed_for * 2 / 3)[profile]
    used = (hours >= start) & (hours <= end + profiles.tau[profile] / 2) & (troughs.conc[trough] > 0)
    count, slope, error = _regress(
        profile[used], np.log(hours[used]), np.log(troughs.conc[trough][used]), len(data)
    )
    level: Bools = np.abs(slope) + _student(count - 2) * error < LEVEL_SLOPE
    return level


def _regress(group: Ints, x: Floats, y: Floats, groups: int) -> tuple[Floats, Floats, Floats]:
    """For each group the number of points, the slope and its standard error."""
    count = np.bincount(group, minlength=groups).astype(float)
    x, y = (each - (np.bincount(group, each, groups) / count)[group] for each in (x, y))
    sxx, sxy, syy = (np.bincount(group, each, groups) for each in (x * x, x * y, y * y))
    variance = np.maximum((syy - sxy**2 / sxx) / (count - 2), LEAST_SCATTER**2)
    return count, sxy / sxx, np.sqrt(variance / sxx)
