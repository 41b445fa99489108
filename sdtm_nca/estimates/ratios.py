"""Ratios between profiles: accumulation, metabolite to parent, and one specimen to another."""

from dataclasses import replace

import numpy as np

from sdtm_nca.estimates.single_curves import SolvedCurves, applies, circulating_profiles
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import Divisor, RowsAndTrace, Trace
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import NONE, first_number, group_numbers, match, per_distinct
from sdtm_nca.study import NcaData, Notes, Role, no_match, unit_factors
from sdtm_nca.terms import Parameter, Regimen, Scope, parameters_of, read_unit

_MOLAR = "mol/L"


def _ratio_rows(parameter: Parameter, data: NcaData, where: Bools, ratio: Values) -> ParameterRows:
    where = where & applies(parameter, data) & ~data.profiles.collected
    return ParameterRows.listing(parameter, np.flatnonzero(where), ratio.take(where))


def accumulation_rows(solved: SolvedCurves) -> RowsAndTrace:
    """Each later dose against the first of its regimen."""
    data, profiles = solved.data, solved.data.profiles
    position, series = np.arange(len(data)), profiles.series
    # The profiles of a group's pools are in the order of the pools' names, and not of time.
    order = np.lexsort((profiles.dose_number, profiles.since_first, series))
    starts = np.where(profiles.regimen[order] <= Regimen.FIRST, position, NONE)
    first = np.empty(len(data), dtype=np.intp)
    first[order] = np.append(order, NONE)[np.maximum.accumulate(starts)]
    has_first = (first != NONE) & (series[first] == series) & (profiles.regimen[first] == Regimen.FIRST)
    has_first &= (profiles.route[first] == profiles.route) & (profiles.regimen >= Regimen.REPEATED)
    if not has_first.any():
        return [], Trace()

    dose = profiles.dose * dose_factor(data, position, first)
    # A dose by body weight follows the weight; a larger step is another dose.
    changed = (np.abs(dose / profiles.dose[first] - 1) > 0.1) | (np.isnan(dose) & ~np.isnan(profiles.dose))
    to_first = profiles.dose / dose
    product = group_numbers(profiles.product, profiles.form)
    divisors = {
        Scope.ACCUMULATION: Divisor(first, np.ones(len(data))),
        Scope.ACCUMULATION_PER_DOSE: Divisor(first, to_first),
    }
    rows = []
    for scope, where in ((Scope.ACCUMULATION, ~changed), (Scope.ACCUMULATION_PER_DOSE, changed)):
        for parameter in parameters_of(scope):
            values = solved.values(parameter.quantity)
            of_first = values.take(first)
            if scope is Scope.ACCUMULATION_PER_DOSE:
                values = scaled(values, to_first, "The units of the two doses do not convert")
            ratio = values.over(of_first, "the first dose")
            other_tau = (profiles.tau != profiles.tau[first]) & ("tau" in parameter.quantity)
            ratio = ratio.unless(product != product[first], "The first dose was of another treatment or form")
            ratio = ratio.unless(other_tau, "The first dose had another dosing interval")
            rows.append(_ratio_rows(parameter, data, has_first & where, ratio))
    return rows, Trace(divisors)


def scaled(values: Values, factor: Floats, why_not: str) -> Values:
    return replace(values, value=values.value * factor).unless(np.isnan(factor), why_not)


def dose_factor(data: NcaData, source: Ints, target: Ints) -> Floats:
    """From the dose unit of each source profile to that of its target."""
    unit = data.profiles.dose_unit
    return unit_factors(unit[source], unit[target], np.full(len(source), np.nan))


def metabolite_rows(solved: SolvedCurves, notes: Notes) -> RowsAndTrace:
    data, profiles = solved.data, solved.data.profiles
    keys = [profiles.cohort, profiles.specimen, profiles.occasion]
    parent = match([*keys, profiles.parent], [*keys, profiles.analyte])
    where = (profiles.role == Role.METABOLITE) & (parent != NONE) & ~profiles.collected
    if not where.any():
        return [], Trace()
    position = np.arange(len(data))
    to_moles = data.concentration_factor(position, _MOLAR)
    molar = to_moles / to_moles[parent]
    # Both in moles, or else both in one unit of mass.
    by_mass = unit_factors(profiles.conc_unit, profiles.conc_unit[parent], np.full(len(data), np.nan))
    data.profile_notes(notes).assume(
        "ratio-by-mass",
        where & np.isnan(molar) & ~np.isnan(by_mass),
        "The ratios of metabolite to parent are of the concentrations as measured, and not of moles.",
        "For molar ratios, give both a molecular_weight under [analyte.NAME] in the plan.",
    )
    to_parent = first_number(molar, by_mass)
    rows = []
    for parameter in parameters_of(Scope.METABOLITE):
        values = solved.values(parameter.quantity)
        ours = scaled(values, to_parent, "The units of metabolite and parent do not convert")
        rows.append(_ratio_rows(parameter, data, where, ours.over(values.take(parent), "the parent")))
    return rows, Trace({Scope.METABOLITE: Divisor(parent, to_parent)})


def specimen_rows(solved: SolvedCurves, plan: Plan) -> RowsAndTrace:
    """Against the plan's reference specimen, or else plasma, serum or blood."""
    data, profiles = solved.data, solved.data.profiles
    position, stated = (
        np.arange(len(data)),
        data.setting(lambda s: (s.reference_specimen or "").upper(), object),
    )
    present = sorted(set(profiles.specimen[~profiles.collected]))
    if absent := sorted(set(stated) - {"", *present}):
        raise no_match("reference_specimen", "curve in the specimen", absent[0], present)
    if len(present) < 2:
        return [], Trace()
    keys = [profiles.cohort, profiles.analyte, profiles.occasion]
    other = np.where(
        stated == "",
        circulating_profiles(data, profiles.analyte),
        match([*keys, stated], [*keys, profiles.specimen]),
    )
    where = (other != NONE) & (other != position)
    # A concentration per gram becomes one per mL by its specimen's density.
    per_mass = per_distinct(profiles.conc_unit, lambda text: read_unit(text).is_per_mass, bool)
    density = np.where(per_mass, per_distinct(profiles.specimen, plan.density_of), 1.0)
    factor = data.amount_factor(position, other)
    factor = factor * np.where(per_mass == per_mass[other], 1.0, density / density[other])
    why_not = "The units of the two specimens do not convert; between g and mL, the plan needs a density"
    rows = []
    for parameter in parameters_of(Scope.SPECIMEN):
        values = solved.values(parameter.quantity)
        ratio = scaled(values, factor, why_not).over(values.take(other), "the reference specimen")
        rows.append(_ratio_rows(parameter, data, where, ratio))
    return rows, Trace({Scope.SPECIMEN: Divisor(other, factor)})
