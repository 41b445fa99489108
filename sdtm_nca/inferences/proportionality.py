"""Dose proportionality, wherever one treatment was given at three doses or more."""

import re
from dataclasses import dataclass

import numpy as np

from sdtm_nca.estimates import dose_factor
from sdtm_nca.inferences.arrangement import matching_occasions
from sdtm_nca.inferences.values import Analysed, Topic, ValueFinder, each_stratum
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    Texts,
    count_in_group,
    first_number,
    first_rows,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    representatives,
    taken,
)
from sdtm_nca.statistics import SMITH_LIMITS, Proportionality, power_model
from sdtm_nca.study import is_circulating

FEWEST_DOSES = 3
# An amount, a cohort or a rank. The 2 of `Formulation 2` and the `low` of `low-fat` tell of something else.
_OF_A_LEVEL = re.compile(
    r"\d[\d.,]*(?: to \d[\d.,]*)? ?(?:[mµμunk]?g|mcg|i?u|ml)\b"
    r"|\b(?:cohort|group|panel|level) (?:[a-z]+\d*|\d+[a-z]?\b(?! ?[mµμunk]?g\b|[.,]\d))"
    r"|\b(?:low|mid|middle|medium|high)\b(?![- ](?:fat|cal))"
)


@dataclass(frozen=True)
class DoseResponse:
    topic: Topic
    values: Analysed
    dose: Floats
    dose_unit: str
    tau: float  # unknown for single doses, and for uneven intervals
    treatments: tuple[str, ...]  # in rising order of dose
    result: Proportionality

    @property
    def left_out(self) -> Texts:
        return self.values.reasons(self.result.selection)


def dose_responses(finder: ValueFinder, plan: Plan) -> list[DoseResponse]:
    data, setting = finder.estimates.data, plan.proportionality
    if len(set(data.doses.level)) < FEWEST_DOSES:
        return []
    takes_part = is_circulating(data.profiles.specimen) & (data.profiles.dose > 0)
    dose, unit = _doses(finder)
    tau = _intervals(finder)
    stratum = _strata(finder, takes_part, unit, tau)
    limits = (setting.limits[0], setting.limits[1]) if setting.limits else SMITH_LIMITS
    found = []
    for profiles in each_stratum(
        stratum, takes_part & (_count_of_levels(finder, stratum, takes_part) >= FEWEST_DOSES)
    ):
        codes = finder.exposure_codes(profiles) if setting.parameters is None else setting.parameters
        treatments = tuple(dict.fromkeys(data.treatment[profiles[np.argsort(dose[profiles], kind="stable")]]))
        for topic, values in finder.values(profiles, codes, finder.groups.subgroup[profiles[0]]):
            result = power_model(
                values.usable, dose[profiles], values.subject, ratio_limits=limits, level=setting.level or 0.9
            )
            first = profiles[0]
            found.append(
                DoseResponse(topic, values, dose[profiles], unit[first], tau[first], treatments, result)
            )
    return found


def _doses(finder: ValueFinder) -> tuple[Floats, Texts]:
    """In the unit of the analyte's first profile, where theirs converts to it."""
    data = finder.estimates.data
    model = first_rows(finder.kinds, len(data))[finder.kinds]
    factor = dose_factor(data, np.arange(len(data)), model)
    unit = np.where(np.isnan(factor), data.profiles.dose_unit, data.profiles.dose_unit[model])
    return data.profiles.dose * np.nan_to_num(factor, nan=1), unit


def _intervals(finder: ValueFinder) -> Floats:
    """A subject who left after the first dose has no dosing interval, and stays with the group."""
    profiles, group = finder.estimates.data.profiles, finder.groups.number
    tau = only(~profiles.uneven, profiles.tau)
    is_usual = per_group(known(tau), group, "mean") > 0.5
    return first_number(tau, only(is_usual, per_group(tau, group, "median")))


def _count_of_levels(finder: ValueFinder, stratum: Ints, takes_part: Bools) -> Floats:
    """A treatment counts as one level, unless the summaries part it by dose: a reduced dose is no new
    level."""
    typical = per_group(
        only(takes_part, finder.estimates.data.profiles.dose),
        group_numbers(stratum, finder.groups.treatment),
        "median",
    )
    return per_group(only(takes_part, typical), stratum, "nunique")


def _strata(finder: ValueFinder, takes_part: Bools, unit: Texts, tau: Floats) -> Ints:
    """Equal for the profiles that differ in the amount of the dose alone, as far as the data tell."""
    data = finder.estimates.data
    profiles, fasting = data.profiles, taken(data.doses.fasting, data.profiles.dose_row, "")
    alike = group_numbers(
        finder.kinds,
        per_group(finder.groups.number, group_numbers(finder.groups.subgroup), "min"),
        per_distinct(profiles.product, _without_level, object),
        profiles.route,
        profiles.route_text,
        profiles.form,
        unit,
        fasting,
        tau,
    )
    alike = group_numbers(alike, matching_occasions(finder, alike, takes_part))
    # Names tell of food, of another drug or of a population. They are set aside only if they say no more
    # than which level is meant: each level has a name of its own, and no two are named alike.
    kind = group_numbers(data.treatment, profiles.form, fasting)
    rests = [_without_level(data.treatment[n], profiles.form[n], fasting[n]) for n in representatives(kind)]
    named = group_numbers(alike, np.array(rests, dtype=object)[kind])
    is_series = _count_of_levels(finder, named, takes_part) > 1
    told_apart = per_group(only(takes_part, named), group_numbers(alike, data.dose_level), "nunique") > 1
    return np.asarray(np.where(count_in_group(is_series | told_apart, alike) > 0, 2 * named, 2 * alike + 1))


def _without_level(name: str, *stated: str) -> str:
    """It drops what EX states too, since only a level that was given in two ways is named for it."""
    repeated = re.findall(r"\w+", " ".join(stated).casefold())
    words = re.findall(r"\w+|\+", _OF_A_LEVEL.sub(" ", name.casefold()))
    return " ".join(word for word in words if word not in repeated)
