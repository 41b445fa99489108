"""How any sample is read, whether it comes from a study or from the table that `analyze` is given."""

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import count_in_group, first_rows


def is_below_limit(conc: Floats, lloq: Floats) -> Bools:
    """Laboratories write 0, a negative number or the reading itself for a result that is BLQ."""
    return np.asarray((conc <= 0) | (conc < lloq))


def among_predose(profile: Ints, time: Floats, has_result: Bools) -> tuple[Bools, Bools]:
    """Of samples planned at or before the dose: those drawn just after it, and the one that stands for time
    0.

    A sample that is late was drawn just after the dose if another was in time. The last of the rest stands
    for time 0.
    """
    just_after = (time > 0) & (count_in_group(time <= 0, profile) > 0)
    last = first_rows(
        profile, profile.max(initial=0) + 1, ~just_after, by=np.where(has_result, -time, np.inf)
    )
    return just_after, last[profile] == np.arange(len(profile))
