"""Rewrites a file's dates in ISO 8601. All of them together decide whether day or month comes first."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np

from sdtm_nca.formats.cell_text import as_text, iso_text, means_no_value, quoted
from sdtm_nca.formats.iso_8601 import Precision, parse_datetimes
from sdtm_nca.formats.table import Column, DateOrder, RawTable
from sdtm_nca.messages import InputError, Message, Severity

# In English and German. The first three letters of a name will do.
_MONTH_NAMES = (
    "january januar, february februar, march märz mrz, april, may mai, june juni, july juli, august, "
    "september sept, october oktober, november, december dezember"
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES.split(","), start=1)
    for name in names.split()
    for spelling in (name, name[:3])
}

_NAME, _DAY, _YEAR = r"(?P<name>[^\W\d_]{3,9})\.?", r"(?P<day>[0-9]{1,2})", r"(?P<year>[0-9]{4}|[0-9]{2})"
_ZONE = r"(?P<zone>Z|UTC|GMT|[+-](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?)"
_CLOCK = (
    r"(?:(?:T|:|,? )(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,9})?))?"
    rf"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?{_ZONE})?)?"
)
_SPELLINGS = [
    re.compile(spelling, re.IGNORECASE)
    for spelling in (
        rf"(?P<year>[0-9]{{4}})(?P<by>[-/.])(?P<month>[0-9]{{1,2}})(?P=by){_DAY}{_CLOCK}",
        rf"(?P<first>[0-9]{{1,2}})(?P<by>[-/.])(?P<next>[0-9]{{1,2}})(?P=by){_YEAR}{_CLOCK}",
        rf"{_DAY}\.?[-/ ]?{_NAME}[-/ ]?{_YEAR}{_CLOCK}",
        rf"{_NAME} {_DAY},? {_YEAR}{_CLOCK}",
        r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"
        rf"(?:[T ]?(?P<hour>[0-9]{{2}}):?(?P<minute>[0-5][0-9])(?::?(?P<second>[0-5][0-9]))?{_ZONE}?)?",
    )
]
_CENTURY_TURNS_AT = 69  # as in POSIX: 68 is 2068, and 69 is 1969
_SETTING = 'set date_order = "day-first" or "month-first" under [input] in the plan'
_WRITE_ISO = "write the dates as text in the form 2024-01-31T08:00"
_SERIAL = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")
# Excel's days of 1980 to 2099. Smaller numbers can be SAS dates, which count from 1960.
_FIRST_SERIAL, _LAST_SERIAL = 29221, 73051


@dataclass(frozen=True, slots=True)
class DateReadings:
    """A text in ISO 8601 under each order of day and month; None where it is then no date."""

    day_first: str | None
    month_first: str | None
    order_matters: bool = False  # day and month are both numbers, and come before the year
    short_year: bool = False


def date_readings(text: str) -> DateReadings | None:
    """None for a text that is no date in any of the known spellings.

    >>> date_readings("1/13/2001 1:05 PM").month_first
    '2001-01-13T13:05'
    """
    text = " ".join(text.split())
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    clock = _clock(parts)
    if clock is None:
        return None
    year, short = int(parts["year"]), len(parts["year"]) == 2
    if short:
        year += 2000 if year < _CENTURY_TURNS_AT else 1900
    if "first" in parts:
        first, following = int(parts["first"]), int(parts["next"])
        both = _iso(year, following, first, clock), _iso(year, first, following, clock)
        return DateReadings(*both, order_matters=True, short_year=short) if any(both) else None
    month = _MONTHS.get(parts["name"].lower(), 0) if "name" in parts else int(parts["month"])
    iso = _iso(year, month, int(parts["day"]), clock)
    return DateReadings(iso, iso, short_year=short) if iso else None


def _iso(year: int, month: int, day: int, clock: str) -> str | None:
    try:
        return date(year, month, day).isoformat() + clock
    except ValueError:
        return None


def _clock(parts: dict[str, str]) -> str | None:
    """The time as 'T13:05'. It is "" where the text has none, and None where it is impossible."""
    if not parts["hour"]:
        return ""
    hour, minute = int(parts["hour"]), parts["minute"]
    # Zero seconds are dropped, as for a date cell, so that one moment has one text.
    seconds = f":{parts['second'].replace(',', '.')}" if (parts["second"] or "").strip("0.,") else ""
    if (hour, minute, seconds) > ((12, "60", "") if parts.get("half") else (24, "00", "")):
        return None
    if half := parts.get("half"):
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    zone = parts["zone"] or ""
    return f"T{hour:02}:{minute}{seconds}{'Z' if zone.isalpha() else zone}"


@dataclass(frozen=True)
class _Spelled:
    """A text that is a date in a spelling other than ISO 8601."""

    column: Column
    text: str
    read: DateReadings

    def under(self, order: DateOrder) -> str | None:
        return self.read.day_first if order == "day-first" else self.read.month_first


def with_iso_dates(
    table: RawTable, columns: list[Column], stated: DateOrder | None
) -> tuple[list[Column], list[Message]]:
    """The columns as text. What is no date in any spelling stays as it is."""
    messages: list[Message] = []
    texts = [column if column.is_plain_text else column.mapped(as_text) for column in columns]
    others = [_not_iso(column) for column in texts]
    spelled = [
        [_Spelled(column, text, read) for text in candidates if (read := date_readings(text))]
        for column, candidates in zip(texts, others, strict=True)
    ]
    everything = [one for in_column in spelled for one in in_column]
    order = _order(table, [one for one in everything if one.read.order_matters], stated, messages)
    if short := next((one for one in everything if one.read.short_year and one.under(order)), None):
        messages.append(_short_year(table, short, order))

    rewritten = []
    for original, column, candidates, in_column in zip(columns, texts, others, spelled, strict=True):
        iso = {text: "" for text in candidates if means_no_value(text)}
        iso |= {one.text: one.under(order) or one.text for one in in_column}
        if table.is_sheet:
            iso |= _serial_dates(table, column, candidates, messages)
            messages += _half_converted(table, original, in_column)
        rewritten.append(
            replace(column, values=[iso.get(text, text) for text in column.values]) if iso else column
        )
    return rewritten, messages


def _not_iso(column: Column) -> list[str]:
    precision = parse_datetimes(replace(column, codes=np.arange(len(column.values)))).precision
    return [column.values[number] for number in np.flatnonzero(precision <= Precision.MISSING).tolist()]


def _order(
    table: RawTable, spelled: list[_Spelled], stated: DateOrder | None, messages: list[Message]
) -> DateOrder:
    proof: dict[DateOrder, _Spelled] = {}
    for one in spelled:
        if not (one.read.day_first and one.read.month_first):
            proof.setdefault("day-first" if one.read.day_first else "month-first", one)
    if len(proof) == 2:
        day, month = proof["day-first"], proof["month-first"]
        raise InputError(
            "date-order-mixed",
            table.place(month.column, month.text),
            f"{quoted(month.text)} has the month first, but {quoted(day.text)} "
            f"({table.place(day.column, day.text)}) has the day first.",
            f"Correct the one that is wrong, or {_WRITE_ISO}.",
        )
    if proof:
        ((order, one),) = proof.items()
        place = table.place(one.column, one.text)
        text = f"Read every date in the file {order}, since {quoted(one.text)} is {one.under(order)}."
        if stated is None:
            # 24-01-05 proves nothing, as the year may come first.
            if order == "day-first" and one.read.short_year and one.text[2] == "-":
                raise _ambiguous(table, one, "can start with the day or with the year")
            messages.append(Message(Severity.ASSUMPTION, "date-order-inferred", place, text))
        elif stated != order:
            text = f"The plan says {stated}, which this file cannot be. {text}"
            remedy = f"If that is wrong, correct this date, or {_WRITE_ISO}."
            messages.append(Message(Severity.WARNING, "date-setting-conflict", place, text, remedy))
        return order
    doubtful = next((one for one in spelled if one.read.day_first != one.read.month_first), None)
    if doubtful and stated is None:
        raise _ambiguous(table, doubtful, f"can be {doubtful.read.day_first} or {doubtful.read.month_first}")
    return stated or "day-first"


def _ambiguous(table: RawTable, one: _Spelled, doubt: str) -> InputError:
    return InputError(
        "date-order-ambiguous",
        table.place(one.column, one.text),
        f"{quoted(one.text)} {doubt}, and no date in the file settles it.",
        f"To say which, {_SETTING}.",
    )


def _short_year(table: RawTable, one: _Spelled, order: DateOrder) -> Message:
    return Message(
        Severity.ASSUMPTION,
        "two-digit-year",
        table.place(one.column, one.text),
        f"Read {quoted(one.text)} as {one.under(order)}: the year comes last, and lies in 1969 to 2068.",
        f"If that is wrong, {_WRITE_ISO}.",
    )


def _serial_dates(
    table: RawTable, column: Column, texts: list[str], messages: list[Message]
) -> dict[str, str]:
    """The dates of Excel's day numbers, which appear when a date cell loses its format."""
    days = {text: float(text.replace(",", ".")) for text in texts if _SERIAL.fullmatch(text)}
    days = {text: day for text, day in days.items() if _FIRST_SERIAL <= day < _LAST_SERIAL}
    epoch = datetime(1904, 1, 1) if table.epoch_1904 else datetime(1899, 12, 30)
    iso = {}
    for text, day in days.items():
        moment = epoch + timedelta(seconds=round(day * 86400))
        iso[text] = iso_text(moment.date() if day.is_integer() else moment)
    if iso:
        first = next(iter(iso))
        text = f"Read numbers as Excel's dates, so {first} is {iso[first]}. A whole number has no time."
        remedy = f"If that is wrong, {_WRITE_ISO}."
        messages.append(
            Message(Severity.ASSUMPTION, "excel-serial-dates", table.place(column, first), text, remedy)
        )
    return iso


def _half_converted(table: RawTable, column: Column, spelled: list[_Spelled]) -> list[Message]:
    """Warn where Excel, set to the other order, made a wrong date of 05/01 and left 13/01 as text."""
    cells = [value for value in column.values if isinstance(value, date)]
    texts = [one for one in spelled if one.read.order_matters]
    swappable = [cell for cell in cells if cell.day != cell.month]
    if not (texts and swappable) or any(cell.day > 12 for cell in cells):
        return []
    if any(one.read.day_first and one.read.month_first for one in texts):
        return []
    return [
        Message(
            Severity.WARNING,
            "dates-half-converted",
            table.place(column, swappable[0]),
            f"Days up to 12 are date cells, and later ones are text, such as {quoted(texts[0].text)}. Excel "
            f"may have swapped day and month in the cells. Read this one as {iso_text(swappable[0])}.",
            f"Check the dates against their source, and {_WRITE_ISO}.",
        )
    ]
