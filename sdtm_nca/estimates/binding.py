"""The parameters of unbound drug: from an analyte that measures it, or from a fraction in the plan."""

import numpy as np

from sdtm_nca.estimates.curves import dose_of_analyte
from sdtm_nca.estimates.ratios import dose_factor, scaled
from sdtm_nca.estimates.single_curves import SolvedCurves, applies, circulating_profiles
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import Binding, RowsAndTrace, Trace
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import NONE, by_group, first_number, first_rows, known, match, only, taken
from sdtm_nca.study import NcaData, Notes, is_circulating
from sdtm_nca.terms import Dimension, Scope, parameters_of


def unbound_rows(solved: SolvedCurves, notes: Notes) -> RowsAndTrace:
    """They stand on the profile of the total drug, or on the unbound one where only that was measured."""
    data = solved.data
    if not (data.whole.is_unbound.any() or known(data.profiles.fraction_unbound).any()):
        return [], Trace()
    binding = _binding(data)
    position, by_curve = np.arange(len(data)), binding.curve != NONE
    source = np.where(by_curve, binding.curve, position)
    data.profile_notes(notes).warn(
        "unbound-over-total",
        binding.fraction > 1,
        "On average the unbound concentrations are above the total ones. The unbound values are NOT DONE.",
        "Check the units of the two analytes, and which is which.",
    )
    rows = []
    for parameter in parameters_of(Scope.UNBOUND):
        where = binding.applies & applies(parameter, data)
        if parameter.quantity == "fraction_unbound":
            where &= ~data.is_unbound
            values = Values.of(len(data), value=binding.fraction).unless(
                np.isnan(binding.fraction), "The unbound and the total drug are measurable at no common time"
            )
        else:
            is_clearance = parameter.dimension is Dimension.CLEARANCE
            factor = binding.dose_factor / binding.factor if is_clearance else binding.factor
            values = scaled(
                solved.values(parameter.quantity).take(source), factor, "There is no fraction unbound"
            )
        values = values.unless(data.profiles.not_done != "", data.profiles.not_done)
        values = values.unless(binding.fraction > 1, "The unbound concentrations are above the total ones")
        rows.append(ParameterRows.listing(parameter, np.flatnonzero(where), values.take(where)))
    return rows, Trace(binding=binding)


def without_spot_samples(rows: ParameterRows, binding: Binding | None) -> ParameterRows:
    """Unbound samples at a few of the times give the fraction, and are no curve."""
    return rows if binding is None else rows.take(~binding.is_spot[rows.profile])


def _binding(data: NcaData) -> Binding:
    whole, count = data.whole, len(data)
    total = _totals(whole, count)
    samples = whole.samples
    time = first_number(samples.nominal, np.round(samples.time, 2))
    partner = match([total[samples.profile], samples.subject, time], [samples.profile, samples.subject, time])
    unbound = np.flatnonzero((partner != NONE) & whole.is_unbound[samples.profile])
    ours, theirs = samples.take(unbound), samples.take(partner[unbound])
    shared = np.bincount(ours.profile[~ours.predose], minlength=len(whole))
    planned = np.bincount(samples.profile[~samples.predose], minlength=len(whole))
    is_curve = (2 * shared > taken(planned, total, 0))[:count] & (total[:count] != NONE)

    conc = ours.conc * whole.concentration_factor(ours.profile, theirs.profile)
    usable = ours.has_result & theirs.has_result & (conc > 0) & (theirs.conc > 0)
    usable &= (whole.profiles.not_done == "")[ours.profile]
    profile, conc, of_total = theirs.profile[usable], conc[usable], theirs.conc[usable]
    stated = only(_is_main_circulation(data) & ~data.is_unbound, data.profiles.fraction_unbound)
    fraction = first_number(stated, by_group(conc / of_total, profile, count, "mean"))

    position, alone = np.arange(count), data.is_unbound & (total[:count] == NONE)
    alone &= is_circulating(data.profiles.specimen)
    curve = np.where(known(stated), NONE, first_rows(total[:count], count, is_curve))
    curve = np.where(alone, position, curve)
    source, dose = np.where(curve == NONE, position, curve), dose_of_analyte(data)
    return Binding(
        applies=known(stated) | np.isin(position, total) | alone,
        is_spot=(total[:count] != NONE) & ~is_curve,
        curve=curve,
        fraction=fraction,
        is_stated=known(stated),
        factor=np.where(curve == NONE, fraction, data.concentration_factor(source, position)),
        dose_factor=_dose_ratio(data, dose, source),
        pair_profile=profile,
        pair_unbound=conc,
        pair_total=of_total,
    )


def _dose_ratio(data: NcaData, dose: Floats, source: Ints) -> Floats:
    """A clearance is of the total drug's dose, to which the plan may have given a fraction or a unit."""
    position = np.arange(len(data))
    unlike = dose[source] * dose_factor(data, source, position)
    return first_number(dose / only(unlike > 0, unlike), 1.0)


def _is_main_circulation(data: NcaData) -> Bools:
    main: Bools = circulating_profiles(data, data.profiles.analyte) == np.arange(len(data))
    return main


def _totals(whole: NcaData, count: int) -> Ints:
    """For each visit of an unbound analyte, the profile of the total: in its specimen, or else in plasma."""
    visits = whole.profiles
    analyte = np.array([each.total for each in whole.analytes])[visits.analyte]
    keys = [visits.cohort, visits.occasion]
    same = match([*keys, visits.specimen, analyte], [*keys, visits.specimen, visits.analyte])
    total = np.where(same == NONE, circulating_profiles(whole, analyte), same)
    paired = (analyte != visits.analyte) & is_circulating(visits.specimen) & (total < count)
    return np.where(paired, total, NONE)


def unbound_renal_rows(parts: list[ParameterRows], solved: SolvedCurves, trace: Trace) -> list[ParameterRows]:
    """Renal clearance over the fraction unbound in the circulation whose area it was worked out from."""
    if trace.binding is None or trace.renal is None:
        return []
    (parameter,) = parameters_of(Scope.UNBOUND_URINE)
    rows = ParameterRows.joined(parts)
    renal, circulation = rows.take(rows.code == "RENALCL"), trace.renal.circulation
    fraction = trace.binding.fraction[circulation]
    values = Values(renal.value, renal.reason, renal.flags)
    values = scaled(values, 1 / only(fraction <= 1, fraction), "There is no fraction unbound")
    where = (trace.binding.applies & ~solved.data.is_unbound)[circulation]
    return [ParameterRows.listing(parameter, renal.profile[where], values.take(where))]
