"""Tells the analyte that was given from its metabolites."""

from dataclasses import replace

from sdtm_nca.study.doses.drugs import Role, roles_of
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.profiles.tables import Profiles
from sdtm_nca.study.rows import NONE, look_up, taken


def with_roles(study: Profiles, notes: Notes) -> Profiles:
    profiles, others, names = study.profiles, study.other_visits, study.analyte_names
    role, parent = roles_of(
        profiles.analyte,
        profiles.product,
        study.subjects.study[profiles.subject],
        profiles.specimen,
        study.is_metabolite,
        study.analytes,
    )
    like = look_up(others.analyte, profiles.analyte)
    others = replace(others, role=taken(role, like, Role.GIVEN), parent=taken(parent, like, NONE))
    study = replace(study, profiles=replace(profiles, role=role, parent=parent), other_visits=others)
    notes = study.profile_notes(notes)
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
