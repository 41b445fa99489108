"""Collects assumptions and warnings, one for all the records that it is about."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.messages import Message, Severity
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import NONE
from sdtm_nca.study.domain import Domain


class Note(Message):
    """A message that remembers its records, so that the account of one profile can show those on it."""

    # Not fields, which a user's table of the messages would show.
    domain: str
    records: Ints
    noun: str


@dataclass(frozen=True)
class Notes:
    """A note is about the rows where a condition holds, and is not made if there are none."""

    domain: Domain
    record_of_row: Ints | None = None  # where the rows are not the records; NONE for a row that gets no note
    noun: str = "record"
    messages: list[Message] = field(default_factory=list)

    def on(self, domain: Domain, record_of_row: Ints | None = None) -> Self:
        return replace(self, domain=domain, record_of_row=record_of_row, noun="record")

    def through(self, rows: Ints, noun: str = "record") -> Self:
        """For another table, each of whose rows stands for one of the present rows."""
        records = rows if self.record_of_row is None else self.record_of_row[rows]
        return replace(self, record_of_row=records, noun=noun)

    def assume(self, code: str, where: Bools, text: str, remedy: str) -> None:
        self._add(Severity.ASSUMPTION, code, where, text, remedy)

    def warn(self, code: str, where: Bools, text: str, remedy: str) -> None:
        self._add(Severity.WARNING, code, where, text, remedy)

    def _add(self, severity: Severity, code: str, where: Bools, text: str, remedy: str) -> None:
        records = np.flatnonzero(where) if self.record_of_row is None else self.record_of_row[where]
        if len(records := records[records != NONE]):
            note = Note(severity, code, self.domain.place(records, self.noun), text, remedy)
            note.domain, note.records = self.domain.name, self.domain.frame.index[records].to_numpy()
            note.noun = self.noun
            self.messages.append(note)


def examples(values: ArrayLike, most: int = 3) -> str:
    """The first few distinct values, quoted."""
    distinct = list(dict.fromkeys(np.asarray(values, dtype=object).tolist()))
    more = " and others" if len(distinct) > most else ""
    return ", ".join(f'"{value}"' for value in distinct[:most]) + more


def hours(values: ArrayLike) -> str:
    """The first of some lengths of time, as people say it."""
    value = float(next(iter(np.atleast_1d(values)), 0))
    return f"{value * 60:.3g} min" if 0 < abs(value) < 0.25 else f"{round(value, 2):g} h"
