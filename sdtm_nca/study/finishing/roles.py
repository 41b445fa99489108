"""Tells the analyte that was given from its metabolites."""

from dataclasses import replace

import numpy as np

from sdtm_nca.study.matching.treatments import name_likeness
from sdtm_nca.study.measurements.analytes import Analyte
from sdtm_nca.study.measurements.names import Likeness, derives_from, says_metabolite
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles import Profiles, Role
from sdtm_nca.study.rows import NONE, group_numbers, representatives


def assign_roles(study: Profiles, notes: Notes) -> Profiles:
    profiles, analytes = study.profiles, study.analytes
    drug = group_numbers(study.subjects.study[profiles.subject], profiles.treatment)
    pair = group_numbers(drug, profiles.analyte)
    first = representatives(pair)
    flagged = set(profiles.analyte[profiles.role == Role.METABOLITE])
    specimens = [set(profiles.specimen[profiles.analyte == number]) for number in range(len(analytes))]
    found = [
        _role(
            profiles.analyte[row],
            list(profiles.analyte[first[drug[first] == drug[row]]]),
            profiles.treatment[row],
            analytes,
            flagged,
            specimens,
        )
        for row in first
    ]
    role, parent = np.array(found, dtype=np.intp)[pair].T
    study = study.with_rows(replace(profiles, role=role.astype(np.int8), parent=parent))

    notes, names = (
        study.profile_notes(notes),
        study.analyte_names,
    )
    guessed = (
        (role == Role.METABOLITE)
        & ~study.setting(lambda s: bool(s.parent), bool)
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
    return study


def _role(
    number: int,
    measured: list[int],
    treatment: str,
    analytes: list[Analyte],
    flagged: set[int],
    specimens: list[set[str]],
) -> tuple[Role, int]:
    """The role and parent of one of the analytes that are measured after a treatment."""
    settings = analytes[number].settings
    if settings.parent:
        return Role.METABOLITE, next(n for n, each in enumerate(analytes) if each.goes_by(settings.parent))
    if settings.treatment:
        return Role.GIVEN, NONE
    alike = {n: name_likeness(analytes[n], [treatment])[0] for n in measured}
    possible = [
        n
        for n in measured
        if not (n in flagged or analytes[n].settings.parent or alike[n] is Likeness.DERIVED)
        and (alike[n] is Likeness.SAME or not says_metabolite(analytes[n].name))
        and (alike[n] or not any(derives_from(analytes[n].name, analytes[other].name) for other in measured))
    ]
    stated = [n for n in measured if analytes[n].settings.treatment and not analytes[n].settings.parent]
    best = max((alike[n] for n in possible), default=Likeness.NONE)
    given = [n for n in possible if alike[n] is best and (best or not stated)]
    if number in given:
        # The drug under another name in another specimen takes no share of the dose.
        sharing = [n for n in given if best is not Likeness.SAME or specimens[n] & specimens[number]]
        return Role.GIVEN if len(sharing) == 1 or analytes[number].has_stated_dose else Role.UNCLEAR, NONE
    parents = list(dict.fromkeys(stated + given))
    parents = [n for n in parents if derives_from(analytes[number].name, analytes[n].name)] or parents
    return Role.METABOLITE, parents[0] if len(parents) == 1 else NONE
