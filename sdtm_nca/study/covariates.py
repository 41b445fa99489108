"""What is known of each subject from DM, ADSL and a covariate file: the groups, and the population."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan, nearest
from sdtm_nca.rows import (
    NONE,
    Texts,
    by_group,
    commonest,
    first_number,
    first_rows,
    first_text,
    frame_of,
    group_numbers,
    look_up,
    occurring,
    pairs,
    per_distinct,
    per_group,
    shared_numbers,
    taken,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.subjects import Subjects
from sdtm_nca.study.profiles.pools import pool_members
from sdtm_nca.study.profiles.tables import NcaData
from sdtm_nca.study.sources.reading import Study, domain_of

DEFAULT_POPULATION = "PKFL"
_SOURCES = ("covariates", "adsl", "dm", "adnca")
_SEXES = {"M": "M", "MALE": "M", "F": "F", "FEMALE": "F"}
_YES, _NO = ("Y", "YES", "1", "TRUE"), ("N", "NO", "0", "FALSE", "")


@dataclass(frozen=True)
class SubjectVariables:
    """Reads a variable of each subject from the covariate file, or else ADSL, DM or the ADNCA that was
    read."""

    study: Study
    data: NcaData

    def _records_of(self, subjects: Subjects) -> list[tuple[Domain, Ints]]:
        domains = [domain_of(self.study, name) for name in _SOURCES]
        return [(domain, _first_records(subjects, domain)) for domain in domains]

    @cached_property
    def _own(self) -> list[tuple[Domain, Ints]]:
        return self._records_of(self.data.subjects)

    @cached_property
    def _members(self) -> tuple[Ints, list[tuple[Domain, Ints]]]:
        pool, name = pool_members(self.data, domain_of(self.study, "pooldef"))
        members = replace(self.data.subjects.take(pool), usubjid=name, member=name)
        return pool, self._records_of(members) if len(pool) else []

    def sources_of(self, variable: str) -> list[Domain]:
        return [domain for domain, _ in self._own if domain.has(variable)]

    @property
    def names(self) -> list[str]:
        return sorted({str(name) for domain, _ in self._own for name in domain.frame.columns})

    def text(self, variable: str) -> Texts:
        """A pool has what its members share."""

        def read(records: list[tuple[Domain, Ints]]) -> Texts:
            return first_text(*(taken(_texts(domain, variable), record, "") for domain, record in records))

        own, (pool, of_members) = read(self._own), self._members
        if not of_members:
            return own
        return np.where(by_group(group_numbers(read(of_members)), pool, len(own), "nunique") > 1, "", own)

    def number(self, variable: str) -> Floats:
        return first_number(*(taken(domain.number(variable), record) for domain, record in self._own))


def _texts(domain: Domain, variable: str) -> Texts:
    values = domain.text(variable)
    if values.dtype.kind != "f":
        return values
    return per_distinct(values, lambda number: "" if np.isnan(number) else f"{number:.15g}", object)


def _first_records(subjects: Subjects, domain: Domain) -> Ints:
    """A covariate file may name its subjects by SUBJID."""
    if domain.has("USUBJID") or not domain.has("SUBJID"):
        return subjects.first_record_in(domain)
    subject, record = pairs(*shared_numbers([subjects.subjid], [domain.text("SUBJID")]))
    return taken(record, first_rows(subject, len(subjects), subjects.subjid[subject] != ""), NONE)


@dataclass(frozen=True)
class Covariate:
    """One variable, with an entry for each subject."""

    name: str
    source: str  # DM, ADSL, ADNCA or COVARIATES
    values: Texts
    order: Ints  # in a report: by the variable's numeric twin, as RENGRPN, or else by its text


@dataclass(frozen=True)
class Covariates:
    in_population: Bools  # of each subject
    sex: Texts
    population: str = ""  # the variable that says so; empty if everybody is in it
    named: Mapping[str, Covariate] = field(default_factory=dict)
    group_by: tuple[str, ...] = ()


def read_covariates(study: Study, data: NcaData, plan: Plan, notes: Notes) -> Covariates:
    variables, notes = SubjectVariables(study, data), data.profile_notes(notes)
    _refuse_repeated_subjects(domain_of(study, "covariates"), plan.subject_variables)
    is_default = plan.population is None and variables.sources_of(DEFAULT_POPULATION)
    population = DEFAULT_POPULATION if is_default else str(plan.population or "").upper()
    names = dict.fromkeys(filter(None, [*plan.subject_variables, population]))
    named = {name: _covariate(variables, name) for name in names}
    for covariate in (each for each in named.values() if each.name != population):
        notes.warn(
            "covariate-missing",
            (covariate.values == "")[data.profiles.subject],
            f"These subjects have no {covariate.name}. They form a group of their own in the summaries, "
            "and are in no comparison that needs it.",
            "Fill it in, or give it in a covariate file.",
        )
        _warn_of_spellings(covariate, data, notes)
    sex = per_distinct(variables.text("SEX"), lambda text: _SEXES.get(text.upper(), text), object)
    members = (
        _in_population(named[population], data, notes) if population else np.ones(len(data.subjects), bool)
    )
    return Covariates(
        members, sex, population, named, tuple(dict.fromkeys(map(str.upper, plan.group_by or ())))
    )


def _covariate(variables: SubjectVariables, name: str) -> Covariate:
    if not (sources := variables.sources_of(name)):
        guess = nearest(name, variables.names)
        raise InputError(
            "covariate-unknown",
            f"the plan, {name}",
            f"Neither DM, ADSL nor a covariate file has the variable {name}.",
            f"Did you mean {guess}?"
            if guess
            else 'Add it to ADSL, or to a file with USUBJID that the plan names: covariates = "groups.csv".',
        )
    values = variables.text(name)
    twin = pd.to_numeric(variables.text(f"{name}N"), errors="coerce").astype(float)
    rank = per_group(twin, group_numbers(values), "min")
    return Covariate(name, sources[0].name, values, group_numbers(values == "", rank, natural_order(values)))


def _warn_of_spellings(covariate: Covariate, data: NcaData, notes: Notes) -> None:
    """They are not joined, because AA and Aa are two genotypes."""
    values = covariate.values[data.profiles.subject]
    plain = per_distinct(values, lambda text: "".join(text.casefold().split()).rstrip(".,;"), object)
    word, spelling = group_numbers(plain), group_numbers(values)
    usual = spelling[commonest(spelling, word, len(values), np.ones(len(values), bool))[word]]
    notes.warn(
        "covariate-spelling",
        spelling != usual,
        f"{covariate.name} has values that differ only in capitals, spaces or a closing mark: "
        f"{examples(values[np.isin(word, word[spelling != usual])])}. Each forms a group of its own.",
        "If they mean the same, spell them alike.",
    )


def natural_order(names: Texts) -> Ints:
    """Numbers that sort `Cohort 2` before `Cohort 10`, and `2.5 mg` before `10 mg`."""
    distinct = pd.Series(pd.unique(names), dtype=object)
    padded = distinct.str.replace(r"(?<![\d.])\d+", lambda number: number[0].zfill(15), regex=True)
    return group_numbers(padded.str.casefold().to_numpy(object), distinct.to_numpy())[
        look_up(names, distinct)
    ]


def _in_population(flag: Covariate, data: NcaData, notes: Notes) -> Bools:
    """A pool whose members differ stays in the population."""
    said = per_distinct(flag.values, str.upper, object)
    if (unclear := ~np.isin(said, [*_YES, *_NO])).any():
        raise InputError(
            "population-not-a-flag",
            f"{flag.source}, {flag.name} of {data.subjects.name[unclear][0]}",
            f"The population's variable must be Y or N, and it is {examples(flag.values[unclear])}.",
            "Name a flag as the population, or write population = false in the plan.",
        )
    members: Bools = np.isin(said, _YES) | ((said == "") & (data.subjects.pool != ""))
    notes.warn(
        "population-unstated",
        (~members & (said == ""))[data.profiles.subject],
        f"{flag.name} is empty for these subjects, or {flag.source} lacks them. "
        "They stay in PP, and are left "
        "out of the summaries and the statistics.",
        f"Set {flag.name} to Y or N. To summarise everybody, write population = false in the plan.",
    )
    return members


def _refuse_repeated_subjects(table: Domain, variables: list[str]) -> None:
    if not len(table):
        return
    subject = group_numbers(table.text("STUDYID"), table.text("USUBJID", "SUBJID"))
    for name in variables:
        if (differs := per_group(group_numbers(_texts(table, name)), subject, "nunique") > 1).any():
            raise InputError(
                "covariate-repeated",
                table.place(np.flatnonzero(differs)),
                f"A subject has several rows, which differ in {name}.",
                "Keep one row for each subject.",
            )


def covariates_table(data: NcaData, covariates: Covariates, study: Study) -> pd.DataFrame:
    """What a run took from its covariate file, in a form that a plan can name again."""
    given, subjects = domain_of(study, "covariates"), data.subjects
    record = _first_records(subjects, given)
    rows = np.flatnonzero(
        (record != NONE) & (subjects.usubjid != "") & occurring(data.whole.samples.subject, len(subjects))
    )
    names = [name for each in covariates.named for name in (each, f"{each}N") if given.has(name)]
    columns = {"STUDYID": subjects.study[rows], "USUBJID": subjects.usubjid[rows]}
    return frame_of(columns | {name: _texts(given, name)[record[rows]] for name in names})
