"""Flags the values that miss the plan's acceptance limits, or that rest on a doubtful steady state."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdtm_nca.estimates.table import Values
from sdtm_nca.nca import DOSING_INTERVAL, Analysis, Bools, Floats, Interval, Ints, Problem, Step
from sdtm_nca.plan import Acceptance
from sdtm_nca.study import Notes, Profiles
from sdtm_nca.study.rows import Texts, first_number, occurring, per_distinct, per_group
from sdtm_nca.terms import Regimen

HALF_LIVES_TO_STEADY_STATE = 5

# A last sample that is a few minutes early does not make an area depend on the fit.
_LEAST_SHARE_EXTRAPOLATED = 0.05

_BY_LAMBDA_Z = (Step.MOVED_BY_DECAY, Step.DECAYED, Step.FROM_FITTED_LINE)
# The beginnings of the engine's names.
_FROM_LAMBDA_Z = ("lambda_z", "half_life", "vz_tau", "accumulation_index", "intercept", "log_intercept")
_FROM_CTAU = (
    "auc_tau",
    "aumc_tau",
    "ctau",
    "cavg",
    "clearance_tau",
    "fluctuation",
    "swing_tau",
    "peak_trough",
)
_AT_STEADY_STATE = (
    *("clearance_tau", "vz_tau", "mrt_inf", "vss", "exposure"),
    *("cavg", "fluctuation", "swing", "peak_trough"),
)


@dataclass(frozen=True)
class Flag:
    profiles: Bools
    text: Texts
    concerns: Callable[[str], bool]  # the engine's name of a quantity


def _to_infinity(quantity: str) -> bool:
    return "_obs" in quantity or "_pred" in quantity


def _from_fit(quantity: str) -> bool:
    return quantity.startswith(_FROM_LAMBDA_Z) or _to_infinity(quantity)


def _needs_steady_state(quantity: str) -> bool:
    return quantity.startswith(_AT_STEADY_STATE) and quantity != "cavg_interval"


def find_flags(study: Profiles, analysis: Analysis, notes: Notes) -> list[Flag]:
    q = {name: quantity.reportable for name, quantity in analysis.quantities.items()}
    profiles, notes = study.profiles, study.profile_notes(notes)

    def limited(
        values: Floats, read: Callable[[Acceptance], float | None], wording: str, sign: int
    ) -> tuple[Bools, Texts]:
        limit = study.setting(lambda settings: read(settings.acceptance))
        return sign * (values - limit) > 0, per_distinct(limit, wording.format, object)

    first_dose = (profiles.regimen <= Regimen.FIRST) & (q["cmax"] > 0)
    predose = 100 * q["predose"] / np.where(first_dose, q["cmax"], np.nan)
    # Two points always lie on a line, so a fit that has no adjusted R² does not meet a limit on it.
    adjusted = np.where(q["fit_points"] == 2, -np.inf, q["adjusted_r_squared"])
    flags = [
        Flag(
            *limited(adjusted, lambda a: a.min_adjusted_r_squared, "Adjusted R2 is under {:g}", -1), _from_fit
        ),
        Flag(*limited(q["span"], lambda a: a.min_span, "The fit spans under {:g} half-lives", -1), _from_fit),
        Flag(
            *limited(
                q["auc_extrapolated_obs"],
                lambda a: a.max_percent_extrapolated,
                "Over {:g}% of the area is extrapolated",
                1,
            ),
            lambda name: _to_infinity(name) and name != "clast_pred",
        ),
        Flag(
            *limited(
                predose,
                lambda a: a.max_predose_percent_of_cmax,
                "The predose concentration is over {:g}% of Cmax",
                1,
            ),
            lambda name: True,
        ),
    ]
    notes.warn(
        "acceptance-limit",
        np.any([flag.profiles for flag in flags], axis=0),
        "The profile misses an acceptance limit of the plan. Its values are reported, and flagged in SUPPPP.",
        "Review it; to change its fit or leave it out, add an [[override]].",
    )

    # A dosing interval is often too short for a fit, so the subject's other profiles can lend a half-life.
    half_life = first_number(q["half_life"], per_group(q["half_life"], profiles.series, "median"))
    early = (profiles.regimen == Regimen.STEADY) & ~profiles.collected
    early &= profiles.dosed_for < HALF_LIVES_TO_STEADY_STATE * half_life
    notes.warn(
        "steady-state-doubtful",
        early,
        f"Dosing had lasted under {HALF_LIVES_TO_STEADY_STATE} half-lives. "
        "The steady-state values are flagged.",
        "If steady state was not reached, set steady_state = false in the plan or in an [[override]].",
    )
    text = np.full(len(study), f"Dosing lasted under {HALF_LIVES_TO_STEADY_STATE} half-lives", dtype=object)
    return [*flags, Flag(early, text, _needs_steady_state)]


def with_flags(values: Values, quantity: str, flags: list[Flag]) -> Values:
    for flag in flags:
        if flag.concerns(quantity) and flag.profiles.any():
            values = values.flagged(flag.profiles, flag.text)
    return values


def extrapolated(problem: Problem, analysis: Analysis, quantity: str, partial_area: int | None) -> Bools:
    """Where a quantity over an interval took a good part of that interval from λz."""
    count, made = len(problem.dosing), analysis.corrections
    if partial_area is not None:
        area, limits = partial_area, problem.partial_areas[partial_area]
    elif quantity.startswith(_FROM_CTAU):
        area, limits = DOSING_INTERVAL, Interval.of(count, 0, problem.dosing.tau)
    else:
        return np.zeros(count, dtype=bool)
    by_fit = occurring(made.profile[(made.area == area) & np.isin(made.step, _BY_LAMBDA_Z)], count)
    after_tlast = limits.end - analysis.quantities["tlast"].value
    found: Bools = by_fit & (after_tlast > _LEAST_SHARE_EXTRAPOLATED * (limits.end - limits.start))
    return found


def with_flags_of_fit(values: Values, where: Bools, profile: Ints, flags: list[Flag]) -> Values:
    """Where the condition holds, a value rests on the fit of its `profile`."""
    for flag in flags:
        if flag.concerns is _from_fit and where.any():
            values = values.flagged(where & flag.profiles[profile], flag.text[profile])
    return values
