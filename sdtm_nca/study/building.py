"""The five stages from a study to its profiles, in their order."""

from dataclasses import replace

from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import SHEET_ROW, Domain
from sdtm_nca.study.dose_times import check_links, with_dose_times, with_sampling
from sdtm_nca.study.doses.drugs import sort_into_drugs
from sdtm_nca.study.doses.edits import Edits, numbered_doses, read_edits, with_edited_doses, with_keys
from sdtm_nca.study.doses.expansion import combine, expand
from sdtm_nca.study.doses.periods import Planned, with_elements, with_periods
from sdtm_nca.study.doses.regimens import with_regimens
from sdtm_nca.study.doses.stated import (
    may_be_later,
    with_planned_administration,
    with_planned_regimen,
    with_regimen,
)
from sdtm_nca.study.doses.table import TABLE, Doses
from sdtm_nca.study.doses.treatments import with_sequences, with_treatments
from sdtm_nca.study.lab.cohorts import with_cohorts
from sdtm_nca.study.linking import link, with_habits
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.adnca import parse_adnca
from sdtm_nca.study.parsing.records import Records
from sdtm_nca.study.parsing.sdtm import parse_sdtm
from sdtm_nca.study.profiles.baselines import with_baseline_days, with_baselines
from sdtm_nca.study.profiles.checks import check_dosing, check_split_profiles
from sdtm_nca.study.profiles.collections import complete_collections
from sdtm_nca.study.profiles.duplicates import settle_duplicates, without_unusable_profiles
from sdtm_nca.study.profiles.facts import with_fractions_unbound, with_own_facts, with_roles
from sdtm_nca.study.profiles.overrides import apply_overrides
from sdtm_nca.study.profiles.pools import pool_sparse_profiles
from sdtm_nca.study.profiles.tables import NcaData
from sdtm_nca.study.profiles.times import choose_times, without_next_dose_samples
from sdtm_nca.study.profiles.troughs import settle_troughs
from sdtm_nca.study.profiles.units import unify_units
from sdtm_nca.study.profiles.visits import in_order, require_profiles, visits_of
from sdtm_nca.study.repairs import LINK_REPAIRS, RECORD_REPAIRS, RUN_ON, Sampling, repaired
from sdtm_nca.study.sources.reading import Study, domain_of, reading_messages


def build_profiles(study: Study, plan: Plan) -> tuple[NcaData, list[Message]]:
    from_adnca = len(domain_of(study, "adnca")) > 0
    notes = Notes(domain_of(study, "adnca" if from_adnca else "pc"), messages=reading_messages(study))
    records = (parse_adnca if from_adnca else parse_sdtm)(study, plan, notes)
    edits, planned = read_edits(domain_of(study, "doses")), Planned.of(study, records.subjects)
    sampling = _linked(_with_doses(records, domain_of(study, "doses"), edits, plan, notes))
    sampling = replace(sampling, doses=_with_regimens(sampling, study, planned, edits))
    data = pool_sparse_profiles(visits_of(sampling), domain_of(study, "pooldef"), plan, notes)
    data = with_own_facts(data, plan)
    data = replace(data, doses=_with_treatments(data.doses, records, planned, edits, notes))
    return _completed(data, plan, notes), notes.messages


def _with_doses(records: Records, table: Domain, edits: Edits, plan: Plan, notes: Notes) -> Sampling:
    doses = expand(records, notes)
    draws = with_habits(records.draws, doses, len(records.subjects))
    sampling = repaired(Sampling(records, draws, doses, plan, notes.through(draws.record)), RECORD_REPAIRS)
    draws, doses = sort_into_drugs(sampling.records, sampling.draws, sampling.doses, sampling.notes)
    doses = doses if records.is_adnca else combine(doses, records.dose_source, notes)
    has_unit = any(analyte.settings.units.dose for analyte in records.analytes)
    doses = with_planned_administration(doses, doses.active, plan, has_unit)
    doses = with_edited_doses(
        with_keys(numbered_doses(doses), records.subjects), table, edits, records.subjects
    )
    return with_baseline_days(replace(sampling, draws=draws, doses=doses))


def _linked(sampling: Sampling) -> Sampling:
    sampling = replace(sampling, draws=link(sampling.draws, sampling.doses, sampling.records))
    sampling = repaired(with_dose_times(repaired(sampling, [RUN_ON])), LINK_REPAIRS)
    check_links(sampling)
    return with_sampling(sampling)


def _with_regimens(sampling: Sampling, study: Study, planned: Planned, edits: Edits) -> Doses:
    records, edits = sampling.records, edits.of_doses(sampling.doses)
    doses = with_elements(sampling.doses, study, records.subjects, sampling.notes)
    doses = with_regimens(doses, planned.periods, records.dose_source.name)
    doses = with_planned_regimen(doses, doses.active, sampling.plan, may_be_later(doses))
    return with_regimen(doses, TABLE, edits.regimen, edits.tau)


def _with_treatments(doses: Doses, records: Records, planned: Planned, edits: Edits, notes: Notes) -> Doses:
    subjects, edits, notes = (
        records.subjects,
        edits.of_doses(doses),
        notes.on(records.dose_source, doses.record),
    )
    doses = with_periods(doses, subjects, planned, edits.period, notes)
    doses = with_treatments(doses, subjects, planned, notes)
    doses = with_cohorts(doses, records.source) if records.source.has(SHEET_ROW) else doses
    doses = doses.changed(edits.treatment != "", treatment=edits.treatment, treatment_from=TABLE)
    doses = with_sequences(doses, subjects, planned)
    return doses.changed(edits.sequence != "", sequence=edits.sequence, sequence_from=TABLE)


def _completed(data: NcaData, plan: Plan, notes: Notes) -> NcaData:
    check_split_profiles(data, notes)
    data = settle_troughs(complete_collections(data, notes), notes)
    require_profiles(data)
    data = choose_times(apply_overrides(data, plan, notes), notes)
    data = settle_duplicates(unify_units(data, notes), plan, notes)
    data = without_unusable_profiles(without_next_dose_samples(data, notes), plan, notes)
    data = with_roles(in_order(with_baselines(data, notes)), notes)
    check_dosing(data, notes)
    return with_fractions_unbound(data, plan)
