"""Finds the values of one analysis, and keeps for each the reason why it may not be used."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdtm_nca.estimates import Estimates, parameter_number
from sdtm_nca.inferences.groups import Groups, listed_days
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Rows,
    Texts,
    by_frequency,
    first_text,
    group_numbers,
    look_up,
    only,
    representatives,
    taken,
    texts,
)
from sdtm_nca.statistics import LeftOut, Selection
from sdtm_nca.terms import Parameter, Regimen, parameters


@dataclass(frozen=True)
class Topic:
    """What an analysis is of."""

    study: str
    analyte: str
    specimen: str
    within: str  # the treatment or group that all its values share, if it matters
    day: str
    shown_day: str
    parameter: Parameter
    unit: str
    start: float = np.nan
    end: float = np.nan

    @property
    def code(self) -> str:
        """`CMAX`, or `AUCINT 0-72 h`."""
        return self.parameter.code + ("" if np.isnan(self.start) else f" {self.start:g}-{self.end:g} h")


@dataclass(frozen=True)
class Analysed(Rows):
    """The values offered to an analysis, in the order of its rows."""

    profile: Ints
    subject: Texts
    value: Floats
    flag: Texts
    left_out: Texts  # why it was withheld from the model

    @property
    def usable(self) -> Floats:
        return only(self.left_out == "", self.value)

    def withheld(self, where: Bools, reason: str) -> "Analysed":
        return self.changed(where & (self.left_out == ""), left_out=reason)

    def reasons(self, selection: Selection) -> Texts:
        """Why each value is not in the result; empty for those in it, and for those of other treatments."""
        reasons = texts(len(self))
        for reason, rows in selection.left_out.items():
            if reason is not LeftOut.OTHER_TREATMENT:
                reasons[rows] = first_text(self.left_out[rows], texts(len(rows), reason.value.capitalize()))
        return reasons


@dataclass(frozen=True)
class ValueFinder:
    estimates: Estimates
    visit_groups: Groups

    @cached_property
    def groups(self) -> Groups:
        return self.visit_groups.take(np.arange(len(self.estimates.data)))

    @cached_property
    def kinds(self) -> Ints:
        """Equal for the profiles of one study, analyte and specimen."""
        data = self.estimates.data
        return group_numbers(
            data.subjects.study[data.profiles.subject], data.profiles.analyte, data.profiles.specimen
        )

    @cached_property
    def _rows_by_code(self) -> dict[str, Ints]:
        return {}

    def rows_of(self, code: str) -> Ints:
        if code not in self._rows_by_code:
            number = parameter_number(code)
            self._rows_by_code[code] = np.flatnonzero(self.estimates.rows.parameter == number)
        return self._rows_by_code[code]

    def exposure_codes(self, profiles: Ints) -> list[str]:
        """The peak and the areas that describe these profiles."""
        if (self.estimates.data.profiles.regimen[profiles] == Regimen.SINGLE).mean() >= 0.5:
            return ["CMAX", "AUCLST", "AUCIFO"]
        rows = self.rows_of("AUCTAU")
        done = self.estimates.rows.profile[rows[self.estimates.rows.reason[rows] == ""]]
        return ["CMAX", "AUCTAU" if np.isin(profiles, done).mean() >= 0.5 else "AUCLST"]

    def values(
        self, profiles: Ints, codes: Sequence[str], within: str = ""
    ) -> Iterator[tuple[Topic, Analysed]]:
        """For each of the parameters that the profiles have, and for each of its intervals."""
        all_rows = self.estimates.rows
        for code in codes:
            own = self.rows_of(code)
            own = own[np.isin(all_rows.profile[own], profiles)]
            interval = group_numbers(all_rows.start[own], all_rows.end[own])
            for number in range(len(representatives(interval))):
                rows = own[interval == number]
                unit = by_frequency(all_rows.unit[rows][all_rows.unit[rows] != ""])
                topic = replace(
                    self.topic(profiles, code, within),
                    unit=unit[0] if len(unit) else "",
                    start=all_rows.start[rows[0]],
                    end=all_rows.end[rows[0]],
                )
                row = taken(rows, look_up(profiles, all_rows.profile[rows]), NONE)
                yield topic, self._analysed(profiles, row, topic.unit)

    def topic(self, profiles: Ints, code: str, within: str) -> Topic:
        data, first = self.estimates.data, profiles[0]
        in_order = profiles[np.argsort(data.planned_day[profiles], kind="stable")]
        days = list(dict.fromkeys(self.groups.occasion[in_order]))
        listed, shown = listed_days(days), set(self.groups.shown_day[profiles])
        return Topic(
            data.subjects.study[data.profiles.subject[first]],
            self.groups.analyte[first],
            self.groups.specimen[first],
            within,
            listed,
            shown.pop() if len(shown) == 1 else listed,
            parameters()[code],
            "",
        )

    def _analysed(self, profiles: Ints, row: Ints, unit: str) -> Analysed:
        data, found = self.estimates.data, row != NONE
        rows = self.estimates.rows.take(row)
        left_out = np.where(found, self.estimates.analysed.values[row], "The parameter does not apply")
        names = data.subjects.name[data.profiles.subject[profiles]]
        analysed = Analysed(
            profiles, names, only(found, rows.value), np.where(found, rows.flag, ""), left_out
        )
        return analysed.withheld(rows.unit != unit, "The value is in another unit")


def each_stratum(strata: Ints, where: Bools) -> Iterator[Ints]:
    """The rows where the condition holds, stratum by stratum."""
    rows = np.flatnonzero(where)
    rows = rows[np.argsort(strata[rows], kind="stable")]
    yield from np.split(rows, np.flatnonzero(np.diff(strata[rows])) + 1) if len(rows) else ()
