"""Makes text fit a transport file, and says so: ASCII, and at most 200 characters."""

import re
import textwrap
import unicodedata
from dataclasses import replace

from sdtm_nca.cdisc.dataset import Dataset, text_column
from sdtm_nca.formats import LONGEST_TEXT
from sdtm_nca.messages import InputError, Message, Severity

_SPELT = str.maketrans(
    {"µ": "u", "μ": "u", "λ": "lambda", "τ": "tau", "α": "alpha", "β": "beta", "γ": "gamma"}  # noqa: RUF001
    | {"≤": "<=", "≥": ">=", "≠": "!=", "±": "+/-", "×": "x", "°": "deg", "\u2044": "/"}
    | {"ß": "ss", "Ø": "O", "ø": "o", "Æ": "AE", "æ": "ae", "Œ": "OE", "œ": "oe", "Ł": "L", "ł": "l"}
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
)
# Left to itself, 10³ would become 103, and 1½ would become 11/2.
_POWER = re.compile(r"(?<=[0-9])(?=[⁰¹²³⁴-⁹⁺⁻])")
_FRACTION = re.compile(r"(?<=[0-9])(?=[¼-¾⅐-⅞])")
_IDENTIFIERS = ("STUDYID", "USUBJID", "POOLID", "PPCAT", "PPSPEC", "PARAM", "PARAMCD", "PCTEST")


def to_ascii(text: str) -> str:
    """Accents are dropped and symbols spelt out. A character with no such form is written as its code."""
    if text.isascii() and text.isprintable():
        return text
    text = _FRACTION.sub(" ", _POWER.sub("^", text))
    parts = unicodedata.normalize("NFKD", text.translate(_SPELT)).translate(_SPELT)
    letters = (" " if each.isspace() else each for each in parts if not unicodedata.combining(each))
    return "".join(
        each if each.isascii() and each.isprintable() else f"<U+{ord(each):04X}>" for each in letters
    )


def _is_too_long(text: str) -> bool:
    return len(to_ascii(text)) > LONGEST_TEXT


def in_parts(text: str) -> list[str]:
    """For the one place where the standard continues a text in further records."""
    return (
        textwrap.wrap(to_ascii(text), LONGEST_TEXT, break_on_hyphens=False) if _is_too_long(text) else [text]
    )


def _fitted(text: str) -> str:
    plain = to_ascii(text)
    return (plain if len(plain) <= LONGEST_TEXT else plain[: LONGEST_TEXT - 3] + "...").rstrip(" ")


def fit_for_transport(dataset: Dataset) -> tuple[Dataset, list[Message]]:
    columns, messages = {}, []
    for variable in dataset.variables:
        if variable.is_numeric:
            continue
        column = dataset.text(variable.name)
        distinct = () if column.is_plain_within(LONGEST_TEXT) else column.values
        changes = {text: fitted for text in distinct if (fitted := _fitted(text)) != text}
        if not changes:
            continue
        old = max(changes, key=_is_too_long)  # the graver change is the example
        place, new = f"{dataset.name}, {variable.name}", changes[old]
        if variable.name in _IDENTIFIERS and len(set(map(_fitted, distinct))) < len(distinct):
            raise InputError(
                "text-not-distinct",
                place,
                f'Values such as "{old[:60]}" differ only in what a transport file cannot hold.',
                "Spell them in at most 200 ASCII characters.",
            )
        columns[variable.name] = text_column(column.mapped(_fitted).cells(), len(column.codes))
        text = f'A transport file holds {LONGEST_TEXT} ASCII characters. Wrote "{old[:60]}" as "{new[:60]}"'
        text += ", and cut it short." if _is_too_long(old) else "."
        remedy = (
            "The CSV files have the text in full. To choose the spelling, change it in the data or the plan."
        )
        messages.append(Message(Severity.WARNING, "text-changed", place, text, remedy))
    return (replace(dataset, columns={**dataset.columns, **columns}) if messages else dataset), messages
