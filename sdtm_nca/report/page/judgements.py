"""What the page needs to exclude a sample, and to know how far each override of the plan reaches."""

from collections import Counter

import numpy as np

from sdtm_nca.rows import Array, count_in_group, first_number, group_numbers, occurring, only
from sdtm_nca.study import NcaData, times_naming


def shared_overrides(data: NcaData) -> list[int]:
    """The numbers of those that reach beyond one profile, so that a choice on one cannot replace them."""
    reached = Counter(int(each) for text in data.whole.profiles.reached_by for each in text.split())
    return sorted(number for number, count in reached.items() if count > 1)


def naming_columns(data: NcaData) -> dict[str, Array]:
    """An exclusion names a sample by its record if PCSEQ tells it apart, and otherwise by a time of its own.

    `named_at` is missing where neither does, or where the sample stands for the mean of several records.
    """
    samples = data.samples
    sequence, present = data.source.text("PCSEQ")[samples.record], samples.excluded == ""
    alike = group_numbers(samples.profile, samples.subject, sequence)
    by_record = (sequence != "") & (count_in_group(np.ones(len(samples), dtype=bool), alike) == 1)
    time = np.round(first_number(samples.nominal_as_read, samples.actual, 0.0), 4)
    if len(wanted := np.flatnonzero(present & ~by_record)):
        time[wanted], named, also_named = times_naming(data, np.arange(len(samples)), wanted)
        time[occurring(named[samples.subject[named] == samples.subject[also_named]], len(samples))] = np.nan
    result = samples.result_as_read
    return {
        "sequence": sequence,
        "by_record": by_record,
        "named_at": only(present & ~samples.averaged, time),
        # Most results are analysed as they were read, and need no room here.
        "result_differs": result != samples.conc,
        "result_as_read": only(result != samples.conc, result),
    }
