"""The steps from a study to its profiles, in their order."""

from dataclasses import replace

import numpy as np

from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.study.adnca.from_adnca import profiles_from_adnca
from sdtm_nca.study.finishing.dosing_checks import check_dosing, without_next_dose_samples
from sdtm_nca.study.finishing.duplicates import settle_duplicates
from sdtm_nca.study.finishing.facts import apply_facts
from sdtm_nca.study.finishing.overrides import apply_overrides
from sdtm_nca.study.finishing.pools import pool_sparse_profiles
from sdtm_nca.study.finishing.roles import assign_roles
from sdtm_nca.study.finishing.sample_times import choose_times
from sdtm_nca.study.finishing.sample_units import unify_units
from sdtm_nca.study.finishing.split_profiles import check_split_profiles
from sdtm_nca.study.finishing.troughs import drop_visits_without_profile, share_troughs
from sdtm_nca.study.finishing.urine_collections import complete_collections
from sdtm_nca.study.matching.from_sdtm import profiles_from_sdtm
from sdtm_nca.study.matching.unassigned import require_profiles
from sdtm_nca.study.measurements.analytes import is_excreted
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.profiles import Profiles
from sdtm_nca.study.rows import first_number, first_rows, group_numbers, taken, texts
from sdtm_nca.study.sources.reading import Study, domain_of, reading_messages

_ABOVE_LIMIT = "A concentration is above the upper limit of quantitation"


def build_profiles(study: Study, plan: Plan) -> tuple[Profiles, list[Message]]:
    from_adnca = len(domain_of(study, "adnca")) > 0
    notes = Notes(domain_of(study, "adnca" if from_adnca else "pc"), messages=reading_messages(study))
    found = require_profiles((profiles_from_adnca if from_adnca else profiles_from_sdtm)(study, plan, notes))
    found = found.with_rows(replace(found.profiles, collected=is_excreted(found.profiles.specimen)))
    found = pool_sparse_profiles(found, domain_of(study, "pooldef"), plan, notes)
    found = apply_facts(found, plan)
    check_split_profiles(found, notes)
    found = complete_collections(found, notes)
    found = require_profiles(drop_visits_without_profile(share_troughs(found), notes))
    found = apply_overrides(found, plan, notes)
    found = choose_times(found, notes)
    found = unify_units(found, notes)
    found = settle_duplicates(found, plan, notes)
    found = without_next_dose_samples(found, notes)
    found = _without_unknown_peaks(found, plan, notes)
    found = assign_roles(_in_order(_without_usable_samples(found)), notes)
    check_dosing(found, notes)
    return found, notes.messages


def _without_unknown_peaks(study: Profiles, plan: Plan, notes: Notes) -> Profiles:
    above = study.samples.above & study.samples.has_result
    stand_in = (
        "give the limit in PCULOQ" if plan.above_uloq else 'set above_uloq = "missing" or "uloq" in the plan'
    )
    study.sample_notes(notes).warn(
        "above-uloq",
        above,
        "The result is above the upper limit of quantitation, so the profile's values are NOT DONE.",
        f"Supply the diluted result, or {stand_in}.",
    )
    return study.not_done(study.any_sample(above), _ABOVE_LIMIT)


def _without_usable_samples(study: Profiles) -> Profiles:
    samples = study.samples
    after_dose = ~samples.predose
    first = first_rows(
        samples.profile, len(study), after_dose, by=first_number(samples.nominal, samples.actual)
    )
    reason = texts(len(study), "Excluded: ") + taken(samples.excluded, first, "")
    return study.not_done(~study.any_sample(after_dose & (samples.excluded == "")), reason)


def _in_order(study: Profiles) -> Profiles:
    profiles, subjects = study.profiles, study.subjects.take(study.profiles.subject)
    keys = (subjects.study, subjects.pool, subjects.usubjid, profiles.analyte, profiles.specimen)
    study = study.keeping(
        np.argsort(group_numbers(*keys, profiles.since_first, profiles.dose_number), kind="stable"), ""
    )
    samples = study.samples
    time = first_number(samples.time, samples.nominal, samples.actual)
    order = np.lexsort(
        (samples.conc, samples.excluded != "", samples.subject, ~samples.predose, time, samples.profile)
    )
    return study.with_rows(samples=samples.take(order))
