"""What the steps after the engine worked with, kept so that `explain` need not work anything out again."""

from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from sdtm_nca.estimates.table import ParameterRows
from sdtm_nca.nca import Bools, Floats, Ints, Problem
from sdtm_nca.rows import Rows
from sdtm_nca.terms import Scope


@dataclass(frozen=True)
class Collections(Rows):
    """In order of profile and time. The limits are the planned ones."""

    profile: Ints
    sample: Ints  # NONE for a total
    start: Floats
    end: Floats
    hours: Floats  # that it really lasted
    volume: Floats
    amount: Floats
    has_gaps: Bools


@dataclass(frozen=True)
class Divisor:
    """For each profile, the one that it is divided by, and what first brings it to that one's units."""

    other: Ints
    factor: Floats


@dataclass(frozen=True)
class Reference:
    """For each profile: its exposure, and the geometric mean of those that are its reference."""

    factor: Floats  # to the reference's unit of dose
    exposure: Floats
    mean: Floats
    is_reference: Bools
    narrow: Bools  # the mean is of the group `alike`, and not of the wider `group`
    alike: Ints
    group: Ints


@dataclass(frozen=True)
class RenalAreas:
    """A copy of a curve in the circulation for each unbroken run of collections."""

    problem: Problem
    points: Ints  # the original of each of its points
    urine_profile: Ints  # of each copy
    circulation: Ints  # these three are of each urine profile, in order
    factor: Floats
    auc: Floats


@dataclass(frozen=True)
class Recovery(Rows):
    """The amount in each specimen that goes into a sum over all excreta."""

    urine: Ints  # the profile that has the sum
    profile: Ints
    amount: Floats
    factor: Floats  # to the urine's unit


@dataclass(frozen=True)
class Binding:
    """For each profile, how the values of its unbound part come about."""

    applies: Bools
    is_spot: Bools  # it is of an unbound analyte, at too few of the total's times for a curve
    curve: Ints  # the unbound profile, or NONE where the values are the total's times the fraction
    fraction: Floats
    is_stated: Bools
    factor: Floats  # the fraction, or what converts the unbound profile's unit
    dose_factor: Floats
    pair_profile: Ints  # these three are of each time at which both are measurable
    pair_unbound: Floats
    pair_total: Floats


@dataclass(frozen=True)
class Covariances:
    """Of pairs of time points, with each point's weight in each quantity."""

    point: Ints  # in the engine's problem
    first: Ints
    second: Ints
    covariance: Floats
    weights: dict[str, Floats]


@dataclass(frozen=True)
class Conversion:
    """For each row of parameters. A logarithm has the logarithm of the factor added to it."""

    before: Floats
    factor: Floats
    original_factor: Floats


@dataclass(frozen=True)
class Trace:
    """Each step returns its rows with its own part of this."""

    divisors: dict[Scope, Divisor] = field(default_factory=dict)
    reference: Reference | None = None
    collections: Collections | None = None
    totals: Collections | None = None
    renal: RenalAreas | None = None
    recovery: Recovery | None = None
    binding: Binding | None = None
    covariances: Covariances | None = None
    uncorrected: Problem | None = None  # the same points, with no baseline subtracted

    def __or__(self, other: "Trace") -> "Trace":
        parts: dict[str, Any] = {name: part for name, part in vars(other).items() if part is not None}
        return replace(replace(self, **parts), divisors=self.divisors | other.divisors)


RowsAndTrace: TypeAlias = tuple[list[ParameterRows], Trace]
