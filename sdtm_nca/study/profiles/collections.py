"""Completes the limits of urine collections, and sets aside those that give no amount."""

import numpy as np

from sdtm_nca.rows import first_number, known, previous_rows, taken
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles.tables import NO_VOLUME, NcaData


def complete_collections(data: NcaData, notes: Notes) -> NcaData:
    samples, collected = data.samples, data.profiles.collected
    if not collected.any():
        return data
    useless = collected & ~data.any_sample(known(samples.volume))
    data.profile_notes(notes).warn(
        "volume-missing",
        useless,
        "The collections have no volumes or weights, so the amount excreted is unknown. "
        "They get no parameters.",
        'Add a PC record with PCTESTCD "VOLUME" or "WEIGHT" for each collection, or VOLUME in ADNCA.',
    )
    data = data.set_aside(useless, NO_VOLUME)
    collected = data.profiles.collected[samples.profile] & ~samples.predose

    # A collection with one time ends then, and starts where the one before ended.
    open_start = collected & np.isnan(samples.nominal_end) & np.isnan(samples.actual_end)
    data.sample_notes(notes).assume(
        "collection-start",
        open_start,
        "The collection has one time. Took it as its end, and the end of the one before as its start.",
        'To state both, write PCTPT as "0-6 h", or fill in PCENDTC.',
    )
    samples = samples.changed(
        open_start, nominal_end=samples.nominal, actual_end=samples.actual, nominal=np.nan, actual=np.nan
    )
    end = first_number(samples.nominal_end, samples.actual_end)
    previous = previous_rows(samples.profile, end, where=collected)
    previous = np.where(taken(end, previous) == end, taken(previous, previous, -1), previous)
    start = np.where(previous < 0, 0.0, taken(samples.nominal_end, previous))
    samples = samples.changed(open_start, nominal=start)
    # Where the planned time is that of the start or of the end alone, the clock gives the other.
    half_planned = collected & np.isnan(samples.nominal_end) & known(samples.nominal + samples.actual_end)
    planned_end = half_planned & (
        np.abs(samples.nominal - samples.actual_end) < np.abs(samples.nominal - samples.actual)
    )
    samples = samples.changed(planned_end, nominal_end=samples.nominal, nominal=np.nan)
    follows = np.isnan(samples.actual) & (samples.nominal == taken(samples.nominal_end, previous))
    samples = samples.changed(collected & follows, actual=taken(samples.actual_end, previous))
    planned_start = np.where(
        np.abs(samples.actual - taken(samples.actual_end, previous)) < 0.1,
        taken(samples.nominal_end, previous),
        np.nan,
    )
    samples = samples.changed(
        collected,
        nominal=first_number(
            samples.nominal, planned_start, np.round(np.maximum(samples.actual, 0), 2), start
        ),
        nominal_end=first_number(samples.nominal_end, np.round(samples.actual_end, 2)),
    )
    before_dose = data.profiles.collected[samples.profile] & samples.predose
    return data.with_rows(samples=samples.excluding(before_dose, "Collected before the dose"))
