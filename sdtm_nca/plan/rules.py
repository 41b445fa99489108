"""From a plan's settings to the engine's rules, and back."""

from dataclasses import asdict, replace
from typing import Any

from sdtm_nca.nca import CONVENTIONS, NUMBERED_BLQ_RULES, Convention, Predose, Start
from sdtm_nca.plan.analyses import GUIDELINES
from sdtm_nca.plan.model import Settings

DEFAULT_CONVENTION = "qpnca"

_STARTS = {True: Start.AT_TMAX, False: Start.AFTER_TMAX, "bolus": Start.AFTER_TMAX_UNLESS_BOLUS}
_SAME_NAME = (
    "auc_method",
    "all_blq_is_zero",
    "zero_is_blq",
    "boundaries",
    "predose",
    "missing_trough",
    "lag",
    "observed_c0",
    "peak_within_tau",
)


def rules_of(settings: Settings) -> Convention:
    """The named convention, with each choice that the settings change."""
    rules = CONVENTIONS[settings.convention or DEFAULT_CONVENTION]
    changes = {name: value for name, value in settings.given().items() if name in _SAME_NAME}
    if settings.endogenous:
        changes["predose"] = Predose.ENDOGENOUS
    if settings.baseline_method:  # what is left is the dose's alone, and a corrected 0 is a result
        changes["zero_is_blq"] = False
        if changes.get("predose") is Predose.ENDOGENOUS:
            del changes["predose"]
    terminal = settings.lambda_z.given()
    if "include_cmax" in terminal:
        terminal["start"] = _STARTS[terminal.pop("include_cmax")]
    blq = NUMBERED_BLQ_RULES[settings.blq_rule] if settings.blq_rule else rules.blq
    limits: dict[str, Any] = {
        name: None if limit is False and name != "missing_samples" else limit
        for name, limit in settings.acceptance.given().items()
    }
    return replace(
        rules,
        acceptance=replace(rules.acceptance, **limits),
        blq=replace(blq, **settings.blq.given()),
        terminal=replace(rules.terminal, **terminal),
        defects=frozenset(settings.defects or ()) | (rules.known_defects if settings.exact else frozenset()),
        **changes,
    )


def spelt_out(settings: Settings) -> dict[str, Any]:
    """The settings that state every rule, so that they mean the same whatever a convention's defaults are."""
    rules = rules_of(settings)
    terminal = asdict(rules.terminal)
    start = terminal.pop("start")
    return {
        "convention": settings.convention or DEFAULT_CONVENTION,
        "exact": bool(settings.exact),
        **{name: getattr(rules, name) for name in _SAME_NAME},
        "defects": sorted(rules.defects),
        "blq": {position: value for position, value in asdict(rules.blq).items() if value is not None},
        "lambda_z": {
            "include_cmax": next(key for key, value in _STARTS.items() if value is start),
            **terminal,
        },
        "acceptance": {
            name: False if limit is None else limit for name, limit in asdict(rules.acceptance).items()
        },
    }


def changed_rules(settings: Settings, guideline: str | None = None) -> list[str]:
    """The keys in which the settings depart from the convention that they name, and from the guideline."""
    named = {"convention": settings.convention, "exact": settings.exact}
    plain = spelt_out(Settings.model_validate(GUIDELINES.get(guideline or "", {}) | named))
    return [key for key, value in spelt_out(settings).items() if value != plain[key]]
