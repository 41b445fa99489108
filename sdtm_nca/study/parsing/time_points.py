"""What the text of a planned time point says: `Pre-dose`, `1h 30m`, `0-6h`, `2 HOURS AFTER INFUSION`."""

import math
import re
from typing import NamedTuple

_NUMBER = r"(?:\d{1,6}\.\d*|\.\d+|\d{1,6})"
_UNIT = r"(?:SEC(?:OND)?S?|S|MIN(?:UTE)?S?|M|H(?:OU)?RS?|H|DAYS?|D|W(?:EE)?KS?|W)(?![A-Z])"
_HOURS = {"S": 1 / 3600, "M": 1 / 60, "H": 1.0, "D": 24.0, "W": 168.0}
_LONGEST = 200  # SDTM allows no longer text

# "24 h (predose)" is the trough a day after a dose, but "Predose (1 h)" is an hour before one.
SHORTEST_TROUGH = 4.0

_SIGNS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "-")
    | {"_": " ", "¼": " 1/4", "½": " 1/2", "¾": " 3/4", "\u2044": "/"}
)
_TOLERANCE = re.compile(
    rf"\(?(?:\+/-|\+-|±) ?{_NUMBER} ?(?:{_UNIT}|%)?\)?|\(?WITHIN {_NUMBER} ?{_UNIT}\)?"
    rf"|\((?:-{_NUMBER} ?(?:{_UNIT})? ?/ ?)\+{_NUMBER} ?{_UNIT}\)"
)
_ONE_SIDED_TOLERANCE = re.compile(rf"(\d ?{_UNIT}[^(]*)\([-+] ?{_NUMBER} ?{_UNIT}\)")
# A hyphen that touches the label joins it to the time: "Day 1-2h".
_LABEL = re.compile(
    r"\b(?:DAY|CYCLE|PERIOD|WEEK|VISIT|PART|SAMPLE|(?<!POST.)(?<!PRE.)DOSE) ?-?\d+"
    rf"(?![\d.]| ?{_UNIT}(?! ?\d))-?"
    r"|\b(?:[CP]\d+ ?)?D\d+(?!\d|\.\d)-?|\b\d+(?:ST|ND|RD|TH)\b"
)
_DAY = re.compile(r"\b(?:DAY|WEEK) ?\d+|\b(?:[CP]\d+ ?)?D\d+")
_UNIT_FIRST = re.compile(rf"(?<!\d )\b(HOUR|HR|H|MINUTE|MIN) ?(-?{_NUMBER})(?![\d.]| ?{_UNIT})")
_RANGE = re.compile(rf"(-?{_NUMBER}) ?({_UNIT})? ?(?:-|TO) ?({_NUMBER}) ?({_UNIT})")
_AMOUNT = re.compile(rf"(?<![\d.])({_NUMBER})[ -]?({_UNIT})")
_CLOCK = re.compile(r"(?<![\d:])(\d{1,3}):([0-5]\d)(?: ?H(?:OU)?R?S?\b)?(?![\d:]| ?[AP]M| ?MIN)")
_FRACTION = re.compile(r"(?:\b(\d{1,3}) )?\b([123])/([234])(?!\d)")
_UNPLANNED = re.compile(r"UNSCH|UNPLANNED")
_NO_FIXED_TIME = re.compile(r"\bPREVIOUS\b|[<>]|\d,\d|\b(?:MONTH|YEAR)")
_BEFORE_WORD = r"(?:PRE(?!V)|PRIOR\b|BEFORE\b)(?!(?: TO)?[ -]?(?:BREAKFAST|LUNCH|DINNER|MEAL|DIALYSIS))"
_BEFORE = re.compile(rf"\b{_BEFORE_WORD}|\bTROUGH\b|\bBASELINE\b")
_COUNTS_BACK = re.compile(rf"{_UNIT} {_BEFORE_WORD}(?!.*\b(?:NEXT|EVENING|PM|SECOND)\b)")
_MINUS = re.compile(r"(?:^|^T ?|\(|\bEOI ?)- ?[\d.]")
_AFTER = re.compile(r"\bPOST|\bAFTER\b")
_END = re.compile(
    r"\bEOI\b|\bEND[ -](?:OF[ -])?(?:THE )?(?:IV )?(?:INF|DOS|ADMIN)|\bINFUSION[ -](?:END|STOP)"
)
_AFTER_INFUSION = re.compile(r"\b(?:POST|AFTER)[ -]?(?:THE )?(?:IV )?INF(?:USION)?\b(?![ -]START)")


class TimePoint(NamedTuple):
    hours: float = math.nan
    end: float = math.nan  # of a collection, or of a window
    bare: float = math.nan  # a number with no unit, which need not be a time
    infusion: float = math.nan  # its length, as in "End of infusion (1 h)"
    predose: bool = False
    from_infusion_end: bool = False


def names_infusion_end(text: str) -> bool:
    return bool(_END.search(text.upper()))


def named_day(text: str) -> str:
    """`DAY 3` of `Day 3, 12 h`; empty if there is none."""
    days = _DAY.findall(text.upper().replace("_", " "))
    return " ".join(days) if days and not is_unplanned(text) else ""


def is_unplanned(text: str) -> bool:
    return bool(_UNPLANNED.search(text.upper()))


def reads_as_predose(text: str) -> bool:
    return read_time_point(text).predose


def read_time_point(text: str) -> TimePoint:
    text = text.upper() if len(text) <= _LONGEST else ""
    if alone := _AMOUNT.fullmatch(text):  # most are like this, and a sensor has thousands
        return TimePoint(_hours(*alone.groups()))
    text = _plain(text)
    before = bool(_BEFORE.search(text)) and not (_AFTER.search(text) and _AMOUNT.search(text))
    from_end = bool(_END.search(text) or _AFTER_INFUSION.search(text))
    if span := _RANGE.search(text):
        start, end = _hours(span[1], span[2] or span[4]), _hours(span[3], span[4])
        if before or end <= 0:
            return TimePoint(0.0, predose=True)
        return TimePoint(start, end, from_infusion_end=from_end) if start < end else TimePoint()
    if is_unplanned(text):
        return TimePoint()
    if _NO_FIXED_TIME.search(text):
        return TimePoint(0.0, predose=True) if before and not from_end else TimePoint()

    amounts = _AMOUNT.findall(text)
    total, negative = _total(amounts), bool(_MINUS.search(text))
    if math.isnan(total):
        return TimePoint()
    is_trough = total >= SHORTEST_TROUGH and not _COUNTS_BACK.search(text)
    if (negative and amounts) or (before and not is_trough):
        return TimePoint(-total or 0.0, predose=not from_end, from_infusion_end=from_end)
    if total and _END.search(text) and _is_apposition(text):
        return TimePoint(total, infusion=total)
    if amounts or (from_end and not re.search(r"\d", text)):
        return TimePoint(total, from_infusion_end=from_end)
    bare = re.findall(_NUMBER, text)
    if len(bare) != 1:
        return TimePoint()
    return TimePoint(0.0, predose=True) if negative else TimePoint(bare=float(bare[0]))


def _total(amounts: list[tuple[str, str]]) -> float:
    """Of "1 h 30 min"; but "2 h or 4 h" has none, and "1 day (24 h)" says one time twice."""
    sizes = [_HOURS[unit[0]] for _, unit in amounts]
    if sizes != sorted(set(sizes), reverse=True):
        return math.nan
    parts = [_hours(*amount) for amount in amounts]
    restated = len(parts) == 2 and math.isclose(*parts, rel_tol=0.05)
    return parts[-1] if restated else sum(parts)


def _is_apposition(text: str) -> bool:
    """Is one of the time and the end of the infusion in brackets, as another name for the other?"""
    outside = re.sub(r"\(.*?\)", "", text)
    apart = bool(_END.search(outside)) != bool(_AMOUNT.search(outside))
    return apart and "+" not in text and not re.search(r"\b(?:POST|AFTER|FROM)\b(?![ -]?DOSE)", text)


def _plain(text: str) -> str:
    """Without labels and tolerances, and with each time as a number and then its unit."""
    text = " ".join(text.translate(_SIGNS).split())
    text = re.sub(r"(?<=\d),(?=\d{1,2}(?!\d) ?[HM])|(?<=\b0),(?=\d)", ".", text)
    text = re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text)
    text = _ONE_SIDED_TOLERANCE.sub(r"\1", _TOLERANCE.sub(" ", text))
    text = _LABEL.sub(" ", text)
    text = _FRACTION.sub(lambda found: str(int(found[1] or 0) + int(found[2]) / int(found[3])), text)
    text = _CLOCK.sub(r"\1H \2M", re.sub(r"(?<=\d)H([0-5]\d)\b(?! ?M|\.)", r"H \1M", text))
    return _UNIT_FIRST.sub(r"\2 \1", text).strip(" ,:;").removeprefix("- ")


def _hours(number: str, unit: str) -> float:
    # Dividing keeps 30 minutes and half an hour the same number.
    size = _HOURS[unit[0]]
    return float(number) * size if size >= 1 else float(number) / round(1 / size)
