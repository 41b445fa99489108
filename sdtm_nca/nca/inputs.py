"""What the engine is given: samples, and the dosing of each profile."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sdtm_nca.nca.arrays import Bools, Codes, Entries, Floats, Ints


class Route(IntEnum):
    EXTRAVASCULAR = 0
    BOLUS = 1
    INFUSION = 2


class FitRole(IntEnum):
    """A sample's part in the terminal fit, as the user set it."""

    AUTOMATIC = 0
    EXCLUDED = 1
    CHOSEN = 2  # turns the search off for its profile
    REFUSED = 3  # its profile gets no fit


def _spread(values: ArrayLike, length: int, dtype: DTypeLike) -> NDArray[Any]:
    array = np.asarray(values, dtype=dtype)
    return array if array.shape == (length,) else np.full(length, array)


@dataclass(frozen=True)
class Samples(Entries):
    """One entry per sample, in any order. Times count from the profile's dose."""

    profile: Ints
    nominal: Floats
    time: Floats
    conc: Floats
    blq: Bools
    lloq: Floats
    predose: Bools  # known to be drawn before the dose, whatever its time says
    fit_role: Codes

    @classmethod
    def of(
        cls,
        profile: ArrayLike,
        time: ArrayLike,
        conc: ArrayLike,
        *,
        nominal: ArrayLike | None = None,
        blq: ArrayLike = False,
        lloq: ArrayLike = np.nan,
        predose: ArrayLike = False,
        fit_role: ArrayLike = FitRole.AUTOMATIC,
    ) -> Self:
        """Each argument but `time` may be one value for all samples."""
        length = np.size(time)
        time = _spread(time, length, float)
        return cls(
            profile=_spread(profile, length, np.intp),
            nominal=_spread(time if nominal is None else nominal, length, float),
            time=time,
            conc=_spread(conc, length, float),
            blq=_spread(blq, length, bool),
            lloq=_spread(lloq, length, float),
            predose=_spread(predose, length, bool),
            fit_role=_spread(fit_role, length, np.int8),
        )


@dataclass(frozen=True)
class Dosing(Entries):
    """One entry per profile."""

    dose: Floats
    route: Codes
    duration: Floats  # of an infusion, and 0 for other routes
    repeated: Bools
    steady_state: Bools
    tau: Floats

    @classmethod
    def of(
        cls,
        count: int,
        *,
        dose: ArrayLike = np.nan,
        route: ArrayLike = Route.EXTRAVASCULAR,
        duration: ArrayLike = 0.0,
        repeated: ArrayLike = False,
        steady_state: ArrayLike = False,
        tau: ArrayLike = np.nan,
    ) -> Self:
        """Each argument may be one value for all profiles."""
        routes = _spread(route, count, np.int8)
        return cls(
            dose=_spread(dose, count, float),
            route=routes,
            duration=np.where(routes == Route.INFUSION, _spread(duration, count, float), 0.0),
            repeated=_spread(repeated, count, bool),
            steady_state=_spread(steady_state, count, bool),
            tau=_spread(tau, count, float),
        )

    def __len__(self) -> int:
        return len(self.dose)

    @property
    def bolus(self) -> Bools:
        is_bolus: Bools = self.route == Route.BOLUS.value  # NumPy is slow to take an enum
        return is_bolus


@dataclass(frozen=True)
class Interval(Entries):
    """The limits of an area for each profile; missing for a profile that does not ask for it."""

    start: Floats
    end: Floats

    @classmethod
    def of(cls, count: int, start: ArrayLike, end: ArrayLike) -> Self:
        starts, ends = _spread(start, count, float), _spread(end, count, float)
        asked = starts < ends
        return cls(np.where(asked, starts, np.nan), np.where(asked, ends, np.nan))


@dataclass(frozen=True)
class Missed(Entries):
    """The planned time points for which a profile has no entry in `Samples`, in order of profile."""

    profile: Ints
    time: Floats

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0, dtype=np.intp), np.empty(0))

    def laid_out(self, profiles: Ints) -> Floats:
        """The times, with a column for each of the profiles."""
        start, end = (np.searchsorted(self.profile, profiles, side) for side in ("left", "right"))
        position = start + np.arange((end - start).max())[:, None]
        return np.where(position < end, self.time.take(position, mode="clip"), np.nan)
