"""Lays the profiles out for a comparison: what each stands for, and which of them can be set side by side."""

from dataclasses import dataclass

import numpy as np

from sdtm_nca.inferences.groups import OF_THE_PERIOD, day_of_period
from sdtm_nca.inferences.values import ValueFinder
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.plan import FIRST_DOSE_DATE, Comparison
from sdtm_nca.rows import (
    Rows,
    Texts,
    count_in_group,
    first_rows,
    first_text,
    group_numbers,
    known,
    only,
    per_distinct,
    per_group,
    taken,
    texts,
)
from sdtm_nca.study import NcaData, examples, goes_by, is_circulating
from sdtm_nca.terms import Regimen


@dataclass(frozen=True)
class Arrangement(Rows):
    """A row for each profile. The profiles of one stratum enter one model."""

    takes_part: Bools
    stratum: Ints
    within: Texts  # what the stratum's profiles share, unless treatments are compared
    level: Texts
    order: Ints  # of the levels, in a report
    is_reference: Bools
    is_test: Bools
    period: Texts
    sequence: Texts
    group: Texts
    lacks_group: Bools


def arrange(finder: ValueFinder, setting: Comparison, place: str) -> Arrangement:
    data, by = finder.estimates.data, setting.by.lower()
    level, order = _levels(finder, setting.by)
    takes_part = (level != "") & _of_analytes(data, setting, place)
    is_reference = _named(level, takes_part, setting.reference, f"{place}, reference")
    tests = [_named(level, takes_part, name, f"{place}, test") for name in setting.test or ()]
    within = texts(len(data))
    if by != "treatment":
        within = _shared_treatments(data, finder.kinds, is_reference, takes_part)
    stratum = group_numbers(finder.kinds, within)
    if by != "day":
        stratum = group_numbers(stratum, matching_occasions(finder, stratum, takes_part))
    group = _dosing_groups(finder, setting.group)
    return Arrangement(
        takes_part,
        stratum,
        within,
        level,
        order,
        is_reference,
        (np.any(tests, axis=0) if tests else takes_part) & ~is_reference,
        level if by == "day" else _period_names(data),
        data.sequence if by == "treatment" else texts(len(data)),
        group,
        (group == "") & bool(setting.group),
    )


def _period_names(data: NcaData) -> Texts:
    return per_distinct(data.period, lambda number: f"Period {number:g}" if known(number) else "", object)


def _levels(finder: ValueFinder, by: str) -> tuple[Texts, Ints]:
    data, groups = finder.estimates.data, finder.groups
    match by.lower():
        case "treatment":
            return data.treatment, per_group(groups.number, group_numbers(data.treatment), "min").astype(
                np.intp
            )
        case "period":
            return _period_names(data), group_numbers(data.period)
        case "day":
            return _days(finder), _order_of_days(finder)
    covariate = finder.estimates.covariates.named[by.upper()]
    return covariate.values[data.profiles.subject], covariate.order[data.profiles.subject]


def _of_analytes(data: NcaData, setting: Comparison, place: str) -> Bools:
    """Excreta take part only if the comparison names its parameters."""
    chosen = is_circulating(data.profiles.specimen) | bool(setting.parameters)
    if not chosen.any():
        chosen = ~data.profiles.collected
    if not setting.analyte:
        return chosen
    names = [data.analyte_names, data.analyte_codes]
    found = [_named(names[0], chosen, name, f"{place}, analyte", names[1]) for name in setting.analyte]
    return np.asarray(np.any(found, axis=0))


def _named(levels: Texts, among: Bools, name: str, place: str, other_names: Texts | None = None) -> Bools:
    """`1` names Period 1 or Day 1."""
    short = per_distinct(
        levels,
        lambda level: level.removeprefix("Period ").removeprefix("Day ").removesuffix(OF_THE_PERIOD),
        object,
    )
    found = among & (
        (levels == name)
        if (levels == name).any()
        else goes_by([levels, short if other_names is None else other_names], name)
    )
    if len(set(levels[found])) != 1:
        raise InputError(
            "comparison-unknown-name",
            place,
            f'"{name}" is not one of the names that the profiles have.',
            f"Choose from {examples(sorted(set(levels[among])), 12)}. "
            "To rename treatments, edit doses.csv and "
            "give it to the plan as doses.",
        )
    return np.asarray(found)


def _shared_treatments(data: NcaData, kind: Ints, is_reference: Bools, takes_part: Bools) -> Texts:
    """Where the reference group had several treatments, the groups are compared within each.

    A treatment's name may hold the group's, and then what was given tells the treatments apart.
    """
    within = texts(len(data))
    for names in (data.profiles.regimen_label, data.treatment):
        cell = group_numbers(kind, names)
        shared = (count_in_group(is_reference, cell) > 0) & (
            count_in_group(takes_part & ~is_reference, cell) > 0
        )
        within = np.where(per_group(only(shared, cell), kind, "nunique") > 1, names, within)
    return within


def matching_occasions(finder: ValueFinder, stratum: Ints, takes_part: Bools) -> Ints:
    """A first dose goes with first doses, and a later one with later ones.

    If a period has several such profiles, each goes with those of the same day of the period.
    """
    data = finder.estimates.data
    later = data.profiles.regimen >= Regimen.REPEATED
    stage = group_numbers(stratum, later)
    in_period = count_in_group(takes_part, group_numbers(stage, data.profiles.subject, data.period))
    several = count_in_group(in_period > 1, stage) > 0
    one_period = per_group(data.period, stage, "nunique") <= 1
    day = np.where(one_period, _order_of_days(finder), day_of_period(data))
    return group_numbers(later, only(several, day))


def _days(finder: ValueFinder) -> Texts:
    return first_text(finder.groups.shown_day, finder.groups.day)


def _order_of_days(finder: ValueFinder) -> Ints:
    day = group_numbers(_days(finder))
    return group_numbers(per_group(finder.estimates.data.planned_day, day, "min"), day)


def _dosing_groups(finder: ValueFinder, variable: str | None) -> Texts:
    data = finder.estimates.data
    if variable is None:
        return texts(len(data))
    if variable.lower() == FIRST_DOSE_DATE:
        return first_dose_dates(data)
    return finder.estimates.covariates.named[variable.upper()].values[data.profiles.subject]


def first_dose_dates(data: NcaData) -> Texts:
    """For each profile, the date of its subject's first dose."""
    doses = data.doses
    first = first_rows(doses.subject, len(data.subjects), known(doses.clock), by=doses.clock)
    return per_distinct(taken(doses.stamp, first, ""), lambda stamp: stamp[:10], object)[
        data.profiles.subject
    ]
