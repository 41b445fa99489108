"""From the rows of a lab sheet to records that name their dose, as those of ADNCA do."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from sdtm_nca.messages import InputError, Message, Severity, counted
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.plan import Columns, Plan
from sdtm_nca.rows import (
    NONE,
    Array,
    Texts,
    count_in_group,
    first_number,
    first_rows,
    first_text,
    frame_of,
    group_numbers,
    known,
    match,
    numbered,
    only,
    per_distinct,
    per_group,
    taken,
    texts,
)
from sdtm_nca.study.covariates import natural_order
from sdtm_nca.study.domain import SHEET_ROW
from sdtm_nca.study.lab import headers
from sdtm_nca.study.lab.samples import LabSamples
from sdtm_nca.study.notes import examples
from sdtm_nca.study.parsing.exposure import is_placebo
from sdtm_nca.study.parsing.names import derives_from, says_metabolite, says_unbound
from sdtm_nca.study.parsing.result_text import Says, read_result
from sdtm_nca.study.parsing.time_points import read_time_point
from sdtm_nca.study.thresholds import ONE_DOSE_HOURS
from sdtm_nca.terms import conversion, read_unit

STUDY, POSSIBLE_PLACEBO = "INTERIM", "Possible placebo"
_DAY_AND_MORE = re.compile(r"(?:(?:PERIOD|CYCLE|[PC]) ?(\d+))?\W*(?:DAY|D) ?(-?\d{1,4})(?![\d.])")


def with_distinct_subjects(samples: LabSamples, messages: list[Message]) -> LabSamples:
    """A number that stands in two cohorts may be two people, whose samples must not be mixed."""
    subject, cohort = samples["subject"], samples["cohort"]
    own = group_numbers(subject)
    cohort = first_text(cohort, taken(cohort, first_rows(own, len(own), cohort != "")[own], ""))
    if (shared := per_group(group_numbers(cohort), own, "nunique") > 1).any():
        text = "A subject stands in more than one cohort. Took each as a subject of its own: COHORT/SUBJECT."
        remedy = "If they are the same people, name that column as period in place of cohort."
        messages.append(
            Message(Severity.ASSUMPTION, "lab-subject-reused", samples.place(shared), text, remedy)
        )
        subject = cohort + "/" + subject
    return LabSamples(samples.frame.assign(subject=subject, cohort=cohort), samples.parts)


def with_times(samples: LabSamples, columns: Columns, messages: list[Message]) -> LabSamples:
    """Adds `nominal`, `end` and `actual` in hours, and leaves out the rows that have no time."""
    label = samples["nominal_time"]
    hours, end, bare, _, _, from_end = per_distinct(label, read_time_point).reshape(-1, 6).T
    number = per_distinct(label, _number)
    bare, unit = first_number(number, bare), _hours_in(columns.nominal_time, columns)
    if np.isnan(unit) and (unitless := np.abs(bare) > 0).any():
        text = f"The time {examples(label[unitless], 1)} has no unit, and nor has its header."
        raise InputError(
            "time-unknown", samples.place(unitless), text, 'Under [columns], write time_unit = "h".'
        )
    hours = np.where(known(bare), bare * np.nan_to_num(unit), hours)
    hours = only(from_end == 0, hours)  # the length of the infusion is not known here
    actual = per_distinct(samples["actual_time"], _number)
    actual = actual * first_number([_hours_in(columns.actual_time, columns)], unit, 1.0)
    if (unread := (samples["actual_time"] != "") & np.isnan(actual) & (samples["result"] != "")).any():
        text = (
            f"The actual time {examples(samples['actual_time'][unread], 1)} is no number. "
            "Used the planned one."
        )
        remedy = "Give the time since the dose, and not the time of day."
        messages.append(Message(Severity.WARNING, "lab-time-unreadable", samples.place(unread), text, remedy))
    timed = known(first_number(hours, actual))
    if not timed.any():
        text = "No row has a subject and a time that can be read."
        raise InputError("time-unknown", samples.parts[0].source, text, "Check [columns] against the sheet.")
    if (lost := ~timed & (samples["result"] != "")).any():
        text = (
            f"Left out {counted(int(lost.sum()), 'result')} with no time from the dose: "
            f"{examples(label[lost])}."
        )
        remedy = "If it is a sample of a profile, write its time as a number, or as in 2 h."
        messages.append(Message(Severity.WARNING, "lab-time-unreadable", samples.place(lost), text, remedy))
    frame = samples.frame.assign(nominal=hours, end=end, actual=actual)
    return LabSamples(frame[timed].reset_index(drop=True), samples.parts)


def _number(text: str) -> float:
    result = read_result(text)
    return result.number if result.says is Says.NUMBER else np.nan


def _hours_in(header: str | None, columns: Columns) -> float:
    unit = headers.unit_of_kind(header or "", "time") or columns.time_unit or ""
    return conversion(read_unit(unit), read_unit("h"))


def adnca_records(samples: LabSamples, columns: Columns, plan: Plan, messages: list[Message]) -> pd.DataFrame:
    subject, nominal = group_numbers(samples["subject"]), samples.frame["nominal"].to_numpy()
    time = first_number(nominal, samples.frame["actual"])
    day, occasion = _days(samples, time)
    period = _periods(samples, subject, occasion, day)
    dose = group_numbers(subject, period, day)
    says, number = per_distinct(samples["result"], lambda text: read_result(text)[:2]).reshape(-1, 2).T
    measurable = ((says == Says.NUMBER) & (number > 0)) | (says == Says.ABOVE)
    below = (says == Says.BELOW) | ((says == Says.NUMBER) & (number <= 0))
    lloq = per_distinct(samples["lloq"], _number)
    measurable, below = measurable & ~(number < lloq), below | (measurable & (number < lloq))

    amount, unit = _doses(samples, columns, dose, messages)
    stated = per_distinct(samples["dose"] + " " + samples["treatment"], _says_placebo, bool) | (amount == 0)
    placebo = count_in_group(stated, dose) > 0
    treated = group_numbers(subject, period)
    possible = (count_in_group(measurable, treated) == 0) & (count_in_group(below & (time > 0), treated) > 0)
    possible &= ~placebo & (columns.possible_placebo is not False)
    if possible.any():
        names = sorted(set(samples["subject"][possible]))
        text = (
            f"Nothing is measurable in {examples(names, 12)}. "
            "Shown apart as possible placebo, and in no mean."
        )
        remedy = "If they had the drug, write possible_placebo = false under [columns]."
        place = f"{samples.parts[0].source}, {counted(len(names), 'subject')}"
        messages.append(Message(Severity.ASSUMPTION, "possible-placebo", place, text, remedy))

    later = day > np.where(period > 1, per_group(day, treated, "min"), 1)
    later &= count_in_group(measurable & (time <= 0), dose) >= count_in_group(below & (time <= 0), dose).clip(
        0, 1
    )
    later &= ~(placebo | possible) & (plan.tau is None) & (plan.regimen is None)
    if (later & (count_in_group(time > 0, dose) > 0)).any():
        text = (
            "The sheet has a day after the first with no BLQ predose sample, and the plan has no dosing "
            "interval. Took it as after repeated doses. It has no AUCTAU, clearance or accumulation."
        )
        remedy = 'In the plan, write tau = 24 (in hours), or regimen = "single" if there was a washout.'
        messages.append(
            Message(Severity.WARNING, "lab-interval-missing", samples.parts[0].source, text, remedy)
        )

    hours = 24 * np.nan_to_num(day - (day > 0))
    records: dict[str, Array] = {
        "STUDYID": texts(len(time), STUDY),
        "USUBJID": samples["subject"],
        "PCSEQ": numbered(subject).astype(str).astype(object),
        SHEET_ROW: samples.frame["row"].to_numpy(float),
        "COHORT": samples["cohort"],
        "PARAM": samples["analyte"],
        "PCSPEC": samples["specimen"],
        "AVALC": samples["result"],
        "AVAL": only(says == Says.NUMBER, number),
        "AVALU": samples["unit"],
        "ALLOQ": lloq,
        "ATPT": samples["nominal_time"],
        "NRRLT": nominal,
        "NERRLT": samples.frame["end"].to_numpy(),
        "ARRLT": samples.frame["actual"].to_numpy(),
        "NFRLT": hours + nominal,
        "AFRLT": hours + samples.frame["actual"].to_numpy(),
        "VOLUME": per_distinct(samples["volume"], _number),
        "VOLUMEU": texts(len(time), headers.unit_in(columns.volume or "")),
        "APERIOD": period.astype(str).astype(object),
        "ATPTREF": per_distinct(day, lambda each: f"Day {each:g}" if known(each) else "Day 1", object),
        "DOSETRT": np.where(placebo | possible, "Placebo", texts(len(time), _drug(samples["analyte"], plan))),
        "TRTA": np.select([possible, placebo], [POSSIBLE_PLACEBO, "Placebo"], samples["treatment"]),
        "DOSEA": np.where(placebo | possible, 0, amount),
        "DOSEU": unit,
        "DOSE_LISTED": samples["listed"] if "listed" in samples.frame.columns else texts(len(time)),
        "ROUTE": samples["route"],
        "TRTRINT": np.full(len(time), plan.tau or np.nan),
        "REGIMEN": np.where(later, "repeated", texts(len(time))),
    }
    named = [name for name in plan.subject_variables if name in samples.frame.columns]
    return frame_of({name: samples.frame[name].fillna("").to_numpy(object) for name in named} | records)


def _says_placebo(text: str) -> bool:
    """`10 mg or placebo` is a blinded cohort's label, and says nothing of one subject."""
    return is_placebo(text.upper())


def _days(samples: LabSamples, time: Floats) -> tuple[Floats, Texts]:
    """The day of each sample's dose, and whatever else its day's label says, such as a period."""
    label = per_distinct(samples["day"], str.upper, object)
    in_time = per_distinct(samples["nominal_time"], _day_in, object)
    label = first_text(label, in_time)
    day = per_distinct(label, lambda text: first_number([_number(text)], _day_of(text))[0])
    occasion = np.where(known(per_distinct(label, _number)), "", per_distinct(label, _beside_day, object))

    # Some sheets put the 24 h sample under the day of its dose, and others under the day it was drawn.
    group = group_numbers(samples["cohort"], samples["period"], samples["treatment"], occasion)
    early = (time > 0) & (time <= ONE_DOSE_HOURS)

    def is_dosing_day(which: Floats) -> Bools:
        return np.asarray(match([group, which], [group, day], early) != NONE)

    def days_back(rounding: Callable[[Floats], Floats]) -> Floats:
        return day - rounding(np.maximum(time, 0) / 24)

    own, earlier, late = is_dosing_day(day), is_dosing_day(days_back(np.floor)), time >= 24
    by_calendar = (late & earlier & ~own).sum() > (late & own & ~earlier).sum()
    choices = [days_back(np.floor), day] if by_calendar else [day, days_back(np.floor)]
    choices += [days_back(np.ceil)]
    moved = np.select([is_dosing_day(each) for each in choices], choices, choices[0])
    return np.where(time > ONE_DOSE_HOURS, moved, day), occasion


def _day_in(text: str) -> str:
    found = _DAY_AND_MORE.search(text.upper())
    return found[0].strip(" ,;(-") if found else ""


def _day_of(label: str) -> float:
    found = _DAY_AND_MORE.search(label)
    return float(found[2]) if found else np.nan


def _beside_day(label: str) -> str:
    found = _DAY_AND_MORE.search(label)
    return (found[1] or "") if found else label


def _periods(samples: LabSamples, subject: Ints, occasion: Texts, day: Floats) -> Ints:
    """As the sheet states them; or else a subject's treatments, by their first day and then by their rows."""
    if (samples["period"] + occasion != "").any():
        return group_numbers(natural_order(samples["period"]), natural_order(occasion)) + 1
    has_days_or_gaps = known(day).any() or (samples["dose"] == "").any()
    own = group_numbers(
        subject, samples["treatment"], texts(len(day)) if has_days_or_gaps else samples["dose"]
    )
    order = group_numbers(subject, per_group(day, own, "min"), per_group(np.arange(len(day)), own, "min"))
    return (order - per_group(order, subject, "min") + 1).astype(np.intp)


def _doses(
    samples: LabSamples, columns: Columns, dose: Ints, messages: list[Message]
) -> tuple[Floats, Texts]:
    """A dose can be written on any one of its rows."""
    amount, unit = per_distinct(samples["dose"], headers.dose_in, object).reshape(-1, 2).T
    amount = amount.astype(float)
    unit = first_text(
        unit, samples["dose_unit"], texts(len(unit), headers.unit_of_kind(columns.dose or "", "dose"))
    )
    unread = (samples["dose"] != "") & np.isnan(amount) & ~per_distinct(samples["dose"], _says_placebo, bool)
    unread |= per_group(amount, dose, "nunique") > 1
    if unread.any():
        text = f"The dose {examples(samples['dose'][unread])} is not one amount. Took it as unknown."
        remedy = "Write one amount for each profile, as in 100 mg, or give the plan a dose table."
        messages.append(Message(Severity.WARNING, "lab-dose-unreadable", samples.place(unread), text, remedy))
    first = first_rows(dose, len(dose), known(amount) & ~unread)[dose]
    return taken(amount, first), taken(unit, first, "")


def _drug(analytes: Texts, plan: Plan) -> str:
    """The one analyte that can be what was given. Among several, the plan must say which."""
    names = sorted(set(analytes))
    possible = [
        name
        for name in names
        if not (
            says_metabolite(name) or says_unbound(name) or any(derives_from(name, each) for each in names)
        )
        and not (plan.for_analyte(name).parent or plan.for_analyte(name).unbound_of)
    ]
    return str(possible[0]) if len(possible) == 1 else "Study drug"
