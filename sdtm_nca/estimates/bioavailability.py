"""Each profile's exposure per dose against that after the plan's reference treatment."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.ratios import dose_factor, scaled
from sdtm_nca.estimates.single_curves import SolvedCurves
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import Reference, RowsAndTrace, Trace
from sdtm_nca.nca import Bools, Ints, Reason, Route
from sdtm_nca.rows import NONE, by_group, count_in_group, first_rows, group_numbers, only, taken
from sdtm_nca.study import NcaData, Notes, Role, goes_by, is_circulating, no_match
from sdtm_nca.terms import Regimen, Scope, parameters_of, route_names


def bioavailability_rows(
    solved: SolvedCurves, reference_name: str | None, in_population: Bools, notes: Notes
) -> RowsAndTrace:
    if reference_name is None:
        return [], Trace()
    data, profiles = solved.data, solved.data.profiles
    usable = is_circulating(profiles.specimen)
    is_reference = _is_reference(data, reference_name) & usable
    kind = group_numbers(data.subjects.study[profiles.subject], profiles.analyte, profiles.specimen)
    model = first_rows(kind, len(data), is_reference)[kind]
    tested = usable & ~is_reference & (model != NONE)

    factor = 1 / dose_factor(data, np.arange(len(data)), model)
    exposure = scaled(_exposure(solved), factor, "The units of the two doses do not convert")
    crossed = count_in_group(is_reference, profiles.series) > 0
    parallel = count_in_group(tested & crossed, kind) == 0
    data.profile_notes(notes).assume(
        "reference-group",
        tested & parallel,
        "No subject had both treatments. "
        "Bioavailability is against the geometric mean of the reference group.",
        "If the study is a crossover, check reference_treatment in the plan.",
    )
    group = group_numbers(kind, np.where(parallel, NONE, profiles.series))
    is_reference &= in_population[profiles.subject] | ~parallel
    # A single dose is compared with a single dose, and steady state with steady state, where both exist.
    alike = group_numbers(group, profiles.regimen == Regimen.STEADY)
    reference = _geometric_mean(exposure, is_reference, alike)
    narrow = reference.reason == ""
    reference = reference.changed(~narrow, **vars(_geometric_mean(exposure, is_reference, group)))
    trace = Reference(factor, exposure.value, reference.value, is_reference, narrow, alike, group)
    ratio = exposure.over(reference, "the reference")
    ratio = replace(ratio, value=100 * ratio.value)

    extravascular = profiles.route == Route.EXTRAVASCULAR
    intravenous = (count_in_group(is_reference & extravascular, group) == 0) & (
        (count_in_group(is_reference, group) > 0) | ~extravascular[model]
    )
    absolute = extravascular & intravenous & (profiles.role == Role.GIVEN)
    rows = []
    for scope, where in ((Scope.ABSOLUTE, tested & absolute), (Scope.RELATIVE, tested & ~absolute)):
        for parameter in parameters_of(scope):
            rows.append(ParameterRows.listing(parameter, np.flatnonzero(where), ratio.take(where)))
    return rows, Trace(reference=trace)


def _is_reference(data: NcaData, name: str) -> Bools:
    profiles = data.profiles
    if (found := goes_by([data.treatment], name)).any() and not found.all():
        return found
    names = [
        data.treatment,
        profiles.product,
        profiles.regimen_label,
        profiles.route_text,
        route_names(profiles.route),
        profiles.form,
        profiles.epoch,
        profiles.visit,
        data.subjects.arm[profiles.subject],
    ]
    found = goes_by(names, name)
    if found.all() or not found.any():
        telling = sorted({text for each in names if len(set(each)) > 1 for text in each} - {""})
        raise no_match("reference_treatment", "treatment, apart from the others, that goes by", name, telling)
    return found


def _exposure(solved: SolvedCurves) -> Values:
    regimen = solved.data.profiles.regimen
    values = solved.values("auc_inf_obs_per_dose")
    over_interval = solved.values("auc_tau_per_dose")
    values = values.changed(regimen == Regimen.STEADY, **vars(over_interval))
    problem = solved.curves.problem
    has_baseline = np.array([rules.has_baseline for rules in problem.rules])[problem.rules_of]
    values = values.unless(has_baseline, Reason.BASELINE.text)
    return values.unless(regimen == Regimen.REPEATED, "The dose is neither a single one nor at steady state")


def _geometric_mean(values: Values, where: Bools, group: Ints) -> Values:
    """For each profile, of its group's values where the condition holds."""
    count, usable = len(group), where & (values.value > 0)
    mean = np.exp(by_group(np.log(only(usable, values.value)), group, count, "mean"))[group]
    why = taken(
        values.reason,
        first_rows(group, count, where & (values.reason != ""))[group],
        "There is no such profile",
    )
    flags = np.zeros(count, dtype=np.int32)
    np.bitwise_or.at(flags, group[usable], values.flags[usable])
    return Values.of(count, value=mean, flags=flags[group]).unless(np.isnan(mean), why)
