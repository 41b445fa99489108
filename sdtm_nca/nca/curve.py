"""Concentration against time, and the ways to read a value off it."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.nca.arrays import (
    NO_ROW,
    Bools,
    Floats,
    Ints,
    first_row,
    highest,
    known,
    last_row,
    lowest,
    only,
    row_numbers,
    running,
)


@dataclass(frozen=True)
class Point:
    """A time and a concentration for each profile."""

    time: Floats
    conc: Floats

    @property
    def exists(self) -> Bools:
        return known(self.conc)


@dataclass(frozen=True)
class Curve:
    """Padded times and concentrations. A row with no concentration is not on the curve."""

    time: Floats
    conc: Floats

    def at_row(self, row: Ints) -> Point:
        cell, absent = row * len(row) + np.arange(len(row)), np.flatnonzero(row == NO_ROW)
        time, conc = self.time.take(cell), self.conc.take(cell)
        time[absent] = conc[absent] = np.nan
        return Point(time, conc)

    def first(self, mask: Bools) -> Point:
        return self.at_row(first_row(mask))

    def last(self, mask: Bools) -> Point:
        return self.at_row(last_row(mask))

    def only(self, mask: Bools) -> "Curve":
        return Curve(self.time, only(mask, self.conc))

    @property
    def start(self) -> Point:
        return Point(self.time[0], self.conc[0])

    @property
    def peak_row(self) -> Ints:
        """The row of the first maximum."""
        return first_row(self.conc == highest(self.conc))

    @property
    def peak(self) -> Point:
        return self.at_row(self.peak_row)

    def around(self, time: Floats) -> tuple[Point, Point]:
        """The nearest point at or before a time, and the nearest after it."""
        times = only(known(self.conc), self.time)
        before, after = highest(only(times <= time, times)), lowest(only(times > time, times))
        return self.last(times == before), self.first(times == after)

    def conc_at(self, time: Floats) -> Floats:
        """The concentration at exactly this time."""
        return self.last((self.time == time) & known(self.conc)).conc

    def with_point(self, row: Ints | int, point: Point, where: Bools) -> "Curve":
        replaced = (row_numbers(self.time) == row) & where
        return Curve(np.where(replaced, point.time, self.time), np.where(replaced, point.conc, self.conc))

    def between(self, start: Point, end: Point) -> "Curve":
        """The two points, and the stretch of this curve that lies strictly between them."""
        inside = only((self.time > start.time) & (self.time < end.time), self.conc)
        return Curve(np.vstack([start.time, self.time, end.time]), np.vstack([start.conc, inside, end.conc]))

    def without_gaps(self) -> "Curve":
        """Each row with no concentration repeats the last point before it, and so adds no area."""
        is_gap, width = np.isnan(self.conc), self.conc.shape[1]
        gaps = np.flatnonzero(is_gap)
        row = running(np.maximum, ~is_gap * row_numbers(is_gap)).take(gaps)
        repeated, joined = (
            row.astype(np.intp) * width + gaps % width,
            Curve(self.time.copy(), self.conc.copy()),
        )
        for values in (joined.time, joined.conc):
            values.put(gaps, values.take(repeated))
        return joined


def interpolate(first: Point, second: Point, time: Floats, logarithmic: Bools | np.bool_) -> Floats:
    """The concentration on the straight line through two points, on a linear or a logarithmic scale."""
    fraction = (time - first.time) / (second.time - first.time)
    return np.where(
        logarithmic,
        first.conc * (second.conc / first.conc) ** fraction,
        first.conc + (second.conc - first.conc) * fraction,
    )


def decay(point: Point, time: Floats, lambda_z: Floats) -> Floats:
    """C·exp(−λz·Δt)."""
    return point.conc * np.exp(-lambda_z * (time - point.time))
