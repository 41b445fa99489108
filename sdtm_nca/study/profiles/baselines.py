"""What the body makes of an analyte by itself: each sample's baseline, from those before the dose."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.rows import NONE, by_group, first_number, first_rows, known, only, shared_numbers, taken
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.clocks import HOUR
from sdtm_nca.study.profiles.tables import BEFORE_TIME_ZERO, TROUGH_ONLY, NcaData
from sdtm_nca.study.repairs import Sampling
from sdtm_nca.study.thresholds import BASELINE_DAYS, NEAR_DOSE_HOURS, ONE_DOSE_HOURS
from sdtm_nca.terms import Regimen

_MATCHED = "time-matched"


def with_baseline_days(sampling: Sampling) -> Sampling:
    """`Day -1, 2 h` counts from a dose that was never given. It becomes a predose sample, at −22 h."""
    draws, doses = sampling.draws, sampling.doses
    matched = np.array([each.settings.baseline_method == _MATCHED for each in sampling.records.analytes])
    if sampling.records.is_adnca or not matched.any():
        return sampling
    following = doses.of_streams.around(draws.stream, draws.dose_time)[1]
    days = np.round((taken(doses.clock, following) - draws.dose_time) / HOUR / 24)
    undosed = doses.of_streams.nearest(draws.stream, draws.dose_time)[1] > ONE_DOSE_HOURS
    nominal = draws.nominal - 24 * days
    earlier = matched[draws.analyte] & ~draws.collected & undosed & (days <= BASELINE_DAYS) & (nominal <= 0)
    # A sample that was drawn late, days into a washout, also seems to count from no dose.
    earlier &= np.abs(draws.nominal) <= 24
    draws = draws.changed(
        earlier, nominal=nominal, predose=True, said_predose=True, names_day=False, reference=np.nan
    )
    return replace(sampling, draws=draws)


def with_baselines(data: NcaData, notes: Notes) -> NcaData:
    method = data.setting(lambda settings: settings.baseline_method, object)
    visits, samples = data.profiles, data.samples
    wanted = (method != "") & np.isin(visits.outside, ["", TROUGH_ONLY])
    if not wanted.any():
        return data
    is_simple = wanted & ~visits.sparse & ~visits.collected
    # A sample at the very time of a bolus can be C0.
    before = samples.said_predose | (samples.time < 0) | (visits.route != Route.BOLUS)[samples.profile]
    usable = samples.predose & before & np.isin(samples.excluded, ["", BEFORE_TIME_ZERO])
    usable &= (is_simple & (visits.regimen <= Regimen.FIRST))[samples.profile] & known(samples.conc_or_zero)
    source = np.where(is_simple, _opening_doses(data), NONE)[samples.profile]
    mean = by_group(only(usable, samples.conc_or_zero), samples.profile, len(data), "mean")
    baseline = np.where(
        (method == _MATCHED)[samples.profile], _at_like_times(data, usable, source), taken(mean, source)
    )
    samples = replace(samples, corrected=wanted[samples.profile], baseline=baseline, in_baseline=usable)

    lacking = samples.corrected & samples.has_result & ~usable & np.isnan(baseline)
    lost = wanted & ~data.any_sample(known(baseline) & ~samples.predose) & (visits.outside == "")
    for where, cause, remedy in (
        (
            lost & is_simple,
            "No result before the period's first dose gives a baseline.",
            "Check the dates and time points of the baseline samples.",
        ),
        (
            lost & ~is_simple,
            "The baseline of a pool or of excreta is not worked out.",
            "Correct those concentrations before the run, and give them an analyte of their own.",
        ),
    ):
        data.profile_notes(notes).warn(
            "baseline-missing", where, f"{cause} The profile's values are NOT DONE.", remedy
        )
    data.sample_notes(notes).warn(
        "baseline-missing",
        lacking & ~lost[samples.profile],
        "No baseline sample was planned for that time of day, or it has no result. "
        "The corrected curve lacks this sample.",
        'Check the time points of the baseline day, or set method = "mean" under [baseline].',
    )
    return data.with_rows(samples=samples).not_done(lost, "There is no baseline to subtract")


def _opening_doses(data: NcaData) -> Ints:
    """For each visit, that of the last single or first dose up to it in its period, or NONE."""
    visits, period = data.profiles, np.nan_to_num(data.period)
    series, position = visits.series, np.arange(len(data))
    order = np.lexsort((visits.dose_number, visits.since_first, series))
    opens = (visits.regimen <= Regimen.FIRST) & np.isin(visits.outside, ["", TROUGH_ONLY])
    opening = np.empty(len(data), dtype=np.intp)
    opening[order] = taken(order, np.maximum.accumulate(np.where(opens[order], position, NONE)), NONE)
    return np.where((series[opening] == series) & (period[opening] == period), opening, NONE)


def _at_like_times(data: NcaData, usable: Bools, source: Ints) -> Floats:
    """For each sample, the last baseline result that was planned for the same time of day."""
    samples = data.samples
    # The last predose sample stands for time 0, unless it was planned for hours before.
    planned = first_number(
        only(samples.nominal_as_read < -NEAR_DOSE_HOURS, samples.nominal_as_read), samples.nominal
    )
    minute = np.round(planned * 60) % (24 * 60)
    ours, theirs = shared_numbers([source, minute], [samples.profile, minute])
    last = first_rows(theirs, 2 * len(samples), usable & known(minute), by=-planned)[ours]
    return taken(samples.conc_or_zero, last)
