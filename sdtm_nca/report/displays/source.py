"""What several displays of a run need, worked out once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sdtm_nca.inferences import qualified
from sdtm_nca.nca import Flag, Ints
from sdtm_nca.report.displays.cells import codes_shown_as, sentence
from sdtm_nca.report.run import Run
from sdtm_nca.report.summaries import (
    concentration_cells,
    concentration_summary,
    parameter_cells,
    parameter_summary,
)
from sdtm_nca.rows import Texts, first_rows, frame_of, group_numbers, per_distinct, representatives

DEFAULT_DIGITS = 3


@dataclass(frozen=True)
class Source:
    run: Run

    @property
    def digits(self) -> int:
        return self.run.plan.tables.significant_digits or DEFAULT_DIGITS

    @property
    def main_codes(self) -> list[str]:
        return list(self.run.plan.tables.parameters or codes_shown_as("main"))

    @property
    def of_animals(self) -> bool:
        subjects = self.run.estimates.data.subjects
        return bool((subjects.is_animal | (subjects.pool != "")).any())

    @property
    def everybody(self) -> str:
        return f"All {'animals' if self.of_animals else 'subjects'} with samples"

    @property
    def population(self) -> str:
        flag = self.run.estimates.covariates.population
        return f"PK population ({flag} = Y)" if flag else self.everybody

    @property
    def summarised(self) -> str:
        """The population, and what the short names of the treatments leave out."""
        product, route = self._shared_dosing
        return self.population + (f"; doses of {product}" + f" ({route})" * bool(route)) * bool(product)

    @cached_property
    def _shared_dosing(self) -> tuple[str, str]:
        """The product and the route, if the names of all treatments repeat them."""
        profiles, names = self.run.estimates.data.profiles, set(self.run.groups.treatment)
        products, routes = set(profiles.product), set(profiles.route_text)
        if len(names) < 2 or len(products) > 1 or len(routes) > 1:
            return "", ""
        shared = products.pop(), routes.pop()
        return shared if all(_shortened(name, *shared) != name for name in names) else ("", "")

    @cached_property
    def matrices(self) -> Texts:
        """For each profile and other visit: `DRUG in plasma`."""
        groups = self.run.visit_groups
        kind = group_numbers(groups.analyte, groups.specimen)
        names = [matrix_name(groups.analyte[n], groups.specimen[n]) for n in representatives(kind)]
        return np.array(names, dtype=object)[kind]

    @cached_property
    def value_notes(self) -> Texts:
        """For each row of PP, its footnotes."""
        rows, estimates = self.run.submission.rows, self.run.estimates
        left_out = estimates.analysed.values[estimates.rows.in_pp]
        excluding = estimates.analysed.excluding[estimates.rows.in_pp]
        kind = group_numbers(rows.reason, rows.flag, left_out, excluding)
        notes = np.empty(kind.max(initial=-1) + 1, dtype=object)
        for number, row in enumerate(representatives(kind)):
            excludes = [bool(flag & int(excluding[row])) for flag in Flag(int(rows.flags[row]))]
            notes[number] = _notes_of_value(rows.reason[row], rows.flag[row], left_out[row], excludes)
        return notes[kind]

    @cached_property
    def parameters(self) -> pd.DataFrame:
        row, _, cell = parameter_cells(self.run)
        profile = self.run.submission.rows.profile[row]
        return self._completed(parameter_summary(self.run), cell, profile, self.value_notes[row])

    @cached_property
    def concentrations(self) -> pd.DataFrame:
        sample, _, cell, _ = concentration_cells(self.run)
        reasons = self.run.estimates.analysed.sample_reasons[sample]
        kind = group_numbers(reasons)
        notes = np.empty(kind.max(initial=-1) + 1, dtype=object)
        for number, reason in enumerate(reasons[representatives(kind)]):
            notes[number] = (sentence(f"Left out: {reason}"),) if reason else ()
        profile = self.run.estimates.data.whole.samples.profile[sample]
        return self._completed(concentration_summary(self.run), cell, profile, notes[kind])

    def _completed(self, summary: pd.DataFrame, cell: Ints, profile: Ints, notes: Texts) -> pd.DataFrame:
        """With each row's footnotes and the facts of its group. A group with nobody in the population
        goes."""
        visits, groups = self.run.estimates.data.whole.profiles, self.run.visit_groups
        counts = self.run.estimates.covariates.in_population[visits.subject]
        noted = counts[profile] & notes.astype(bool)
        footnotes: list[tuple[str, ...]] = [()] * len(summary)
        distinct = frame_of({"cell": cell[noted], "notes": notes[noted]}).drop_duplicates()
        for number, own in distinct.itertuples(index=False):
            footnotes[number] = tuple(dict.fromkeys([*footnotes[number], *own]))

        member, group = groups.memberships(np.arange(len(visits)))
        own_group, count = summary["group"].to_numpy(), group.max(initial=-1) + 1
        model = member[first_rows(group, count)[own_group]]
        treatments = per_distinct(
            summary["treatment"], lambda name: _shortened(name, *self._shared_dosing), object
        )
        names = qualified(treatments, summary["subgroup"].to_numpy(object))
        completed = summary.assign(
            notes=pd.Series(footnotes, dtype=object),
            treatment=pd.Series(treatments, dtype=object),
            day=summary["shown_day"],
            label=pd.Series(names, dtype=object),
            matrix=self.matrices[model],
            subjects=np.bincount(group[counts[member]], minlength=count)[own_group],
            collected=visits.collected[model],
            sparse=visits.sparse[model],
        )
        return completed[completed["subjects"] > 0]


def _shortened(treatment: str, product: str, route: str) -> str:
    """`10 mg, Fed` for `DRUG 10 mg ORAL, Fed`."""
    found = re.fullmatch(rf"{re.escape(product)} (\d.*?) ?{re.escape(route)}((?:, | \+ ).*)?", treatment)
    return "".join(found.groups("")) if found and product else treatment


def matrix_name(analyte: str, specimen: str) -> str:
    return f"{analyte} in {specimen.lower()}" if specimen else analyte


def parts_of(table: pd.DataFrame, *keys: str) -> Iterator[pd.DataFrame]:
    """The rows of each distinct combination of the keys, in the order in which they first occur."""
    return (rows for _, rows in table.groupby(list(keys), sort=False, dropna=False))


def _notes_of_value(reason: str, flag: str, left_out: str, excludes: list[bool]) -> tuple[str, ...]:
    """`excludes` says of each flag whether it leaves the value out."""
    if reason:
        return (sentence(f"Not calculated: {reason}"),)
    if left_out and left_out != flag:
        return (sentence(f"Left out of the statistics: {left_out}"),)
    harmless = "Also flagged" if left_out else "Flagged, and kept in the statistics"
    return tuple(
        sentence(f"{'Flagged, and left out of the statistics' if leaves_out else harmless}: {words}")
        for words, leaves_out in zip(filter(None, flag.split("; ")), excludes, strict=True)
    )
