"""Ends the EX records that have a frequency and no end, where later samples show that dosing went on."""

from dataclasses import replace

from sdtm_nca.study.domain import Domain
from sdtm_nca.study.dosing.administrations import Doses
from sdtm_nca.study.dosing.expansion import expand
from sdtm_nca.study.dosing.exposure import Exposure
from sdtm_nca.study.matching.draws import Draws
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.rows import by_group, count_in_group, group_numbers, known, only, per_group
from sdtm_nca.study.times.clocks import DAY, HALF_DAY, HOUR, midnight
from sdtm_nca.study.times.timeline import Timeline


def with_ongoing_doses(
    doses: Doses, ex: Domain, exposure: Exposure, timeline: Timeline, draws: Draws, notes: Notes
) -> Doses:
    """Only a subject's one record of a treatment can be ongoing, or the last of records that have ends."""
    start, series = timeline.dose_start.seconds, group_numbers(exposure.subject, exposure.treatment)
    last = exposure.open_ended & (start == per_group(start, series, "max"))
    last &= count_in_group(exposure.open_ended, series) == 1
    if not last.any():
        return doses
    undosed = draws.early & draws.has_result & (doses.nearest(draws.subject, draws.dose_time)[1] > HALF_DAY)
    # One sample can have a wrong date.
    day = group_numbers(draws.series, midnight(draws.dose_time))
    undosed &= count_in_group(undosed | (draws.predose & draws.measurable), day) > 1
    until = by_group(only(undosed, draws.dose_time), draws.subject, len(timeline.first_day), "max")
    until = midnight(until)[exposure.subject]
    ongoing = last & known(until) & (until + DAY > start + exposure.interval * HOUR)
    if not ongoing.any():
        return doses
    notes.on(ex, exposure.record).warn(
        "dose-end-missing",
        ongoing & exposure.active,
        "The record has a frequency and no end, and samples count from later doses. "
        "Took dosing as unbroken up to the last of them.",
        "Fill in EXENDTC, or add the later doses to EX.",
    )
    return expand(
        ex,
        replace(exposure, repeats=exposure.repeats | ongoing),
        timeline.dose_start,
        timeline.dose_end.changed(ongoing, seconds=until, timed=False),
        Notes(ex),  # what the records say of each other is already noted
    )
