"""The records that areas are built from: one for time 0, the samples after it, and one for each limit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.nca.arrays import NO_ROW, Bools, Floats, Ints, Item, first_row, known, lowest, only, pick
from sdtm_nca.nca.blocks import NO_SAMPLE, Block
from sdtm_nca.nca.corrections import Log, Place, Step
from sdtm_nca.nca.curve import Curve, Point
from sdtm_nca.nca.observed import Observed


@dataclass(frozen=True)
class Records:
    """Row 0 is the record for time 0, empty where no sample stands for it."""

    sample: Ints
    nominal: Floats
    curve: Curve
    blq: Bools
    predose: Bools  # per profile: row 0 was drawn before the dose

    @property
    def places(self) -> Place:
        return Place(self.sample, self.nominal)

    @property
    def time_zero(self) -> Place:
        return Place(self.sample[0], self.nominal[0])

    def planned_for(self, limit: Floats) -> tuple[Ints, Place]:
        """The row of the record whose nominal time is the limit, unless that is time 0.

        Of several, it is the nearest to the limit that has a concentration.
        """
        planned = (self.nominal == limit) & (limit > 0)
        distance = only(planned & known(self.curve.conc), np.abs(self.curve.time - limit))
        nearest = lowest(distance)
        row = first_row(np.where(known(nearest), distance == nearest, planned))
        return row, Place(pick(self.sample, row, NO_SAMPLE), limit)


def lay_out_records(block: Block, observed: Observed, log: Log) -> Records:
    """A sample with no actual time stands at its nominal time, with no concentration."""
    zero_row, real = observed.zero_row, block.sample != NO_SAMPLE
    samples, untimed = Curve(block.time, block.conc), real & np.isnan(block.time)
    timed = samples
    if untimed.any():
        timed = Curve(np.where(untimed, block.nominal, block.time), only(~untimed, block.conc))
    later = observed.after_dose & known(block.nominal)
    zero_sample = pick(block.sample, zero_row, NO_SAMPLE)

    places = Place(block.sample, block.nominal)
    log.add(Step.UNTIMED, untimed, places, samples, timed)
    early = real & ~untimed & ~observed.after_dose & (block.sample != zero_sample)
    if early.any():
        log.add(Step.TOO_EARLY, early, places, samples, samples.only(~early))

    start, others = timed.at_row(zero_row), np.flatnonzero(~later) + len(zero_row)

    def below(first: NDArray[Item], rest: NDArray[Item], absent: float = np.nan) -> NDArray[Item]:
        rows = np.vstack([first, rest])
        rows.put(others, absent)
        return rows

    return Records(
        sample=below(zero_sample, block.sample, NO_SAMPLE),
        nominal=below(np.zeros(len(zero_row)), block.nominal),
        curve=Curve(
            below(np.where(zero_row == NO_ROW, 0.0, start.time), timed.time), below(start.conc, timed.conc)
        ),
        blq=np.vstack([pick(block.blq, zero_row, False), block.blq]),
        predose=pick(block.predose, zero_row, False) | (start.time < 0),
    )


def add_limit_records(records: Records, limits: Sequence[Floats], log: Log) -> Records:
    """An empty record at each limit that no sample was planned for, in its place by time."""
    count = records.sample.shape[1]
    empty, no_sample = np.full(count, np.nan), np.full(count, NO_SAMPLE)
    added = [records.nominal[0]]
    log.add(
        Step.ADDED,
        records.sample[0] == NO_SAMPLE,
        records.time_zero,
        Point(empty, empty),
        records.curve.start,
    )
    for limit in limits:
        planned = (records.nominal == limit).any(axis=0) | (np.array(added) == limit).any(axis=0)
        added.append(only(~planned, limit))
        log.add(
            Step.ADDED, known(added[-1]), Place(no_sample, limit), Point(empty, empty), Point(limit, empty)
        )

    # Two more empty rows give every profile a first and a second record after the dose.
    new = np.array([*added[1:], empty, empty])
    time = np.vstack([records.curve.time, new])
    order = np.argsort(np.vstack([np.full(count, -np.inf), time[1:]]), axis=0, kind="stable")
    cell = order * count + np.arange(count)
    return Records(
        sample=np.vstack([records.sample, np.full(new.shape, NO_SAMPLE)]).take(cell),
        nominal=np.vstack([records.nominal, new]).take(cell),
        curve=Curve(time.take(cell), np.vstack([records.curve.conc, np.full(new.shape, np.nan)]).take(cell)),
        blq=np.vstack([records.blq, np.zeros(new.shape, dtype=bool)]).take(cell),
        predose=records.predose,
    )
