"""A value for each profile that carries its flags, and the reason why it is missing, through arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sdtm_nca.nca.arrays import Bools, Codes, Floats, Ints
from sdtm_nca.nca.flags import Flag, Flags
from sdtm_nca.nca.reasons import Reason

Operand: TypeAlias = "Quantity | Floats | float"


@dataclass(frozen=True)
class Quantity:
    """The result of a formula takes the reason of its first operand that has one, and the flags of all.

    A number can stand beside a reason: another tool would print it, but it means nothing.
    """

    value: Floats
    reason: Codes
    flags: Flags | int = 0  # a single 0 while no profile has any, which costs no time

    __array_ufunc__ = None  # makes `array * quantity` a Quantity

    @staticmethod
    def of(value: Floats, if_missing: Reason | Codes = Reason.NONE) -> "Quantity":
        return Quantity(value, np.isnan(value) * np.asarray(if_missing, dtype=np.int8))

    def unless(self, condition: Bools, reason: Reason | Codes) -> "Quantity":
        """Missing where the condition holds."""
        if not condition.any():
            return self
        return Quantity(
            np.where(condition, np.nan, self.value), self.withheld(condition, reason).reason, self.flags
        )

    def withheld(self, condition: Bools, reason: Reason | Codes) -> "Quantity":
        """The same numbers, with a reason not to report them where the condition holds."""
        added = np.asarray(reason, dtype=np.int8) * condition.view(np.int8)
        return Quantity(self.value, _first(self.reason, added), self.flags)

    def flagged(self, flags: Flags | int) -> "Quantity":
        return Quantity(self.value, self.reason, self.flags | flags)

    def unflagged(self) -> "Quantity":
        return Quantity(self.value, self.reason)

    def where(self, condition: Bools, otherwise: "Quantity") -> "Quantity":
        return Quantity(
            np.where(condition, self.value, otherwise.value),
            np.where(condition, self.reason, otherwise.reason),
            np.where(condition, self.flags, otherwise.flags).astype(np.int32),
        )

    def with_value(self, value: Floats) -> "Quantity":
        """Other numbers, with the same reasons and flags."""
        return Quantity(value, self.reason, self.flags)

    def take(self, profiles: Ints) -> "Quantity":
        return Quantity(self.value[profiles], self.reason[profiles], self.reported_flags[profiles])

    def finite(self, likely_cause: Reason | Codes = Reason.NONE) -> "Quantity":
        """With a reason for every value that is not a number."""
        number = np.isfinite(self.value)
        if number.all():
            return self
        missing = self.unless(np.isinf(self.value), likely_cause).withheld(~number, likely_cause)
        return missing.withheld(~number, Reason.DIVISION_BY_ZERO)

    @property
    def reportable(self) -> Floats:
        """The numbers that have no reason against them."""
        return np.where(self.reason == 0, self.value, np.nan) if self.reason.any() else self.value

    @property
    def reported_flags(self) -> Flags:
        """The flags of the numbers that are reportable."""
        flags: Flags = (self.reason == 0).astype(np.int32) * self.flags
        return flags

    def __add__(self, other: Operand) -> "Quantity":
        return self._combine(np.add, other)

    def __sub__(self, other: Operand) -> "Quantity":
        return self._combine(np.subtract, other)

    def __mul__(self, other: Operand) -> "Quantity":
        return self._combine(np.multiply, other)

    def __truediv__(self, other: Operand) -> "Quantity":
        return self._combine(np.divide, other)

    def __radd__(self, other: Floats | float) -> "Quantity":
        return self + other

    def __rmul__(self, other: Floats | float) -> "Quantity":
        return self.with_value(other * self.value)

    def __rsub__(self, other: Floats | float) -> "Quantity":
        return self.with_value(other - self.value)

    def __rtruediv__(self, other: Floats | float) -> "Quantity":
        return self.with_value(other / self.value)

    def __neg__(self) -> "Quantity":
        return self.with_value(-self.value)

    def _combine(self, operation: Callable[[Floats, Floats | float], Floats], other: Operand) -> "Quantity":
        if isinstance(other, Quantity):
            return Quantity(
                operation(self.value, other.value),
                _first(self.reason, other.reason),
                self.flags | other.flags,
            )
        return self.with_value(operation(self.value, other))


def flag_where(condition: Bools, flag: Flag) -> Flags | int:
    return condition * np.int32(flag) if condition.any() else 0


def _first(reason: Codes, fallback: Codes) -> Codes:
    if reason is fallback:
        return reason
    first: Codes = reason + (reason == 0).view(np.int8) * fallback
    return first
