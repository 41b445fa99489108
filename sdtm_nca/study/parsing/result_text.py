"""What the text of a result says: a number, below or above the limits, or no result."""

import math
import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import compress
from typing import NamedTuple

import numpy as np

from sdtm_nca.nca import Floats

_NUMBER = r"[-+]?(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:E[-+]?\d{1,3})?"
_WHOLE_NUMBER = re.compile(_NUMBER, re.ASCII)
_LONGEST_DECIMAL = 20
_SOME_NUMBER = re.compile(rf"(?<![A-Z\d.,]){_NUMBER}(?![\d,])", re.ASCII)
# "Volume below minimum" says nothing of the concentration.
_LIMIT = r"(?= ?$| (?:THE )?(?:LOW|UPP|LIMIT|LEVEL|QUANT|DETECT|ASSAY|CALIB|RANGE|[LU]?LO[QD]|[\d.]))"
_BELOW = re.compile(
    r"^(<|≤|LT\b|LESS THAN)|\b(BLQ|BQL|BLOQ|BLLOQ|BLLQ|BQOL|BLD|BLOD|BDL|LLOQ|LLQ|LOQ|LOD|NQ)\b"
    rf"|\bBELOW{_LIMIT}"
    r"|\b(NOT|NON|UN)[ -]?(QUANTIFI|DETECT)"
)
_ABOVE = re.compile(rf"^(>|≥|GT\b|GREATER THAN)|\b(ALQ|AQL|ALOQ|AULOQ|AULQ|ULOQ|ULQ)\b|\bABOVE{_LIMIT}")
_ABSENT = re.compile(
    r"|\.|-+|N/?A|NAN|NULL|N/?[SRC]|QNS|MISSING"
    r"|NOT (DONE|REPORT|COLLECT|ANALY|TEST|AVAIL)\w*|NO (SAMPLE|RESULT)|INSUFFICIENT.*"
)


class Says(IntEnum):
    NOTHING = 0
    NUMBER = 1
    BELOW = 2
    ABOVE = 3
    UNREADABLE = 4


class ResultText(NamedTuple):
    says: Says
    number: float = math.nan  # the result, or the limit that it is below or above
    rounding: float = math.nan  # half a unit of its last digit


def read_result(text: str) -> ResultText:
    text = text.strip().upper()
    if _WHOLE_NUMBER.fullmatch(text):
        digits, _, exponent = text.partition("E")
        number, places = _value(text), len(digits.partition(".")[2])
        if math.isfinite(number):
            return ResultText(Says.NUMBER, number, float(f"0.5e{int(exponent or 0) - places}"))
    if _ABSENT.fullmatch(text):
        return ResultText(Says.NOTHING)
    undotted = re.sub(r"(?<=[A-Z])\.", "", text)
    for says, words in ((Says.ABOVE, _ABOVE), (Says.BELOW, _BELOW)):
        if words.search(undotted):
            limit = _SOME_NUMBER.search(undotted)
            number = _value(limit[0]) if limit else math.nan
            return ResultText(says, number if 0 < number < math.inf else math.nan)
    return ResultText(Says.UNREADABLE)


def read_each_result(texts: Sequence[str]) -> Floats:
    """`read_result` of each, as a row. Plain decimals, which nearly all are, are read together."""
    found = np.full((len(texts), len(ResultText._fields)), float(Says.NUMBER))
    lengths = np.fromiter(map(len, texts), np.intp, len(texts))
    width = min(lengths.max(initial=1), _LONGEST_DECIMAL)
    characters = np.array(texts, dtype=f"U{width}").view(np.uint32).reshape(len(texts), width)
    is_digit, is_point = characters - np.uint32(ord("0")) < 10, characters == ord(".")
    points = is_point.sum(axis=1)
    plain = is_digit[:, 0] & (points <= 1) & (is_digit.sum(axis=1) + points == lengths)
    places = np.where(points, lengths - 1 - is_point.argmax(axis=1), 0)[plain]
    found[plain, 1], found[plain, 2] = list(map(float, compress(texts, plain.tolist()))), 0.5 / 10.0**places
    for row in np.flatnonzero(~plain).tolist():
        found[row] = read_result(texts[row])
    return found


def _value(number: str) -> float:
    return float(number.replace(",", ""))
