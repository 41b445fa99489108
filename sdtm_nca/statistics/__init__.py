"""Comparative statistics: ratios of treatments, differences in Tmax, dose proportionality and steady state.

Arrays go in and frozen dataclasses come out, with no knowledge of files or CDISC. A result records its rows,
its model and its workings, or why it has no number. SciPy is imported when it is first needed.
"""

from sdtm_nca.statistics.designs import Design, Observations
from sdtm_nca.statistics.limits import Criterion, HoweBound, Scaling, SdRatio
from sdtm_nca.statistics.methods import Fitted, Method
from sdtm_nca.statistics.proportionality import SMITH_LIMITS, Proportionality, power_model
from sdtm_nca.statistics.ranks import Shift, TreatmentShift, treatment_shift
from sdtm_nca.statistics.ratios import TreatmentRatio, treatment_ratio
from sdtm_nca.statistics.records import (
    AnovaRow,
    Bools,
    Estimate,
    Failure,
    Floats,
    Labels,
    LeftOut,
    Model,
    Note,
    Selection,
    cv_percent,
    percent,
)
from sdtm_nca.statistics.replicates import WithinVariance
from sdtm_nca.statistics.troughs import SteadyState, TroughDay, helmert_contrasts

__all__ = [
    "SMITH_LIMITS",
    "AnovaRow",
    "Bools",
    "Criterion",
    "Design",
    "Estimate",
    "Failure",
    "Fitted",
    "Floats",
    "HoweBound",
    "Labels",
    "LeftOut",
    "Method",
    "Model",
    "Note",
    "Observations",
    "Proportionality",
    "Scaling",
    "SdRatio",
    "Selection",
    "Shift",
    "SteadyState",
    "TreatmentRatio",
    "TreatmentShift",
    "TroughDay",
    "WithinVariance",
    "cv_percent",
    "helmert_contrasts",
    "percent",
    "power_model",
    "treatment_ratio",
    "treatment_shift",
]
