"""What ADNCA and ADPP say of a profile's subject, and of its visit, period and treatment."""

import re

import numpy as np

from sdtm_nca.cdisc.dataset import Cells
from sdtm_nca.cdisc.pp import spread_owners
from sdtm_nca.formats import LONGEST_LABEL, SAS_NAME
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Array,
    Texts,
    by_group,
    first_rows,
    first_text,
    group_numbers,
    known,
    only,
    per_distinct,
    spread,
    spread_all,
    taken,
    texts,
)
from sdtm_nca.study import Covariates, NcaData, Study, SubjectVariables
from sdtm_nca.terms import Kind, Variable, variables_in_any_guide

_LAST_PERIOD = 99  # TRTxxP has room for two digits
_ALWAYS_THERE = ("STUDYID", "USUBJID", "SUBJID", "SITEID", "AGE", "AGEU", "RACE", "SEX", "ARM", "ACTARM")
_RESERVED = re.compile(r"TRT\d\d[AP]")


def subject_columns(study: Study, data: NcaData, subject: Ints, profile: Ints) -> dict[str, Cells]:
    """For records of these subjects and profiles. A sample of a pool's profile has a subject of its own."""
    described, is_pool = SubjectVariables(study, data), data.subjects.usubjid == ""
    personal = {
        name: np.where(is_pool, "", described.text(name)) for name in ("SUBJID", "SITEID", "AGEU", "RACE")
    }
    shared = {name: described.text(name) for name in ("SEX", "ARM", "ACTARM")}
    treatments = _treatments_by_period(described, shared["ARM"], shared["ACTARM"])
    of_subjects = personal | shared | treatments | {"AGE": only(~is_pool, described.number("AGE"))}
    period = data.period[profile]
    planned = texts(len(profile))
    for number in _periods(data):
        rows = np.flatnonzero(period == number)
        planned[rows] = treatments[f"TRT{number:02}P"][subject[rows]]
    return {
        **spread_owners(data, subject),
        **spread_all(of_subjects, subject),
        **spread_all(_of_profiles(data), profile),
        "TRTP": planned,
    }


def covariate_columns(
    covariates: Covariates, subject: Ints, dataset: str
) -> tuple[dict[str, Cells], list[Variable]]:
    """The variables that the plan names, unless the dataset has them anyway, and their definitions."""
    columns, variables = dict[str, Cells](), list[Variable]()
    for number, each in enumerate(covariates.named.values(), 1):
        if each.name in _ALWAYS_THERE:
            continue
        fits = SAS_NAME.fullmatch(each.name) and not _RESERVED.fullmatch(each.name)
        name = each.name if fits and each.name not in variables_in_any_guide(dataset) else f"COVAR{number:02}"
        is_population = each.name == covariates.population
        label = (
            "Pharmacokinetic Population Flag"
            if is_population
            else each.name.encode("ascii", "replace").decode()
        )
        is_copy = each.source in ("DM", "ADSL") and name == each.name
        origin, derivation = ("Predecessor", f"{each.source}.{name}") if is_copy else ("Assigned", "")
        variables.append(
            Variable(name, label[:LONGEST_LABEL], Kind.TEXT, origin=origin, derivation=derivation)
        )
        values = np.where(covariates.in_population, "Y", "N") if is_population else each.values
        columns[name] = spread(values.astype(object), subject)
    return columns, variables


def _periods(data: NcaData) -> list[int]:
    """Those in which something was sampled."""
    return [int(period) for period in np.unique(data.period) if 0 <= period <= _LAST_PERIOD]


def _has_periods(data: NcaData) -> bool:
    return bool(((data.period > 1) | (data.sequence != "")).any())


def _treatments_by_period(described: SubjectVariables, arm: Texts, actual_arm: Texts) -> dict[str, Array]:
    """TRTxxP, TRTxxA and TRTSEQP of each subject. In a crossover, ARM is a sequence and no treatment."""
    data = described.data
    group = group_numbers(data.subjects.study, arm)
    kept_to_arm = (arm != "") & ((actual_arm == "") | (actual_arm == arm))
    columns, arm_decides = {}, arm != ""
    for period in _periods(data):
        actual = first_text(described.text(f"TRT{period:02}A"), _first_treatment(data, period))
        telling = kept_to_arm & (actual != "")
        kinds = by_group(only(telling, group_numbers(actual)), group, len(arm), "nunique")[group]
        of_arm = np.where(kinds == 1, taken(actual, first_rows(group, len(arm), telling), "")[group], "")
        arm_decides &= kinds <= 1
        columns[f"TRT{period:02}A"] = actual
        columns[f"TRT{period:02}P"] = first_text(
            described.text(f"TRT{period:02}P"), of_arm if _has_periods(data) else arm
        )
    if _has_periods(data):
        columns["TRTSEQP"] = first_text(described.text("TRTSEQP"), np.where(arm_decides, arm, ""))
    return columns


def _first_treatment(data: NcaData, period: int) -> Texts:
    """That of each subject's or pool's first sampled dose in the period. A drug goes before a placebo."""
    samples, profiles, doses = data.samples, data.profiles, data.doses
    owner = np.concatenate([samples.subject, profiles.subject])
    dose = np.concatenate([samples.dose_row, profiles.dose_row])
    wanted = taken(doses.period, dose) == period
    owner, dose = owner[wanted], dose[wanted]
    first = first_rows(owner, len(data.subjects), by=group_numbers(~doses.active, doses.clock)[dose])
    return taken(doses.treatment, taken(dose, first, NONE), "")


def _of_profiles(data: NcaData) -> dict[str, Array]:
    """Periods and sequences are left out of a study that has one period."""

    def named(word: str, numbers: Floats) -> Texts:
        return per_distinct(numbers, lambda number: f"{word} {number:g}" if known(number) else "", object)

    profiles = data.profiles
    columns: dict[str, Array] = {
        "TRTA": data.treatment,
        "AVISIT": first_text(profiles.visit, named("Day", profiles.day), profiles.epoch),
    }
    if _has_periods(data):
        columns |= {
            "APERIOD": data.period,
            "APERIODC": named("Period", data.period),
            "TRTSEQA": data.sequence,
        }
    return columns
