"""Lays what the plan states for one analyte, or in an override, over the dosing of the profiles."""

from dataclasses import fields, replace

import numpy as np

from sdtm_nca.nca import Bools, Route
from sdtm_nca.plan import Facts, Plan
from sdtm_nca.study.doses.stated import may_be_later, with_facts
from sdtm_nca.study.doses.table import DoseFacts, Doses
from sdtm_nca.study.profiles.selection import goes_by, select
from sdtm_nca.study.profiles.tables import ProfileRows, Profiles
from sdtm_nca.study.rows import NONE, by_group, first_rows, group_numbers, representatives, taken


def with_own_facts(study: Profiles, plan: Plan) -> Profiles:
    profiles, samples, dosed = study.profiles, study.samples, study.profiles.outside == ""
    profiles = replace(
        profiles, uses_nominal=study.setting(lambda settings: settings.time == "nominal", bool)
    )
    has_unit = study.setting(lambda settings: bool(settings.units.dose), bool)
    later = taken(may_be_later(study.doses), profiles.dose_row, False)
    stated: list[tuple[Facts, Bools, Bools | bool]] = [
        *(
            (own, goes_by([study.analyte_codes, study.analyte_names], name), later)
            for name, own in plan.analyte.items()
        ),
        *((override, select(study, override)[0], True) for override in plan.override),
    ]
    for facts, where, may_be_steady in stated:
        profiles = with_facts(profiles, where & dosed, facts, has_unit, may_be_steady)
        profiles = profiles.changed(where & (facts.time is not None), uses_nominal=facts.time == "nominal")
    # Planned times that count from the end of an infusion move with its length.
    length = np.where(profiles.route == Route.INFUSION, profiles.duration, 0)[samples.profile]
    shift = length - samples.infusion_added
    samples = samples.changed(
        samples.from_infusion_end, nominal=samples.nominal + shift, nominal_end=samples.nominal_end + shift
    )
    return replace(
        study,
        profiles=profiles,
        samples=samples,
        doses=_written_back(study, profiles) if stated else study.doses,
    )


def _written_back(study: Profiles, profiles: ProfileRows) -> Doses:
    """The dose table gets each fact that is stated alike for all the profiles of a dose."""
    samples, doses = study.samples.take((study.profiles.outside == "")[study.samples.profile]), study.doses
    pair = representatives(group_numbers(samples.profile, samples.dose_row))
    profile, dose = samples.profile[pair], samples.dose_row[pair]
    first = taken(profile, first_rows(dose, len(doses)), NONE)
    for field in fields(DoseFacts):
        values = getattr(profiles, field.name)
        old, new = group_numbers(np.append(getattr(study.profiles, field.name), values)).reshape(2, -1)[
            :, profile
        ]
        alike = (by_group(new, dose, len(doses), "nunique") == 1) & (
            by_group(old != new, dose, len(doses), "max") == 1
        )
        doses = doses.changed(alike, **{field.name: values[first]})
    return doses
