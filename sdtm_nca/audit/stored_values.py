"""Holds the values of a stored parameters.csv against those of a new analysis."""

import io

import numpy as np
import pandas as pd

from sdtm_nca.cdisc import group_ids
from sdtm_nca.estimates import Estimates
from sdtm_nca.study.rows import NONE, group_numbers, match, numbered, taken

# Platforms differ in the last bits of a logarithm, which a difference of areas magnifies.
_RELATIVE, _ABSOLUTE = 1e-9, 1e-300
_KEYS, _NUMBERS = ("PPGRPID", "PPTESTCD"), ("start", "end", "value")


def first_difference(parameters_csv: bytes, estimates: Estimates) -> str:
    """Empty if every stored value comes out again. A later release may add parameters."""
    # As text: pandas 2 loses the digits of a number that starts with many zeros.
    stored = pd.read_csv(
        io.BytesIO(parameters_csv), usecols=[*_KEYS, *_NUMBERS], dtype=object, encoding="utf-8-sig"
    )
    group, code = (stored[name].to_numpy() for name in _KEYS)
    start, end, then = (stored[name].to_numpy().astype(float) for name in _NUMBERS)
    rows = estimates.rows
    theirs, ours = [group, code], [group_ids(estimates.study)[rows.profile], rows.code]
    # The intervals of one parameter are told apart by their order.
    row = match([*theirs, numbered(group_numbers(*theirs))], [*ours, numbered(group_numbers(*ours))])
    now = taken(rows.value, row)
    same = row != NONE
    for before, after in ((then, now), (start, taken(rows.start, row)), (end, taken(rows.end, row))):
        same &= np.isclose(after, before, rtol=_RELATIVE, atol=_ABSOLUTE, equal_nan=True)
    if same.all():
        return ""
    first = int(np.argmin(same))
    return (
        f"{int((~same).sum()):,} of {len(same):,} differ. The first is {code[first]} of PPGRPID "
        f"{group[first]}, which was {_worded(then[first])} and is now {_worded(now[first])}."
    )


def _worded(value: float) -> str:
    return "not done" if np.isnan(value) else f"{value:.12g}"
