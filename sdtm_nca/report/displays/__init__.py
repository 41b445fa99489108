"""The tables, figures and listings of the study report, as plain data.

Each is built once from a `Source`. The workbook, the page and `documents` only render them.
"""

from sdtm_nca.report.displays.catalogue import (
    ANALYSES,
    ANALYSIS_PLOTS,
    CATALOGUE,
    LISTINGS,
    SUMMARIES,
    concentrations_fit_screen,
    displays,
    numbered_displays,
    summaries_on_screen,
)
from sdtm_nca.report.displays.methods import methods
from sdtm_nca.report.displays.model import (
    Align,
    Cell,
    Column,
    Display,
    Figure,
    Piece,
    Row,
    RowGroup,
    Table,
    Words,
    pieces,
    plain,
)
from sdtm_nca.report.displays.source import Source

__all__ = [
    "ANALYSES",
    "ANALYSIS_PLOTS",
    "CATALOGUE",
    "LISTINGS",
    "SUMMARIES",
    "Align",
    "Cell",
    "Column",
    "Display",
    "Figure",
    "Piece",
    "Row",
    "RowGroup",
    "Source",
    "Table",
    "Words",
    "concentrations_fit_screen",
    "displays",
    "methods",
    "numbered_displays",
    "pieces",
    "plain",
    "summaries_on_screen",
]
