"""The comparisons that a study's dose table suggests. A run makes none of them unless its plan asks."""

import re
from dataclasses import dataclass

import numpy as np

from sdtm_nca.rows import group_numbers, per_group
from sdtm_nca.study import NcaData, is_circulating, natural_order

_USUAL_REFERENCE = re.compile(
    r"\b(?:fast(?:ed|ing)|ref(?:erence)?|normal|healthy|alone)\b|^r$", re.IGNORECASE
)


@dataclass(frozen=True)
class Suggestion:
    by: str
    levels: list[str]
    reference: str  # the only level whose name marks it as one; or empty


def suggested_comparisons(data: NcaData) -> list[Suggestion]:
    """Of treatments that share a dose, or that are crossed over; or else of periods that nothing names."""
    profiles = data.profiles
    circulating = is_circulating(profiles.specimen) & ~profiles.sparse
    kind = group_numbers(data.subjects.study[profiles.subject], profiles.analyte, profiles.specimen)
    treatment = group_numbers(data.treatment)
    same_dose = per_group(treatment, group_numbers(kind, data.dose_level, profiles.tau), "nunique") > 1
    crossed = (per_group(treatment, profiles.series, "nunique") > 1) & (
        per_group(data.period, group_numbers(kind, treatment), "nunique") > 1
    )
    if (rivals := circulating & (same_dose | crossed)).any():
        names = np.unique(data.treatment[rivals])
        levels = names[np.argsort(natural_order(names))].tolist()
        return [Suggestion("treatment", levels, _usual_reference(levels))]
    again = circulating & (per_group(data.period, group_numbers(profiles.series, treatment), "nunique") > 1)
    periods = [f"Period {number:g}" for number in np.unique(data.period[again])]
    return [Suggestion("period", periods, "")] if periods else []


def _usual_reference(levels: list[str]) -> str:
    marked = [name for name in levels if _USUAL_REFERENCE.search(name)]
    without_other_drug = [name for name in levels if "+" not in name]
    return next((names[0] for names in (marked, without_other_drug) if len(names) == 1), "")
