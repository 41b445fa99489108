"""ISO 8601 durations, to and from hours."""

import math
import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import tidy
from sdtm_nca.formats.raw_table import Column

_AMOUNT = r"(-?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+))"
# Years and months have no fixed length, so only none of them can be read.
DURATION = re.compile(
    rf"([+-]?)P(?!$)(?:0+Y)?(?:0+M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?!$)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
    re.IGNORECASE | re.ASCII,
)
_HOURS_IN = (Fraction(168), Fraction(24), Fraction(1), Fraction(1, 60), Fraction(1, 3600))
_LONGEST = 400  # the smallest float takes 326 characters without an exponent


def parse_durations(texts: NDArray[np.object_]) -> NDArray[np.float64]:
    """Hours; NaN where the text is missing or no duration of fixed length.

    >>> parse_durations(np.array(["P1DT2H", "-PT30M", "P1M"], dtype=object)).tolist()
    [26.0, -0.5, nan]
    """
    return Column.of("", np.asarray(texts, dtype=object)).mapped(_hours).cells(float)


def format_duration(hours: float) -> str:
    """The duration in hours, in digits that read back exactly; "" for NaN and infinity.

    >>> format_duration(-0.25)
    '-PT0.25H'
    """
    if not math.isfinite(hours):
        return ""
    return f"{'-' if hours < 0 else ''}PT{np.format_float_positional(abs(float(hours)), trim='-')}H"


def _hours(value: object) -> float:
    text = tidy(str(value))
    match = DURATION.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        return math.nan
    sign, *amounts = match.groups()
    # Fractions round once, at the end, so that PT10M and PT600S are the same float.
    parts = [Fraction(a.replace(",", ".")) * unit for a, unit in zip(amounts, _HOURS_IN, strict=True) if a]
    # PT-1H30M is -1.5 h to some writers and -0.5 h to others.
    if any(a and a.startswith("-") for a in amounts) and (sign == "-" or any(part > 0 for part in parts)):
        return math.nan
    try:
        return float(-sum(parts) if sign == "-" else sum(parts))
    except OverflowError:
        return math.nan
