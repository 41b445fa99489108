"""The record of every change that the engine makes to a time or a concentration."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.nca.arrays import Bools, Codes, Entries, Floats, Ints
from sdtm_nca.nca.curve import Curve, Point

ALL_AREAS = -2
DOSING_INTERVAL = -1  # partial areas count from 0


class Step(IntEnum):
    """A kind of change, with its rule after a single dose and after repeated doses, and its sentence."""

    single: str
    repeated: str
    text: str

    def __new__(cls, single: str, repeated: str, text: str) -> Self:
        number = len(cls.__members__)
        member = int.__new__(cls, number)
        member._value_ = number
        member.single, member.repeated, member.text = single, repeated, text
        return member

    BLQ_TO_ZERO = "LOQ", "LOQ", "The value below the LLOQ was set to 0."
    BLQ_TO_MISSING = "LOQ", "LOQ", "The value below the LLOQ was left out."
    BLQ_TO_HALF = "LOQ", "LOQ", "The value below the LLOQ was set to half the LLOQ."
    UNTIMED = "NOTIME", "NOTIME", "The sample has no actual time, so its concentration is in no area."
    TOO_EARLY = (
        "EARLY",
        "EARLY",
        "The sample is before the dose and does not stand for time 0, so it is in no area.",
    )
    ADDED = "ADD", "ADD", "The profile has no sample for this limit, so an empty record was added."
    PREDOSE_MOVED = "SDT-1", "MDT-3a", "The time of the predose sample was set to 0."
    PREDOSE_LATE = (
        "MDT-1",
        "MDT-1",
        "The predose sample was drawn after the dose, so its concentration was left out.",
    )
    PREDOSE_DECAYED = "MDT-3", "MDT-3", "The early predose sample was extrapolated to time 0 with lambda z."
    MOVED_BY_INTERPOLATION = (
        "SDT-2",
        "MDT-2",
        "The sample was off schedule, and was moved to the limit by interpolation.",
    )
    MOVED_BY_DECAY = (
        "SDT-3",
        "MDT-3",
        "The last sample was early, and was extrapolated to the limit with lambda z.",
    )
    START_AT_ZERO = "SDC-1", "ZERO", "The concentration at the time of the dose was set to 0."
    START_FROM_CTAU = (
        "MDC-1",
        "MDC-1",
        "At steady state, the missing concentration at time 0 took the one at tau.",
    )
    START_FROM_CMIN = "CMIN", "CMIN", "At steady state, the missing concentration at time 0 took the minimum."
    CTAU_FROM_START = (
        "MDC-1",
        "MDC-1",
        "At steady state, the missing concentration at tau took the one at time 0.",
    )
    INTERPOLATED = "SDC-2", "MDC-2", "The concentration at the limit was interpolated between its neighbours."
    DECAYED = "SDC-3", "MDC-3", "The concentration at the limit was extrapolated from a sample with lambda z."
    FROM_NEAR_SAMPLE = "NEAR", "NEAR", "With no lambda z, the sample just before the limit stands for it."
    FROM_FITTED_LINE = "LINE", "LINE", "The concentration at the limit was read off the terminal line."
    STAYS_AT_ZERO = "GONE", "GONE", "The curve had fallen to 0 before the limit, and stays there."
    DECAYED_BY_OWN_FIT = (
        "SDC-3",
        "MDC-3",
        "The concentration at the limit was extrapolated with a fit of the samples within the interval.",
    )
    C0_EXTRAPOLATED = "SDC-4", "MDC-4", "C0 was extrapolated back through the first two samples."
    C0_FROM_FIRST = "SDC-4", "MDC-4", "C0 took the first positive concentration, as no fall leads back to it."
    BOLUS_GAP_FILLED = (
        "FILL",
        "FILL",
        "After the bolus, the empty or zero record took the first positive concentration.",
    )


@dataclass(frozen=True)
class Corrections(Entries):
    """One entry per change, in the order in which the changes of a profile were made."""

    profile: Ints
    sample: Ints  # NO_SAMPLE for a point that no sample stands for
    nominal: Floats
    step: Codes
    area: Ints  # ALL_AREAS, DOSING_INTERVAL, or the number of a partial area
    time_before: Floats
    conc_before: Floats
    time_after: Floats
    conc_after: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        whole, real = np.empty(0, np.intp), np.empty(0)
        empty = cls(whole, whole, real, np.empty(0, np.int8), whole, real, real, real, real)
        return super().joined([empty, *parts])


@dataclass(frozen=True)
class Place:
    """Which record a change is made to: one per profile, or padded."""

    sample: Ints
    nominal: Floats


@dataclass(frozen=True)
class Log:
    """Collects the corrections of one block."""

    profiles: Ints
    area: int = ALL_AREAS
    parts: list[Corrections] = field(default_factory=list)
    bases: dict[int, tuple[Point, ...]] = field(default_factory=dict)  # the points that a part came from

    def for_area(self, area: int) -> Self:
        return replace(self, area=area)

    def discarded(self) -> Self:
        """A log for a trial that is not part of the result."""
        return replace(self, parts=[], bases={})

    def add(
        self,
        step: Step,
        where: Bools,
        place: Place,
        before: Point | Curve,
        after: Point | Curve,
        *basis: Point,
    ) -> None:
        cells = np.flatnonzero(where)
        if not len(cells):
            return

        def at(array: NDArray[Any]) -> NDArray[Any]:
            return array.take(cells)

        self.bases[len(self.parts)] = basis
        self.parts.append(
            Corrections(
                profile=self.profiles[cells % len(self.profiles)],
                sample=at(place.sample),
                nominal=at(place.nominal),
                step=np.full(len(cells), step, dtype=np.int8),
                area=np.full(len(cells), self.area, dtype=np.intp),
                time_before=at(before.time),
                conc_before=at(before.conc),
                time_after=at(after.time),
                conc_after=at(after.conc),
            )
        )
