"""Analyses any table of times and concentrations, with no CDISC domains.

`analyze` checks the table, takes it through the steps that a study's samples go through, and lays the
parameters out as a DataFrame; `superpose` predicts a regimen from the same table. `compat` also uses the
modules that read a table's columns, profiles and samples.
"""

from sdtm_nca.table_analysis.analysis import analyze
from sdtm_nca.table_analysis.prediction import superpose

__all__ = ["analyze", "superpose"]
