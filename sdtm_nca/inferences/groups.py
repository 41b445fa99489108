"""Sorts the profiles into the groups that are summarised together: by analyte, treatment, day and
subgroup."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.estimates import Estimates, dose_factor
from sdtm_nca.messages import Message
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Array,
    Rows,
    Texts,
    count_in_group,
    first_rows,
    first_text,
    group_numbers,
    known,
    numbered,
    only,
    per_distinct,
    per_group,
    representatives,
    taken,
    texts,
)
from sdtm_nca.study import DAY, SPREAD_OF_BODIES, TROUGH_ONLY, Covariate, NcaData, Notes, natural_order
from sdtm_nca.terms import Regimen

BOTH_SEXES, NOT_GIVEN = "Combined", "Not given"
OF_THE_PERIOD = " of the period"
_SEXES = {"M": "Male", "F": "Female"}


@dataclass(frozen=True)
class Groups(Rows):
    """For each profile, its group and the group's names. Groups count from 0, in the order of a report."""

    number: Ints
    analyte: Texts
    specimen: Texts
    treatment: Texts
    subgroup: Texts  # by the plan's covariates, and for animals by sex
    day: Texts
    shown_day: Texts  # for a heading: the day of the period where the group spans periods, if that matters
    occasion: Texts  # the profile's own day, where its group spans periods
    combined: Ints  # the further group that holds both sexes, or NONE
    combined_subgroup: Texts

    @cached_property
    def label(self) -> Texts:
        return qualified(self.treatment, self.subgroup)

    def memberships(self, profile: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position in `profile` and a group. A row that also counts for both sexes has two."""
        twice = np.flatnonzero(self.combined[profile] != NONE)
        rows = np.append(np.arange(len(profile)), twice)
        return rows, np.append(self.number[profile], self.combined[profile[twice]])

    def names(self, profile: Ints, group: Ints) -> dict[str, Array]:
        """Of these groups, each of which holds its profile."""
        own = self.take(profile)
        subgroup = np.where(group == own.number, own.subgroup, own.combined_subgroup)
        names = {name: getattr(own, name) for name in ("analyte", "specimen", "treatment")}
        return names | {"subgroup": subgroup, "day": own.day, "shown_day": own.shown_day}


def grouping_variables(estimates: Estimates) -> list[Covariate]:
    """Those of the plan. Sex comes last, and is there for animals of both sexes even if the plan is
    silent."""
    covariates, subjects = estimates.covariates, estimates.data.subjects
    variables = [covariates.named[name] for name in covariates.group_by if name != "SEX"]
    sex = covariates.sex
    if "SEX" not in covariates.group_by:
        sex = np.where(subjects.is_animal | (subjects.pool != ""), sex, "")
        if len(set(sex) - {""}) < 2:
            return variables
    return [*variables, Covariate("SEX", "DM", sex, group_numbers(sex == "", sex != "M", sex))]


def _subgroups(variables: list[Covariate], subject: Ints) -> Texts:
    names = texts(len(subject))
    for each in variables:

        def worded(value: str, name: str = each.name) -> str:
            if name == "SEX" and value in _SEXES:
                return _SEXES[value]
            says_enough = len(value) > 1 and not value.replace(".", "").isdigit()
            return value if says_enough else f"{name} {value or NOT_GIVEN.lower()}"

        names = qualified(names, per_distinct(each.values, worded, object)[subject])
    return names


def group_profiles(estimates: Estimates) -> tuple[Groups, list[Message]]:
    """A row for each profile, and then for each other visit. No group holds two of one subject."""
    data = estimates.data.whole
    profiles, notes = data.profiles, data.profile_notes(Notes(data.source))
    planned = data.planned_day
    occasion = _occasions(data, planned)
    treatment = _treatments(data, notes)
    kind = group_numbers(profiles.analyte, profiles.specimen, treatment)

    opening = profiles.regimen <= Regimen.FIRST
    in_period = _usual_day_of_period(data, kind, occasion)
    across_periods = _is_crossed_over(data, kind, occasion, in_period)
    slot = group_numbers(kind, np.where(across_periods, in_period, occasion))
    turn = numbered(group_numbers(slot, profiles.subject))
    group = group_numbers(slot, turn, opening)

    ordinal = "profile " + turn.astype(str).astype(object)
    mixed = count_in_group(opening, group_numbers(slot, turn)) > 0
    has_later = count_in_group(~opening, kind) > 0
    day, shown_day = (
        qualified(
            qualified(names, ordinal, per_group(turn, slot, "max") > 1),
            texts(len(data), "repeated dose"),
            mixed & ~opening,
        )
        for names in (
            _listed(occasion, planned, group, across_periods),
            np.where(across_periods, np.where(has_later, in_period, ""), occasion),
        )
    )
    order = _report_order(data, kind, treatment, group)

    variables = grouping_variables(estimates)
    but_sex = [each for each in variables if each.name != "SEX"]
    coarse, fine = (
        group_numbers(order, *(each.order[profiles.subject] for each in by)) for by in (but_sex, variables)
    )
    has_both = per_group(fine, coarse, "nunique") > 1
    # The group of both sexes follows those of each.
    numbers = group_numbers(
        np.append(coarse, coarse[has_both]), np.append(fine, np.full(has_both.sum(), len(data)))
    )
    combined = np.full(len(data), NONE)
    combined[has_both] = numbers[len(data) :]
    return Groups(
        numbers[: len(data)],
        data.analyte_names,
        profiles.specimen,
        treatment,
        _subgroups(variables, profiles.subject),
        day,
        shown_day,
        occasion,
        combined,
        qualified(_subgroups(but_sex, profiles.subject), texts(len(data), BOTH_SEXES)),
    ), notes.messages


def _is_crossed_over(data: NcaData, kind: Ints, occasion: Texts, in_period: Texts) -> Bools:
    """A crossover gives one treatment to different subjects in different periods, and to nobody twice."""
    profiles = data.profiles
    opening, own = profiles.regimen <= Regimen.FIRST, group_numbers(kind, profiles.series)
    again = (count_in_group(opening, own) > 1) | (per_group(data.period, own, "nunique") > 1)
    alike = group_numbers(kind, in_period)
    spread = per_group(np.where(opening, group_numbers(occasion), data.period), alike, "nunique") > 1
    return np.asarray((in_period != "") & spread & (count_in_group(again, kind) == 0))


def _usual_day_of_period(data: NcaData, kind: Ints, occasion: Texts) -> Texts:
    """`Day 7 of the period`, for all the profiles of an occasion, even if a subject's came a day late."""
    opening = data.profiles.regimen <= Regimen.FIRST
    usual = per_group(day_of_period(data), group_numbers(kind, data.period, occasion, opening), "median")
    day = np.where(opening, 1, np.floor(usual) + 1)
    return per_distinct(day, lambda number: f"Day {number:g}{OF_THE_PERIOD}" if known(number) else "", object)


def day_of_period(data: NcaData) -> Floats:
    """To half a day, since the subject's first dose of the drug in that period."""
    doses = data.doses
    return taken(np.round(2 * (doses.clock - period_start(data)) / DAY) / 2, data.profiles.dose_row)


def period_start(data: NcaData) -> Floats:
    """For each dose, the time of the subject's first dose of the drug in that period."""
    doses = data.doses
    return per_group(doses.clock, group_numbers(doses.stream, doses.period), "min")


def _report_order(data: NcaData, kind: Ints, treatment: Texts, group: Ints) -> Ints:
    """By analyte, with the placebo last, then by product, with single doses first, and by dose and day."""
    profiles, model = data.profiles, representatives(kind)[kind]
    factor = dose_factor(
        data, np.arange(len(data)), first_rows(profiles.analyte, len(data.analytes))[profiles.analyte]
    )
    has_single = count_in_group(profiles.regimen == Regimen.SINGLE, group_numbers(kind, profiles.series)) > 0
    return group_numbers(
        profiles.analyte,
        profiles.specimen,
        ~np.isin(profiles.outside, ["", TROUGH_ONLY])[model],
        natural_order(taken(data.doses.drug, profiles.dose_row, ""))[model],
        per_group(has_single, kind, "mean") <= 0.5,
        per_group(profiles.dose * np.nan_to_num(factor, nan=1), kind, "min"),
        natural_order(treatment),
        per_group(data.planned_day, group, "min"),
        per_group(profiles.dose_number, group, "min"),
        group,
    )


def _treatments(data: NcaData, notes: Notes) -> Texts:
    """The dose table's treatments, told apart by what else a summary must not pool."""
    profiles, subjects = data.profiles, data.subjects.take(data.profiles.subject)
    names = first_text(data.treatment, texts(len(data), "No dose"))
    single = (profiles.regimen == Regimen.SINGLE) & (profiles.outside == "")
    drug = group_numbers(subjects.study, profiles.analyte)
    again = count_in_group(count_in_group(single, group_numbers(names, profiles.series)) > 1, drug) > 0
    untold = again & (
        per_group(per_group(only(single, group_numbers(names)), profiles.series, "nunique"), drug, "max") == 1
    )
    notes.assume(
        "summary-treatment-unclear",
        untold,
        "Subjects had the same single dose more than once, and nothing tells the periods apart. The "
        "summaries are by arm and period, and can mix the treatments of a crossover, such as fed and fasted.",
        "If the periods differ, name their treatments in doses.csv, and give it to the plan as doses.",
    )
    interval = per_distinct(profiles.tau, lambda tau: f"every {tau:.3g} h" if known(tau) else "", object)
    for by, where in (
        (subjects.study, np.ones(len(data), dtype=bool)),
        (interval, (profiles.regimen >= Regimen.REPEATED) & ~profiles.uneven),
        (data.dose_level, _holds_several_levels(data, names)),
    ):
        kind = group_numbers(names, profiles.analyte, profiles.specimen)
        names = qualified(
            names, by, where & (per_group(only((by != "") & where, group_numbers(by)), kind, "nunique") > 1)
        )
    return names


def _holds_several_levels(data: NcaData, names: Texts) -> Bools:
    """Where one stated name covers doses that are further apart than the sizes of bodies are."""
    profiles = data.profiles
    kind = group_numbers(names, profiles.analyte, profiles.specimen, profiles.dose_unit)
    typical = per_group(
        only(profiles.dose > 0, profiles.dose), group_numbers(kind, data.dose_level), "median"
    )
    return per_group(typical, kind, "max") > SPREAD_OF_BODIES * per_group(typical, kind, "min")


def qualified(names: Texts, by: Texts, where: Bools | bool = True) -> Texts:
    changed, joined = where & (by != ""), names.copy()
    joined[changed] = np.where(names[changed] == "", by[changed], names[changed] + ", " + by[changed])
    return joined


def _occasions(data: NcaData, planned: Floats) -> Texts:
    """The planned day; where days differ from subject to subject, the name of the visit or the period."""
    profiles = data.profiles
    day = per_distinct(planned, lambda number: f"Day {number:g}" if known(number) else "", object)
    number = "Dose " + profiles.dose_number.astype(str).astype(object)
    names = first_text(profiles.visit, profiles.reference, profiles.epoch)
    named = group_numbers(data.subjects.study[profiles.subject], names)
    names_one_dose = per_group(
        count_in_group(names != "", group_numbers(named, profiles.series)), named, "max"
    )
    # A visit that holds two doses, or an epoch that spans the study, does not name an occasion.
    planned_by_name = (
        (profiles.visit != "") | (profiles.reference != "") | (profiles.regimen <= Regimen.FIRST)
    )
    wanders = (names_one_dose == 1) & planned_by_name & (per_group(planned, named, "nunique") != 1)
    return first_text(np.where(wanders, names, day), names, number)


def _listed(occasion: Texts, planned: Floats, group: Ints, across_periods: Bools) -> Texts:
    """`Day 1, Day 8` for a group that spans periods."""
    listed = occasion.copy()
    distinct = representatives(group_numbers(group, planned, occasion))
    for number in np.unique(group[across_periods]):
        names = list(dict.fromkeys(occasion[distinct[group[distinct] == number]]))
        listed[group == number] = listed_days(names)
    return listed


def listed_days(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} to {names[-1]}"
