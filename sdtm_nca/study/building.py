"""The five stages from a study to its profiles, in their order."""

from dataclasses import replace

from sdtm_nca.messages import Message
from sdtm_nca.plan import Plan
from sdtm_nca.study.dose_times import check_links, with_dose_times, with_sampling
from sdtm_nca.study.doses import stated, treatments
from sdtm_nca.study.doses.drugs import sort_into_drugs
from sdtm_nca.study.doses.expansion import combine, expand
from sdtm_nca.study.doses.regimens import with_regimens
from sdtm_nca.study.doses.table import Doses
from sdtm_nca.study.linking import link, with_habits
from sdtm_nca.study.notes import Notes
from sdtm_nca.study.parsing.adnca import parse_adnca
from sdtm_nca.study.parsing.records import Records
from sdtm_nca.study.parsing.sdtm import parse_sdtm
from sdtm_nca.study.profiles.checks import check_dosing, check_split_profiles
from sdtm_nca.study.profiles.collections import complete_collections
from sdtm_nca.study.profiles.duplicates import settle_duplicates, without_unusable_profiles
from sdtm_nca.study.profiles.facts import with_own_facts, with_roles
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
    sampling = _linked(_with_doses(records, study, plan, notes), study)
    planned = treatments.Planned.of(study, records.subjects)
    sampling = replace(sampling, doses=_with_regimens(sampling, study, planned))
    data = pool_sparse_profiles(visits_of(sampling), domain_of(study, "pooldef"), plan, notes)
    data = with_own_facts(data, plan)
    data = replace(data, doses=_with_treatments(data.doses, records, study, planned, notes))
    return _completed(data, plan, notes), notes.messages


def _with_doses(records: Records, study: Study, plan: Plan, notes: Notes) -> Sampling:
    doses = expand(records, notes)
    draws = with_habits(records.draws, doses, len(records.subjects))
    sampling = repaired(Sampling(records, draws, doses, plan, notes.through(draws.record)), RECORD_REPAIRS)
    draws, doses = sort_into_drugs(sampling.records, sampling.draws, sampling.doses, sampling.notes)
    doses = doses if records.is_adnca else combine(doses, records.dose_source, notes)
    doses = stated.with_listed_doses(
        stated.numbered_doses(doses), domain_of(study, "doses"), records.subjects
    )
    return replace(sampling, draws=draws, doses=doses)


def _linked(sampling: Sampling, study: Study) -> Sampling:
    sampling = replace(sampling, draws=link(sampling.draws, sampling.doses, sampling.records))
    sampling = with_dose_times(repaired(sampling, [RUN_ON]))
    sampling = replace(sampling, doses=stated.with_listed_starts(sampling.doses, domain_of(study, "doses")))
    sampling = repaired(sampling, LINK_REPAIRS)
    check_links(sampling)
    return with_sampling(sampling)


def _with_regimens(sampling: Sampling, study: Study, planned: treatments.Planned) -> Doses:
    records, plan = sampling.records, sampling.plan
    doses = treatments.with_elements(sampling.doses, study, records.subjects, sampling.notes)
    doses = with_regimens(doses, planned.periods, records.dose_source.name)
    has_unit = any(analyte.settings.units.dose for analyte in records.analytes)
    doses = stated.with_facts(doses, doses.active, plan, has_unit, stated.may_be_later(doses))
    return stated.with_listed_dosing(doses, domain_of(study, "doses"))


def _with_treatments(
    doses: Doses, records: Records, study: Study, planned: treatments.Planned, notes: Notes
) -> Doses:
    table, subjects, notes = (
        domain_of(study, "doses"),
        records.subjects,
        notes.on(records.dose_source, doses.record),
    )
    doses = stated.with_listed(treatments.with_periods(doses), table, "period")
    doses = stated.with_listed(
        treatments.with_treatments(doses, subjects, planned, notes), table, "treatment"
    )
    return stated.with_listed(treatments.with_sequences(doses, subjects, planned), table, "sequence")


def _completed(data: NcaData, plan: Plan, notes: Notes) -> NcaData:
    check_split_profiles(data, notes)
    data = settle_troughs(complete_collections(data, notes), notes)
    require_profiles(data)
    data = choose_times(apply_overrides(data, plan, notes), notes)
    data = settle_duplicates(unify_units(data, notes), plan, notes)
    data = without_unusable_profiles(without_next_dose_samples(data, notes), plan, notes)
    data = with_roles(in_order(data), notes)
    check_dosing(data, notes)
    return data
