"""Other readings of the study itself: its times, its dosing and its doubtful samples.

The study reader decides these, so each candidate is a whole run.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt
from sdtm_nca.crosscheck.diagnosis.changes import Change, change_of, short
from sdtm_nca.estimates import listed_codes
from sdtm_nca.formats import round_significant
from sdtm_nca.nca import Floats
from sdtm_nca.rows import NONE, by_frequency, known, taken
from sdtm_nca.terms import ROUTES, Regimen


def other_times(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    data = attempt.estimates.data
    samples = data.samples
    off_schedule = known(samples.actual) & (samples.actual != samples.nominal) & ~samples.predose
    nominal = data.profiles.uses_nominal[samples.profile]
    for axis, where in (("nominal", ~nominal), ("actual", nominal)):
        if (off_schedule & where).any():
            yield (change_of({"time": axis}),)


def other_facts(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    for settings in _facts(attempt):
        yield (change_of(settings),)


def _facts(attempt: Attempt) -> Iterator[dict[str, Any]]:
    data, plan = attempt.estimates.data, attempt.plan
    profiles = data.profiles.take(np.unique(attempt.claims.profile[attempt.open]))
    sources = [name for name in ("PCELTM", "PCTPT", "PCTPTNUM") if data.source.has(name)]
    for source in sources if len(sources) > 1 else ():
        yield {"nominal_time_from": source}
        if not profiles.uses_nominal.all() and profiles.timed.any():
            yield {"time": "nominal", "nominal_time_from": source}
    if data.source.has("PCRFTDTC"):
        yield from (
            {"dose_time_from": name} for name in ("EXSTDTC", "PCRFTDTC") if name != plan.dose_time_from
        )
    for number, route in enumerate(ROUTES[:2]):
        if (profiles.route != number).any():
            yield {"route": route}
    if (profiles.regimen == Regimen.STEADY).any():
        yield {"steady_state": False}
    if (known(profiles.tau) & (profiles.regimen != Regimen.STEADY)).any():
        yield {"steady_state": True}
    for tau in _their_intervals(attempt):
        if (profiles.tau != tau).any():
            yield from ({"tau": short(tau)}, {"tau": short(tau), "steady_state": True})
    if (profiles.not_done != "").any():
        yield from ({"duplicates": choice} for choice in ("first", "last", "mean"))
    if data.samples.above.any():
        yield from ({"above_uloq": choice} for choice in ("missing", "uloq"))


def _their_intervals(attempt: Attempt) -> list[float]:
    """The τ that they report, or that their AUCtau and Cavg imply."""
    claims = attempt.claims
    code = taken(listed_codes(), claims.parameter, "")

    def reported(wanted: str) -> Floats:
        values = np.full(len(attempt.estimates.data), np.nan)
        where = (code == wanted) & (claims.profile != NONE) & (claims.value > 0)
        values[claims.profile[where]] = claims.value[where]
        return values

    taus = np.concatenate([reported("TAU"), round_significant(reported("AUCTAU") / reported("CAVG"), 3)])
    return [float(tau) for tau in by_frequency(taus[known(taus)])[:1]]
