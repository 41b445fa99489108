"""Figures of profiles and of treatment groups, drawn with matplotlib, which is imported only to draw.

A `Chart` says what to show; `figure_of` draws charts, and `figure_files` and `plot` do it for a run.
"""

from sdtm_nca.report.figures.canvas import figure_of, forest_figure
from sdtm_nca.report.figures.charts import (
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

__all__ = [
    "FIGURES",
    "Chart",
    "Fit",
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
    "shown",
]
