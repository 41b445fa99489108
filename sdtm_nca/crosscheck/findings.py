"""The tables of a comparison: each value, each parameter, and each cause."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from sdtm_nca.cdisc import group_ids
from sdtm_nca.crosscheck.diagnosis import BATCH, Attempt, Diagnosis, plan_lines
from sdtm_nca.crosscheck.matching import Matches
from sdtm_nca.crosscheck.reading import Reported
from sdtm_nca.estimates import listed_codes
from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import NONE, Array, Texts, first_text, frame_of, known, only, taken, texts

UNEXPLAINED = "unexplained"


class Status(StrEnum):
    MATCH = "match"
    DIFFERS = "differs"
    ONLY_THEIRS = "only theirs"
    ONLY_OURS = "only ours"
    NEITHER = "neither"  # not done on both sides


@dataclass(frozen=True)
class Findings:
    plan: Plan
    theirs: Reported
    matches: Matches
    tolerance: float
    start: Attempt
    diagnosis: Diagnosis

    @cached_property
    def status(self) -> Texts:
        """Of each claim; none where they left empty what does not apply."""
        start, given = self.start, known(self.start.claims.value)
        absent = start.ours.row == NONE
        conditions = [absent & ~given, absent, start.agrees & given, start.agrees]
        choices = ["", Status.ONLY_THEIRS.value, Status.MATCH.value, Status.NEITHER.value]
        return np.select(conditions, choices, Status.DIFFERS.value).astype(object)

    @property
    def spoiled(self) -> Bools:
        """What matches now, and would not under the changes."""
        return self.start.agrees & ~self.diagnosis.final.agrees

    @cached_property
    def values(self) -> pd.DataFrame:
        rows, row = self.start.estimates.rows, self.start.ours.row
        unanswered = rows.in_pp & known(rows.value) & np.isin(rows.profile, self.matches.selected)
        unanswered &= ~np.isin(np.arange(len(rows)), row)
        if self.start.changes:  # the areas that were added for the comparison are not ours to report
            unanswered &= np.isnan(rows.end) | ~np.isin(rows.end, self.start.claims.end)
        theirs, ours = self._claimed(), self._unclaimed(np.flatnonzero(unanswered))
        count = len(ours["profile"])
        columns = {
            name: np.concatenate(
                [cells, ours.get(name, texts(count) if cells.dtype == object else np.full(count, np.nan))]
            )
            for name, cells in theirs.items()
        }
        profile, parameter = columns.pop("profile"), columns.pop("parameter")
        order = np.lexsort((parameter, profile, profile == NONE))
        order = order[columns["status"][order] != ""]
        data = self.start.estimates.data
        keys = {
            "subject": data.subjects.name[data.profiles.subject],
            "PPGRPID": group_ids(data),
            "PPCAT": data.analyte_names,
            "PPSPEC": data.profiles.specimen,
            "PPRFTDTC": data.profiles.stamp,
        }
        keys = {name: taken(cells, profile, "") for name, cells in keys.items()}
        keys["PPTESTCD"] = taken(listed_codes(), parameter, "")
        return frame_of({name: cells[order] for name, cells in (keys | columns).items()})

    def _claimed(self) -> dict[str, Array]:
        claims, ours, rows = self.start.claims, self.start.ours, self.start.estimates.rows
        final, unit = self.diagnosis.final, taken(rows.unit, ours.row, "")
        cause = texts(len(claims))
        for number, (change, needing) in enumerate(self.diagnosis.causes, start=1):
            cause[needing] += (
                np.where(cause[needing] == "", "", ", ").astype(object) + f"{number} {change.kind}"
            )
        differs = self.status == Status.DIFFERS
        explained = final.agrees & ~self.start.agrees
        cause = first_text(
            cause, np.select([explained, differs], ["several", UNEXPLAINED], "").astype(object)
        )
        note = first_text(
            np.where(claims.profile == NONE, "The run has no such profile", ""),
            np.where(claims.parameter == NONE, "sdtm-nca does not compute this parameter", ""),
            np.where(ours.row == NONE, "It does not apply to this profile of the run", ""),
            np.where(np.isnan(ours.value), "Ours is not done: " + taken(rows.reason, ours.row, ""), ""),
            np.where(
                np.isnan(claims.value),
                "Theirs is not done: " + first_text(claims.text, texts(len(claims), "empty")),
                "",
            ),
            np.where(ours.other_unit, "Ours is in " + unit + ", which does not convert to their unit", ""),
            np.where(
                differs & (claims.value < 0) & ~(ours.value <= 0) & ~explained, "Theirs is negative", ""
            ),
            np.where(self.spoiled, "It would differ under the plan lines", ""),
        )
        return {
            "profile": claims.profile,
            "parameter": np.where(ours.row == NONE, claims.parameter, taken(rows.parameter, ours.row, NONE)),
            "start": np.where(ours.row == NONE, claims.start, taken(rows.start, ours.row)),
            "end": np.where(ours.row == NONE, claims.end, taken(rows.end, ours.row)),
            "status": self.status,
            "ours": ours.value,
            "theirs": claims.value,
            "unit": first_text(claims.unit, unit),
            "percent": 100 * (claims.value / only((ours.value != 0) & ~ours.other_unit, ours.value) - 1),
            "allowed": only(known(claims.value) & (ours.row != NONE), claims.margin),
            "cause": cause,
            "recomputed": only(explained | (differs & bool(self.diagnosis.causes)), final.ours.value),
            "note": note.astype(object),
            "their_name": claims.name,
            "their_profile": self.matches.labels[claims.their_profile],
        }

    def _unclaimed(self, row: Ints) -> dict[str, Array]:
        rows = self.start.estimates.rows.take(row)
        columns = {name: getattr(rows, name) for name in ("profile", "parameter", "start", "end", "unit")}
        matched = np.isin(rows.profile, self.matches.ours)
        note = np.where(matched, "", "They have no such profile").astype(object)
        return columns | {
            "status": texts(len(rows), Status.ONLY_OURS.value),
            "ours": rows.value,
            "note": note,
        }

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Those that they report."""
        values = self.values[self.values["their_name"] != ""]
        counts = {
            status.value: values["status"] == status for status in Status if status is not Status.ONLY_OURS
        }
        table = values.assign(
            **counts, unexplained=values["cause"] == UNEXPLAINED, largest_percent=values["percent"].abs()
        )
        how = dict.fromkeys([*counts, UNEXPLAINED], "sum") | {"largest_percent": "max"}
        return table.groupby(["PPTESTCD", "their_name"], sort=False).agg(how).reset_index()

    @cached_property
    def causes(self) -> pd.DataFrame:
        claims = self.start.claims
        rows = [
            (
                number,
                change.kind,
                int(needing.sum()),
                len(set(claims.profile[needing])),
                ", ".join(dict.fromkeys(claims.name[needing])),
                change.text,
                plan_lines(self.plan, [change]),
            )
            for number, (change, needing) in enumerate(self.diagnosis.causes, start=1)
        ]
        return pd.DataFrame(
            rows, columns=["number", "kind", "values", "profiles", "parameters", "what", "plan_lines"]
        )

    def cautions(self) -> Iterator[Message]:
        source, final = self.theirs.source, self.diagnosis.final
        if not np.isin(self.status, (Status.MATCH.value, Status.DIFFERS.value)).any():
            data = self.start.estimates.data
            theirs, subject = self.matches.labels[0], data.subjects.name[data.profiles.subject[0]]
            ours = f"subject {subject}, analyte {data.analyte_names[0]}"
            text = f"No value could be compared. Their first profile is {theirs}; ours is {ours}."
            remedy = (
                'Check that both are of one study, and translate their labels with --rename "THEIRS=OURS".'
            )
            yield Message(Severity.ERROR, "compare-nothing", source, text, remedy)
        if self.spoiled.any():
            spoiled = counted(int(self.spoiled.sum()), "matching value")
            text = f"Under the plan lines, {spoiled} would differ."
            yield Message(
                Severity.WARNING, "compare-inconsistent", source, text, "See their note in the workbook."
            )
        if (left := len(set(final.claims.profile[final.open]))) > BATCH:
            text = f"{left:,} profiles still differ. Overrides were tried on up to {BATCH} of them, in vain."
            remedy = "To search one, compare it alone with --select subject=ID."
            yield Message(Severity.ASSUMPTION, "compare-search-ended", source, text, remedy)
