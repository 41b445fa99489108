"""Searches profile by profile, and turns what it finds into overrides of the plan."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sdtm_nca.crosscheck.diagnosis import judgements
from sdtm_nca.crosscheck.diagnosis.attempts import Attempt
from sdtm_nca.crosscheck.diagnosis.changes import Change
from sdtm_nca.crosscheck.diagnosis.doses import other_doses
from sdtm_nca.crosscheck.diagnosis.judgements import Finding
from sdtm_nca.crosscheck.diagnosis.screening import Screen
from sdtm_nca.messages import counted
from sdtm_nca.nca import Ints
from sdtm_nca.study import selectors_of

Search = Callable[[Screen, Ints], list[Finding]]

# Where two reproduce as much, the earlier is the smaller change.
LIKELY: tuple[Search, ...] = (
    judgements.fits_to_the_end,
    judgements.fits_refused,
    judgements.nominal_times,
    judgements.samples_left_out,
    other_doses,
)
COSTLY: tuple[Search, ...] = (judgements.any_fits,)
BATCH = 200  # profiles; the search ends with a batch in which it finds nothing

_REASON = "To reproduce the other results"
_WORDS = {
    "exclude_samples": ("sample-left-out", "They left out a sample"),
    "lambda_z_samples": ("terminal-samples", "They fitted other samples for lambda z"),
    "refuse_lambda_z": ("terminal-samples", "They report no terminal fit"),
    "time": ("time", "They used nominal times"),
    "dose_amount": ("dose", "They used another dose"),
}


def findings(attempt: Attempt, searches: Sequence[Search]) -> list[Finding]:
    """The best for each profile."""
    screen = Screen(attempt)
    best: dict[int, Finding] = {}
    batches = -(-len(screen.open_profiles) // BATCH)
    for number in range(batches):
        found = [
            each for search in searches for each in search(screen, screen.open_profiles[number::batches])
        ]
        if not found:
            break
        for each in sorted(found, key=lambda each: -each.gain):
            best.setdefault(each.profile, each)
    return [best[profile] for profile in sorted(best)]


def as_changes(attempt: Attempt, found: Sequence[Finding]) -> tuple[Change, ...]:
    """One for each kind of action. Profiles that differ in the subject alone share an override."""
    selectors = selectors_of(attempt.estimates.data)
    named = [each for each in found if selectors["subject"][each.profile]]
    changes = []
    for key, (kind, words) in _WORDS.items():
        alike = [each for each in named if key in each.action]
        overrides: dict[str, dict[str, Any]] = {}
        for each in alike:
            keys = {
                name: str(names[each.profile]) for name, names in selectors.items() if names[each.profile]
            }
            subject, rest = keys.pop("subject"), keys | each.action | {"reason": _REASON}
            overrides.setdefault(repr(rest), {"subject": []} | rest)["subject"].append(subject)
        if alike:
            for override in overrides.values():
                override["subject"] = (
                    override["subject"] if override["subject"][1:] else override["subject"][0]
                )
            more = "first: " if alike[1:] else ""
            text = f"{words} in {counted(len(alike), 'profile')} ({more}{_in_words(attempt, alike[0], key)})."
            changes.append(Change(kind, text, overrides=tuple(overrides.values())))
    return tuple(changes)


def _in_words(attempt: Attempt, finding: Finding, key: str) -> str:
    data, value = attempt.estimates.data, finding.action[key]
    profile = data.profiles.take(np.array([finding.profile]))
    place = f"{data.subjects.name[profile.subject[0]]}, {data.analyte_names[finding.profile]}"
    place += f", dose {profile.dose_number[0]}"
    if isinstance(value, list):
        return f"{place}: at {', '.join(f'{time:g}' for time in value)} h"
    if key == "dose_amount":
        return f"{place}: {value:g} for our {profile.dose[0]:g} {profile.dose_unit[0]}".replace(
            "nan", "none"
        ).strip()
    return place
