"""The flags that come from a profile's records and not from its curve, and all flags in words."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.table import ParameterRows, are_serious
from sdtm_nca.nca import OF_THE_FIT, Flag, Flags, Problem, Quantities, Solution, flags_in_words
from sdtm_nca.rows import group_numbers, occurring, representatives, texts
from sdtm_nca.study import NcaData, Notes

# An excretion rate is highest in the first collection as a rule, and collections leave no gaps to bridge.
_OF_RATES = np.int32(OF_THE_FIT | Flag.EXTRAPOLATED)


def flags_of_records(data: NcaData, solution: Solution) -> Flags:
    """Those that hold for every value of a profile."""
    profiles, peak_time = data.profiles, solution.quantities["tmax"].value
    above_limit = data.any_sample(data.samples.censored)
    # An intravenous dose of unknown length is no bolus if the concentration rises after the first sample.
    rises = data.any_sample(
        ~data.samples.predose
        & (data.samples.conc > 0)
        & (data.samples.time < peak_time[data.samples.profile])
    )
    unknown_route = profiles.unknown_route | (profiles.assumed_bolus & rises & ~data.is_metabolite)
    flags: Flags = (above_limit * Flag.ABOVE_LIMIT | unknown_route * Flag.ROUTE_UNKNOWN).astype(np.int32)
    return flags


def with_flags_of_records(solution: Solution, data: NcaData) -> Solution:
    added = flags_of_records(data, solution)
    kept = np.where(data.profiles.collected, _OF_RATES, np.int32(-1))

    def changed(quantities: Quantities) -> Quantities:
        return {name: replace(each, flags=each.flags & kept | added) for name, each in quantities.items()}

    return replace(
        solution,
        quantities=changed(solution.quantities),
        partial_areas=[changed(each) for each in solution.partial_areas],
    )


def with_flags_in_words(rows: ParameterRows, data: NcaData, problem: Problem, notes: Notes) -> ParameterRows:
    flagged = np.flatnonzero(rows.flags)
    flags, rules = rows.flags[flagged], problem.rules_of[rows.profile[flagged]]
    kind = group_numbers(flags, rules)
    words = [flags_in_words(int(flags[n]), problem.rules[rules[n]].acceptance) for n in representatives(kind)]
    text = texts(len(rows))
    text[flagged] = np.array(words, dtype=object)[kind]
    data.profile_notes(notes).warn(
        "acceptance-limit",
        occurring(rows.profile[are_serious(rows.flags) & rows.in_pp], len(data)),
        "The samples support some values only weakly. These are reported, and flagged in SUPPPP.",
        "Review the profile. An [[override]] changes its fit, and [acceptance] sets the limits.",
    )
    return replace(rows, flag=text)
