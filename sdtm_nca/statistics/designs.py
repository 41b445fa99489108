"""The values of a comparison, the design that they show, and the columns of a model of them."""

from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.statistics.least_squares import indicators, means_by, numbered
from sdtm_nca.statistics.records import Bools, Floats, Ints, Labels, LeftOut, Selection


class Design(StrEnum):
    PARALLEL = "parallel"
    FIXED_SEQUENCE = "fixed-sequence"
    CROSSOVER = "crossover"
    REPLICATE = "replicate"


@dataclass(frozen=True)
class Observations:
    """A row for each value. A missing value is NaN, and its row still tells of the design."""

    value: Floats
    name: Labels  # of the subject
    treatment: Labels
    subject: Ints
    period: Ints
    sequence: Ints
    group: Ints  # in which the subject was dosed

    @classmethod
    def of(
        cls,
        value: ArrayLike,
        subject: ArrayLike,
        treatment: ArrayLike,
        period: ArrayLike | None = None,
        sequence: ArrayLike | None = None,
        group: ArrayLike | None = None,
    ) -> Self:
        """From labels of any kind. With no periods, each treatment counts as a period of its own."""
        names, treatments = np.asarray(subject, dtype=str), np.asarray(treatment, dtype=str)
        factors = (names, treatments if period is None else period, sequence, group)
        levels = (numbered(np.zeros(len(names)) if each is None else np.asarray(each)) for each in factors)
        return cls(np.asarray(value, dtype=float), names, treatments, *levels)

    def take(self, rows: Bools) -> Self:
        """Some of the rows, with their subjects, periods, sequences and groups numbered anew."""
        value, name, treatment, *factors = (getattr(self, each.name)[rows] for each in fields(self))
        return type(self)(value, name, treatment, *map(numbered, factors))

    @property
    def y(self) -> Floats:
        return np.log(self.value)

    @property
    def cell(self) -> Ints:
        """The sequence within the group."""
        return numbered(self.group, self.sequence)

    def count(self, rows: Bools) -> Ints:
        """For each row, how many of `rows` its subject has."""
        return np.bincount(self.subject[rows], minlength=len(self.subject))[self.subject]

    @property
    def repeats_subjects(self) -> bool:
        return len(np.unique(self.subject)) < len(self.subject)

    @property
    def has_fixed_order(self) -> bool:
        """Whether each period has one treatment, so that the two effects cannot be told apart."""
        return len(np.unique(numbered(self.period, self.treatment))) == len(np.unique(self.period))


@dataclass(frozen=True)
class Pair:
    """A test and a reference among the treatments of a study."""

    study: Observations
    test: str
    reference: str

    @property
    def is_test(self) -> Bools:
        return np.asarray(self.study.treatment == self.test)

    @property
    def is_reference(self) -> Bools:
        return np.asarray(self.study.treatment == self.reference)

    @cached_property
    def own(self) -> Observations:
        """The rows of the two treatments, with or without values."""
        return self.study.take(self.is_test | self.is_reference)

    @cached_property
    def design(self) -> Design:
        own = self.own
        if not own.repeats_subjects:
            return Design.PARALLEL
        if len(np.unique(numbered(own.subject, own.treatment))) < len(own.subject):
            return Design.REPLICATE
        return Design.FIXED_SEQUENCE if own.has_fixed_order else Design.CROSSOVER

    def own_rows(self) -> Selection:
        others = ~(self.is_test | self.is_reference)
        return Selection.of_all(self.study.name).without(others, LeftOut.OTHER_TREATMENT)

    def with_partner(self, selection: Selection) -> Selection:
        """Keep the subjects who have both treatments."""
        tests, references = (
            self.study.count(selection.used & of) for of in (self.is_test, self.is_reference)
        )
        return selection.without((tests == 0) | (references == 0), LeftOut.NO_PARTNER)

    def complete(self, selection: Selection) -> Selection:
        """Keep the subjects who have both treatments, in as many periods as any subject has rows for."""
        periods = self.study.count(self.is_test | self.is_reference).max(initial=0)
        lacks_one = self.study.count(selection.used) < periods
        return self.with_partner(selection).without(lacks_one, LeftOut.INCOMPLETE)


@dataclass(frozen=True)
class Effects:
    """The indicator columns of a model's fixed effects, apart from subject."""

    cell: Floats  # sequence within group
    period: Floats  # within group
    treatment: Floats
    treatments: list[str]
    periods_of_cell: Floats  # a row for each cell, in which the periods of its group weigh alike
    between: dict[str, Ints]  # the effects that the cells stand for, with each cell's level

    @classmethod
    def of(cls, data: Observations, *, with_periods: bool) -> Self:
        """Without periods there are no sequences either."""
        sequence = data.sequence * with_periods
        cell, period = indicators(data.group, sequence), indicators(data.group, data.period)
        period = period if with_periods else period[:, :0]
        of_cell, of_period = cell.argmax(axis=0), period.argmax(axis=0)  # a row that has each level
        same_group = data.group[of_cell, None] == data.group[of_period]
        factors = {"group": data.group[of_cell], "sequence": sequence[of_cell]}
        return cls(
            cell,
            period,
            indicators(data.treatment),
            np.unique(data.treatment).tolist(),
            same_group / np.maximum(same_group.sum(axis=1, keepdims=True), 1),
            {name: levels for name, levels in factors.items() if levels.any()},
        )

    @property
    def columns(self) -> Floats:
        return np.hstack([self.cell, self.period, self.treatment])

    @property
    def between_terms(self) -> list[str]:
        return [*self.between, *["group × sequence"] * (len(self.between) == 2)]

    @property
    def period_terms(self) -> list[str]:
        return ["period within group" if "group" in self.between else "period"] * bool(self.period.size)

    def mean_of(self, treatment: str) -> Floats:
        """The weights of the columns in a least-squares mean: cells weigh alike, and so do their periods."""
        cells = self.cell.shape[1]
        chosen = np.array(self.treatments) == treatment
        return np.concatenate([np.full(cells, 1 / cells), self.periods_of_cell.mean(axis=0), chosen])

    def subjects_of_cell(self, subject: Ints) -> Floats:
        """A row for each cell, in which its subjects weigh alike."""
        member = means_by(subject, self.cell).T
        weights: Floats = member / member.sum(axis=1, keepdims=True)
        return weights
