"""Tries many candidates in one pass of the engine, each on its own copy of a profile."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt
from sdtm_nca.crosscheck.diagnosis.evidence import Trials
from sdtm_nca.crosscheck.matching import has_scope
from sdtm_nca.estimates import copies_of, listed_parameters
from sdtm_nca.nca import Floats, Ints, Problem, Solution, solve
from sdtm_nca.rows import NONE, group_numbers, known, pairs, representatives, taken
from sdtm_nca.terms import Dimension, Scope


def spread(profiles: Ints, most: int) -> Ints:
    """At most so many, from all over the study."""
    return profiles.take(np.linspace(0, len(profiles) - 1, min(most, len(profiles))).astype(np.intp))


@dataclass(frozen=True)
class Screen:
    attempt: Attempt

    @property
    def problem(self) -> Problem:
        return self.attempt.estimates.curves.problem

    @cached_property
    def claims(self) -> Ints:
        """Those that the engine answers from one curve. Ratios and totals follow when the study is run."""
        attempt, estimates = self.attempt, self.attempt.estimates
        direct = np.array([each.quantity in estimates.solution.quantities for each in listed_parameters()])
        direct = (direct & has_scope(Scope.CURVE, Scope.URINE)) | has_scope(Scope.INTERVAL)
        return np.flatnonzero(taken(direct[estimates.rows.parameter], attempt.ours.row, False))

    @cached_property
    def open_profiles(self) -> Ints:
        return np.unique(self.attempt.claims.profile[self.claims[self.attempt.open[self.claims]]])

    def copies(self, profiles: Ints) -> tuple[Problem, Ints]:
        return copies_of(self.problem, profiles)

    def trials(self, problem: Problem, profiles: Ints) -> Trials:
        """Each copy is a candidate; `profiles` are their originals."""
        attempt, estimates = self.attempt, self.attempt.estimates
        copy, position = pairs(profiles, attempt.claims.profile[self.claims])
        claim = self.claims[position]
        row = attempt.ours.row[claim]
        value, factor = self._table(solve(problem))[self._columns[1][position], copy], self._factor[row]
        is_log = np.array([each.dimension is Dimension.LOG_CONC for each in listed_parameters()])
        value = np.where(is_log[estimates.rows.parameter[row]], value + np.log(factor), value * factor)
        return Trials(copy, claim, value * attempt.ours.factor[claim])

    @cached_property
    def _factor(self) -> Floats:
        """From the engine's units to those of each row; missing where the run withheld the engine's value."""
        estimates, row = self.attempt.estimates, self.attempt.ours.row[self.claims]
        engine = self._table(estimates.solution)[self._columns[1], estimates.rows.profile[row]]
        factor = self.attempt.unit_factors.copy()
        factor[row[known(engine) & ~known(estimates.rows.value[row])]] = np.nan
        return factor

    @cached_property
    def _columns(self) -> tuple[list[tuple[int, str]], Ints]:
        """The areas and quantities that are needed, and which of them answers each claim."""
        rows = self.attempt.estimates.rows.take(self.attempt.ours.row[self.claims])
        area = np.full(len(rows), NONE)
        for number, each in enumerate(self.problem.partial_areas):
            area[(each.start[rows.profile] == rows.start) & (each.end[rows.profile] == rows.end)] = number
        column = group_numbers(area, rows.parameter)
        return [
            (area[n], listed_parameters()[rows.parameter[n]].quantity) for n in representatives(column)
        ], column

    def _table(self, solution: Solution) -> Floats:
        sources = [*solution.partial_areas, solution.quantities]
        return np.array([sources[area][quantity].reportable for area, quantity in self._columns[0]])
