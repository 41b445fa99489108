"""Takes numbers with no unit, in PCTPT or PCTPTNUM, as planned times where they are shown to be such."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import known, only, per_distinct, previous_rows, taken
from sdtm_nca.study.times.clocks import HOUR, Clock
from sdtm_nca.study.times.time_points import is_unplanned

_UNITS = {"hours": 1.0, "minutes": 1 / 60, "days": 24.0}
_CONFIRMED = 0.75  # the share of the records that must bear a unit out
_ROUNDING_IN_HOURS, _ROUNDING = 0.021, 0.002


def agree(one: Floats, other: Floats | float) -> Bools:
    """Within what rounding does: PT0.17H is 10 minutes."""
    return np.abs(one - other) <= np.maximum(_ROUNDING_IN_HOURS, _ROUNDING * np.abs(one))


def with_bare_numbers(
    pc: Domain, nominal: Floats, bare: Floats, series: Ints, drawn: Clock, notes: Notes
) -> Floats:
    planned = ~per_distinct(pc.text("PCTPT"), is_unplanned, bool)
    for variable, numbers in (("PCTPT", bare), ("PCTPTNUM", only(planned, pc.number("PCTPTNUM")))):
        gaps = np.isnan(nominal) & known(numbers)
        if not gaps.any():
            continue
        evidence = {
            unit: _share_confirmed(numbers * size, nominal, series, drawn) for unit, size in _UNITS.items()
        }
        unit = max(evidence, key=evidence.__getitem__)
        is_count = (np.diff(np.unique(numbers[gaps & (numbers > 0)])) == 1).all()
        untested = np.isnan(evidence[unit]) and variable == "PCTPT" and not is_count
        if evidence[unit] >= _CONFIRMED or untested:
            # A stray number, such as 99, is a code and not a time.
            if variable == "PCTPTNUM" and (nominal > 0).any():
                gaps &= np.isin(numbers, numbers[known(nominal)])
            (notes.warn if untested else notes.assume)(
                "nominal-from-number",
                gaps,
                f"Took the numbers in {variable} as planned times in {unit}; "
                + ("nothing in PC confirms it." if untested else "the other times in PC confirm it."),
                "If they are not, add PCELTM.",
            )
            nominal = np.where(gaps, numbers * _UNITS[unit], nominal)
    return nominal


def _share_confirmed(candidate: Floats, nominal: Floats, series: Ints, drawn: Clock) -> float:
    """How often the candidate times equal the known ones, or else advance as the clock does."""
    both = (nominal > 0) & known(candidate)
    if both.any():
        return float(agree(nominal, candidate)[both].mean())
    previous = previous_rows(series, drawn.seconds, where=drawn.timed & (candidate > 0))
    planned = candidate - taken(candidate, previous)
    passed = (drawn.seconds - taken(drawn.seconds, previous)) / HOUR
    steps = (planned > 0) & (passed > 0)
    if not steps.any():
        return np.nan
    allowed = 0.3 * planned + 0.1 * np.minimum(planned, 1)
    return float((np.abs(passed - planned) <= allowed)[steps].mean())
