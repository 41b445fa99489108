"""What each of our profiles has to hold against a key column of theirs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.crosscheck.matching.labels import last_number, plain
from sdtm_nca.crosscheck.reading import Key, key_of, numbers
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.report import Outcome
from sdtm_nca.study import Profiles, domain_of, planned_gap
from sdtm_nca.study.rows import Array, Texts, first_rows, numbered, per_distinct, taken

_MINUTE, _DATE = len("2024-01-08T08:00"), len("2024-01-08")


def spelt(values: Array) -> Texts:
    def spelling(value: str | float) -> str:
        return plain(value) if isinstance(value, str) else "" if np.isnan(value) else f"{value:.12g}"

    return per_distinct(values, spelling, object)


@dataclass(frozen=True)
class OurKeys:
    outcome: Outcome

    @property
    def study(self) -> Profiles:
        return self.outcome.estimates.study

    @cached_property
    def dose_time(self) -> Floats:
        """As planned, from the first dose."""
        return np.nan_to_num(planned_gap(self.study.profiles.since_first))

    def variable(self, name: str) -> list[Array]:
        """The study's own variable of this name: in the first sample after the dose, or else in DM."""
        study, dm = self.study, domain_of(self.outcome.study, "dm")
        if study.source.has(name):
            samples = study.samples
            first = first_rows(samples.profile, len(study), ~samples.predose & ~samples.copied)
            return [taken(study.source.frame[name].to_numpy(object)[samples.record], first, "")]
        if dm.has(name):
            record = study.subjects.first_record_in(dm)[study.profiles.subject]
            return [taken(dm.frame[name].to_numpy(object), record, "")]
        return []

    def agreements(self, column: str, labels: Texts, profile: Ints, renamed: bool) -> list[Bools]:
        """For pairs of a label and a profile, whether they agree under each reading of the column."""
        key, profiles = key_of(column), self.study.profiles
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
        study = self.study
        profiles, subjects = study.profiles, study.subjects.take(study.profiles.subject)
        of_subject = [subjects.study, subjects.sex, subjects.group, subjects.arm]
        of_dose = [
            study.treatment,
            profiles.regimen_label,
            profiles.product,
            profiles.form,
            profiles.route_text,
        ]
        return [*of_subject, *of_dose, study.analyte_names, study.analyte_codes, profiles.specimen]

    def _counts(self, key: Key | None, labels: Texts) -> list[Array]:
        """What the number in a label can count."""
        profiles = self.study.profiles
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
            return [in_epoch, self.study.period, profiles.dose_number, numbered(profiles.series)]
        return []


def _cut(stamps: Texts, length: int) -> Texts:
    return per_distinct(stamps, lambda text: text[:length], object)
