"""The analysis plan: its model, and reading and writing it as TOML.

A plan holds every judgement of an analysis; `rules_of` turns its settings into the engine's rules.
"""

from sdtm_nca.plan.analyses import FIRST_DOSE_DATE, Comparison, DisplayName, Tables
from sdtm_nca.plan.checks import nearest
from sdtm_nca.plan.columns import Columns
from sdtm_nca.plan.comments import Comments
from sdtm_nca.plan.model import TABLES_OF_PLAN, Acceptance, Analyte, Facts, Override, Plan, Record, Settings
from sdtm_nca.plan.reading import PlanSource, read_plan, read_plan_text
from sdtm_nca.plan.rules import DEFAULT_CONVENTION, changed_rules, rules_of, spelt_out
from sdtm_nca.plan.writing import applied_plan, flattened, toml_key, toml_value

__all__ = [
    "DEFAULT_CONVENTION",
    "FIRST_DOSE_DATE",
    "TABLES_OF_PLAN",
    "Acceptance",
    "Analyte",
    "Columns",
    "Comments",
    "Comparison",
    "DisplayName",
    "Facts",
    "Override",
    "Plan",
    "PlanSource",
    "Record",
    "Settings",
    "Tables",
    "applied_plan",
    "changed_rules",
    "flattened",
    "nearest",
    "read_plan",
    "read_plan_text",
    "rules_of",
    "spelt_out",
    "toml_key",
    "toml_value",
]
