"""Lays what the plan states of the dosing over what was inferred."""

import numpy as np

from sdtm_nca.nca import Bools, Route
from sdtm_nca.plan import Facts, Plan
from sdtm_nca.study.finishing.selection import select
from sdtm_nca.study.profiles import ProfileRows, Profiles
from sdtm_nca.study.rows import count_in_group, per_distinct
from sdtm_nca.terms import Regimen, read_unit


def apply_facts(study: Profiles, plan: Plan) -> Profiles:
    profiles, samples = study.profiles, study.samples
    # A setting for the whole study cannot mean that the very first of several doses was at steady state.
    has_later = (profiles.regimen == Regimen.FIRST) | (
        count_in_group(profiles.dose_number > 1, profiles.series) > 0
    )
    very_first = (
        (profiles.dose_number == 1) & has_later & ~study.any_sample(samples.predose & (samples.conc > 0))
    )
    has_unit = study.setting(lambda settings: bool(settings.units.dose), bool)
    for number, analyte in enumerate(study.analytes):
        ours = profiles.analyte == number
        profiles = _stated(profiles, ours, analyte.settings, ours & ~very_first, has_unit)
    for override in plan.override:
        selected = select(study, override)[0]
        profiles = _stated(profiles, selected, override, selected, has_unit)

    # Planned times that count from the end of an infusion move with its length.
    length = np.where(profiles.route == Route.INFUSION, profiles.duration, 0)
    shift = (length - np.nan_to_num(study.profiles.duration))[samples.profile]
    samples = samples.changed(
        samples.from_infusion_end, nominal=samples.nominal + shift, nominal_end=samples.nominal_end + shift
    )
    return study.with_rows(profiles, samples)


def _stated(
    profiles: ProfileRows, where: Bools, facts: Facts, may_be_steady: Bools, has_unit: Bools
) -> ProfileRows:
    if facts.time is not None:
        profiles = profiles.changed(where & ~profiles.sparse, uses_nominal=facts.time == "nominal")
    if facts.route is not None:
        profiles = profiles.changed(
            where, route=Route[facts.route.upper()], assumed_bolus=False, unknown_route=False
        )
    if facts.duration is not None:
        vascular = where & ((profiles.route == Route.INFUSION) | profiles.assumed_bolus)
        profiles = profiles.changed(
            vascular, route=Route.INFUSION, assumed_bolus=False, duration=facts.duration
        )
    if facts.dose_amount is not None:
        profiles = profiles.changed(where, dose=facts.dose_amount, treatment_unclear=False)
        # The stated amount is of the drug, so it takes the plan's unit where EX counts something else.
        counted = per_distinct(profiles.dose_unit, _counts_no_drug, bool)
        profiles = profiles.changed(where & counted & has_unit, dose_unit="")
    if facts.tau is not None:
        profiles = profiles.changed(where, tau=facts.tau, regimen=np.maximum(profiles.regimen, Regimen.FIRST))
    if facts.steady_state:
        unknown_past = may_be_steady & (profiles.regimen <= Regimen.FIRST)
        profiles = profiles.changed(unknown_past, dosed_for=np.nan).changed(
            may_be_steady, regimen=Regimen.STEADY, regimen_stated=True
        )
    elif facts.steady_state is not None:
        profiles = profiles.changed(where, regimen=np.minimum(profiles.regimen, Regimen.REPEATED))
    return profiles


def _counts_no_drug(unit: str) -> bool:
    """As tablets, puffs and millilitres do."""
    amount = read_unit(unit).amount
    return amount is None or amount.kind == "volume"
