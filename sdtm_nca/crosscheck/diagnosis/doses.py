"""Works out the dose that their clearances, volumes and normalised values imply."""

from dataclasses import replace

import numpy as np

from sdtm_nca.crosscheck.diagnosis.changes import short
from sdtm_nca.crosscheck.diagnosis.evidence import Trials, weigh
from sdtm_nca.crosscheck.diagnosis.judgements import Finding, best_copies
from sdtm_nca.crosscheck.diagnosis.screening import Screen
from sdtm_nca.formats import round_significant
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.rows import by_frequency, by_group, first_number, group_numbers, known, only

_MOST_DIGITS, _SHARED_DOSES = 12, 4


def _under(screen: Screen, profiles: Ints, doses: Floats) -> Trials:
    problem = screen.copies(profiles)[0]
    share = screen.attempt.estimates.data.setting(lambda settings: settings.dose_fraction)[profiles]
    dosing = replace(problem.dosing, dose=doses * first_number(share, 1.0))
    return screen.trials(replace(problem, dosing=dosing), profiles)


def _implied(screen: Screen, profiles: Ints) -> Floats:
    """The shortest number that lies within the margin of every value that depends on the dose."""
    attempt = screen.attempt
    unit, double = (_under(screen, profiles, np.full(len(profiles), dose)) for dose in (1.0, 2.0))
    value, margin = attempt.claims.value[unit.claim], attempt.claims.margin[unit.claim]
    with np.errstate(all="ignore"):
        power = np.round(np.log2(double.value / unit.value))
        usable = (np.abs(power) == 1) & (value > margin) & (unit.value > 0)
        ends = [only(usable, ((value + side * margin) / unit.value) ** power) for side in (-1, 1)]
    low = by_group(np.minimum(*ends), unit.candidate, len(profiles), "max")
    high = by_group(np.maximum(*ends), unit.candidate, len(profiles), "min")
    rounded = [round_significant((low + high) / 2, digits) for digits in range(1, _MOST_DIGITS + 1)]
    return first_number(*(only((each >= low) & (each <= high), each) for each in rounded))


def other_doses(screen: Screen, profiles: Ints) -> list[Finding]:
    implied = _implied(screen, profiles)
    if not known(implied).any():
        return []
    # One value always fits some dose. It is evidence where other profiles imply the same one.
    shared = by_frequency(implied[known(implied)])[:_SHARED_DOSES]
    copied = np.concatenate([np.tile(profiles, len(shared)), profiles[known(implied)]])
    doses = np.concatenate([np.repeat(shared, len(profiles)), implied[known(implied)]])
    trials = _under(screen, copied, doses)
    evidence = weigh(screen.attempt, trials, len(copied), fitted=True)
    dose = group_numbers(doses)
    together = weigh(
        screen.attempt, replace(trials, candidate=dose[trials.candidate]), dose.max() + 1, fitted=True
    )
    common = together.beyond_chance(len(profiles))[dose]
    return [
        Finding(int(copied[copy]), {"dose_amount": short(doses[copy])}, int(evidence.fixed[copy]))
        for copy in best_copies(evidence, copied, common)
    ]
