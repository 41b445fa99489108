"""Reads a study, states its design in a dose table, and turns its PC and EX records, or its ADNCA, into
profiles.

`building.py` has the five stages in their order, and `linking.py` the rules that give a sample its dose.
Whatever is inferred or doubted on the way becomes a message.
"""

from sdtm_nca.study.building import build_profiles
from sdtm_nca.study.covariates import (
    Covariate,
    Covariates,
    SubjectVariables,
    covariates_table,
    natural_order,
    read_covariates,
)
from sdtm_nca.study.domain import SHEET_ROW, Domain
from sdtm_nca.study.doses.drugs import Role
from sdtm_nca.study.doses.edits import as_written, keys_of
from sdtm_nca.study.doses.regimens import REGIMEN_RULES
from sdtm_nca.study.doses.table import TABLE, Doses, planned_gap
from sdtm_nca.study.lab.proposing import Proposal, propose_columns
from sdtm_nca.study.lab.reading import read_lab_sheets
from sdtm_nca.study.linking import LINK_RULES
from sdtm_nca.study.notes import Note, Notes, examples, hours
from sdtm_nca.study.parsing.analytes import is_circulating, is_faeces, no_match
from sdtm_nca.study.parsing.clocks import DAY, HOUR
from sdtm_nca.study.parsing.result_text import Says, read_each_result
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.parsing.time_points import reads_as_predose
from sdtm_nca.study.profiles.in_force import (
    overrides_in_force,
    overrides_without_effect,
    with_overrides_in_force,
)
from sdtm_nca.study.profiles.naming import selectors_of, times_naming
from sdtm_nca.study.profiles.pools import pool_members
from sdtm_nca.study.profiles.selection import goes_by, narrowed, profile_names, select
from sdtm_nca.study.profiles.tables import (
    PLACEBO,
    TROUGH_ONLY,
    NcaData,
    Profiles,
    SampleRows,
    unit_factors,
)
from sdtm_nca.study.profiles.times import mistimed_predose
from sdtm_nca.study.profiles.visits import left_out
from sdtm_nca.study.readings import among_predose, is_below_limit
from sdtm_nca.study.repairs import REPAIRS
from sdtm_nca.study.sources.plan_inputs import with_plan_inputs
from sdtm_nca.study.sources.reading import (
    Location,
    Study,
    contents,
    domain_of,
    read_study,
    tables,
)
from sdtm_nca.study.sources.stated_guides import Statement, read_guide_sources, statements_in
from sdtm_nca.study.sources.variables import DOMAINS
from sdtm_nca.study.thresholds import SPREAD_OF_BODIES, UNEVEN_SHARE

__all__ = [
    "DAY",
    "DOMAINS",
    "HOUR",
    "LINK_RULES",
    "PLACEBO",
    "REGIMEN_RULES",
    "REPAIRS",
    "SHEET_ROW",
    "SPREAD_OF_BODIES",
    "TABLE",
    "TROUGH_ONLY",
    "UNEVEN_SHARE",
    "Covariate",
    "Covariates",
    "Domain",
    "Doses",
    "Location",
    "NcaData",
    "Note",
    "Notes",
    "Profiles",
    "Proposal",
    "Role",
    "SampleRows",
    "Says",
    "Statement",
    "Study",
    "SubjectVariables",
    "Subjects",
    "among_predose",
    "as_written",
    "build_profiles",
    "contents",
    "covariates_table",
    "domain_of",
    "examples",
    "goes_by",
    "hours",
    "is_below_limit",
    "is_circulating",
    "is_faeces",
    "keys_of",
    "left_out",
    "mistimed_predose",
    "narrowed",
    "natural_order",
    "no_match",
    "overrides_in_force",
    "overrides_without_effect",
    "planned_gap",
    "pool_members",
    "profile_names",
    "propose_columns",
    "read_covariates",
    "read_each_result",
    "read_guide_sources",
    "read_lab_sheets",
    "read_study",
    "reads_as_predose",
    "select",
    "selectors_of",
    "statements_in",
    "tables",
    "times_naming",
    "unit_factors",
    "with_overrides_in_force",
    "with_plan_inputs",
]
