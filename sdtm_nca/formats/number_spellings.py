"""The ways in which one number is written."""

import re
from dataclasses import dataclass

from sdtm_nca.formats.table import DecimalMark

_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_SPACERS = " '\N{RIGHT SINGLE QUOTATION MARK}"


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{grouping}{_SPACERS}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    return re.compile(
        rf"[+-]?(?:(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}|{grouped}(?:[{decimal}][0-9]+)?)"
    )


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_FROM_POINT = str.maketrans("", "", "," + _SPACERS)
_FROM_COMMA = str.maketrans(",", ".", "." + _SPACERS)
# Within words, a space or an apostrophe may well stand between two numbers.
NUMBER_IN_WORDS = re.compile(r"[0-9]+(?:[.,][0-9]+)+|(?<=[<>=])[.,][0-9]+")


@dataclass(frozen=True, slots=True)
class Readings:
    """A text in the form that float() takes, under each decimal mark; None where it is then no number."""

    point: str | None
    comma: str | None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def proves(self) -> DecimalMark | None:
        if (self.point is None) == (self.comma is None):
            return None
        return "point" if self.comma is None else "comma"

    def under(self, mark: DecimalMark) -> str | None:
        """The reading under this mark, or else the only one that there is."""
        return (self.point or self.comma) if mark == "point" else (self.comma or self.point)


def readings(text: str) -> Readings:
    """
    >>> readings("1,234"), readings("1 234,5")
    (Readings(point='1234', comma='1.234'), Readings(point=None, comma='1234.5'))
    """
    return Readings(
        text.translate(_FROM_POINT) if _WITH_POINT.fullmatch(text) else None,
        text.translate(_FROM_COMMA) if _WITH_COMMA.fullmatch(text) else None,
    )


def is_number(text: str) -> bool:
    return bool(_WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text))
