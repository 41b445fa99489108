"""Beside the values that are corrected for a baseline: that baseline, and the peak and areas without it."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.curves import curves_of
from sdtm_nca.estimates.flags import with_flags_of_records
from sdtm_nca.estimates.single_curves import SolvedCurves, applies
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import RowsAndTrace, Trace
from sdtm_nca.nca import Bools, Floats, Predose, solve
from sdtm_nca.rows import by_group, known
from sdtm_nca.terms import Scope, parameters_of


def uncorrected_rows(solved: SolvedCurves) -> RowsAndTrace:
    data, samples = solved.data, solved.data.samples
    corrected = data.any_sample(samples.corrected) & ~data.profiles.collected
    if not corrected.any():
        return [], Trace()
    measured = data.with_rows(samples=samples.changed(samples.corrected, corrected=False, baseline=np.nan))
    curves = curves_of(measured)
    rules = [replace(each, predose=Predose.ENDOGENOUS) for each in curves.problem.rules]
    problem = replace(curves.problem, rules=rules)
    uncorrected = SolvedCurves(measured, curves, with_flags_of_records(solve(problem), measured))
    rows = []
    for parameter in parameters_of(Scope.UNCORRECTED):
        where = corrected & applies(parameter, data)
        found: list[tuple[Bools, Values, dict[str, Floats]]]
        if parameter.quantity == "baseline":
            where &= data.setting(lambda settings: settings.baseline_method == "mean", bool)
            mean = Values.of(len(data), value=by_group(samples.baseline, samples.profile, len(data), "max"))
            found = [(where, mean.unless(data.profiles.not_done != "", data.profiles.not_done), {})]
        elif parameter.quantity == "auc_interval":
            found = [
                (where & known(area.start), uncorrected.values(parameter.quantity, n), vars(area))
                for n, area in enumerate(problem.partial_areas)
            ]
        else:
            found = [(where, uncorrected.values(parameter.quantity), {})]
        for own, values, limits in found:
            limits = {name: limit[own] for name, limit in limits.items()}
            rows.append(ParameterRows.listing(parameter, np.flatnonzero(own), values.take(own), **limits))
    return rows, Trace(uncorrected=problem)
