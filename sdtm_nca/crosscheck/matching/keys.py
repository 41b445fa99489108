"""What each of our profiles has to hold against a key column of theirs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.crosscheck.matching.labels import last_number, plain
from sdtm_nca.crosscheck.reading import Key, key_of, numbers
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.report import Run
from sdtm_nca.rows import Array, Texts, first_rows, numbered, per_distinct, taken
from sdtm_nca.study import NcaData, domain_of, planned_gap

_MINUTE, _DATE = len("2024-01-08T08:00"), len("2024-01-08")


def spelt(values: Array) -> Texts:
    def spelling(value: str | float) -> str:
        return plain(value) if isinstance(value, str) else "" if np.isnan(value) else f"{value:.12g}"

    return per_distinct(values, spelling, object)


@dataclass(frozen=True)
class OurKeys:
    run: Run

    @property
    def data(self) -> NcaData:
        return self.run.estimates.data

    @cached_property
    def dose_time(self) -> Floats:
        """As planned, from the first dose."""
        return np.nan_to_num(planned_gap(self.data.profiles.since_first))

    def variable(self, name: str) -> list[Array]:
        """The study's own variable of this name: in the first sample after the dose, or else in DM."""
        data, dm = self.data, domain_of(self.run.study, "dm")
        if data.source.has(name):
            samples = data.samples
            first = first_rows(samples.profile, len(data), ~samples.predose & ~samples.copied)
            return [taken(data.source.frame[name].to_numpy(object)[samples.record], first, "")]
        if dm.has(name):
            record = data.subjects.first_record_in(dm)[data.profiles.subject]
            return [taken(dm.frame[name].to_numpy(object), record, "")]
        return []

    def agreements(self, column: str, labels: Texts, profile: Ints, renamed: bool) -> list[Bools]:
        """For pairs of a label and a profile, whether they agree under each reading of the column."""
        key, profiles = key_of(column), self.data.profiles
        if key is Key.START:
            start, began = numbers(labels), self.dose_time[profile]
            return [start == began, (start >= began) & ~(start >= began + profiles.next_dose[profile])]
        if key is Key.DATE:
            return [
                (_cut(labels, length) == _cut(profiles.stamp, length)[profile]) & (labels != "")
                for length in (_MINUTE, _DATE)
            ]
        names = [profiles.visit, profiles.epoch, profiles.reference]
        dated = [*names, profiles.stamp, _cut(profiles.stamp, _DATE)]
        whole = [*self.variable(column), *dated, *([profiles.dose_number] if renamed else [])]
        if key in (None, Key.GROUP):
            whole += self._descriptions()
        found = [spelt(labels) == spelt(each)[profile] for each in whole]
        if counts := self._counts(key, labels):
            number = per_distinct(labels, last_number, object)
            found += [(number == spelt(each)[profile]) & (number != "") for each in counts]
        return [each & (labels != "") for each in found]

    def _descriptions(self) -> list[Array]:
        data = self.data
        profiles, subjects = data.profiles, data.subjects.take(data.profiles.subject)
        of_subject = [subjects.study, subjects.sex, subjects.group, subjects.arm]
        of_dose = [
            data.treatment,
            profiles.regimen_label,
            profiles.product,
            profiles.form,
            profiles.route_text,
        ]
        return [*of_subject, *of_dose, data.analyte_names, data.analyte_codes, profiles.specimen]

    def _counts(self, key: Key | None, labels: Texts) -> list[Array]:
        """What the number in a label can count."""
        profiles = self.data.profiles
        word = " ".join(set(labels)).casefold()
        if key is Key.DOSE:
            return [profiles.dose]
        if key is Key.DAY or (key is Key.VISIT and "day" in word):
            in_visit = per_distinct(
                profiles.visit, lambda text: last_number(text) * ("day" in text.lower()), object
            )
            planned = [*self.variable("PCNOMDY"), *self.variable("VISITDY")]
            return [*planned, in_visit, profiles.day, self.dose_time // 24 + 1]
        if key is Key.PERIOD or (key is Key.VISIT and ("period" in word or "dose" in word)):
            in_epoch = per_distinct(profiles.epoch, last_number, object)
            return [in_epoch, self.data.period, profiles.dose_number, numbered(profiles.series)]
        return []


def _cut(stamps: Texts, length: int) -> Texts:
    return per_distinct(stamps, lambda text: text[:length], object)
