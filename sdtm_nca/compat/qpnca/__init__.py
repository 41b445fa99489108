"""The functions of the R package qpNCA 1.1.6, on DataFrames and always in exact mode.

Names are R's with `_` for `.`, and result columns are R's own. docs/qpnca.md describes each function.
"""

from sdtm_nca.compat.qpnca.area_parameters import calc_par
from sdtm_nca.compat.qpnca.blq_corrections import correct_loq
from sdtm_nca.compat.qpnca.conc_corrections import correct_conc
from sdtm_nca.compat.qpnca.input_check import check_input
from sdtm_nca.compat.qpnca.peak_and_slope import calc_ctmax, est_thalf
from sdtm_nca.compat.qpnca.regression_plots import filenamefun, plot_reg, titlefun
from sdtm_nca.compat.qpnca.rule_notes import tab_corr
from sdtm_nca.compat.qpnca.single_curve import interpol, lag_lead, trap, trapm
from sdtm_nca.compat.qpnca.terminal_parameters import calc_par_th
from sdtm_nca.compat.qpnca.time_corrections import correct_time
from sdtm_nca.compat.qpnca.whole_analysis import Result, qpNCA

__all__ = [
    "Result",
    "calc_ctmax",
    "calc_par",
    "calc_par_th",
    "check_input",
    "correct_conc",
    "correct_loq",
    "correct_time",
    "est_thalf",
    "filenamefun",
    "interpol",
    "lag_lead",
    "plot_reg",
    "qpNCA",
    "tab_corr",
    "titlefun",
    "trap",
    "trapm",
]
