"""What people read of a run: tables, the summary, and a plan to start from.

It only shows what earlier steps recorded, and computes no parameter. `explain`, `figures`, `page` and
`workbook` have lists of their own.
"""

from sdtm_nca.report.design import design_lines, doses_table
from sdtm_nca.report.inference_tables import comparisons_table, proportionality_table, troughs_table
from sdtm_nca.report.overview import notebook_html, overview
from sdtm_nca.report.run import Run
from sdtm_nca.report.starter_plan import starter_plan
from sdtm_nca.report.summaries import concentration_summary, described, for_users, parameter_summary
from sdtm_nca.report.tables import corrections_table, messages_table, parameter_columns, sample_columns

__all__ = [
    "Run",
    "comparisons_table",
    "concentration_summary",
    "corrections_table",
    "described",
    "design_lines",
    "doses_table",
    "for_users",
    "messages_table",
    "notebook_html",
    "overview",
    "parameter_columns",
    "parameter_summary",
    "proportionality_table",
    "sample_columns",
    "starter_plan",
    "troughs_table",
]
