"""Lays over the profiles what the plan states of their dosing, and tells the given analyte from its
metabolites."""

from dataclasses import fields, replace

import numpy as np

from sdtm_nca.nca import Bools, Route
from sdtm_nca.plan import Facts, Plan, Settings
from sdtm_nca.rows import (
    NONE,
    by_group,
    first_rows,
    group_numbers,
    look_up,
    per_distinct,
    representatives,
    taken,
)
from sdtm_nca.study.doses.drugs import Role, roles_of
from sdtm_nca.study.doses.stated import may_be_later, with_planned_administration, with_planned_regimen
from sdtm_nca.study.doses.table import DoseFacts, Doses
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles.selection import goes_by, select
from sdtm_nca.study.profiles.tables import NcaData, Profiles
from sdtm_nca.terms import read_unit


def with_own_facts(data: NcaData, plan: Plan) -> NcaData:
    profiles, samples, dosed = data.profiles, data.samples, data.profiles.outside == ""
    profiles = replace(profiles, uses_nominal=data.setting(lambda settings: settings.time == "nominal", bool))
    has_unit = data.setting(lambda settings: bool(settings.units.dose), bool)
    later = taken(may_be_later(data.doses), profiles.dose_row, False)
    stated: list[tuple[Facts, Bools, Bools | bool]] = [
        *(
            (own, goes_by([data.analyte_codes, data.analyte_names], name), later)
            for name, own in plan.analyte.items()
        ),
        *((override, select(data, override)[0], True) for override in plan.override),
    ]
    for facts, where, may_be_steady in stated:
        profiles = with_planned_administration(profiles, where & dosed, facts, has_unit)
        if facts.dose_amount and isinstance(facts, Settings) and _is_activity(facts.units.dose or ""):
            # The plan's radioactive dose cannot be in the milligrams of EX.
            by_mass = ~per_distinct(profiles.dose_unit, _is_activity, bool)
            profiles = profiles.changed(where & dosed & by_mass, dose_unit=facts.units.dose)
        profiles = with_planned_regimen(profiles, where & dosed, facts, may_be_steady)
        profiles = profiles.changed(where & (facts.time is not None), uses_nominal=facts.time == "nominal")
    # Planned times that count from the end of an infusion move with its length.
    length = np.where(profiles.route == Route.INFUSION, profiles.duration, 0)[samples.profile]
    shift = length - samples.infusion_added
    samples = samples.changed(
        samples.from_infusion_end, nominal=samples.nominal + shift, nominal_end=samples.nominal_end + shift
    )
    return replace(
        data,
        profiles=profiles,
        samples=samples,
        doses=_written_back(data, profiles) if stated else data.doses,
    )


def _is_activity(unit: str) -> bool:
    amount = read_unit(unit).amount
    return amount is not None and amount.kind == "radioactivity"


def _written_back(data: NcaData, profiles: Profiles) -> Doses:
    """The dose table gets each fact that is stated alike for all the profiles of a dose."""
    samples, doses = data.samples.take((data.profiles.outside == "")[data.samples.profile]), data.doses
    pair = representatives(group_numbers(samples.profile, samples.dose_row))
    profile, dose = samples.profile[pair], samples.dose_row[pair]
    first = taken(profile, first_rows(dose, len(doses)), NONE)
    for field in fields(DoseFacts):
        values = getattr(profiles, field.name)
        old, new = group_numbers(np.append(getattr(data.profiles, field.name), values)).reshape(2, -1)[
            :, profile
        ]
        alike = (by_group(new, dose, len(doses), "nunique") == 1) & (
            by_group(old != new, dose, len(doses), "max") == 1
        )
        doses = doses.changed(alike, **{field.name: values[first]})
    return doses


def with_fractions_unbound(data: NcaData, plan: Plan) -> NcaData:
    """One that is stated for no analyte in particular is the drug's, and no metabolite's."""
    is_drug = data.profiles.role == Role.GIVEN
    own = np.array([analyte.own_fraction_unbound for analyte in data.analytes])[data.profiles.analyte]
    fraction = np.where(is_drug, data.setting(lambda settings: settings.fraction_unbound), own)
    for override in plan.override:
        if override.fraction_unbound:
            chosen = select(data, override)[0] & (is_drug | bool(override.analyte))
            fraction = np.where(chosen, override.fraction_unbound, fraction)
    return data.with_rows(replace(data.profiles, fraction_unbound=fraction))


def with_roles(data: NcaData, notes: Notes) -> NcaData:
    profiles, others, names = data.profiles, data.other_visits, data.analyte_names
    role, parent = roles_of(
        profiles.analyte,
        profiles.product,
        data.subjects.study[profiles.subject],
        profiles.specimen,
        data.is_metabolite,
        data.analytes,
    )
    like = look_up(others.analyte, profiles.analyte)
    others = replace(others, role=taken(role, like, Role.GIVEN), parent=taken(parent, like, NONE))
    data = replace(data, profiles=replace(profiles, role=role, parent=parent), other_visits=others)
    notes = data.profile_notes(notes)
    guessed = (
        (role == Role.METABOLITE)
        & ~data.setting(lambda s: bool(s.parent), bool)
        & (profiles.role != Role.METABOLITE)
    )
    notes.assume(
        "metabolite",
        guessed,
        f"By their names, took {examples(names[guessed])} as derived from the drug and not given. "
        "They get no clearance or volume.",
        "Under [analyte.NAME] in the plan, name its treatment if it was given, or else its parent.",
    )
    notes.warn(
        "analyte-unclear",
        role == Role.UNCLEAR,
        f"The names do not say how much of the dose was {examples(names[role == Role.UNCLEAR])}, if any. "
        "Clearance and volume are NOT DONE.",
        "Under [analyte.NAME] in the plan, name the treatment of the one that was given and the parent of a "
        "metabolite; for a combination, give each dose_amount.",
    )
    return data
