"""Reads ISO 8601 dates, times and durations as SDTM writes them, and writes durations."""

import math
import re
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.formats.cell_text import tidy
from sdtm_nca.formats.table import Column

_AMOUNT = r"(-?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+))"
# Years and months have no fixed length, so only none of them can be read.
DURATION = re.compile(
    rf"([+-]?)P(?!$)(?:0+Y)?(?:0+M)?(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?"
    rf"(?:T(?!$)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
    re.IGNORECASE | re.ASCII,
)
_HOURS_IN = (Fraction(168), Fraction(24), Fraction(1), Fraction(1, 60), Fraction(1, 3600))
_ONLY_HOURS = re.compile(r"PT[0-9]{1,9}(?:\.[0-9]{1,24})?H")  # needs no fractions, which are slow
_LONGEST_DURATION = 400  # the smallest float takes 326 characters without an exponent


class Precision(IntEnum):
    """The last part of a date and time up to which every part is known."""

    INVALID = -1
    MISSING = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    HOUR = 4
    MINUTE = 5
    SECOND = 6


@dataclass(frozen=True)
class Moments:
    seconds: NDArray[np.float64]  # the local clock, since 1970-01-01; NaN below DAY precision or if invalid
    precision: NDArray[np.int8]
    offset: NDArray[np.float64]  # seconds east of UTC; NaN where the text states none


# A text's shape is the text with every digit replaced by 9. A lone hyphen stands for an unknown part.
_SHAPE = re.compile(
    rb"""(?:(?P<year>9999)|-) (?:-(?:(?P<month>99)|-) (?:-(?:(?P<day>99)|-)
         (?:T(?!99-99$)  # T10-05 is more often a mistyped 10:05 than an hour with an offset
            (?:(?P<hour>99)|-) (?::(?:(?P<minute>99)|-) (?::(?:(?P<second>99)(?:[.,](?P<fraction>9+))?|-))?)?
            (?P<zone>Z|(?P<sign>[+-])(?P<zone_hour>99)(?::?(?P<zone_minute>99))?)?
         )?)?)?""",
    re.VERBOSE,
)
_PARTS = ("year", "month", "day", "hour", "minute", "second")
_LONGEST_DATETIME = 48


def parse_datetimes(texts: NDArray[np.object_] | Column) -> Moments:
    """Read dates and times of any precision. Never raises: what cannot be read is INVALID.

    Parts beyond the precision count as zero, so "2003-12-15T-:15" is the start of that day.

    >>> parse_datetimes(np.array(["1970-01-02T01:00", "1970-01"], dtype=object)).seconds.tolist()
    [90000.0, nan]
    """
    column = texts if isinstance(texts, Column) else Column.of("", np.asarray(texts, dtype=object))
    if not column.is_plain_within(_LONGEST_DATETIME):
        column = column.mapped(_ascii_text)
    count = len(column.values)
    seconds, offset = np.full(count, np.nan), np.full(count, np.nan)
    precision = np.full(count, Precision.INVALID, dtype=np.int8)

    # A study has a handful of shapes, and within one the digits of each part stand in the same places.
    fixed = np.array(column.values, dtype=f"S{column.lengths.max(initial=1)}")
    characters = fixed.view(np.uint8).reshape(count, fixed.itemsize)
    digits = characters - np.uint8(ord("0"))
    shaped = np.where(digits < 10, np.uint8(ord("9")), characters).view(fixed.dtype).ravel()
    is_new = np.append(True, shaped[1:] != shaped[:-1])[:count]
    shape_of, shapes = pd.factorize(shaped[is_new].astype(object))
    shape_of = shape_of[np.cumsum(is_new) - 1]
    for index, shape in enumerate(shapes):
        if not shape:
            precision[shape_of == index] = Precision.MISSING
        elif match := _SHAPE.fullmatch(shape):
            rows = np.flatnonzero(shape_of == index)
            alike = _read_shape(match, digits[rows])
            seconds[rows], precision[rows], offset[rows] = alike.seconds, alike.precision, alike.offset
    return Moments(seconds[column.codes], precision[column.codes], offset[column.codes])


def _ascii_text(value: object) -> str:
    text = str(value).strip()
    return text if len(text) <= _LONGEST_DATETIME and text.isascii() and "\0" not in text else "?"


def _read_shape(shape: re.Match[bytes], digits: NDArray[np.uint8]) -> Moments:
    def part(name: str, unknown: int = 0) -> NDArray[np.float64]:
        start, end = shape.span(name)
        if start < 0:
            return np.full(len(digits), float(unknown))
        number = np.zeros(len(digits))
        for place in range(start, end):
            number = number * 10 + digits[:, place]
        return number

    # An unknown year or month is taken as a long one, so that any day that could exist is valid.
    year, month, day = part("year", 2000), part("month", 1), part("day", 1)
    hour, minute = part("hour"), part("minute")
    second = part("second") + part("fraction") / 10.0 ** len(shape["fraction"] or b"")
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = (
        start.astype("datetime64[D]").astype(np.int64) for start in (months, months + np.timedelta64(1, "M"))
    )
    valid = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    valid &= ((hour < 24) & (minute < 60) & (second < 60)) | ((hour == 24) & (minute == 0) & (second == 0))
    valid &= (part("zone_hour") <= 14) & (part("zone_minute") < 60)

    known = next((index for index, name in enumerate(_PARTS) if not shape[name]), len(_PARTS))
    seconds = (first + day - 1) * 86400.0
    for amount in (hour * 3600, minute * 60, second)[: max(known - Precision.DAY, 0)]:
        seconds += amount
    east = (part("zone_hour") * 3600 + part("zone_minute") * 60) * (-1 if shape["sign"] == b"-" else 1)
    return Moments(
        seconds=np.where(valid & (known >= Precision.DAY), seconds, np.nan),
        precision=np.where(valid, known, Precision.INVALID).astype(np.int8),
        offset=np.where(valid & bool(shape["zone"]), east, np.nan),
    )


def parse_durations(texts: NDArray[np.object_]) -> NDArray[np.float64]:
    """Hours; NaN where the text is missing or no duration of fixed length.

    >>> parse_durations(np.array(["P1DT2H", "-PT30M", "P1M"], dtype=object)).tolist()
    [26.0, -0.5, nan]
    """
    return Column.of("", np.asarray(texts, dtype=object)).mapped(_hours).cells(float)


def format_duration(hours: float) -> str:
    """The duration in hours, in digits that read back exactly; "" for NaN and infinity.

    >>> format_duration(-0.25)
    '-PT0.25H'
    """
    if not math.isfinite(hours):
        return ""
    return f"{'-' if hours < 0 else ''}PT{np.format_float_positional(abs(float(hours)), trim='-')}H"


def _hours(value: object) -> float:
    text = tidy(str(value))
    if _ONLY_HOURS.fullmatch(text):
        return float(text[2:-1])
    match = DURATION.fullmatch(text) if len(text) <= _LONGEST_DURATION else None
    if match is None:
        return math.nan
    sign, *amounts = match.groups()
    # Fractions round once, at the end, so that PT10M and PT600S are the same float.
    parts = [Fraction(a.replace(",", ".")) * unit for a, unit in zip(amounts, _HOURS_IN, strict=True) if a]
    # PT-1H30M is -1.5 h to some writers and -0.5 h to others.
    if any(a and a.startswith("-") for a in amounts) and (sign == "-" or any(part > 0 for part in parts)):
        return math.nan
    try:
        return float(-sum(parts) if sign == "-" else sum(parts))
    except OverflowError:
        return math.nan
