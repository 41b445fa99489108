"""The functions of the R package pkr, with its names and its numbers, defects included.

Each is a thin layer over the engine in exact mode; docs/pkr.md lists where they differ from R.
"""

from sdtm_nca.compat.pkr.curve_plots import foreNCA, plotFit, plotPK
from sdtm_nca.compat.pkr.domains import combXPT, loadEXPC, readEX, readPC
from sdtm_nca.compat.pkr.report_layout import RptCfg, unit
from sdtm_nca.compat.pkr.review import NCA0, rNCA
from sdtm_nca.compat.pkr.subjects import NCA, IndiNCA
from sdtm_nca.compat.pkr.vectors import AUC, BestSlope, IntAUC, Interpol, LinAUC, LogAUC, Round, Slope

__all__ = [
    "AUC",
    "NCA",
    "NCA0",
    "BestSlope",
    "IndiNCA",
    "IntAUC",
    "Interpol",
    "LinAUC",
    "LogAUC",
    "Round",
    "RptCfg",
    "Slope",
    "combXPT",
    "foreNCA",
    "loadEXPC",
    "plotFit",
    "plotPK",
    "rNCA",
    "readEX",
    "readPC",
    "unit",
]
