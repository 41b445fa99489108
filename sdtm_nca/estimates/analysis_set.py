"""Decides which profiles and values enter the summaries and the statistics, and keeps the reason for the
rest."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.estimates.table import ParameterRows, listed_codes, serious
from sdtm_nca.formats import Precision, parse_datetimes
from sdtm_nca.messages import Message, Severity
from sdtm_nca.nca import FLAG_NAMES, Bools, Flag, Flags, Floats, Ints, Route, Solution
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    Texts,
    first_text,
    group_numbers,
    known,
    occurring,
    only,
    pairs,
    per_distinct,
    per_group,
    taken,
    texts,
)
from sdtm_nca.study import DAY, HOUR, Covariates, Domain, NcaData, Notes, Role, hours, is_circulating, select
from sdtm_nca.terms import Regimen

CARRY_OVER, VOMITING = "Carry-over before the dose", "Vomiting soon after the dose"
_BY_MOUTH = re.compile(r"^$|ORAL|MOUTH|\bP\.?O\b|GASTR|GAVAGE|ENTERAL|EXTRAVASCULAR", re.IGNORECASE)


@dataclass(frozen=True)
class AnalysisSet:
    """Each text says why something is left out, and is empty if it is not."""

    visits: Texts  # for each profile, and then for each visit that is none
    values: Texts  # for each row of parameters; one that is not done is left out too
    excluding: Flags  # for each row of parameters, those of its flags that would leave it out
    sample_reasons: Texts  # for each sample of all visits, as to the summary at its planned time
    overrides: tuple[Ints, Ints]  # pairs of a visit and the number of an override that is in force here

    @cached_property
    def samples(self) -> Bools:
        """Those that enter the summaries."""
        return np.asarray(self.sample_reasons == "")


@dataclass(frozen=True)
class _Judged:
    """What the plan's overrides say of the summaries. The texts are their reasons."""

    visits: Texts
    values: Texts
    standing: Flags  # for each row of parameters, the flags that are not accepted
    overrides: tuple[Ints, Ints]


def analysis_set(
    data: NcaData,
    solution: Solution,
    rows: ParameterRows,
    covariates: Covariates,
    adverse_events: Domain,
    plan: Plan,
    notes: Notes,
) -> AnalysisSet:
    outside = ~covariates.in_population[data.whole.profiles.subject]
    visits = np.where(outside, f"Not in the population ({covariates.population})", texts(len(outside)))
    judged = _judged(data.whole, rows, plan)
    visits = first_text(judged.visits, visits)
    if plan.guideline:
        by_rule = first_text(
            _vomiting(data, solution, adverse_events, plan, notes),
            _carry_over(data, rows, judged.standing, notes),
        )
        visits = first_text(visits, np.append(by_rule, texts(len(visits) - len(data))))
    values = first_text(visits[rows.profile], judged.values)
    excluding = _excluding_flags(judged.standing, plan)
    values = first_text(values, np.where(excluding != 0, rows.flag, ""))
    samples = _sample_reasons(data.whole, visits)
    return AnalysisSet(visits, first_text(values, rows.reason), excluding, samples, judged.overrides)


def _judged(data: NcaData, rows: ParameterRows, plan: Plan) -> _Judged:
    """Where two overrides judge the same, the later one is in force."""
    visit_by, value_by = np.zeros(len(data), dtype=np.intp), np.zeros(len(rows), dtype=np.intp)
    flag_by: dict[Flag, Ints] = {}
    for number, override in enumerate(plan.override, start=1):
        if not (override.exclude_from_summaries or override.accept_flags):
            continue
        selected = select(data, override)[0]
        if isinstance(codes := override.exclude_from_summaries, tuple):
            value_by[selected[rows.profile] & np.isin(listed_codes(), codes)[rows.parameter]] = number
        elif codes:
            visit_by[selected] = number
        for name in override.accept_flags or ():
            flag_by.setdefault(FLAG_NAMES[name], np.zeros(len(data), dtype=np.intp))[selected] = number

    visit_by[data.profiles.not_done != ""] = 0
    value_by[(rows.reason != "") | (visit_by[rows.profile] > 0)] = 0
    kept, standing = (value_by == 0) & (visit_by[rows.profile] == 0), rows.flags.copy()
    found = [(np.arange(len(data)), visit_by), (rows.profile[value_by > 0], value_by[value_by > 0])]
    for flag, by in flag_by.items():
        accepted = (rows.flags & flag != 0) & (by[rows.profile] > 0)
        standing[accepted] &= ~np.int32(flag)
        found.append((rows.profile[accepted & kept], by[rows.profile[accepted & kept]]))
    visit, author = (np.concatenate(each) for each in zip(*found, strict=True))
    reasons = np.array(["", *(override.reason for override in plan.override)], dtype=object)
    return _Judged(reasons[visit_by], reasons[value_by], standing, (visit[author > 0], author[author > 0]))


def _sample_reasons(data: NcaData, left_out: Texts) -> Texts:
    samples = data.samples
    reasons = texts(len(samples))
    reasons[samples.off_schedule] = "Drawn far from the planned time"
    reasons[~known(samples.nominal)] = "The sample has no planned time"
    reasons[~known(samples.conc_or_zero)] = "The sample has no result"
    return first_text(
        first_text(left_out, data.profiles.not_done)[samples.profile], samples.excluded, reasons
    )


def _excluding_flags(flags: Flags, plan: Plan) -> Flags:
    """A guideline names its own exclusions, so under one no flag excludes unless the plan says so."""
    asked = plan.summary.exclude_flagged
    if asked is None and not plan.guideline:
        return serious(flags)
    return flags if asked else np.zeros_like(flags)


def _carry_over(data: NcaData, rows: ParameterRows, flags: Flags, notes: Notes) -> Texts:
    carried = occurring(rows.profile[flags & Flag.PREDOSE != 0], len(data))
    carried &= data.profiles.regimen <= Regimen.FIRST
    data.profile_notes(notes).warn(
        "carry-over-excluded",
        carried,
        "The predose concentration is over its limit, as a share of Cmax. The guideline leaves such a period "
        "out of the statistics. It stays in PP.",
        "For an endogenous compound, correct for the baseline in the plan.",
    )
    return np.where(carried, CARRY_OVER, texts(len(data)))


def _vomiting(data: NcaData, solution: Solution, events: Domain, plan: Plan, notes: Notes) -> Texts:
    profiles, reasons = data.profiles, texts(len(data))
    swallowed = per_distinct(profiles.route_text, lambda route: bool(_BY_MOUTH.search(route)), bool)
    swallowed = swallowed & (profiles.route == Route.EXTRAVASCULAR)
    if plan.vomiting_within is False or not swallowed.any():
        return reasons
    if not events.tables:
        text = "The study has no AE dataset, so nobody could be left out for vomiting."
        remedy = "Add ae.xpt to the study. If the protocol has no such rule, write vomiting_within = false."
        notes.messages.append(Message(Severity.WARNING, "ae-absent", "the study", text, remedy))
        return reasons

    window = only(swallowed, _vomiting_window(data, solution, plan))
    subject, record = data.subjects.records_in(events)
    profile, event = pairs(profiles.subject, subject)
    record = record[event]
    dose, onset = parse_datetimes(profiles.stamp), parse_datetimes(events.text("AESTDTC"))
    # A time that is not stated can be any of its day, and a date that is not stated can be any.
    dose_span = np.where(dose.precision >= Precision.MINUTE, 0, DAY)[profile]
    onset_span = np.where(onset.precision >= Precision.MINUTE, 0, DAY)[record]
    after = only(onset.precision[record] >= Precision.DAY, onset.seconds[record] - dose.seconds[profile])
    earliest, latest, limit = (after - dose_span) / HOUR, (after + onset_span) / HOUR, window[profile]
    within = (earliest >= 0) & (latest <= limit)
    perhaps = ~within & (limit > 0) & ~(earliest > limit) & ~(latest <= 0)

    of_events = notes.on(events, record)
    of_events.warn(
        "vomiting-excluded",
        within,
        f"The subject vomited within {hours(limit[within])} of a dose"
        + ("" if plan.vomiting_within else ", which is twice the median Tmax")
        + ". The guideline leaves that period out of the statistics. It stays in PP.",
        "State the protocol's limit in hours as vomiting_within in the plan, or false if it has none.",
    )
    of_events.warn(
        "vomiting-untimed",
        perhaps,
        "The times do not show whether the subject vomited soon after a dose. Kept the period.",
        "Give AESTDTC and EXSTDTC a time of day, or leave the profile out with an [[override]].",
    )
    return np.where(occurring(profile[within], len(data)), VOMITING, reasons)


def _vomiting_window(data: NcaData, solution: Solution, plan: Plan) -> Floats:
    """The protocol's hours; or else twice the median Tmax of the drug, over all treatments by mouth."""
    profiles = data.profiles
    if plan.vomiting_within:
        return np.full(len(data), plan.vomiting_within)
    usable = is_circulating(profiles.specimen) & (profiles.route == Route.EXTRAVASCULAR)
    drug = group_numbers(data.subjects.study[profiles.subject], taken(data.doses.drug, profiles.dose_row, ""))
    given = usable & ~np.isin(profiles.role, [Role.METABOLITE, Role.LABEL])
    counted = np.where(per_group(given, drug, "max") > 0, given, usable)
    return 2 * per_group(only(counted, solution.quantities["tmax"].reportable), drug, "median")
