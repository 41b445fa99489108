"""Typed access to mappings/: parameters, units, routes, frequencies, guides, variables and terminology.

The tables are CSV so that a reviewer can read them; no other package opens them.
"""

from sdtm_nca.terms.guides import (
    DEFAULT_GUIDES,
    TABULATION_GUIDES,
    Guide,
    Standard,
    guide_named,
    nearest_guide,
    stated_version,
)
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
    PUBLISHING_SETS,
    RELEASES,
    SHIPPED_RELEASE,
    Codelist,
    Terminology,
    read_terminology,
    shipped_terminology,
)
from sdtm_nca.terms.unit_shapes import dimensions_of
from sdtm_nca.terms.units import (
    Derived,
    Dimension,
    Unit,
    UnitSystem,
    amount_conversion,
    conversion,
    derive_unit,
    listed_spelling,
    read_unit,
)
from sdtm_nca.terms.variables import Core, Definition, Kind, Variable, definitions, variables_in_any_guide

__all__ = [
    "DEFAULT_GUIDES",
    "PUBLISHING_SETS",
    "RELEASES",
    "ROUTES",
    "SHIPPED_RELEASE",
    "TABULATION_GUIDES",
    "Codelist",
    "Core",
    "Definition",
    "Derived",
    "Dimension",
    "Guide",
    "Kind",
    "Parameter",
    "Regimen",
    "Scope",
    "Standard",
    "Terminology",
    "Unit",
    "UnitSystem",
    "Variable",
    "amount_conversion",
    "conversion",
    "definitions",
    "derive_unit",
    "dimensions_of",
    "dosing_interval",
    "guide_named",
    "listed_spelling",
    "mapping",
    "named_quantities",
    "nearest_guide",
    "parameters",
    "parameters_for",
    "parameters_of",
    "read_terminology",
    "read_unit",
    "regimen_names",
    "route_names",
    "route_words",
    "shipped_terminology",
    "stated_version",
    "variables_in_any_guide",
]
