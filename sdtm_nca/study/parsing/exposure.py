"""What each EX record says of its doses: product, amount, route, duration and frequency."""

import re
from dataclasses import replace

import numpy as np

from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.plan import Plan
from sdtm_nca.rows import (
    Array,
    Texts,
    count_in_group,
    first_number,
    first_text,
    group_numbers,
    known,
    only,
    per_distinct,
)
from sdtm_nca.study.domain import Domain, is_absurd
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.parsing.clocks import DAY, EVENING, HOUR, MINUTE, MORNING, Clock, midnight
from sdtm_nca.study.parsing.records import Exposure
from sdtm_nca.study.parsing.result_text import Says, read_result
from sdtm_nca.study.thresholds import SLOW_BOLUS_MINUTES
from sdtm_nca.terms import conversion, dosing_interval, read_unit, route_words

_PLACEBO = re.compile(r"(?!.*(\bOR\b|/|\+|\bAND\b|\bIN\b|\bWITH\b)).*\b(PLACEBO|VEHICLE)\b.*")
_ONE_DOSE = re.compile(r"ONCE|SINGLE.*|CONTINUOUS|STAT")
_RATE = re.compile(r"(.+?)\s*(?:/|\bper\b)\s*([a-z]+)", re.IGNORECASE)
_PARTS_OF_DAY = {
    MORNING: re.compile(r"\bQ?A\.?M\b|MORNING"),
    EVENING: re.compile(r"\bQ?(P\.?M|HS)\b|\bQN\b|EVENING|NIGHT\b|BEDTIME"),
}


_FASTING = {"Y": "Fasted", "N": "Fed"}
_FOREVER = np.datetime64("9000-01-01", "s").astype(float)  # an end such as 9999-12-31 means ongoing


def read_exposure(
    ex: Domain, subject: Ints, record: Ints, start: Clock, end: Clock, plan: Plan, notes: Notes
) -> Exposure:
    """`ex` has a row for each pair of a subject and one of its records."""
    (amount, unit), of_day = _amounts(ex), ex.amount("EXDOSTOT")
    missed = (ex.upper("EXOCCUR") == "N") | (ex.upper("EXSTAT") == "NOT DONE")
    active = (
        (first_number(amount, of_day) != 0) & ~missed & ~per_distinct(ex.upper("EXTRT"), is_placebo, bool)
    )
    ongoing = end.seconds >= _FOREVER
    end = end.untimed(ongoing)
    span = (end.seconds - start.seconds) / HOUR
    notes.warn(
        "dose-ends-before-start",
        active & np.where(end.timed & start.timed, span < 0, midnight(end.seconds) < midnight(start.seconds)),
        "EXENDTC is before EXSTDTC. Took the record as one dose, at EXSTDTC.",
        "Correct the dates.",
    )

    frequency, route_text = ex.upper("EXDOSFRQ"), ex.text("EXROUTE")
    interval = per_distinct(frequency, dosing_interval)
    clocked, stated = only(start.timed & end.timed & (span > 0), span), parse_durations(ex.text("EXDUR"))
    length = np.where(stated >= 0, stated, clocked)
    # A length of a dosing interval or more is that of the regimen, and not of one dose.
    length = only(~(length > interval) & ~((length == interval) & ~_says(route_text, "infusion")), length)
    route = read_routes(
        route_text, ex.text("EXDOSFRM") + " " + ex.text("EXMETHOD"), length, active, plan, notes
    )

    slack = np.where(known(clocked), 1, 24)  # an infusion that fills its record to within this is one dose
    one_infusion = (route["route"] == Route.INFUSION) & (length >= span - slack)
    one_dose = one_infusion | per_distinct(frequency, lambda text: bool(_ONE_DOSE.fullmatch(text)), bool)
    unspaced = np.isnan(interval) & ~one_dose & (span >= 24)
    notes.warn(
        "frequency-unknown",
        active & unspaced & (plan.tau is None),
        f"The record spans days, but EXDOSFRQ {examples(frequency[active & unspaced])} gives no interval. "
        "Took one dose a day.",
        "Correct EXDOSFRQ, or give tau in the plan.",
    )
    interval = np.where(unspaced, plan.tau or 24.0, interval)
    product, end = _in_one_spelling(ex.text("EXTRT")), end.untimed(_is_filled_in(start, end))
    on_that_day = count_in_group(active, group_numbers(subject, product, midnight(start.seconds)))
    amount = _with_daily_totals(amount, unit, only(active, of_day), interval, on_that_day, notes)
    amount = first_number(amount, only(of_day == 0, of_day))
    exposure = Exposure.of(
        len(ex),
        subject=subject,
        record=record,
        rank=group_numbers(ex.number("VISITNUM"), ex.sequence_numbers, record),
        product=product,
        course=group_numbers(subject, product),
        active=active,
        dose=np.where(missed, 0, amount),
        dose_unit=unit,
        **route,
        form=ex.text("EXDOSFRM"),
        fasting=per_distinct(ex.upper("EXFAST"), lambda text: _FASTING.get(text, ""), object),
        category=ex.text("EXCAT"),
        visit=ex.text("VISIT"),
        visit_number=ex.number("VISITNUM"),
        epoch=ex.text("EPOCH"),
        stated_period=stated_periods(ex),
        stamp=_start_text(ex.text("EXSTDTC"), start),
        end_stamp=ex.text("EXENDTC"),
        clock=start.seconds,
        timed=start.timed,
        end_clock=np.where(ongoing, np.inf, end.seconds),
        end_timed=end.timed,
        time_of_day=per_distinct(frequency + " " + ex.upper("EXTPT"), _time_of_day),
        interval=interval,
        repeats=~one_dose & known(interval) & known(start.seconds),
    )
    return as_single_doses(exposure, notes)


def _with_daily_totals(
    amount: Floats, unit: Texts, of_day: Floats, interval: Floats, on_that_day: Ints, notes: Notes
) -> Floats:
    """EXDOSTOT is an amount per day. Without a frequency, it is no dose of a day that has several records."""
    is_daily = per_distinct(unit, lambda text: read_unit(text).per_day, bool)
    notes.warn(
        "dose-conflict",
        (amount == of_day) & (interval < 24) & ~is_daily,
        "EXDOSE equals EXDOSTOT, the total of a day, but EXDOSFRQ gives several doses a day. "
        "Took EXDOSE as each dose.",
        "If EXDOSE is the total of a day, empty it.",
    )
    used = np.isnan(amount) & known(of_day) & ((interval < 24) | (on_that_day == 1))
    divided = used & (interval < 24) & ~is_daily
    notes.assume(
        "daily-dose",
        divided,
        "EXDOSTOT is the total of a day, and there are several doses a day. Divided it among them.",
        "To state one dose, fill in EXDOSE.",
    )
    return np.where(used, of_day * np.where(divided, interval / 24, 1), amount)


def _start_text(texts: Texts, start: Clock) -> Texts:
    """As recorded; of an ISO 8601 interval, its start alone."""
    texts = per_distinct(texts, lambda text: text.partition("/")[0], object).copy()
    by_length = per_distinct(texts, lambda text: text.startswith("P"), bool) & start.timed
    texts[by_length] = start.seconds[by_length].astype("datetime64[s]").astype(str)
    return texts


def stated_periods(domain: Domain) -> Floats:
    return per_distinct(
        domain.text("APERIOD", "PERIOD"), lambda text: text if re.fullmatch(r"[0-9]{1,2}", text) else "nan"
    )


def _is_filled_in(start: Clock, end: Clock) -> Bools:
    """23:59 and 00:00 at the end of a record stand for its last day, unless its doses are given then."""
    time_of_day = end.seconds % DAY
    at_midnight = (time_of_day == 0) | (time_of_day >= DAY - MINUTE)
    apart = np.abs((time_of_day - start.seconds + DAY / 2) % DAY - DAY / 2)
    filled_in: Bools = end.timed & at_midnight & (apart > HOUR)
    return filled_in


def as_single_doses(exposure: Exposure, notes: Notes) -> Exposure:
    """With the amount of one dose, where the record gives it per day or as the rate of an infusion."""
    per_hours, unit = per_distinct(exposure.dose_unit, _read_rate, object).reshape(-1, 2).T
    per_hours, interval, duration = per_hours.astype(float), exposure.interval, exposure.duration
    daily = (per_hours == 24) & (interval < 24)
    notes.assume(
        "daily-dose",
        exposure.active & daily,
        "The unit of the dose is per day, and there are several doses a day. Divided the amount among them.",
        "To state one dose, give dose_amount in the plan.",
    )
    rate = (per_hours < 24) | (duration > per_hours)
    notes.assume(
        "dose-from-rate",
        exposure.active & rate & known(duration),
        "The unit of the dose is a rate. Took the dose as that rate times the length of the infusion.",
        "To state the whole dose, give dose_amount in the plan.",
    )
    amount = exposure.dose * np.select([rate, daily], [duration / per_hours, interval / 24], 1)
    unit = per_distinct(unit, lambda text: read_unit(text).text, object)
    return replace(exposure, dose=only((amount >= 0) & ~is_absurd(amount), amount), dose_unit=unit)


def _read_rate(unit: str) -> tuple[float, str]:
    """`ug/kg/min` gives the hours of a minute and `ug/kg`. A unit that is no rate has no hours."""
    parts = _RATE.fullmatch(unit)
    hours = conversion(read_unit(parts[2]), read_unit("h")) if parts else np.nan
    return (hours, parts[1]) if parts and hours <= 24 else (np.nan, unit)


def read_routes(
    route: Texts, form: Texts, length: Floats, active: Bools, plan: Plan, notes: Notes
) -> dict[str, Array]:
    """The columns of `Exposure` that are about the route."""
    bolus, infusion, outside = (_says(route, word) for word in ("bolus", "infusion", "extravascular"))
    vascular = _says(route, "intravascular") | ((bolus | infusion) & ~outside)
    unknown = active & ~vascular & ~outside
    notes.warn(
        "route-unknown",
        unknown & (plan.route is None),
        f"The route {examples(route[unknown])} is not known. "
        "Took it as extravascular, and flagged the values.",
        "Correct the route, or give route in the plan.",
    )
    infused = vascular & ~bolus & (infusion | _says(form, "infusion") | (length > SLOW_BOLUS_MINUTES / 60))
    return {
        "route": np.select([infused, vascular], [Route.INFUSION, Route.BOLUS], Route.EXTRAVASCULAR),
        "route_text": route,
        "assumed_bolus": vascular & ~infused & ~bolus & ~_says(form, "bolus"),
        "unknown_route": unknown,
        "duration": only(infused & (length > 0), length),
    }


def is_placebo(treatment: str) -> bool:
    return bool(_PLACEBO.fullmatch(treatment))


def _in_one_spelling(names: Texts) -> Texts:
    """Names that differ only in letter case are one treatment."""
    spelling = {name.casefold(): name for name in sorted(set(names))}
    return per_distinct(names, lambda name: spelling[name.casefold()], object)


def _time_of_day(words: str) -> float:
    named = [seconds for seconds, pattern in _PARTS_OF_DAY.items() if pattern.search(words)]
    return named[0] if len(named) == 1 else np.nan


def _says(texts: Texts, word: str) -> Bools:
    return per_distinct(texts, lambda text: word in route_words(text), bool)


def _amounts(ex: Domain) -> tuple[Floats, Texts]:
    """EXDOSE, or EXDOSTXT where that is one number with or without a unit."""
    amount = ex.number("EXDOSE")
    worded = per_distinct(np.where(np.isnan(amount), ex.text("EXDOSTXT"), ""), read_dose_text, object)
    number, unit = worded.reshape(-1, 2).T
    return np.where(np.isnan(amount), number.astype(float), amount), first_text(unit, ex.text("EXDOSU"))


def read_dose_text(text: str) -> tuple[float, str]:
    parts = re.fullmatch(r"([\d.,]+)\s*(.*)", text)
    if parts is None or (parts[2] and read_unit(parts[2]).amount is None):
        return np.nan, ""
    result = read_result(parts[1])
    return (result.number, parts[2]) if result.says is Says.NUMBER else (np.nan, "")
