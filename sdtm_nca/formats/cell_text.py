"""The text of a single cell."""

import math
import string
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

# How R, SAS, databases, pandas and Excel export a missing value.
EXPORTED_MISSING = frozenset({"NA", ".", "NULL", "null", "\\N", "NaN", "nan", "NaT", "<NA>", "#N/A"})
# What else can only mean "nothing" where a number or a date is expected.
_NO_VALUE = {text.upper() for text in EXPORTED_MISSING} | {"", "N/A", "N.A.", "NONE", "-", "--", "–", "—"}
_NO_VALUE |= {f".{letter}" for letter in string.ascii_uppercase + "_"}  # SAS's special missing values

_LOOK_ALIKES = str.maketrans(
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
        "\N{IDEOGRAPHIC SPACE}": " ",
    }
    # The full-width forms that East Asian keyboards type.
    | {chr(ord(plain) + 0xFEE0): plain for plain in string.digits + string.ascii_letters + ".-+<>/:"}
)


def tidy(text: str) -> str:
    """Strip the text, and give characters that look the same one spelling."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_LOOK_ALIKES))).strip()


def tidied(value: object) -> object:
    return tidy(value) if isinstance(value, str) else value


def variable_name(cell: object) -> str:
    return tidy(str(cell)).upper()


def means_no_value(text: str) -> bool:
    return text.upper() in _NO_VALUE


def as_text(value: str | float | date) -> str:
    if isinstance(value, str):
        return value
    return iso_text(value) if isinstance(value, date) else number_text(value)


def iso_text(moment: date) -> str:
    """A date, or a datetime to the minute unless it has seconds."""
    if not isinstance(moment, datetime):
        return moment.isoformat()
    if moment.microsecond:
        return moment.isoformat(timespec="microseconds" if moment.microsecond % 1000 else "milliseconds")
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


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


def number_texts(numbers: NDArray[np.float64]) -> list[str]:
    """The `number_text` of each number. Most have the same in JSON, which is written ten times as fast."""
    size = np.abs(numbers)
    listed = to_json(numbers.tolist())[1:-1] + b"," * bool(len(numbers))
    texts = listed.replace(b".0,", b",").decode("ascii").split(",")[:-1]
    for row in np.flatnonzero(~((size >= 1e-4) & (size < 1e15))).tolist():
        texts[row] = number_text(float(numbers[row]))
    return texts


def plain_lengths(values: Sequence[Any]) -> NDArray[np.intp] | None:
    """The length of each, if all values are text in printable ASCII with no blank at either end."""
    try:
        characters = np.frombuffer("\n".join(["", *values, ""]).encode("ascii"), dtype=np.uint8)
    except (TypeError, UnicodeEncodeError):
        return None
    breaks = np.flatnonzero(characters - np.uint8(ord(" ")) > ord("~") - ord(" "))  # what is below wraps
    ends = np.concatenate([characters[breaks[:-1] + 1], characters[breaks[1:] - 1]])
    return np.diff(breaks) - 1 if len(breaks) == len(values) + 1 and ord(" ") not in ends else None


def quoted(value: object) -> str:
    """A value as a message shows it."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'
