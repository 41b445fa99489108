"""The long table of parameters, and the values that go into it."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from sdtm_nca.nca import ONLY_MARKS, Bools, Flag, Flags, Floats, Ints, Quantity, Reason
from sdtm_nca.rows import Rows, Texts, first_text
from sdtm_nca.terms import Parameter, parameters

_REASONS = np.array([reason.text for reason in Reason], dtype=object)


@dataclass(frozen=True)
class Values(Rows):
    """Numbers, each with the reason why it is missing or the flags that cast doubt on it."""

    value: Floats
    reason: Texts
    flags: Flags

    @classmethod
    def from_engine(cls, quantity: Quantity) -> Self:
        return cls.of(
            len(quantity.value),
            value=quantity.reportable,
            reason=_REASONS[quantity.reason],
            flags=quantity.reported_flags,
        )

    def unless(self, where: Bools, reason: str | Texts) -> Self:
        return self.changed(where & (self.reason == ""), value=np.nan, reason=reason, flags=0)

    def flagged(self, where: Bools, flags: Flag | Flags) -> Self:
        return self.changed(where & (self.reason == ""), flags=self.flags | flags)

    def over(self, other: Self, name: str) -> Self:
        """The ratio to the values of another profile, which `name` describes."""
        theirs = np.where(other.reason == "", "", f"Not done for {name}: " + other.reason)
        reason = first_text(self.reason, theirs, np.where(other.value == 0, f"The value of {name} is 0", ""))
        ratio = self.value / np.where(reason == "", other.value, np.nan)
        flags = self.flags | (other.flags & ONLY_MARKS) | np.where(are_serious(other.flags), Flag.DIVISOR, 0)
        return type(self).of(len(self), value=ratio, reason=reason, flags=np.where(reason == "", flags, 0))


def serious(flags: Flags) -> Flags:
    """Those of the flags that do more than mark the value."""
    return flags & ~np.int32(ONLY_MARKS)


def are_serious(flags: Flags) -> Bools:
    return np.asarray(serious(flags) != 0)


@dataclass(frozen=True)
class ParameterRows(Rows):
    """One for each profile and parameter that applies to it, and for each interval where it has several."""

    profile: Ints
    parameter: Ints  # its position in `listed_parameters`
    start: Floats
    end: Floats
    value: Floats  # in the standard unit
    unit: Texts
    original: Floats  # in the units of the data
    original_unit: Texts
    reason: Texts
    flags: Flags
    flag: Texts  # the same in words
    in_pp: Bools

    @classmethod
    def listing(cls, parameter: Parameter, profile: Ints, values: Values, **interval: Floats) -> Self:
        """Still in the engine's units."""
        number = parameter_number(parameter.code)
        return cls.of(len(profile), profile=profile, parameter=number, **vars(values), **interval)

    def unless(self, where: Bools, reason: str) -> Self:
        if not where.any():
            return self
        return self.changed(where, value=np.nan, original=np.nan, flags=0, reason=reason)

    @property
    def code(self) -> Texts:
        return listed_codes()[self.parameter]

    @property
    def name(self) -> Texts:
        return np.array([each.name for each in listed_parameters()], dtype=object)[self.parameter]


@cache
def listed_parameters() -> list[Parameter]:
    return list(parameters().values())


@cache
def parameter_number(code: str) -> int:
    return list(parameters()).index(code)


def listed_codes() -> Texts:
    return np.array([each.code for each in listed_parameters()], dtype=object)
