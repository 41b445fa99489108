"""Runs the whole study again under some changes, and holds the result against their values."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from sdtm_nca.crosscheck.diagnosis.changes import Change, changed_plan
from sdtm_nca.crosscheck.matching import Claims, Counterparts, counterparts
from sdtm_nca.estimates import Estimates
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats
from sdtm_nca.pipeline import run_study
from sdtm_nca.plan import Plan
from sdtm_nca.report import Run
from sdtm_nca.rows import NONE, Array, group_numbers, known, match, numbered, taken
from sdtm_nca.study import NcaData

_RUNS_KEPT = 3


def within(ours: Floats, theirs: Floats, margin: Floats) -> Bools:
    agrees: Bools = (np.abs(ours - theirs) <= margin) | (np.isnan(ours) & np.isnan(theirs))
    return agrees


@dataclass(frozen=True)
class Attempt:
    changes: tuple[Change, ...]
    plan: Plan
    estimates: Estimates
    claims: Claims  # as the changes read them
    ours: Counterparts

    @cached_property
    def agrees(self) -> Bools:
        same_unit = ~self.ours.other_unit | np.isnan(self.claims.value)
        return within(self.ours.value, self.claims.value, self.claims.margin) & same_unit

    @cached_property
    def open(self) -> Bools:
        """The claims that differ, and that some change might reproduce."""
        found: Bools = ~self.agrees & (self.claims.profile != NONE) & (self.claims.parameter != NONE)
        return found

    @property
    def unit_factors(self) -> Floats:
        """From the engine's units to those of each of our rows."""
        conversion = self.estimates.conversion
        return conversion.factor

    @property
    def score(self) -> int:
        """A number that matches counts for more than a value that both sides lack."""
        return int(self.agrees.sum() + (self.agrees & known(self.claims.value)).sum())


class Bench:
    def __init__(self, run: Run, claims: Claims) -> None:
        self.run, self.claims = run, claims
        self._run = lru_cache(_RUNS_KEPT)(self._analysed)

    def _analysed(self, written: str) -> Estimates | None:
        plan = Plan.model_validate_json(written)
        plan = plan.of_stored_run() if self.run.plan.is_of_stored_run else plan
        if plan == self.run.plan:
            return self.run.estimates
        try:
            return run_study(self.run.study, plan).estimates
        except InputError:  # such as nominal times from a variable that the study lacks
            return None

    def attempt(self, *changes: Change) -> Attempt | None:
        plan = changed_plan(self.run.plan, changes)
        if (estimates := self._run(plan.model_dump_json(exclude_defaults=True))) is None:
            return None
        position = match(_identity(self.run.estimates.data), _identity(estimates.data))
        claims = replace(self.claims, profile=taken(position, self.claims.profile, NONE))
        for change in changes:
            if change.claims is not None:
                claims = claims.changed(np.isin(np.arange(len(claims)), change.claims), **change.read_as)
        return Attempt(changes, plan, estimates, claims, counterparts(claims, estimates))


def _identity(data: NcaData) -> list[Array]:
    """What a profile keeps under another plan, which may add or drop some."""
    profiles, subjects = data.profiles, data.subjects.take(data.profiles.subject)
    keys = [subjects.study, subjects.name, data.analyte_names, profiles.specimen, profiles.dose_number]
    return [*keys, numbered(group_numbers(*keys))]
