"""The engine: non-compartmental analysis of many profiles at once, arrays in and arrays out.

It knows no file, CDISC domain or unit. Other packages import what is listed here; `compat` also calls the
single steps, because the R functions do.
"""

from sdtm_nca.nca import urine
from sdtm_nca.nca.arrays import Bools, Codes, Entries, Floats, Ints, known, only
from sdtm_nca.nca.blocks import NO_SAMPLE, are_in_order
from sdtm_nca.nca.conventions import CONVENTIONS
from sdtm_nca.nca.corrections import ALL_AREAS, DOSING_INTERVAL, Corrections, Step
from sdtm_nca.nca.curve import Point, decay, interpolate
from sdtm_nca.nca.expressions import NAME, names_in
from sdtm_nca.nca.flags import FLAG_NAMES, OF_THE_FIT, ONLY_MARKS, Flag, Flags, flags_in_words
from sdtm_nca.nca.formulas import FORMULAS, GIVEN, Derived, Quantities, formula_text, readings_behind
from sdtm_nca.nca.inputs import Dosing, FitRole, Interval, Missed, Route, Samples
from sdtm_nca.nca.observed import NEAR_LIMIT
from sdtm_nca.nca.quantity import Quantity
from sdtm_nca.nca.reasons import Reason
from sdtm_nca.nca.rules import (
    NUMBERED_BLQ_RULES,
    Acceptance,
    AucMethod,
    BlqRule,
    Boundaries,
    Convention,
    Defect,
    Lag,
    MissingTrough,
    Predose,
    Start,
    Substitute,
    TerminalRule,
)
from sdtm_nca.nca.solving import Problem, Solution, Workings, solve, work_through
from sdtm_nca.nca.sparse import covariance_of_means, means_of, standard_error
from sdtm_nca.nca.superposition import Schedule, concentrations, superposed
from sdtm_nca.nca.trapezoids import Trapezoids

__all__ = [
    "ALL_AREAS",
    "CONVENTIONS",
    "DOSING_INTERVAL",
    "FLAG_NAMES",
    "FORMULAS",
    "GIVEN",
    "NAME",
    "NEAR_LIMIT",
    "NO_SAMPLE",
    "NUMBERED_BLQ_RULES",
    "OF_THE_FIT",
    "ONLY_MARKS",
    "Acceptance",
    "AucMethod",
    "BlqRule",
    "Bools",
    "Boundaries",
    "Codes",
    "Convention",
    "Corrections",
    "Defect",
    "Derived",
    "Dosing",
    "Entries",
    "FitRole",
    "Flag",
    "Flags",
    "Floats",
    "Interval",
    "Ints",
    "Lag",
    "Missed",
    "MissingTrough",
    "Point",
    "Predose",
    "Problem",
    "Quantities",
    "Quantity",
    "Reason",
    "Route",
    "Samples",
    "Schedule",
    "Solution",
    "Start",
    "Step",
    "Substitute",
    "TerminalRule",
    "Trapezoids",
    "Workings",
    "are_in_order",
    "concentrations",
    "covariance_of_means",
    "decay",
    "flags_in_words",
    "formula_text",
    "interpolate",
    "known",
    "means_of",
    "names_in",
    "only",
    "readings_behind",
    "solve",
    "standard_error",
    "superposed",
    "urine",
    "work_through",
]
