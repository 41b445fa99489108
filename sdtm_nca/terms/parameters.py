"""The parameters: code, name, dimension, and the routes and regimens that each applies to."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.terms.tables import mapping
from sdtm_nca.terms.units import Dimension

ROUTES = ("extravascular", "bolus", "infusion")


class Regimen(IntEnum):
    SINGLE = 0
    FIRST = 1  # the first of repeated doses: a single dose that has a dosing interval
    REPEATED = 2  # a later dose, short of steady state
    STEADY = 3


def route_names(routes: NDArray[np.int8]) -> NDArray[np.object_]:
    return np.array(ROUTES, dtype=object)[routes]


def regimen_names(regimens: NDArray[np.int8]) -> NDArray[np.object_]:
    return np.array([regimen.name.lower() for regimen in Regimen], dtype=object)[regimens]


class Scope(StrEnum):
    """What a parameter is worked out from."""

    CURVE = "curve"
    INTERVAL = "interval"  # a partial area
    THRESHOLD = "threshold"  # the curve against the plan's threshold
    UNCORRECTED = "uncorrected"  # the curve as it was measured, where a baseline is subtracted
    UNBOUND = "unbound"  # the part of the curve that is not bound to protein
    UNBOUND_URINE = "unbound-urine"  # the collections against that part
    SPARSE = "sparse"  # the samples behind a mean profile
    URINE = "urine"  # all collections of a profile
    COLLECTION = "collection"  # one collection, or those from the first on
    EXCRETA = "excreta"  # the collections of all specimens
    ACCUMULATION = "accumulation"  # a later dose against the first
    ACCUMULATION_PER_DOSE = "accumulation-per-dose"  # the same, where the dose has changed
    METABOLITE = "metabolite"  # against its parent
    SPECIMEN = "specimen"  # against the same analyte in the reference specimen
    ABSOLUTE = "absolute"  # against an intravenous reference
    RELATIVE = "relative"  # against any other reference


@dataclass(frozen=True)
class Parameter:
    code: str
    nci_code: str  # empty for a code of our own
    name: str
    scopes: frozenset[Scope]
    quantity: str  # its name in the engine
    dimension: Dimension
    routes: tuple[int, ...]  # positions in ROUTES
    regimens: tuple[Regimen, ...]  # none for one that only a formula needs
    reported_for: tuple[Regimen, ...]  # where it is in PP unless the plan names other parameters
    topics: tuple[str, ...]  # of the rules that bear on it; a formula has those of its operands
    definition: str  # in words, where the engine has no formula for it

    def applies_to(self, route: NDArray[np.int8], regimen: NDArray[np.int8]) -> NDArray[np.bool_]:
        return np.asarray(self._by_route_and_regimen[route, regimen])

    @cached_property
    def _by_route_and_regimen(self) -> NDArray[np.bool_]:
        return np.outer(np.isin(range(len(ROUTES)), self.routes), np.isin(list(Regimen), self.regimens))

    @property
    def is_of_one_curve(self) -> bool:
        """Then `quantity` is its own, and not what a ratio or a standard error is of."""
        return self.scopes <= {Scope.CURVE, Scope.URINE, Scope.INTERVAL, Scope.THRESHOLD}

    @property
    def can_be_in_pp(self) -> bool:
        """A code of our own extends CDISC's list only where it is the very result that a plan asks for."""
        return bool(self.nci_code or self.reported_for)

    @property
    def is_sampling_time(self) -> bool:
        """It can only be a time at which a sample was drawn, so a mean of it says little."""
        return self.quantity in ("tmax", "tmin", "tlag", "tlast", "fit_start", "fit_end")

    @property
    def needs_own_dose(self) -> bool:
        """Meaningless for an analyte that was not itself given."""
        return self.dimension in (Dimension.CLEARANCE, Dimension.VOLUME, Dimension.RECOVERED)


@cache
def parameters() -> dict[str, Parameter]:
    """By code, in the order of PP."""
    return {
        row["code"]: Parameter(
            code=row["code"],
            nci_code=row["nci_code"],
            name=row["name"],
            scopes=frozenset(map(Scope, row["scope"].split())),
            quantity=row["quantity"],
            dimension=Dimension(row["dimension"]),
            routes=tuple(
                n
                for n, route in enumerate(ROUTES)
                if row["routes"] == "all" or route in row["routes"].split()
            ),
            regimens=_regimens(row["regimens"]),
            reported_for=_regimens(row["reported_for"]),
            topics=tuple(row["topics"].split()),
            definition=row["definition"],
        )
        for row in mapping("parameters")
    }


def parameters_of(scope: Scope) -> list[Parameter]:
    return [parameter for parameter in parameters().values() if scope in parameter.scopes]


@cache
def named_quantities() -> frozenset[str]:
    return frozenset(parameter.quantity for parameter in parameters().values())


def parameters_for(quantity: str, *, of_urine: bool, routes: Collection[int]) -> list[Parameter]:
    """Those that name one of the engine's quantities: for this kind of specimen and these routes, if any
    do."""
    scope = Scope.URINE if of_urine else Scope.CURVE
    alike = [each for each in parameters().values() if each.quantity == quantity]
    alike = [each for each in alike if scope in each.scopes] or alike[:1]
    return [each for each in alike if set(routes) & set(each.routes)] or alike[:1]


def _regimens(text: str) -> tuple[Regimen, ...]:
    return tuple(Regimen) if text == "all" else tuple(Regimen[word.upper()] for word in text.split())
