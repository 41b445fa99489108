"""What people read of a run: tables, the summary, and a plan to start from.

It only shows what earlier steps recorded, and computes no parameter. `explain`, `figures`, `page` and
`workbook` have lists of their own.
"""

from sdtm_nca.report.design import design_lines, doses_table
from sdtm_nca.report.groups import group_profiles
from sdtm_nca.report.overview import notebook_html, overview
from sdtm_nca.report.run import Run
from sdtm_nca.report.starter_plan import starter_plan
from sdtm_nca.report.statistics import concentration_summary, described, parameter_summary
from sdtm_nca.report.tables import corrections_table, messages_table, parameters_table, samples_table

__all__ = [
    "Run",
    "concentration_summary",
    "corrections_table",
    "described",
    "design_lines",
    "doses_table",
    "group_profiles",
    "messages_table",
    "notebook_html",
    "overview",
    "parameter_summary",
    "parameters_table",
    "samples_table",
    "starter_plan",
]
