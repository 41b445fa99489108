"""The statistics as tables: three public functions on any DataFrame, and the rows that results become.

A run makes its own tables with the same `*_rows` functions.
"""

from sdtm_nca.table_statistics.functions import bioequivalence, dose_proportionality, time_to_steady_state
from sdtm_nca.table_statistics.rows import (
    anova_rows,
    proportionality_rows,
    ratio_rows,
    shift_rows,
    steady_state_rows,
)

__all__ = [
    "anova_rows",
    "bioequivalence",
    "dose_proportionality",
    "proportionality_rows",
    "ratio_rows",
    "shift_rows",
    "steady_state_rows",
    "time_to_steady_state",
]
