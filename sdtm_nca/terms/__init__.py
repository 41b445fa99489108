"""Typed access to mappings/: parameters, units, routes and dosing frequencies.

The tables are CSV so that a reviewer can read them; no other package opens them.
"""

from sdtm_nca.terms.dosing import dosing_interval, route_words
from sdtm_nca.terms.parameters import ROUTES, Parameter, Regimen, Scope, parameters, parameters_of
from sdtm_nca.terms.tables import mapping
from sdtm_nca.terms.units import Derived, Dimension, Unit, UnitSystem, conversion, derive_unit, read_unit

__all__ = [
    "ROUTES",
    "Derived",
    "Dimension",
    "Parameter",
    "Regimen",
    "Scope",
    "Unit",
    "UnitSystem",
    "conversion",
    "derive_unit",
    "dosing_interval",
    "mapping",
    "parameters",
    "parameters_of",
    "read_unit",
    "route_words",
]
