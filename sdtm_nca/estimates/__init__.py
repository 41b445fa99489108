"""Takes profiles through the engine to one long table of parameters, with units, reasons and flags.

It adds what needs more than one curve: standard errors of mean profiles, urine totals, and ratios.
"""

from sdtm_nca.estimates.curves import copies_of, missed_points, scheduled_points
from sdtm_nca.estimates.estimating import Estimates, estimate
from sdtm_nca.estimates.ratios import dose_factor
from sdtm_nca.estimates.steady_state import NOT_SHOWN, SHOWN
from sdtm_nca.estimates.table import (
    ParameterRows,
    Values,
    are_serious,
    listed_codes,
    listed_parameters,
    parameter_number,
)
from sdtm_nca.estimates.trace import (
    Binding,
    Collections,
    Conversion,
    Covariances,
    Divisor,
    Recovery,
    Reference,
    RenalAreas,
)
from sdtm_nca.estimates.units import NO_UNITS, in_unit, logarithmic_unit

__all__ = [
    "NOT_SHOWN",
    "NO_UNITS",
    "SHOWN",
    "Binding",
    "Collections",
    "Conversion",
    "Covariances",
    "Divisor",
    "Estimates",
    "ParameterRows",
    "Recovery",
    "Reference",
    "RenalAreas",
    "Values",
    "are_serious",
    "copies_of",
    "dose_factor",
    "estimate",
    "in_unit",
    "listed_codes",
    "listed_parameters",
    "logarithmic_unit",
    "missed_points",
    "parameter_number",
    "scheduled_points",
]
