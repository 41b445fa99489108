"""The steps from profiles to the table of parameters, in their order."""

from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.estimates.bioavailability import bioavailability_rows
from sdtm_nca.estimates.curves import Curves, curves_of
from sdtm_nca.estimates.excretion import excretion_rows
from sdtm_nca.estimates.flags import with_flags_in_words, with_flags_of_records
from sdtm_nca.estimates.ratios import accumulation_rows, metabolite_rows
from sdtm_nca.estimates.relevance import goes_into_pp, has_stated_dose
from sdtm_nca.estimates.single_curves import Analysed, curve_rows, partial_area_rows
from sdtm_nca.estimates.standard_errors import standard_error_rows
from sdtm_nca.estimates.steady_state import settle_steady_state
from sdtm_nca.estimates.table import ParameterRows, listed_parameters
from sdtm_nca.estimates.trace import Trace
from sdtm_nca.estimates.units import with_units
from sdtm_nca.formats import beyond_transport_range
from sdtm_nca.messages import InputError, Message
from sdtm_nca.nca import Analysis, Step, analyse
from sdtm_nca.plan import Plan
from sdtm_nca.study import BY_SAMPLES, Notes, Profiles, Role, examples
from sdtm_nca.study.rows import occurring
from sdtm_nca.terms import Regimen

MOST_SAMPLES = 1_000_000  # in one profile
MOST_SAMPLES_IN_POOL = 5_000  # its standard errors take pairs of them


@dataclass(frozen=True)
class Estimates:
    study: Profiles
    curves: Curves
    analysis: Analysis
    rows: ParameterRows  # by profile, then in the order of mappings/parameters.csv
    trace: Trace


def estimate(study: Profiles, plan: Plan) -> tuple[Estimates, list[Message]]:
    _refuse_oversized(study)
    notes, curves = Notes(study.source), curves_of(study)
    analysis = analyse(curves.problem)
    if (unshown := settle_steady_state(study, analysis, notes)).any():
        study = study.with_rows(
            study.profiles.changed(
                unshown, regimen=Regimen.REPEATED, regimen_from=BY_SAMPLES[Regimen.REPEATED]
            )
        )
        curves = curves_of(study)
        analysis = analyse(curves.problem)
    analysis = with_flags_of_records(analysis, study)
    _check_substitutes(study, curves, analysis, notes)
    _check_molecular_weights(study, plan, notes)
    analysed = Analysed(study, curves, analysis, Trace())
    rows = ParameterRows.joined(
        [
            *curve_rows(analysed),
            *partial_area_rows(analysed),
            *standard_error_rows(analysed),
            *excretion_rows(analysed, notes),
            *accumulation_rows(analysed),
            *metabolite_rows(analysed, notes),
            *bioavailability_rows(analysed, plan.reference_treatment, notes),
        ]
    )
    # The sort is stable, so a parameter's intervals stay in their order.
    rows = rows.take(np.argsort(rows.profile * len(listed_parameters()) + rows.parameter, kind="stable"))
    rows = _without_unclear_doses(replace(rows, in_pp=goes_into_pp(rows, study)), study)
    rows = _without_unwritable(with_units(rows, study, notes, analysed.trace))
    rows = with_flags_in_words(rows, study, curves.problem, notes)
    return Estimates(study, curves, analysis, rows, analysed.trace), notes.messages


def _refuse_oversized(study: Profiles) -> None:
    counts = np.bincount(study.samples.profile, minlength=len(study))
    limits = np.where(study.profiles.sparse, MOST_SAMPLES_IN_POOL, MOST_SAMPLES)
    if (counts > limits).any():
        profile = int(np.argmax(counts > limits))
        raise InputError(
            "too-many-samples",
            study.source.place(study.samples.record[study.samples.profile == profile]),
            f"One profile has {counts[profile]:,} samples, and the limit is {limits[profile]:,}.",
            "Check that USUBJID tells the subjects apart; for a pool, split the group or set sparse = false.",
        )


def _without_unclear_doses(rows: ParameterRows, study: Profiles) -> ParameterRows:
    unclear = (study.profiles.role == Role.UNCLEAR) & ~has_stated_dose(study)
    if not unclear.any():
        return rows
    needs_dose = np.array([parameter.needs_own_dose for parameter in listed_parameters()])[rows.parameter]
    where = unclear[rows.profile] & needs_dose & (rows.reason == "")
    return rows.unless(where, "It is not known how much of the dose was this analyte")


def _without_unwritable(rows: ParameterRows) -> ParameterRows:
    """A trough extrapolated over hundreds of half-lives is such a number."""
    where = rows.in_pp & beyond_transport_range(rows.value)
    return rows.unless(where, "The value is too small or too large for a transport file")


def _check_substitutes(study: Profiles, curves: Curves, analysis: Analysis, notes: Notes) -> None:
    notes, problem, corrections = study.profile_notes(notes), curves.problem, analysis.corrections
    halved = np.array([rules.blq.needs_lloq for rules in problem.rules])[problem.rules_of]
    samples = study.samples
    notes.warn(
        "lloq-missing",
        halved & study.any_sample(samples.blq & samples.has_result & np.isnan(samples.lloq)),
        "The BLQ rule puts half the LLOQ for some samples, but they have no LLOQ. Left those out.",
        "Fill in PCLLOQ, or choose another BLQ rule.",
    )
    swapped = np.isin(corrections.step, (Step.CTAU_FROM_START, Step.START_FROM_CTAU, Step.START_FROM_CMIN))
    notes.assume(
        "trough-imputed",
        occurring(corrections.profile[swapped], len(study)),
        "One end of the dosing interval has no sample. For the area, it took the other trough.",
        "See corrections.csv. To prevent it, set steady_state = false in the plan.",
    )


def _check_molecular_weights(study: Profiles, plan: Plan, notes: Notes) -> None:
    if plan.molecular_weight is None:
        return
    borrowed = study.is_metabolite & np.isnan(study.molecular_weights)
    study.profile_notes(notes).warn(
        "molecular-weight-shared",
        borrowed,
        f"The metabolite {examples(study.analyte_names[borrowed])} has no molecular_weight of its own. "
        "The one at the top of the plan is the drug's, so its values are not converted to moles.",
        "Give it one under [analyte.NAME].",
    )
