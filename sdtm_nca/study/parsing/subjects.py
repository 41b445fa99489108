"""Numbers the subjects, so that records of different domains can be joined."""

from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import (
    NONE,
    Rows,
    Texts,
    first_rows,
    first_text,
    group_numbers,
    known,
    look_up,
    occurring,
    pairs,
    per_distinct,
    representatives,
    shared_numbers,
    taken,
    texts,
)
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.sources.reading import Study, domain_of


@dataclass(frozen=True)
class Subjects(Rows):
    """Those with samples, in sorted order. A pool counts as one subject, and has no `usubjid`."""

    study: Texts
    usubjid: Texts
    pool: Texts
    member: Texts  # the subject itself, or one animal of a pool: the one whose EX and DM records count
    subjid: Texts
    sex: Texts
    group: Texts
    arm: Texts
    is_animal: Bools

    @property
    def name(self) -> Texts:
        return first_text(self.usubjid, self.pool)

    def records_in(self, domain: Domain) -> tuple[Ints, Ints]:
        """Pairs of a subject and one of its records. A pool with none of its own gets its member's."""
        own, names = _names(self.usubjid, self.pool), _names(domain.text("USUBJID"), domain.text("POOLID"))
        return self._pairs(np.where(look_up(own, names) == NONE, self.member, own), domain, names)

    def records_in_pools(self, pooldef: Domain) -> tuple[Ints, Ints]:
        """Pairs of a pool and a record that lists one of its members."""
        return self._pairs(self.pool, pooldef, pooldef.text("POOLID"))

    def _pairs(self, own: Texts, domain: Domain, names: Texts) -> tuple[Ints, Ints]:
        study, studies = self.study, domain.text("STUDYID")
        if not set(studies) & set(study):  # the identifier is absent, or spelt otherwise
            study, studies = texts(len(study)), texts(len(studies))
        return pairs(*shared_numbers([study, own], [studies, names]))

    def first_record_in(self, domain: Domain) -> Ints:
        subject, record = self.records_in(domain)
        return taken(record, first_rows(subject, len(self)), NONE)


def number_subjects(samples: Domain, source: Study) -> tuple[Subjects, Ints]:
    """The subjects, and the subject of each sample."""
    ex, dm, pooldef = (domain_of(source, name) for name in ("ex", "dm", "pooldef"))
    usubjid = samples.text("USUBJID")
    pool = np.where(usubjid == "", samples.text("POOLID"), "")
    if (nameless := (usubjid == "") & (pool == "")).any():
        raise InputError(
            "subject-missing",
            samples.place(np.flatnonzero(nameless)),
            "USUBJID is empty.",
            "Fill it in, or remove the record.",
        )
    study = _study_identifiers(samples, [ex, dm])
    of_sample = group_numbers(study, usubjid, pool)
    first = representatives(of_sample)
    in_pool = taken(pooldef.text("USUBJID"), look_up(pool[first], pooldef.text("POOLID")), "")
    keys = study[first], usubjid[first], pool[first], first_text(usubjid[first], in_pool)
    named = Subjects.of(len(first), **dict(zip(("study", "usubjid", "pool", "member"), keys, strict=True)))
    in_dm = named.first_record_in(dm)

    def described(*variables: str) -> Texts:
        return first_text(taken(dm.text(*variables), in_dm, ""), samples.text(*variables)[first])

    # Only SEND has these variables, and nobody doses people by gavage.
    dosed, record = named.records_in(ex)
    by_gavage = per_distinct(ex.upper("EXROUTE"), lambda route: "GAVAGE" in route, bool)
    is_animal = occurring(dosed[(by_gavage | (ex.text("EXTRTV", "POOLID") != ""))[record]], len(first))
    is_animal |= (described("SPECIES", "SETCD", "POOLID") != "") | known(samples.number("PCNOMDY")[first])
    is_animal |= look_up(usubjid[first], pooldef.text("USUBJID")) != NONE
    return replace(
        named,
        subjid=described("SUBJID"),
        sex=described("SEX"),
        group=described("SETCD", "ARMCD"),
        arm=described("ACTARM", "ARM", "TRT01A"),
        is_animal=is_animal,
    ), of_sample


def _study_identifiers(samples: Domain, others: list[Domain]) -> Texts:
    study = samples.text("STUDYID")
    if (study != "").all():
        return study
    stated = {name for domain in [samples, *others] for name in set(domain.text("STUDYID"))} - {""}
    if len(stated) != 1:
        raise InputError(
            "variable-missing",
            samples.place(np.flatnonzero(study == "")),
            "STUDYID is missing or empty, and PP needs it.",
            "Add STUDYID to every record.",
        )
    return texts(len(study), stated.pop())


def _names(subject: Texts, pool: Texts) -> Texts:
    names = subject.copy()
    names[subject == ""] = "pool " + pool[subject == ""]
    return names
