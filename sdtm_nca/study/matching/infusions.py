"""What the samples show of an infusion: its length, and from which end their planned times count."""

import numpy as np

from sdtm_nca.nca import Bools, Codes, Floats, Route
from sdtm_nca.study.dosing.exposure import SLOW_BOLUS
from sdtm_nca.study.matching.sampling import Sampling
from sdtm_nca.study.notes import Notes, hours
from sdtm_nca.study.rows import first_number, group_numbers, known, only, per_group
from sdtm_nca.study.times.clocks import HOUR

# Where no words say so, samples count from the end of an infusion of at least this many hours, if they are
# late by its length to within this part of it.
_SHORTEST_UNSAID, _NEAR_LENGTH = 0.25, 0.25
_MOST = 0.5


def infusions(sampling: Sampling, start: Floats, notes: Notes) -> tuple[Codes, Floats]:
    """Each profile's route and duration. Where EX gives no length, a time point at the end does."""
    schedule, draws, profile = sampling.schedule, sampling.draws, sampling.profile
    exposure = sampling.exposure
    at_end = schedule.from_infusion_end & (schedule.nominal == 0)
    passed = (draws.clock - start[profile]) / HOUR
    clocked = only(at_end & draws.timed & (passed > 0), passed)
    shown = first_number(sampling.median(schedule.infusion), sampling.median(clocked))
    infused = (exposure.route == Route.INFUSION) | (exposure.assumed_bolus & (shown > SLOW_BOLUS))
    inferred = infused & np.isnan(exposure.duration) & known(shown)
    notes.assume(
        "infusion-from-pc",
        inferred[profile] & (at_end | known(schedule.infusion)),
        "EX gives no length for the infusion. Took it from the time points at its end: "
        f"{hours(shown[inferred])}.",
        "To state it, give duration in the plan.",
    )
    route = np.where(infused, Route.INFUSION, exposure.route).astype(np.int8)
    return route, np.where(inferred, shown, exposure.duration)


def counts_from_end(
    sampling: Sampling, refers_to_end: Bools, start: Floats, duration: Floats, notes: Notes
) -> Bools:
    """`2 h post infusion` can count from either end of it; where there are clock times, they decide."""
    schedule, draws, profile = sampling.schedule, sampling.draws, sampling.profile
    may_be = ~schedule.predose & np.isnan(schedule.infusion)
    said, length = schedule.from_infusion_end | (refers_to_end & may_be), duration[profile]
    if not (said.any() or known(length).any()):
        return said
    late = only(draws.timed, (draws.clock - start[profile]) / HOUR - schedule.nominal)
    from_start = only(said & known(late + length), np.abs(late) < np.abs(late - length))
    said &= ~(per_group(from_start, group_numbers(draws.analyte, schedule.nominal == 0), "mean") > _MOST)

    unworded = ~said & may_be & draws.after_dose & np.isnan(schedule.end) & (length >= _SHORTEST_UNSAID)
    late_by_length = only(unworded & known(late), np.abs(late - length) <= _NEAR_LENGTH * length)
    shown = unworded & (per_group(late_by_length, draws.analyte, "mean") > _MOST)
    # Samples during the infusion still count from its start.
    on_time = only(shown & known(late), np.abs(late) < np.abs(late - length))
    shown &= ~(per_group(on_time, group_numbers(draws.analyte, schedule.nominal), "mean") > _MOST)
    notes.assume(
        "time-origin",
        shown,
        "The samples are late by the length of the infusion. "
        "Took their planned times as counted from its end.",
        "If they count from its start, check EXSTDTC and EXENDTC.",
    )
    return said | shown
