"""Figures of profiles and of treatment groups, drawn with matplotlib, which is imported only to draw.

A `Chart` says what to show; `figure_of` draws charts, and `figure_files` and `plot` do it for a run.
"""

from sdtm_nca.report.figures.canvas import figure_of, forest_figure
from sdtm_nca.report.figures.charts import (
    MOST_DECADES,
    Chart,
    Fit,
    Trace,
    mean_chart,
    overlay_chart,
    regression_chart,
    shown,
)
from sdtm_nca.report.figures.encoding import file_stems, image_bytes, is_our_figure, pdf_bytes
from sdtm_nca.report.figures.of_a_run import FIGURES, figure_files, plot
from sdtm_nca.report.figures.plots import Marks, Plot, Role, Scale
from sdtm_nca.report.figures.sheets import sheet_figure
from sdtm_nca.report.figures.study_charts import StudyCharts

__all__ = [
    "FIGURES",
    "MOST_DECADES",
    "Chart",
    "Fit",
    "Marks",
    "Plot",
    "Role",
    "Scale",
    "StudyCharts",
    "Trace",
    "figure_files",
    "figure_of",
    "file_stems",
    "forest_figure",
    "image_bytes",
    "is_our_figure",
    "mean_chart",
    "overlay_chart",
    "pdf_bytes",
    "plot",
    "regression_chart",
    "sheet_figure",
    "shown",
]
