"""A dataset under review: its records, what its guide asks, and what the check finds in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sdtm_nca.cdisc.conformance.records import Records
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import Column, Description
from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.terms import Guide, definitions


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    dataset: str
    records: tuple[int, ...] = field(repr=False)  # counted from 1; none if it is about the whole dataset
    place: str
    text: str
    remedy: str

    def message(self) -> Message:
        return Message(self.severity, self.code, self.place, self.text, self.remedy)

    def __str__(self) -> str:
        return str(self.message())


_IDENTIFIERS = ("USUBJID", "POOLID", "PPSEQ", "ASEQ", "PPTESTCD", "PARAMCD")
# What other people's PP may tell two profiles apart by, beside the keys.
_OTHER_KEYS = (
    "POOLID",
    "PPSCAT",
    "VISITNUM",
    "VISIT",
    "VISITDY",
    "PPNOMDY",
    "TAETORD",
    "PPDTC",
    "AVISIT",
    "APERIOD",
)


class Reviewed(Records):
    """`description` is None for a format that states no types and labels."""

    def __init__(
        self,
        name: str,
        guide: Guide,
        source: str,
        columns: Mapping[str, Column | Floats],
        description: Description | None,
    ) -> None:
        super().__init__(columns)
        self.name, self.guide, self.source, self.description = name, guide, source, description
        self.standard = guide.standard
        self.definition = definitions()[guide, name].applied_to(self.stored)
        self.findings: list[Finding] = []

    @property
    def keys(self) -> list[str]:
        return [name for name in dict.fromkeys((*self.definition.keys, *_OTHER_KEYS)) if self.has(name)]

    @cached_property
    def profiles(self) -> Ints:
        return self.groups(key for key in self.keys if key not in ("PPTESTCD", "PPSTINT", "PPENINT"))

    @cached_property
    def has_result(self) -> Bools:
        return self.filled("PPSTRESN") | self.filled("PPSTRESC") | self.filled("PPORRES")

    def note(self, rule: Rule, text: str) -> None:
        """A finding about the whole dataset."""
        self._add(rule, (), self.source, text)

    def flag(self, rule: Rule, where: Bools, text: str | Callable[[int], str]) -> None:
        """One finding for all these records, if there are any. A function words it for the first."""
        rows = np.flatnonzero(where)
        if not len(rows):
            return
        first = int(rows[0])
        names = [f"{name} {value}" for name in _IDENTIFIERS if (value := self.value(name, first))]
        which = f"{'first: ' if len(rows) > 1 else ''}{', '.join([f'record {first + 1}', *names])}"
        place = f"{self.source}, {counted(len(rows), 'record')} ({which})"
        self._add(rule, tuple((rows + 1).tolist()), place, text if isinstance(text, str) else text(first))

    def flag_values(self, rule: Rule, name: str, where: Bools, fault: str) -> None:
        """The same, quoting the variable's values."""
        self.flag(rule, where, lambda _: f"{name} {fault}: {self.examples(name, where)}.")

    def _add(self, rule: Rule, records: tuple[int, ...], place: str, text: str) -> None:
        self.findings.append(Finding(rule.code, rule.severity, self.name, records, place, text, rule.remedy))
