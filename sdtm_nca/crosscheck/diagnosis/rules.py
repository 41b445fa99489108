"""Looks for other rules of calculation, for the whole study or for one analyte."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt
from sdtm_nca.crosscheck.diagnosis.changes import Change, changed_plan, changes_of
from sdtm_nca.crosscheck.diagnosis.evidence import Evidence, Trials, weigh
from sdtm_nca.crosscheck.diagnosis.screening import Screen, spread
from sdtm_nca.nca import (
    CONVENTIONS,
    AucMethod,
    Boundaries,
    Convention,
    Defect,
    Ints,
    Lag,
    MissingTrough,
    Predose,
    Substitute,
)
from sdtm_nca.plan import Settings, flattened, rules_of, spelt_out

Choice = dict[str, Any]

_OPEN_PROFILES, _AGREEING_PROFILES, _CONFIRMED = 100, 30, 3
_CHOICES: dict[str, Any] = {
    "auc_method": AucMethod,
    "lambda_z.include_cmax": (True, False, "bolus"),
    "lambda_z.tolerance": (0, 0.0001, 0.001),
    "lambda_z.min_points": (3, 4, 5),
    "boundaries": Boundaries,
    "predose": Predose,
    "missing_trough": MissingTrough,
    "lag": Lag,
    "blq.before_first": (Substitute.ZERO, Substitute.MISSING, Substitute.HALF_LLOQ),
    "blq.between": Substitute,
    "blq.after_last": Substitute,
}
_SWITCHES = (
    *("all_blq_is_zero", "zero_is_blq", "observed_c0", "peak_within_tau"),
    *("lambda_z.after_infusion", "lambda_z.peak_among_included", "lambda_z.rising_sets_best"),
    *(f"defects.{defect}" for defect in Defect),
)


def _choice(settings: Settings) -> Choice:
    """Every rule that is in force."""
    rules = spelt_out(settings)
    defects = {f"defects.{defect}": defect in rules["defects"] for defect in Defect}
    return {key: value for key, value in flattened(rules) if key in _CHOICES or key in _SWITCHES} | defects


@cache
def _choices() -> list[Choice]:
    """Single rules, then those that go together, then the conventions of whole tools."""
    choices: list[Choice] = [{key: value} for key, values in _CHOICES.items() for value in values]
    choices += [{key: value} for key in _SWITCHES for value in (True, False)]
    choices += [{"blq.between": each, "blq.after_last": each} for each in Substitute]
    everywhere = ("blq.before_first", "blq.between", "blq.after_last")
    choices += [dict.fromkeys(everywhere, each) for each in (Substitute.MISSING, Substitute.HALF_LLOQ)]
    terminal = ("lambda_z.include_cmax", "lambda_z.tolerance", "lambda_z.min_points")
    choices += [
        dict(zip(terminal, each, strict=True)) for each in product(_CHOICES[terminal[0]], (0, 0.0001), (3, 4))
    ]
    for name, exact, method in product(CONVENTIONS, (False, True), AucMethod):
        choices.append(
            _choice(Settings.model_validate({"convention": name, "exact": exact, "auc_method": method}))
        )
    return [{key: str(v) if isinstance(v, str) else v for key, v in each.items()} for each in choices]


class _RuleScreen:
    def __init__(self, attempt: Attempt) -> None:
        self.attempt, self.screen, self.analytes = attempt, Screen(attempt), attempt.estimates.data.analytes
        self.plan = attempt.plan.model_copy(update={"override": ()})
        self.in_force = [_choice(analyte.settings) for analyte in self.analytes]
        agreeing = np.setdiff1d(attempt.claims.profile[self.screen.claims], self.screen.open_profiles)
        self.profiles = np.concatenate(
            [spread(self.screen.open_profiles, _OPEN_PROFILES), spread(agreeing, _AGREEING_PROFILES)]
        )
        self.analyte_of: Ints = attempt.estimates.data.profiles.analyte

    def news(self, choice: Choice, analytes: list[int]) -> Choice:
        return {
            key: value
            for key, value in choice.items()
            if any(self.in_force[n][key] != value for n in analytes)
        }

    def trials(self, choices: list[Choice]) -> Trials:
        numbers: dict[Convention, int] = {}
        rules = []
        for choice in choices:
            plan = changed_plan(self.plan, [Change("", "", choice)])
            each = [rules_of(plan.for_analyte(analyte.name, analyte.code)) for analyte in self.analytes]
            rules.append([numbers.setdefault(found, len(numbers)) for found in each])
        profiles, choice_of = (
            np.tile(self.profiles, len(choices)),
            np.repeat(np.arange(len(choices)), len(self.profiles)),
        )
        problem = self.screen.copies(profiles)[0]
        problem = replace(
            problem, rules=list(numbers), rules_of=np.array(rules)[choice_of, self.analyte_of[profiles]]
        )
        trials = self.screen.trials(problem, profiles)
        return replace(trials, candidate=choice_of[trials.candidate])

    def weighed(self, trials: Trials, count: int, analytes: list[int]) -> Evidence:
        analyte = self.analyte_of[self.attempt.claims.profile[trials.claim]]
        return weigh(self.attempt, trials.take(np.isin(analyte, analytes)), count)

    def smallest(self, choice: Choice, analytes: list[int], gain: int) -> Choice:
        """Without the settings that reproduce nothing."""
        while len(choice) > 1:
            fewer = [{key: value for key, value in choice.items() if key != without} for without in choice]
            evidence = self.weighed(self.trials(fewer), len(fewer), analytes)
            idle = [
                key
                for key, kept in zip(choice, evidence.fixed - evidence.broken, strict=True)
                if kept >= gain
            ]
            if not idle:
                break
            # Two settings can stand in for each other, and then only one of them can go.
            needed = {key: value for key, value in choice.items() if key not in idle}
            rest = self.weighed(self.trials([needed]), 1, analytes)
            if rest.fixed[0] - rest.broken[0] >= gain:
                return needed
            choice = fewer[list(choice).index(idle[-1])]
        return choice


def other_rules(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    rules = _RuleScreen(attempt)
    if not len(rules.screen.open_profiles):
        return
    every = list(range(len(rules.analytes)))
    distinct = {
        tuple(sorted(new.items())): new for choice in _choices() if (new := rules.news(choice, every))
    }
    choices = sorted(distinct.values(), key=len)
    singles = [choice for choice in choices if len(choice) == 1]
    trials = rules.trials(singles)
    evidence = rules.weighed(trials, len(singles), every)
    differences = attempt.open[trials.claim[trials.candidate == 0]].sum()
    if ((evidence.fixed == differences) & (evidence.broken == 0)).any():
        choices = singles
    else:
        rest = rules.trials(choices[len(singles) :])
        trials = trials.followed_by(replace(rest, candidate=rest.candidate + len(singles)))
    differing = np.unique(rules.analyte_of[rules.screen.open_profiles]).tolist() if len(every) > 1 else []
    for analytes in [every, *([number] for number in differing)]:
        evidence = rules.weighed(trials, len(choices), analytes)
        gain = evidence.fixed - evidence.broken
        sound = evidence.beyond_chance(int(evidence.moves.sum())) & (evidence.fixed > 2 * evidence.broken)
        ranked = np.argsort(-(gain - evidence.broken), kind="stable")
        for number in ranked[sound[ranked]][:_CONFIRMED]:
            choice = rules.smallest(rules.news(choices[number], analytes), analytes, int(gain[number]))
            yield changes_of(choice, "" if analytes is every else _section(attempt, analytes[0]))


def _section(attempt: Attempt, number: int) -> str:
    analyte = attempt.estimates.data.analytes[number]
    return next((name for name in attempt.plan.analyte if analyte.goes_by(name)), analyte.name)
