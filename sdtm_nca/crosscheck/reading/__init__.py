"""Reads what another tool reported, in any of its layouts, into one long table.

It translates the names, and works out to how many digits the values were rounded.
"""

from sdtm_nca.crosscheck.reading.conversions import unit_ratio
from sdtm_nca.crosscheck.reading.layouts import numbers
from sdtm_nca.crosscheck.reading.names import Key, key_of, kinds, meaning_of
from sdtm_nca.crosscheck.reading.precision import half_a_digit, margins
from sdtm_nca.crosscheck.reading.reported import Other, Reported, read_reported

__all__ = [
    "Key",
    "Other",
    "Reported",
    "half_a_digit",
    "key_of",
    "kinds",
    "margins",
    "meaning_of",
    "numbers",
    "read_reported",
    "unit_ratio",
]
