"""Ordered lists of named rules. For each row the first rule that applies decides, and its name is kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import NONE, Texts

Facts = TypeVar("Facts")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Rule(Generic[Facts, Answer]):
    name: str
    apply: Callable[[Facts], Answer]

    @property
    def sentence(self) -> str:
        """The first paragraph of the function's docstring, which the manual and `explain` print."""
        return " ".join((self.apply.__doc__ or "").split("\n\n")[0].split())


def answer(where: Bools, value: ArrayLike) -> Ints:
    """What a rule returns: its answer where it applies, and NONE elsewhere."""
    return np.where(where, value, NONE).astype(np.intp)


def decide(rules: Sequence[Rule[Facts, Ints]], facts: Facts, count: int) -> tuple[Ints, Texts]:
    """For each row the answer and the name of its rule; NONE and no name where no rule applies."""
    answers, position = np.full(count, NONE), np.full(count, NONE)
    for number, rule in enumerate(rules):
        if not (undecided := position == NONE).any():
            break
        found = rule.apply(facts)
        decided = undecided & (found != NONE)
        answers[decided], position[decided] = found[decided], number
    return answers, np.array([*(rule.name for rule in rules), ""], dtype=object)[position]
