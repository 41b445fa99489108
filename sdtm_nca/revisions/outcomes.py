"""What a run found, under keys that stay the same from one transfer to the next."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from sdtm_nca.nca import Ints
from sdtm_nca.report import Run, parameter_columns
from sdtm_nca.report.inference_tables import about, comparison_outcome, slope_outcome, steady_state_outcome
from sdtm_nca.rows import Texts, first_text, frame_of, group_numbers, per_distinct, per_group

# Platforms differ in the last bits of a logarithm, which a difference of areas magnifies.
_RELATIVE = 1e-9
_WORDS = ["unit", "reason", "flag", "left_out", "group"]
KEYS = ["study", "subject", "analyte", "specimen", "dose", "parameter", "interval"]
GROUP = "Group in the summaries"


@dataclass(frozen=True)
class Conclusion:
    text: str
    verdict: object
    analyte: str
    subjects: frozenset[str]


@dataclass(frozen=True)
class Outcomes:
    values: pd.DataFrame  # those of PP, and a row for each profile's group; by KEYS
    conclusions: dict[str, Conclusion]
    members: dict[str, set[str]]  # of each pool

    @classmethod
    def of(cls, run: Run) -> Self:
        estimates, data = run.estimates, run.estimates.data
        table, rows = frame_of(parameter_columns(estimates)), estimates.rows
        left_out = np.where(rows.reason == "", estimates.analysed.values, "")
        first = np.unique(rows.profile, return_index=True)[1]
        groups = table.iloc[first].assign(
            PPTESTCD=GROUP,
            group=run.groups.label[rows.profile[first]],
            in_pp=True,
            **dict.fromkeys(["start", "end", "value"], np.nan),
            **dict.fromkeys(["unit", "reason", "flag"], ""),
        )
        values = _keyed(pd.concat([table.assign(left_out=left_out), groups], ignore_index=True))
        pooled, members = data.samples.take(data.profiles.sparse[data.samples.profile]), dict[str, set[str]]()
        names = data.subjects.name
        for pool, member in set(
            zip(names[data.profiles.subject[pooled.profile]], names[pooled.subject], strict=True)
        ):
            members.setdefault(pool, set()).add(member)
        conclusions: dict[str, Conclusion] = {}
        for title, conclusion in _conclusions(run):
            turn = sum(each.startswith(title) for each in conclusions) if title in conclusions else 0
            conclusions[f"{title} ({turn + 1})" if turn else title] = conclusion
        return cls(values, conclusions, members)

    def as_stored(self, parameters_csv: bytes) -> Self:
        """With the numbers that another release wrote. Its file does not say what was in the means."""
        table = pd.read_csv(
            io.BytesIO(parameters_csv), dtype=object, keep_default_na=False, encoding="utf-8-sig"
        )
        numbers = {
            n: per_distinct(table[n], lambda text: text or "nan")
            for n in ("start", "end", "value", "dose_number")
        }
        stored = _keyed(
            table.assign(**numbers, in_pp=per_distinct(table["in_pp"], lambda t: t.upper() == "TRUE", bool))
        )
        stored["left_out"] = self.values["left_out"].reindex(stored.index, fill_value="")
        return type(self)(
            pd.concat([stored, self.values.query("parameter == @GROUP")]), self.conclusions, self.members
        )


def _keyed(table: pd.DataFrame) -> pd.DataFrame:
    """A dose goes by its date, because its number changes when EX gains or loses an earlier one."""

    def text(name: str) -> Texts:
        return (
            table[name].fillna("").to_numpy(object)
            if name in table
            else np.full(len(table), "", dtype=object)
        )

    subject, number = first_text(text("USUBJID"), text("POOLID")), table["dose_number"].to_numpy(float)
    date = per_distinct(text("PPRFTDTC"), lambda stamp: stamp[:10], object)
    day = group_numbers(text("STUDYID"), subject, text("PPCAT"), text("PPSPEC"), date)
    rank = group_numbers(day, number)
    turn = rank - per_group(rank, day, "min") + 1
    later = per_distinct(turn, lambda n: f", profile {n:.0f}" * int(n > 1), object)
    start, end = (
        per_distinct(table[name].to_numpy(float), "{:g}".format, object) for name in ("start", "end")
    )
    keys = [
        text("STUDYID"),
        subject,
        text("PPCAT"),
        text("PPSPEC"),
        np.where(date == "", per_distinct(number, "dose {:.0f}".format, object), date + later),
        text("PPTESTCD"),
        np.where(start == "nan", "", start + " to " + end + " h"),
    ]
    columns = dict(zip(KEYS, keys, strict=True)) | {"value": table["value"].to_numpy(float)}
    values = frame_of(columns | {name: text(name) for name in _WORDS})[table["in_pp"].to_numpy(bool)]
    return values.drop_duplicates(KEYS).set_index(KEYS)


def moved(then: pd.DataFrame, now: pd.DataFrame) -> list[Any]:
    """The values that came or went, or differ in number, unit, reason, flag or place in the summaries."""
    both = then.index.intersection(now.index)
    old, new = then.loc[both], now.loc[both]
    same = np.isclose(old["value"], new["value"], rtol=_RELATIVE, atol=0, equal_nan=True)
    same &= (old[_WORDS].to_numpy() == new[_WORDS].to_numpy()).all(axis=1)
    return [*both[~same], *then.index.difference(both), *now.index.difference(both)]


def percent_changes(then: pd.DataFrame, now: pd.DataFrame) -> dict[Any, float]:
    """Of the values that both have, in one unit."""
    both = then.index.intersection(now.index)
    old, new = then.loc[both], now.loc[both]
    comparable = (old["unit"] == new["unit"]) & (old["value"] != 0)
    return (100 * (new["value"] / old["value"].where(comparable) - 1)).round(9).dropna().to_dict()


def _conclusions(run: Run) -> Iterator[tuple[str, Conclusion]]:
    data, found = run.estimates.data, run.inferences

    def of(profiles: Ints) -> frozenset[str]:
        return frozenset(data.subjects.name[data.profiles.subject[profiles]])

    for each in found.comparisons:
        title = (
            f"{each.result.test} against {each.result.reference}: {about(each.topic, run)}, {each.topic.code}"
        )
        verdict = getattr(each.result, "passes", None)
        yield (
            title,
            Conclusion(comparison_outcome(each), verdict, each.topic.analyte, of(each.values.profile)),
        )
    for series in found.proportionality:
        title, limits = (
            f"Dose proportionality: {about(series.topic, run)}, {series.topic.code}",
            series.result.criterion,
        )
        yield (
            title,
            Conclusion(
                slope_outcome(series.result),
                limits and limits.met,
                series.topic.analyte,
                of(series.values.profile),
            ),
        )
    for troughs in found.troughs:
        if troughs.result:
            text = steady_state_outcome(troughs.result)
            yield (
                f"Troughs: {about(troughs.topic, run)}",
                Conclusion(text, text, troughs.topic.analyte, frozenset(troughs.values.subject)),
            )
    for finding in found.findings:
        yield (
            f"{finding.check}: {about(finding.topic, run)}",
            Conclusion(finding.result, finding.is_finding, finding.topic.analyte, frozenset()),
        )
