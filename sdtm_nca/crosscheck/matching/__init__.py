"""Finds which of our profiles, and which of our values, each of theirs stands for.

It goes by the keys that the two sides share and never by the values, so a match proves something.
"""

from sdtm_nca.crosscheck.matching.claims import Claims, Counterparts, claims_of, counterparts, has_scope
from sdtm_nca.crosscheck.matching.profiles import Matches, match_profiles

__all__ = ["Claims", "Counterparts", "Matches", "claims_of", "counterparts", "has_scope", "match_profiles"]
