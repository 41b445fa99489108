"""Amounts recovered in each collection and in all of them, and renal clearance."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.curves import copies_of, dose_of_analyte
from sdtm_nca.estimates.flags import flags_of_records
from sdtm_nca.estimates.mass_balance import recovery_rows
from sdtm_nca.estimates.single_curves import SolvedCurves, applies, circulating_profiles
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import Collections, RenalAreas, RowsAndTrace, Trace
from sdtm_nca.nca import Flag, Floats, Interval, Reason, solve, urine
from sdtm_nca.rows import (
    NONE,
    by_group,
    first_rows,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    taken,
    texts,
)
from sdtm_nca.study import NcaData, Notes
from sdtm_nca.terms import Scope, parameters, parameters_of, read_unit

_SAME_TIME = 0.1  # hours by which one collection can miss the end of the one before
_WHOLE = 0.99  # of a length of time


def excretion_rows(solved: SolvedCurves, notes: Notes) -> RowsAndTrace:
    data = solved.data
    if not data.profiles.collected.any():
        return [], Trace()
    each = _collections(data)
    totals = _totals(each, data, notes)
    rows = []
    several = np.bincount(each.profile, minlength=len(data))[totals.profile] > 1
    listed = each.followed_by(totals.take(several))
    found = {
        "volume": listed.volume,
        "weight": listed.volume,
        "amount": listed.amount,
        "amount_per_dose": listed.amount / dose_of_analyte(data)[listed.profile],
        "rate": urine.excretion_rate(
            listed.amount, np.zeros(len(listed)), only(listed.hours > 0, listed.hours)
        ),
    }
    sizes = {"volume": ~data.profiles.weighed, "weight": data.profiles.weighed}
    for parameter in parameters_of(Scope.COLLECTION):
        values = _values(
            found[parameter.quantity], listed, data, needs_amount=parameter.quantity not in sizes
        )
        where = (applies(parameter, data) & sizes.get(parameter.quantity, True))[listed.profile]
        limits = {"start": listed.start[where], "end": listed.end[where]}
        rows.append(ParameterRows.listing(parameter, listed.profile[where], values.take(where), **limits))
    clearance, areas = _renal_clearance(solved, each, totals)
    recovered, trace = recovery_rows(data, totals, _values(totals.amount, totals, data))
    return [*rows, clearance, *recovered], trace | Trace(collections=each, totals=totals, renal=areas)


def _collections(data: NcaData) -> Collections:
    samples = data.samples
    rows = (
        data.profiles.collected[samples.profile] & ~samples.predose & (samples.nominal < samples.nominal_end)
    )
    interval = group_numbers(samples.profile, samples.nominal, samples.nominal_end)
    chosen = first_rows(interval, interval.max() + 1, rows, by=~samples.has_result)
    samples = samples.take(chosen[chosen != NONE])
    volume = only(samples.excluded == "", samples.volume)
    conc = only(samples.has_result, samples.conc_or_zero)
    return Collections.of(
        len(samples),
        profile=samples.profile,
        sample=chosen[chosen != NONE],
        start=samples.nominal,
        end=samples.nominal_end,
        hours=samples.end - samples.time,
        volume=volume,
        amount=np.where(volume == 0, 0.0, urine.amount_excreted(conc, volume)),
    )


def _pauses(each: Collections) -> Floats:
    """The hours since the profile's previous collection ended; missing for its first."""
    return only(np.diff(each.profile, prepend=NONE) == 0, each.start - np.roll(each.end, 1))


def _totals(each: Collections, data: NcaData, notes: Notes) -> Collections:
    profiles, number = np.unique(each.profile, return_inverse=True)
    start, end = (
        by_group(each.start, number, len(profiles), "min"),
        by_group(each.end, number, len(profiles), "max"),
    )
    covered = np.bincount(number, weights=each.end - each.start)
    overlap = np.bincount(number, weights=_pauses(each) < -_SAME_TIME) > 0
    gaps = covered < _WHOLE * (end - start)
    # Where others cover more of the same time, a collection is lost, and not left out by design.
    design = group_numbers(data.profiles.analyte[profiles], data.profiles.specimen[profiles], start, end)
    lost = covered < _WHOLE * per_group(covered, design, "max")
    notes, whole = data.profile_notes(notes).through(profiles, "profile"), ~overlap & ~(gaps & lost)
    notes.warn(
        "collection-gaps",
        gaps & whole,
        "The collections do not cover all the time from the first to the last. Their totals are flagged.",
        "If a collection is missing, add it.",
    )
    notes.warn(
        "collection-missing",
        ~whole,
        "A collection is missing, or two overlap. The totals are NOT DONE.",
        "Correct the collections' times. For an interval with no urine, add a volume of 0.",
    )
    hours, volume, amount = (
        only(whole, np.bincount(number, weights=v)) for v in (each.hours, each.volume, each.amount)
    )
    return Collections(profiles, np.full(len(profiles), NONE), start, end, hours, volume, amount, gaps)


def _values(numbers: Floats, rows: Collections, data: NcaData, *, needs_amount: bool = True) -> Values:
    not_done = data.profiles.not_done[rows.profile]
    values = Values.of(len(rows), value=numbers).unless(not_done != "", not_done)
    values = values.unless(
        np.isnan(rows.volume), "A collection in the interval is missing, excluded or has no volume"
    )
    values = values.unless(np.isnan(rows.amount) & needs_amount, "A collection in the interval has no result")
    values = values.unless(
        np.isnan(numbers) & ~(rows.hours > 0), "The collection does not end after its start"
    )
    return values.unless(np.isnan(numbers), Reason.NO_DOSE.text).flagged(rows.has_gaps, Flag.COLLECTION_GAPS)


def _renal_clearance(
    solved: SolvedCurves, each: Collections, totals: Collections
) -> tuple[ParameterRows, RenalAreas | None]:
    """Against the area in plasma, or else serum or blood, over each unbroken run of collections."""
    data, profiles = solved.data, solved.data.profiles
    blood = circulating_profiles(data, profiles.analyte)
    is_urine = per_distinct(profiles.specimen, lambda name: "URINE" in name, bool)
    totals = totals.take((is_urine & (blood != NONE))[totals.profile])
    each = each.take(np.isin(each.profile, totals.profile))
    if not len(totals):
        return ParameterRows.of(0), None

    run = np.cumsum(~(np.abs(_pauses(each)) <= _SAME_TIME)) - 1
    count, first = run.max() + 1, np.flatnonzero(np.diff(run, prepend=NONE))
    limits = Interval.of(count, each.start[first], by_group(each.end, run, count, "max"))
    copies, points = copies_of(solved.curves.problem, blood[each.profile[first]])
    problem = replace(copies, partial_areas=[limits])
    solution, total = solve(problem), group_numbers(each.profile[first])
    areas = Values.from_engine(solution.partial_areas[0]["auc_interval"])
    theirs = blood[totals.profile]
    why = np.where(
        profiles.not_done[theirs] != "",
        profiles.not_done[theirs],
        taken(areas.reason, first_rows(total, len(totals), ~known(areas.value)), ""),
    )

    # To the urine's amounts, for a clearance in litres: which the area cannot give if it is per gram.
    factor = only(
        ~per_distinct(profiles.conc_unit[theirs], lambda text: read_unit(text).is_per_mass, bool),
        data.amount_factor(theirs, totals.profile),
    )
    auc = factor * np.bincount(total, weights=areas.value)
    trace = RenalAreas(problem, points, each.profile[first], theirs, factor, auc)
    values = _values(totals.amount, replace(totals, has_gaps=np.zeros(len(totals), dtype=bool)), data)
    values = values.unless(why != "", texts(len(why), "No area in the circulation: ") + why)
    values = values.unless(np.isnan(auc), "The units of the two specimens' concentrations do not convert")
    values = values.unless(auc == 0, Reason.DIVISION_BY_ZERO.text)
    values = replace(values, value=urine.renal_clearance(values.value, only(auc > 0, auc)))
    flags = flags_of_records(data, solved.solution)[theirs]
    np.bitwise_or.at(flags, total, areas.flags)
    values = values.flagged(flags != 0, flags)
    return ParameterRows.listing(parameters()["RENALCL"], totals.profile, values), trace
