"""Matches the records of two transfers by their content, and builds any dataset between the two."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import (
    NONE,
    Array,
    Texts,
    first_text,
    frame_of,
    group_numbers,
    match,
    numbered,
    shared_numbers,
    taken,
)
from sdtm_nca.study import DOMAINS, SHEET_ROW, Domain

_OWNER = "STUDYID USUBJID POOLID"
_TEST, _ANALYTE = "PCTESTCD PCTEST PCSPEC", "PARAMCD PARAM PCSPEC"
_POINT = "VISIT VISITNUM EPOCH PCTPTREF PCTPT PCTPTNUM PCELTM"
# Two records of one subject that are not equal are the same record if they agree in one of these.
_IDENTITIES = {
    "PC": [
        f"{_TEST} {_POINT} PCDTC",
        f"{_TEST} {_POINT} PCORRES PCSTRESC PCSTRESN",
        f"{_TEST} PCDTC PCORRES PCSTRESC PCSTRESN",
        f"{_TEST} {_POINT} PCRFTDTC PCDY",
        f"{_TEST} {_POINT}",
        f"{_POINT} PCDTC PCORRES PCSTRESC PCSTRESN",
    ],
    "ADNCA": [
        f"{_ANALYTE} APERIOD ATPTREF AVISIT NRRLT",
        f"{_ANALYTE} AVAL AVALC ARRLT",
        "APERIOD ATPTREF AVISIT NRRLT AVAL AVALC",
    ],
    "EX": ["EXTRT EXSTDTC", "EXSTDTC", "EXTRT VISIT VISITNUM EPOCH EXSTDY", "EXTRT VISIT VISITNUM EPOCH"],
    "AE": ["AETERM AEDECOD"],
    "SE": ["ETCD"],
    "TA": ["ARMCD TAETORD"],
    "TS": ["TSPARMCD"],
    "DOSES": ["KEY DOSE_NUMBER"],
}
_NAMED_BY = {
    "PC": ["PCTESTCD PCTEST", "PCSPEC", "VISIT", "PCTPT PCELTM", "PCDTC"],
    "ADNCA": ["PARAMCD PARAM", "PCSPEC", "ATPTREF AVISIT", "ATPT"],
    "EX": ["EXTRT", "EXSTDTC VISIT"],
    "AE": ["AEDECOD AETERM"],
    "SE": ["ETCD"],
    "TA": ["ARMCD", "ETCD"],
    "TS": ["TSPARMCD"],
    "POOLDEF": ["POOLID"],
    "DOSES": ["KEY"],
}
# A run stores these domains' further variables only if its plan names them.
_OF_SUBJECTS = ("DM", "ADSL", "COVARIATES")


@dataclass(frozen=True)
class Matched:
    """One domain of both transfers. It has a slot for each new record, and then for each that was removed."""

    old: Domain
    new: Domain
    old_record: Ints  # of each slot, or NONE
    new_record: Ints

    @classmethod
    def of(cls, old: Domain, new: Domain) -> Self:
        partner, content = np.full(len(new), NONE), _content(old, new)
        identities = (f"{_OWNER} {each}".split() for each in _IDENTITIES.get(new.name, ["SUBJID", ""]))
        for names in (content, *identities) if len(old) and len(new) else ():
            theirs, ours = shared_numbers(
                *(
                    [np.zeros(len(side)), *(_cells(side, n) for n in names if n in content)]
                    for side in (old, new)
                )
            )
            free, open_ = np.setdiff1d(np.arange(len(old)), partner), np.flatnonzero(partner == NONE)
            if len(free) and len(open_):
                left, right = ([keys, numbered(group_numbers(keys))] for keys in (ours[open_], theirs[free]))
                partner[open_] = taken(free, match(left, right), NONE)
        removed = np.setdiff1d(np.arange(len(old)), partner)
        return cls(
            old, new, np.append(partner, removed), np.append(np.arange(len(new)), np.full(len(removed), NONE))
        )

    @property
    def name(self) -> str:
        return self.new.name

    @property
    def is_in_both(self) -> bool:
        return bool(self.old.tables and self.new.tables)

    @cached_property
    def kept(self) -> Bools:
        return np.asarray((self.old_record != NONE) & (self.new_record != NONE))

    def before(self, variable: str) -> Array:
        return _at(self.old if self.old.has(variable) else self.new, variable, self.old_record, self.old)

    def after(self, variable: str) -> Array:
        return _at(self.new if self.new.has(variable) else self.old, variable, self.new_record, self.new)

    @cached_property
    def differing(self) -> dict[str, Bools]:
        """For each variable of both transfers, the records in which it changed."""
        found = {}
        for name in _content(self.old, self.new):
            then, now = self.before(name), self.after(name)
            found[name] = self.kept & (then != now) & ~(pd.isna(then) & pd.isna(now))
        return found

    @cached_property
    def edited(self) -> Bools:
        """Added, removed or changed."""
        return np.asarray(np.any([~self.kept, *self.differing.values()], axis=0))

    @cached_property
    def is_renumbered(self) -> bool:
        """Or sorted otherwise."""
        name = self.new.sequence_variable
        renumbered = (
            self.old.has(name)
            and self.new.has(name)
            and (self.before(name) != self.after(name))[self.kept].any()
        )
        return bool(renumbered or (np.diff(self.old_record[self.kept]) < 0).any())

    def variables_only_in(self, side: Domain) -> list[str]:
        other, known = self.new if side is self.old else self.old, DOMAINS[self.name.lower()].layout.names
        names = [str(name) for name in side.frame.columns if not other.has(name) and not _is_spill(str(name))]
        return [
            name for name in names if self.is_in_both and (self.name not in _OF_SUBJECTS or name in known)
        ]

    def latest(self, *variables: str) -> Texts:
        return first_text(
            taken(self.new.text(*variables), self.new_record, ""),
            taken(self.old.text(*variables), self.old_record, ""),
        )

    @cached_property
    def subject(self) -> Texts:
        return self.latest("USUBJID", "POOLID", "SUBJID")

    @cached_property
    def title(self) -> Texts:
        """What tells each edited record from the subject's others."""
        parts = [self.latest(*names.split())[self.edited] for names in _NAMED_BY.get(self.name, [])]
        titles = np.full(len(self.edited), "", dtype=object)
        titles[self.edited] = [", ".join(filter(None, each)) for each in zip(*parts, strict=True)] or ""
        return titles

    def between(self, made: Bools, *, renumbered: bool, with_new_variables: bool) -> Domain:
        """With the edits of the slots that are `made`, and otherwise as it was."""
        dropped = self.variables_only_in(self.old if with_new_variables else self.new)
        columns = {}
        for name in dict.fromkeys(map(str, [*self.old.frame.columns, *self.new.frame.columns])):
            is_new = made | (not self.old.has(name) and not _is_spill(name))
            is_new = is_new & (self.new.has(name) or _is_spill(name))
            before = self.before(name)
            if name == self.new.sequence_variable and renumbered:
                is_new, before = self.new_record != NONE, "old " + before
            if name not in dropped:
                columns[name] = np.where(is_new, self.after(name), before)
        present = np.flatnonzero(np.where(made, self.new_record, self.old_record) != NONE)
        order = present if renumbered else present[np.argsort(self.old_record[present], kind="stable")]
        table = (self.new.tables or self.old.tables)[0]
        frame = frame_of({name: values[order] for name, values in columns.items()})
        return Domain.of(self.name, [replace(table, frame=frame)] if len(order) else [])


def _is_spill(name: str) -> bool:
    """The reader adds such a variable only while a numeric one holds some text."""
    return name.endswith("_TEXT")


def _content(old: Domain, new: Domain) -> list[str]:
    names = map(str, dict.fromkeys([*new.frame.columns, *old.frame.columns]))
    shared = [name for name in names if (old.has(name) and new.has(name)) or _is_spill(name)]
    return [name for name in shared if name not in (new.sequence_variable, SHEET_ROW, "ASEQ", "SRCSEQ")]


def _cells(domain: Domain, name: str) -> Array:
    return domain.frame[name].to_numpy() if domain.has(name) else domain.text(name)


def _at(having: Domain, name: str, record: Ints, side: Domain) -> Array:
    """Empty where the side lacks the record or the variable, which `having` has."""
    is_number = _cells(having, name).dtype.kind == "f"
    cells = side.number(name) if is_number else side.text(name)
    return taken(cells, record, np.nan if is_number else "")
