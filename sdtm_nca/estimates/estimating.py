"""The steps from profiles to the table of parameters, in their order."""

from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.estimates.analysis_set import AnalysisSet, analysis_set
from sdtm_nca.estimates.binding import unbound_renal_rows, unbound_rows, without_spot_samples
from sdtm_nca.estimates.bioavailability import bioavailability_rows
from sdtm_nca.estimates.curves import Curves, curves_of
from sdtm_nca.estimates.excretion import excretion_rows
from sdtm_nca.estimates.flags import with_flags_in_words, with_flags_of_records
from sdtm_nca.estimates.ratios import accumulation_rows, metabolite_rows, specimen_rows
from sdtm_nca.estimates.single_curves import (
    SolvedCurves,
    curve_rows,
    goes_into_pp,
    has_stated_dose,
    partial_area_rows,
)
from sdtm_nca.estimates.standard_errors import standard_error_rows
from sdtm_nca.estimates.steady_state import NOT_SHOWN, settle_steady_state
from sdtm_nca.estimates.table import ParameterRows, listed_parameters
from sdtm_nca.estimates.trace import Conversion, Trace
from sdtm_nca.estimates.uncorrected import uncorrected_rows
from sdtm_nca.estimates.units import with_units
from sdtm_nca.formats import beyond_transport_range
from sdtm_nca.messages import InputError, Message
from sdtm_nca.nca import Solution, Step, solve
from sdtm_nca.plan import Plan
from sdtm_nca.rows import occurring
from sdtm_nca.study import (
    Covariates,
    NcaData,
    Notes,
    Role,
    Study,
    domain_of,
    examples,
    overrides_without_effect,
    read_covariates,
    with_overrides_in_force,
)
from sdtm_nca.terms import Regimen

MOST_SAMPLES = 1_000_000  # in one profile
MOST_SAMPLES_IN_POOL = 5_000  # its standard errors take pairs of them


@dataclass(frozen=True)
class Estimates:
    data: NcaData
    curves: Curves
    solution: Solution
    rows: ParameterRows  # by profile, then in the order of mappings/parameters.csv
    trace: Trace
    conversion: Conversion
    covariates: Covariates
    analysed: AnalysisSet


def estimate(study: Study, data: NcaData, plan: Plan) -> tuple[Estimates, list[Message]]:
    _refuse_oversized(data)
    notes, curves = Notes(data.source), curves_of(data)
    covariates = read_covariates(study, data, plan, notes)
    solution = solve(curves.problem)
    if (unshown := settle_steady_state(data, solution, notes)).any():
        data = data.with_rows(
            data.profiles.changed(unshown, regimen=Regimen.REPEATED, regimen_from=NOT_SHOWN)
        )
        curves = curves_of(data)
        solution = solve(curves.problem)
    solution = with_flags_of_records(solution, data)
    _check_substitutes(data, curves, solution, notes)
    _check_molecular_weights(data, plan, notes)
    solved = SolvedCurves(data, curves, solution)
    parts, trace = [*curve_rows(solved), *partial_area_rows(solved)], Trace()
    for more, its_trace in (
        uncorrected_rows(solved),
        standard_error_rows(solved),
        excretion_rows(solved, notes),
        accumulation_rows(solved),
        metabolite_rows(solved, notes),
        specimen_rows(solved, plan),
        unbound_rows(solved, notes),
        bioavailability_rows(solved, plan.reference_treatment, covariates.in_population, notes),
    ):
        parts, trace = parts + more, trace | its_trace
    rows = ParameterRows.joined(parts + unbound_renal_rows(parts, solved, trace))
    rows = without_spot_samples(rows, trace.binding)
    # The sort is stable, so a parameter's intervals stay in their order.
    rows = rows.take(np.argsort(rows.profile * len(listed_parameters()) + rows.parameter, kind="stable"))
    rows = _without_unclear_doses(replace(rows, in_pp=goes_into_pp(rows, data)), data)
    rows, conversion = with_units(rows, data, notes)
    rows = with_flags_in_words(_without_unwritable(rows), data, curves.problem, notes)
    analysed = analysis_set(data, solution, rows, covariates, domain_of(study, "ae"), plan, notes)
    data = _with_judgements_of_summaries(data, analysed, plan, notes)
    return Estimates(data, curves, solution, rows, trace, conversion, covariates, analysed), notes.messages


def _with_judgements_of_summaries(data: NcaData, analysed: AnalysisSet, plan: Plan, notes: Notes) -> NcaData:
    if not plan.override:
        return data
    whole = with_overrides_in_force(data.whole, plan, *analysed.overrides)
    notes.messages.extend(overrides_without_effect(whole, plan))
    is_profile = np.arange(len(whole)) < len(data)
    return replace(
        data, profiles=whole.profiles.take(is_profile), other_visits=whole.profiles.take(~is_profile)
    )


def _refuse_oversized(data: NcaData) -> None:
    counts = np.bincount(data.samples.profile, minlength=len(data))
    limits = np.where(data.profiles.sparse, MOST_SAMPLES_IN_POOL, MOST_SAMPLES)
    if (counts > limits).any():
        profile = int(np.argmax(counts > limits))
        raise InputError(
            "too-many-samples",
            data.source.place(data.samples.record[data.samples.profile == profile]),
            f"One profile has {counts[profile]:,} samples, and the limit is {limits[profile]:,}.",
            "Check that USUBJID tells the subjects apart; for a pool, split the group or set sparse = false.",
        )


def _without_unclear_doses(rows: ParameterRows, data: NcaData) -> ParameterRows:
    unclear = (data.profiles.role == Role.UNCLEAR) & ~has_stated_dose(data)
    if not unclear.any():
        return rows
    needs_dose = np.array([parameter.needs_own_dose for parameter in listed_parameters()])[rows.parameter]
    where = unclear[rows.profile] & needs_dose & (rows.reason == "")
    return rows.unless(where, "It is not known how much of the dose was this analyte")


def _without_unwritable(rows: ParameterRows) -> ParameterRows:
    """A trough extrapolated over hundreds of half-lives is such a number."""
    where = rows.in_pp & beyond_transport_range(rows.value)
    return rows.unless(where, "The value is too small or too large for a transport file")


def _check_substitutes(data: NcaData, curves: Curves, solution: Solution, notes: Notes) -> None:
    notes, problem, corrections = data.profile_notes(notes), curves.problem, solution.corrections
    halved = np.array([rules.blq.needs_lloq for rules in problem.rules])[problem.rules_of]
    samples = data.samples
    notes.warn(
        "lloq-missing",
        halved & data.any_sample(samples.blq & samples.has_result & np.isnan(samples.lloq)),
        "The BLQ rule puts half the LLOQ for some samples, but they have no LLOQ. Left those out.",
        "Fill in PCLLOQ, or choose another BLQ rule.",
    )
    swapped = np.isin(corrections.step, (Step.CTAU_FROM_START, Step.START_FROM_CTAU, Step.START_FROM_CMIN))
    notes.assume(
        "trough-imputed",
        occurring(corrections.profile[swapped], len(data)),
        "One end of the dosing interval has no sample. For the area, it took the other trough.",
        "See corrections.csv. To prevent it, set steady_state = false in the plan.",
    )


def _check_molecular_weights(data: NcaData, plan: Plan, notes: Notes) -> None:
    if plan.molecular_weight is None:
        return
    borrowed = data.is_metabolite & np.isnan(data.molecular_weights)
    data.profile_notes(notes).warn(
        "molecular-weight-shared",
        borrowed,
        f"The metabolite {examples(data.analyte_names[borrowed])} has no molecular_weight of its own. "
        "The one at the top of the plan is the drug's, so its values are not converted to moles.",
        "Give it one under [analyte.NAME].",
    )
