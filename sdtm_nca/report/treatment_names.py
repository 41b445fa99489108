"""Names each profile's treatment, so that what a report may pool has one name and nothing else has."""

import re

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study import Notes, Profiles, examples
from sdtm_nca.study.rows import (
    Texts,
    count_in_group,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    previous_rows,
    representatives,
    taken,
)
from sdtm_nca.terms import Regimen

# Planned dose levels lie further apart than the doses that body sizes give.
_CLOSE, _WITHIN_LEVEL, _SPREAD_OF_BODIES = 1.15, 1.45, 1.9
_PER_BODY = re.compile(r"/\s*(kg|m\^?2|m²)", re.IGNORECASE)
_THEN = re.compile(r"\s*(?:->|→|[-–/,;>]|\bthen\b|\bfollowed by\b)\s*", re.IGNORECASE)


def treatment_names(study: Profiles, occasion: Texts, notes: Notes) -> tuple[Texts, Floats]:
    """The names, and the lowest dose that each stands for."""
    profiles, subjects = study.profiles, study.subjects
    trial, arm = subjects.study[profiles.subject], subjects.arm[profiles.subject]
    low, high = _dose_levels(study, group_numbers(trial, arm))
    names = _worded(study, low, high)
    notes.assume(
        "summary-dose-range",
        low < high,
        "The doses of an arm differ as they do by body size. "
        f"The summaries take them as one treatment: {examples(names[low < high], 1)}.",
        "If they are separate dose levels, give each its own ARM in DM.",
    )

    def told_apart(names: Texts, by: Texts, where: Bools | bool = True) -> Texts:
        kind = group_numbers(names, profiles.analyte, profiles.specimen)
        values = only((by != "") & where, group_numbers(by))
        return qualified(names, by, where & (per_group(values, kind, "nunique") > 1))

    names = told_apart(told_apart(names, trial), profiles.form)
    interval = per_distinct(profiles.tau, lambda tau: f"every {tau:.3g} h" if known(tau) else "", object)
    twice = _given_twice(study, names)
    period = _periods_of_arm(study, arm, occasion, twice, notes)
    names = qualified(names, period, twice)
    crossed = _crossed_over(study, names) & ~_given_twice(study, names)
    pooled = crossed & (told_apart(names, arm) != names)
    notes.assume(
        "summary-crossover",
        pooled & ~twice,
        "Subjects had several treatments. The summaries pool each treatment over arms and periods.",
        "If the arms are populations and not sequences, analyse each arm by itself.",
    )
    names = qualified(told_apart(names, arm, ~crossed & (low == high)), arm, low < high)
    names = told_apart(names, interval, profiles.regimen >= Regimen.REPEATED)
    notes.assume(
        "summary-treatment-unclear",
        _given_twice(study, names) & (profiles.regimen == Regimen.SINGLE) & _one_arm(trial, arm),
        "Subjects had the same single dose more than once, and no ARM gives their sequence. The summaries "
        "are by period, which mixes the treatments of a crossover, such as fed and fasted.",
        'If the periods differ, give the sequence as ARM in DM, for example "Fed - Fasted".',
    )
    for by in (subjects.sex[profiles.subject], "set " + subjects.group[profiles.subject]):
        names = told_apart(names, by, profiles.sparse)
    return names, low


def qualified(names: Texts, by: Texts, where: Bools) -> Texts:
    return np.where(where & (by != ""), names + ", " + by, names)


def _one_arm(trial: Texts, arm: Texts) -> Bools:
    return per_group(group_numbers(arm), group_numbers(trial), "nunique") < 2


def _dose_levels(study: Profiles, arm: Ints) -> tuple[Floats, Floats]:
    """The lowest and the highest dose of each profile's level. They differ for doses by body size."""
    profiles = study.profiles
    dose = only(profiles.dose > 0, profiles.dose)
    alike = group_numbers(arm, profiles.treatment, profiles.route_text, profiles.dose_unit)
    distinct = group_numbers(alike, dose)
    first = representatives(distinct)
    amount, owner = dose[first], alike[first]
    step = amount / taken(amount, previous_rows(owner, amount))

    owners = per_group(profiles.cohort, alike, "nunique")[first]
    doses = per_group(amount, owner, "nunique")
    shared = per_group(per_group(profiles.cohort, distinct, "nunique")[first], owner, "median") > 1
    spread = per_group(amount, owner, "max") / per_group(amount, owner, "min")
    close = (per_group(step, owner, "median") < _CLOSE) & (doses > 2)
    own = ~shared & (owners > 1) & (spread < _SPREAD_OF_BODIES)
    said = per_distinct(study.subjects.arm[profiles.subject[first]], _names_body_size, bool)
    by_body = (close | own | said) & ~per_distinct(profiles.dose_unit[first], _names_body_size, bool)
    level = np.cumsum(~(by_body & (step < np.where(own, _SPREAD_OF_BODIES, _WITHIN_LEVEL))), dtype=np.intp)[
        distinct
    ]
    return per_group(profiles.dose, level, "min"), per_group(profiles.dose, level, "max")


def _names_body_size(text: str) -> bool:
    return bool(_PER_BODY.search(text))


def _worded(study: Profiles, low: Floats, high: Floats) -> Texts:
    profiles = study.profiles
    ends = [per_distinct(each, "{:g}".format, object) for each in (low, high)]
    words = profiles.treatment + " " + ends[0] + " to " + ends[1] + " " + profiles.dose_unit
    ranged = per_distinct(words + " " + profiles.route_text, lambda text: " ".join(text.split()), object)
    return np.where(low < high, ranged, profiles.regimen_label)


def _given_twice(study: Profiles, names: Texts) -> Bools:
    """Some subject started this treatment in two periods."""
    profiles = study.profiles
    kind = group_numbers(names)
    times = count_in_group(profiles.regimen <= Regimen.FIRST, group_numbers(kind, profiles.series))
    return count_in_group(times > 1, kind) > 0


def _crossed_over(study: Profiles, names: Texts) -> Bools:
    """Most subjects on this treatment started another one too."""
    profiles, kind = study.profiles, group_numbers(names)
    started = per_group(only(profiles.regimen <= Regimen.FIRST, kind), profiles.series, "nunique")
    return per_group(started > 1, kind, "mean") > 0.5


def _periods_of_arm(study: Profiles, arm: Texts, occasion: Texts, needed: Bools, notes: Notes) -> Texts:
    """`Fed` for the second dose of the arm `Fasted - Fed`, if the arms are orders of the same words."""
    profiles, nothing = study.profiles, np.full(len(arm), "", dtype=object)
    sequences = {name: _THEN.split(name) if _THEN.search(name) else list(name) for name in set(arm)}
    if len(sequences) < 2 or len({tuple(sorted(each)) for each in sequences.values()}) > 1:
        return nothing
    count, number = len(sequences[arm[0]]), profiles.dose_number
    # A subject who missed a period would have the next one's dose counted in its place.
    in_step = (per_group(number, group_numbers(occasion), "nunique") == 1).all()
    if not (in_step and (profiles.regimen == Regimen.SINGLE).all() and number.max() == count):
        return nothing
    period = per_distinct(arm, sequences.__getitem__, object)[np.arange(len(arm)), number - 1]
    notes.assume(
        "summary-sequence",
        needed,
        f"EX gives one treatment in several periods. The summaries read ARM ({examples(arm, 2)}) as the "
        f"order of {examples(period, 4)}.",
        "If that is not the order, give each period's treatment its own EXTRT.",
    )
    return period
