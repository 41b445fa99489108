"""The ways in which one date and time is written, other than ISO 8601."""

import re
from dataclasses import dataclass
from datetime import date

# English, German, French, Spanish, Italian and Dutch. Any start of three letters or more names the month.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio januari",
    "february februar février fevrier febrero febbraio februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_OFFSET = r"[+-](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?"
_CLOCK = (
    r"(?:(?:T|:|,? | at | - )(?P<hour>[0-9]{1,2})"
    r"(?:[:.h](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2})(?P<fraction>[.,][0-9]{1,9})?)?)?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?| ?(?:h|uhr))?"
    rf"(?: ?(?P<zone>Z|UTC|GMT|{_OFFSET}))?)?"
)
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling, re.IGNORECASE)
    for spelling in (
        r"(?P<year>[0-9]{4})(?P<by>[-/.]) ?(?P<month>[0-9]{1,2})(?P=by) ?(?P<day>[0-9]{1,2})\.?" + _CLOCK,
        rf"(?P<first>[0-9]{{1,2}})(?P<by>[-/.]) ?(?P<next>[0-9]{{1,2}})(?P=by) ?{_YEAR}{_CLOCK}",
        rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_YEAR}{_CLOCK}",
        rf"{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}{_CLOCK}",
        rf"(?P<year>[0-9]{{4}})[-/ ]{_NAME}[-/ ]{_DAY}{_CLOCK}",
        rf"(?P<year>[0-9]{{4}})年(?P<month>[0-9]{{1,2}})月(?P<day>[0-9]{{1,2}})日{_CLOCK}",
        rf"(?P<year>(?:19|20)[0-9]{{2}})(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}}){_CLOCK}",
        r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})[T ]?(?P<hour>[0-9]{2})"
        rf"(?P<minute>[0-9]{{2}})(?P<second>[0-9]{{2}})?(?P<zone>Z|{_OFFSET})?",
    )
]
_LONGEST = 80
_CENTURY_TURNS_AT = 69  # as in POSIX: 68 is 2068, and 69 is 1969


@dataclass(frozen=True, slots=True)
class DateReadings:
    """A text in ISO 8601 under each order of day and month; None where it is then no date."""

    day_first: str | None
    month_first: str | None
    order_matters: bool = False  # day and month are both numbers, and come before the year
    short_year: bool = False


def date_readings(text: str) -> DateReadings | None:
    """
    >>> date_readings("1/13/2001 1:05 PM").month_first
    '2001-01-13T13:05'
    """
    text = " ".join(text.split())
    if len(text) > _LONGEST:
        return None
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
    """'T13:05'; "" where there is no time, and None where it is not one."""
    if not parts["hour"]:
        return ""
    hour, minute, second = int(parts["hour"]), parts["minute"], parts["second"]
    if half := parts.get("half"):
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
        minute = minute or "00"
    if not minute or max(minute, second or "") > "59":
        return None
    if (hour, minute, second or "00", parts.get("fraction") or "") > (24, "00", "00", ""):
        return None
    # Zero seconds are dropped, as for a date cell, so that one moment has one text.
    seconds = f":{second or '00'}{(parts.get('fraction') or '').replace(',', '.')}"
    seconds = seconds if seconds.strip(":.0") else ""
    zone = parts["zone"] or ""
    return f"T{hour:02}:{minute}{seconds}{'Z' if zone.isalpha() else zone}"
