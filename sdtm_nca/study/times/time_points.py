"""What the text of a planned time point says: `Pre-dose`, `1h 30m`, `0-6h`, `2 HOURS AFTER INFUSION`."""

import math
import re
from typing import NamedTuple

_NUMBER = r"(?:\d{1,6}\.\d*|\.\d+|\d{1,6})"
_UNIT = r"(?:SEC(?:OND)?S?|S|MIN(?:UTE)?S?|M|H(?:OU)?RS?|H|DAYS?|D|W(?:EE)?KS?|W)(?![A-Z])"
_HOURS = {"S": 1 / 3600, "M": 1 / 60, "H": 1.0, "D": 24.0, "W": 168.0}

_WINDOW = re.compile(rf"\(?(?:\+/-|\+-|±) ?{_NUMBER} ?(?:{_UNIT}|%)?\)?|\(?WITHIN {_NUMBER} ?{_UNIT}\)?")
_LABEL = re.compile(
    rf"\b(?:DAY|CYCLE|PERIOD|WEEK|VISIT|PART|SAMPLE|(?<!POST.)(?<!PRE.)DOSE) ?-?\d+(?![\d.]| ?{_UNIT})"
    r"|\b(?:C\d+ ?)?D\d+\b(?!\.\d)|\b\d+(?:ST|ND|RD|TH)\b"
)
_UNIT_FIRST = re.compile(rf"\b(HOUR|HR|H|MINUTE|MIN) ?({_NUMBER})(?![\d.]| ?{_UNIT})")
_RANGE = re.compile(rf"(-?{_NUMBER}) ?({_UNIT})? ?(?:-|TO) ?({_NUMBER}) ?({_UNIT})")
_AMOUNT = re.compile(rf"({_NUMBER})[ -]?({_UNIT})")
_CLOCK = re.compile(r"(?<![\d:])(\d{1,3}):([0-5]\d)(?: ?H(?:OU)?R?S?\b)?(?![\d:]| ?[AP]M| ?MIN)")
_FRACTION = re.compile(r"(?:\b(\d{1,3}) )?\b([123])/([234])\b")
_BEFORE = re.compile(r"\bPRE(?!V)|\bPRIOR\b|\bBEFORE\b|\bTROUGH\b|\bBASELINE\b")
_AFTER = re.compile(r"\bPOST|\bAFTER\b")
_END = re.compile(r"\bEOI\b|\bEND[ -](?:OF[ -])?(?:THE )?(?:IV )?INF|\bINFUSION[ -](?:END|STOP)")
_AFTER_INFUSION = re.compile(r"\b(?:POST|AFTER)[ -]?(?:THE )?(?:IV )?INF(?:USION)?\b(?![ -]START)")


class TimePoint(NamedTuple):
    hours: float = math.nan
    end: float = math.nan  # of a collection
    bare: float = math.nan  # a number with no unit, which need not be a time
    predose: bool = False
    from_infusion_end: bool = False


def names_infusion_end(text: str) -> bool:
    return bool(_END.search(text.upper()))


def reads_as_predose(text: str) -> bool:
    return read_time_point(text).predose


def read_time_point(text: str) -> TimePoint:
    text = _plain(text)
    if re.search(r"UNSCH|UNPLANNED|\bPREVIOUS\b|[<>]", text) and not _RANGE.search(text):
        return TimePoint()
    before = bool(_BEFORE.search(text)) and not (_AFTER.search(text) and _AMOUNT.search(text))
    from_end = bool(_END.search(text) or _AFTER_INFUSION.search(text))
    if span := _RANGE.search(text):
        start, end = _hours(span[1], span[2] or span[4]), _hours(span[3], span[4])
        if before or end <= 0:
            return TimePoint(0.0, predose=True)
        return TimePoint(start, end, from_infusion_end=from_end) if start < end else TimePoint()

    amounts = _AMOUNT.findall(text)
    sizes = [_HOURS[unit[0]] for _, unit in amounts]
    if sizes != sorted(set(sizes), reverse=True):  # "2 h or 4 h" is not 6 h
        return TimePoint()
    parts = [_hours(*amount) for amount in amounts]
    restated = len(parts) == 2 and math.isclose(*parts, rel_tol=0.05)  # "1 day (24 h)"
    total = parts[-1] if restated else sum(parts)
    if before or re.match(r"-\s?[\d.]", text):
        return TimePoint(-total or 0.0, predose=not from_end, from_infusion_end=from_end)
    if amounts or (from_end and not re.search(r"\d", text)):
        return TimePoint(total, from_infusion_end=from_end)
    bare = re.findall(_NUMBER, text)
    return TimePoint(bare=float(bare[0])) if len(bare) == 1 else TimePoint()


def _plain(text: str) -> str:
    text = " ".join(re.sub("[\u2010-\u2015\u2212]", "-", text.upper()).replace("_", " ").split())
    text = re.sub(r"(?<=\d),(?=\d{1,2}(?!\d) ?[HM])", ".", text)
    text = _LABEL.sub(" ", _WINDOW.sub(" ", text))
    text = _FRACTION.sub(lambda found: str(int(found[1] or 0) + int(found[2]) / int(found[3])), text)
    text = _CLOCK.sub(r"\1H \2M", re.sub(r"(?<=\d)H([0-5]\d)\b(?! ?M|\.)", r"H \1M", text))
    return _UNIT_FIRST.sub(r"\2 \1", text).strip(" ,:;").removeprefix("- ")


def _hours(number: str, unit: str) -> float:
    # Dividing keeps 30 minutes and half an hour the same number.
    size = _HOURS[unit[0]]
    return float(number) * size if size >= 1 else float(number) / round(1 / size)
