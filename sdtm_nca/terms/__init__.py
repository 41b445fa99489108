"""Typed access to mappings/: parameters, units, routes, dosing frequencies, variables and terminology.

The tables are CSV so that a reviewer can read them; no other package opens them.
"""

from sdtm_nca.terms.parameters import (
    ROUTES,
    Parameter,
    Regimen,
    Scope,
    named_quantities,
    parameters,
    parameters_for,
    parameters_of,
    regimen_names,
    route_names,
)
from sdtm_nca.terms.tables import dosing_interval, mapping, route_words
from sdtm_nca.terms.terminology import (
    SHIPPED_RELEASE,
    Codelist,
    Terminology,
    read_terminology,
    shipped_terminology,
)
from sdtm_nca.terms.unit_shapes import dimensions_of
from sdtm_nca.terms.units import Derived, Dimension, UnitSystem, conversion, derive_unit, read_unit
from sdtm_nca.terms.variables import Core, Definition, Kind, Standard, Variable, definitions

__all__ = [
    "ROUTES",
    "SHIPPED_RELEASE",
    "Codelist",
    "Core",
    "Definition",
    "Derived",
    "Dimension",
    "Kind",
    "Parameter",
    "Regimen",
    "Scope",
    "Standard",
    "Terminology",
    "UnitSystem",
    "Variable",
    "conversion",
    "definitions",
    "derive_unit",
    "dimensions_of",
    "dosing_interval",
    "mapping",
    "named_quantities",
    "parameters",
    "parameters_for",
    "parameters_of",
    "read_terminology",
    "read_unit",
    "regimen_names",
    "route_names",
    "route_words",
    "shipped_terminology",
]
