"""What each EX record says of its doses: treatment, amount, route, duration and frequency."""

import re
from dataclasses import dataclass

import numpy as np

from sdtm_nca.formats import parse_durations
from sdtm_nca.nca import Bools, Codes, Floats, Ints, Route
from sdtm_nca.plan import Plan
from sdtm_nca.study.domain import Domain, is_absurd
from sdtm_nca.study.measurements.result_text import Says, read_result
from sdtm_nca.study.notes import Notes, examples
from sdtm_nca.study.rows import Rows, Texts, first_text, known, only, per_distinct
from sdtm_nca.study.times.clocks import EVENING, HOUR, MORNING
from sdtm_nca.study.times.timeline import Timeline
from sdtm_nca.terms import conversion, dosing_interval, read_unit, route_words

_PLACEBO = re.compile(r"(?!.*(\bOR\b|/|\+|\bAND\b|\bIN\b|\bWITH\b)).*\b(PLACEBO|VEHICLE)\b.*")
_ONE_DOSE = re.compile(r"ONCE|SINGLE.*|CONTINUOUS|STAT")
_RATE = re.compile(r"(.+?)\s*(?:/|\bper\b)\s*([a-z]+)", re.IGNORECASE)
# An injection that lasts no longer than this, in hours, is a bolus unless EX calls it an infusion.
SLOW_BOLUS = 2 / 60
_PARTS_OF_DAY = {
    MORNING: re.compile(r"\bQ?A\.?M\b|MORNING"),
    EVENING: re.compile(r"\bQ?(P\.?M|HS)\b|\bQN\b|EVENING|NIGHT\b|BEDTIME"),
}


@dataclass(frozen=True)
class Exposure(Rows):
    """A row for each pair of a subject and one of its EX records."""

    subject: Ints
    record: Ints
    treatment: Texts
    active: Bools  # not placebo, and not missed
    amount: Floats
    unit: Texts
    route: Codes
    assumed_bolus: Bools
    duration: Floats
    interval: Floats
    repeats: Bools  # the record stands for a dose at every interval from its start to its end
    open_ended: Bools  # it has a frequency and no end
    time_of_day: Floats  # in seconds, where words such as "evening" give it


def read_exposure(domain: Domain, timeline: Timeline, plan: Plan, notes: Notes) -> Exposure:
    record, start, end = timeline.dose_record, timeline.dose_start, timeline.dose_end
    ex, notes = domain.take(record), notes.on(domain, record)
    amount, unit = _amounts(ex)
    missed = (ex.upper("EXOCCUR") == "N") | (ex.upper("EXSTAT") == "NOT DONE")
    active = (amount != 0) & ~missed & ~per_distinct(ex.upper("EXTRT"), is_placebo, bool)

    span = (end.seconds - start.seconds) / HOUR
    notes.warn(
        "dose-ends-before-start",
        active & np.where(end.timed & start.timed, span < 0, end.midnight < start.midnight),
        "EXENDTC is before EXSTDTC. Took the record as one dose, at EXSTDTC.",
        "Correct the dates.",
    )
    frequency, route_text = ex.upper("EXDOSFRQ"), ex.text("EXROUTE")
    interval = per_distinct(frequency, dosing_interval)
    clocked, stated = only(start.timed & end.timed & (span > 0), span), parse_durations(ex.text("EXDUR"))
    length = np.where(stated >= 0, stated, clocked)
    # A length of a dosing interval or more is that of the regimen, and not of one dose.
    length = only(~(length > interval) & ~((length == interval) & ~_says(route_text, "infusion")), length)
    form = ex.text("EXDOSFRM") + " " + ex.text("EXMETHOD")
    route, assumed_bolus = classify_routes(route_text, form, length, active, plan, notes)

    slack = np.where(known(clocked), 1, 24)  # an infusion that fills its record to within this is one dose
    one_infusion = (route == Route.INFUSION) & (length >= span - slack)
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

    duration = only((route == Route.INFUSION) & (length > 0), length)
    amount, unit = per_dose(amount, unit, interval, duration, active, notes)
    return Exposure(
        subject=timeline.dosed_subject,
        record=record,
        treatment=_in_one_spelling(ex.text("EXTRT")),
        active=active,
        amount=only((amount > 0) & ~is_absurd(amount), amount),
        unit=per_distinct(unit, lambda text: read_unit(text).text, object),
        route=route,
        assumed_bolus=assumed_bolus,
        duration=duration,
        interval=interval,
        repeats=~one_dose & known(interval) & known(span),
        open_ended=~one_dose & known(interval) & known(start.seconds) & np.isnan(span),
        time_of_day=per_distinct(frequency + " " + ex.upper("EXTPT"), _time_of_day),
    )


def per_dose(
    amount: Floats, unit: Texts, interval: Floats, duration: Floats, active: Bools, notes: Notes
) -> tuple[Floats, Texts]:
    """The amount of one dose, where EX gives it per day or as the rate of an infusion."""
    per_hours, unit = per_distinct(unit, _read_rate, object).reshape(-1, 2).T
    per_hours = per_hours.astype(float)
    daily = (per_hours == 24) & (interval < 24)
    notes.assume(
        "daily-dose",
        active & daily,
        "The unit of the dose is per day, and there are several doses a day. Divided the amount among them.",
        "To state one dose, give dose_amount in the plan.",
    )
    rate = (per_hours < 24) | (duration > per_hours)
    notes.assume(
        "dose-from-rate",
        active & rate & known(duration),
        "The unit of the dose is a rate. Took the dose as that rate times the length of the infusion.",
        "To state the whole dose, give dose_amount in the plan.",
    )
    return amount * np.select([rate, daily], [duration / per_hours, interval / 24], 1), unit


def _read_rate(unit: str) -> tuple[float, str]:
    """`ug/kg/min` gives the hours of a minute and `ug/kg`. A unit that is no rate has no hours."""
    parts = _RATE.fullmatch(unit)
    hours = conversion(read_unit(parts[2]), read_unit("h")) if parts else np.nan
    return (hours, parts[1]) if parts and hours <= 24 else (np.nan, unit)


def classify_routes(
    route: Texts, form: Texts, length: Floats, active: Bools, plan: Plan, notes: Notes
) -> tuple[Codes, Bools]:
    """The route of each record, and where a bolus is only the best guess."""
    bolus, infusion, outside = (_says(route, word) for word in ("bolus", "infusion", "extravascular"))
    vascular = _says(route, "intravascular") | ((bolus | infusion) & ~outside)
    unknown = active & ~vascular & ~outside
    notes.warn(
        "route-unknown",
        unknown & (plan.route is None),
        f"The route {examples(route[unknown])} is not known. Took it as extravascular.",
        "Correct the route, or give route in the plan.",
    )
    infused = vascular & ~bolus & (infusion | _says(form, "infusion") | (length > SLOW_BOLUS))
    routes = np.select([infused, vascular], [Route.INFUSION, Route.BOLUS], Route.EXTRAVASCULAR)
    return routes.astype(np.int8), vascular & ~infused & ~bolus & ~_says(form, "bolus")


def is_known_route(route: str) -> bool:
    return bool({"bolus", "infusion", "extravascular", "intravascular"} & set(route_words(route)))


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
