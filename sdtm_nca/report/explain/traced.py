"""One profile, with the workings that the engine keeps for it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sdtm_nca.cdisc import group_ids, sentences_of
from sdtm_nca.estimates import Estimates, copies_of
from sdtm_nca.nca import GIVEN, Convention, Derived, Ints, Problem, Reason, Workings, work_through
from sdtm_nca.study import Profiles, SampleRows
from sdtm_nca.terms import Parameter, parameters_for


def title_of(estimates: Estimates, profile: int) -> str:
    data = estimates.data
    own = data.profiles.take(np.array([profile]))
    names = [data.subjects.name[own.subject[0]], data.analytes[own.analyte[0]].name, own.specimen[0]]
    return f"{', '.join(filter(None, names))}, dose {own.dose_number[0]} (PPGRPID {group_ids(data)[profile]})"


@dataclass(frozen=True)
class Traced:
    estimates: Estimates
    profile: int
    problem: Problem  # of this profile alone
    points: Ints  # the position of each of its points in the study's problem

    @classmethod
    def of(cls, estimates: Estimates, profile: int) -> Self:
        whole = estimates.curves.problem
        return cls(estimates, profile, whole, np.arange(len(whole.samples.time))).narrowed(profile)

    def narrowed(self, position: int) -> Self:
        """To one profile of the problem."""
        problem, points = copies_of(self.problem, np.array([position]))
        return replace(self, problem=problem, points=self.points[points])

    @cached_property
    def done(self) -> Workings:
        return next(work_through(self.problem))

    @cached_property
    def own(self) -> Profiles:
        return self.estimates.data.profiles.take(np.array([self.profile]))

    @cached_property
    def sample_rows(self) -> Ints:
        return np.flatnonzero(self.estimates.data.samples.profile == self.profile)

    @cached_property
    def samples(self) -> SampleRows:
        return self.estimates.data.samples.take(self.sample_rows)

    @property
    def rules(self) -> Convention:
        return self.problem.rules[int(self.problem.rules_of[0])]

    @cached_property
    def sentences(self) -> dict[str, str]:
        """The rules in words, by topic."""
        return sentences_of(self.estimates.data.analytes[self.own.analyte[0]].settings)

    def behind(self, point: int) -> SampleRows:
        """The samples that a point of the curve stands for."""
        return self.samples.take(self.estimates.curves.point_of[self.sample_rows] == self.points[point])

    def record_of(self, point: int) -> str:
        """Its PCSEQ. A mean and an added point have none."""
        if point < 0 or self.own.sparse[0]:
            return ""
        return "".join(self.estimates.data.source.take(self.behind(point).record).text("PCSEQ"))

    def value(self, quantity: str) -> float:
        if quantity in GIVEN:
            return float(Derived({}, self.problem.dosing, self.rules)[quantity].value[0])
        return float(self.done.quantities[quantity].value[0])

    def reason(self, quantity: str) -> str:
        return list(Reason)[int(self.done.quantities[quantity].reason[0])].text

    def parameters_for(self, quantity: str) -> list[Parameter]:
        return parameters_for(quantity, of_urine=self.own.collected[0], routes=[self.own.route[0]])

    def symbol(self, quantity: str) -> str:
        """The code that the quantity has for this specimen and route, or else its own name."""
        named = self.parameters_for(quantity)
        return named[0].code if named else GIVEN.get(quantity, quantity)
