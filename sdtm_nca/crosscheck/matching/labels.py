"""Whether two labels name the same subject, analyte or visit, though they are spelt otherwise."""

import re
from collections.abc import Callable, Iterable

_WORD = re.compile(r"[^\W\d_]+|\d+")
_DECIMAL = re.compile(r"-?\d+\.\d+")
_SHORTEST_ABBREVIATION = 3


def words(label: str) -> list[str]:
    """In lower case, and numbers without leading zeros."""
    return [word.lstrip("0") or "0" if word.isdigit() else word for word in _WORD.findall(label.casefold())]


def plain(label: str) -> str:
    """`Day_01` and `DAY 1` are the same, and so are `1.0` and `1`; `Day -1` is another."""
    if _DECIMAL.fullmatch(label):
        return f"{float(label):.12g}"
    return ("-" if re.search(r"(^|\s)-\d", label) else "") + " ".join(words(label))


def last_number(label: str) -> str:
    """The 2 of `TREATMENT PERIOD 2`, and the 8 of `Day 8 Dose`."""
    found = re.findall(r"(?:(?<!\w)-)?\d+(?:\.\d+)?", label)
    return plain(found[-1]) if found else ""


def _endings(label: str) -> list[str]:
    parts = words(label)
    return [" ".join(parts[start:]) for start in range(len(parts))]


def _joined_endings(label: str) -> list[str]:
    """`01-701-1028` also ends in `7011028`, and `2023000400101` in `101`."""
    joined = "".join(_WORD.findall(label.casefold()))
    return [joined[start:] for start in range(len(joined) - 2)]


Spelling = Callable[[str], Iterable[str]]

# Ways to spell their name for a subject and ours, the strictest first. The names agree if they share one.
SUBJECT_SPELLINGS: tuple[tuple[Spelling, Spelling], ...] = (
    (lambda label: [label], lambda label: [label]),
    (lambda label: [plain(label)], lambda label: [plain(label)]),
    (lambda label: [plain(label)], _endings),
    (_endings, lambda label: [plain(label)]),
    (lambda label: _joined_endings(label)[:1], _joined_endings),
    (lambda label: [last_number(label).lstrip("-")], lambda label: [last_number(label).lstrip("-")]),
)


def resembles(theirs: str, ours: str) -> bool:
    """Each word of the shorter name is in the longer, perhaps abbreviated: `Total Conc.`."""
    shorter, longer = sorted((words(theirs), words(ours)), key=len)
    return bool(shorter) and all(any(_same_word(word, other) for other in longer) for word in shorter)


def _same_word(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return short == long or (
        short.isalpha() and len(short) >= _SHORTEST_ABBREVIATION and long.startswith(short)
    )
