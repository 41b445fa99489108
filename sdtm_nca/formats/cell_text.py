"""The text of a single cell."""

import math
import re

import numpy as np

# How R, SAS, databases, pandas and Excel export a missing value.
EXPORTED_MISSING = frozenset({"NA", ".", "NULL", "null", "\\N", "NaN", "nan", "NaT", "<NA>", "#N/A"})
# What else can only mean "nothing" where a number or a date is expected.
_NO_VALUE = {text.upper() for text in EXPORTED_MISSING} | {"", "N/A", "N.A.", "NONE", "-", "--", "–", "—"}
_SAS_SPECIAL_MISSING = re.compile(r"\.[A-Z_]")

_INVISIBLE = str.maketrans(
    {
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{FIGURE SPACE}": " ",
        "\N{ZERO WIDTH SPACE}": None,
        "\N{ZERO WIDTH NO-BREAK SPACE}": None,
        "\N{LEFT-TO-RIGHT MARK}": None,
        "\N{RIGHT-TO-LEFT MARK}": None,
        "\N{SOFT HYPHEN}": None,
        "\N{MINUS SIGN}": "-",
        "\N{NON-BREAKING HYPHEN}": "-",
    }
)


def tidy(text: str) -> str:
    """Strip the text, and replace the characters that only look like a space or a hyphen."""
    return (text if text.isascii() else text.translate(_INVISIBLE)).strip()


def variable_name(cell: object) -> str:
    return tidy(str(cell)).upper()


def means_no_value(text: str) -> bool:
    return text.upper() in _NO_VALUE or _SAS_SPECIAL_MISSING.fullmatch(text) is not None


def number_text(number: float) -> str:
    """The shortest text that reads back as the number: '12', '0.1', '0.00005'."""
    if isinstance(number, int):
        return str(number)
    if math.isnan(number):
        return ""
    if number == 0:
        return "0"
    text = repr(number)
    if "e" in text and 1e-10 < abs(number) < 1e21:
        return np.format_float_positional(number, trim="-")
    return text.removesuffix(".0")


def quoted(value: object) -> str:
    """A value as a message shows it."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'
