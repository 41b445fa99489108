"""Reads a study, and turns its PC and EX records, or its ADNCA, into profiles.

Whatever it infers or doubts on the way becomes a message. `rows` has the table operations that the packages
above use on the profiles.
"""

from sdtm_nca.study.building import build_profiles
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.intervals import planned_gap
from sdtm_nca.study.finishing.naming import selectors_of, times_naming
from sdtm_nca.study.finishing.selection import goes_by, profile_names
from sdtm_nca.study.matching.unassigned import left_out
from sdtm_nca.study.measurements.analytes import is_circulating, no_match
from sdtm_nca.study.measurements.subjects import Subjects
from sdtm_nca.study.notes import Note, Notes, examples, hours
from sdtm_nca.study.profiles import ProfileRows, Profiles, Role, SampleRows, unit_factors
from sdtm_nca.study.sources.reading import Location, Study, contents, domain_of, read_study, tables
from sdtm_nca.study.sources.variables import DOMAINS
from sdtm_nca.study.times.time_points import reads_as_predose

__all__ = [
    "DOMAINS",
    "Domain",
    "Location",
    "Note",
    "Notes",
    "ProfileRows",
    "Profiles",
    "Role",
    "SampleRows",
    "Study",
    "Subjects",
    "build_profiles",
    "contents",
    "domain_of",
    "examples",
    "goes_by",
    "hours",
    "is_circulating",
    "left_out",
    "no_match",
    "planned_gap",
    "profile_names",
    "read_study",
    "reads_as_predose",
    "selectors_of",
    "tables",
    "times_naming",
    "unit_factors",
]
