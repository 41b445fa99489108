"""Takes profiles through the engine to one long table of parameters, with units, reasons and flags.

It adds what needs more than one curve: standard errors of mean profiles, urine totals, and ratios.
"""

from sdtm_nca.estimates.curves import copies_of
from sdtm_nca.estimates.estimating import Estimates, estimate
from sdtm_nca.estimates.table import ParameterRows, listed_parameters

__all__ = ["Estimates", "ParameterRows", "copies_of", "estimate", "listed_parameters"]
