"""Lays the samples out as padded arrays, in blocks of bounded size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.nca.arrays import Bools, Codes, Floats, Ints, Item
from sdtm_nca.nca.inputs import FitRole, Samples

NO_SAMPLE = -1

# Smaller blocks spend their time on calls, and larger ones on fetching memory.
_CELLS_PER_BLOCK = 150_000


@dataclass(frozen=True)
class Block:
    """Profiles of like length, a column each, with their samples in order of time."""

    profiles: Ints
    sample: Ints  # the position in `Samples`; NO_SAMPLE for padding
    nominal: Floats
    time: Floats
    conc: Floats
    blq: Bools
    lloq: Floats
    predose: Bools
    fit_role: Codes

    def scatter(self, padded: NDArray[Item], into: NDArray[Item]) -> None:
        """Write values laid out like this block to their samples' positions."""
        real = self.sample != NO_SAMPLE
        into[self.sample[real]] = padded[real]


def padded(values: NDArray[Item], sample: Ints, absent: float = np.nan) -> NDArray[Item]:
    """Values given per sample, laid out like `sample`."""
    return _laid_out(values, sample, np.flatnonzero(sample == NO_SAMPLE), absent)


def _laid_out(values: NDArray[Item], sample: Ints, padding: Ints, absent: float) -> NDArray[Item]:
    if not len(values):
        return np.full(sample.shape, absent, dtype=values.dtype)
    is_constant = values.strides == (0,)  # `take` would first write it out in full
    if is_constant and np.array_equal(values[0], absent, equal_nan=True):
        return np.full(sample.shape, values[0])
    laid_out = np.full(sample.shape, values[0]) if is_constant else values.take(sample)
    laid_out.put(padding, absent)
    return laid_out


def split_into_blocks(samples: Samples, group: Ints) -> Iterator[Block]:
    """Blocks that cover every profile. `group` has a number per profile; a block holds one group only."""
    _keep_memory_between_blocks()
    order = _order_of_time(samples)
    lengths = np.bincount(samples.profile, minlength=len(group))
    starts = np.cumsum(lengths) - lengths
    # Lengths within a class differ by a factor of 2 at most, so a long profile pads no short one.
    length_class = np.ceil(np.log2(np.maximum(lengths, 1))).astype(np.intp)
    kind = group * 64 + length_class
    by_kind = np.argsort(kind, kind="stable")
    for alike in np.split(by_kind, np.flatnonzero(np.diff(kind[by_kind])) + 1):
        width = max(1, _CELLS_PER_BLOCK // lengths[alike].max(initial=1))
        for first in range(0, len(alike), width):
            profiles = alike[first : first + width]
            rows = np.arange(lengths[profiles].max(initial=1))[:, None]
            position = starts[profiles] + rows
            position[rows >= lengths[profiles]] = NO_SAMPLE
            yield _block(samples, profiles, position if order is None else padded(order, position, NO_SAMPLE))


def _keep_memory_between_blocks() -> None:
    """glibc returns freed memory to the system, and must fetch it again, until it has seen a larger array go.

    This one is never touched, so it costs nothing; it takes a third off the time for 10,000 profiles.
    """
    np.empty(30_000_000, dtype=np.uint8)


def are_in_order(profile: Ints, time: Floats) -> bool:
    """By profile and then by time, with no time twice in a profile."""
    earlier, later = profile[:-1], profile[1:]
    return bool(np.all((later > earlier) | ((later == earlier) & (time[1:] > time[:-1]))))


def _order_of_time(samples: Samples) -> Ints | None:
    """The order by profile and time, or None if the samples are in it already."""
    untimed = np.isnan(samples.time)
    time = np.where(untimed, samples.nominal, samples.time) if untimed.any() else samples.time
    if samples.predose.any():  # it comes first even if its clock time says otherwise
        time = np.where(samples.predose & (samples.nominal <= 0), np.minimum(time, 0), time)
    if are_in_order(samples.profile, time):
        return None
    return np.lexsort((samples.time, samples.nominal, ~samples.predose, time, samples.profile))


def _block(samples: Samples, profiles: Ints, sample: Ints) -> Block:
    padding = np.flatnonzero(sample == NO_SAMPLE)

    def laid_out(values: NDArray[Item], absent: float = np.nan) -> NDArray[Item]:
        return _laid_out(values, sample, padding, absent)

    nominal = time = laid_out(samples.time)
    if samples.nominal is not samples.time:
        nominal = laid_out(samples.nominal)
        np.copyto(nominal, time, where=np.isnan(nominal))  # an unscheduled sample was on time
    return Block(
        profiles=profiles,
        sample=sample,
        nominal=nominal,
        time=time,
        conc=laid_out(samples.conc),
        blq=laid_out(samples.blq, False),
        lloq=laid_out(samples.lloq),
        predose=laid_out(samples.predose, False),
        fit_role=laid_out(samples.fit_role, FitRole.AUTOMATIC),
    )
