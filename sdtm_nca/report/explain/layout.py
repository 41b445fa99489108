"""Numbers, equations and tables as lines of plain text."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

_WIDTH = 104
_DIGITS = 8  # enough that a check by hand agrees to five or six, even after a subtraction


@dataclass(frozen=True)
class Working:
    """The lines that lead to one value, and what else a reader needs to follow them."""

    lines: list[str]
    needs: Sequence[str] = ()  # quantities of this profile, by the engine's names
    elsewhere: Mapping[int, Sequence[str]] = field(default_factory=dict)  # those of other profiles


def number(value: float) -> str:
    return "" if math.isnan(value) else f"{value + 0.0:.{_DIGITS}g}"


def filled(template: str, *values: float, **named: float) -> str:
    """A formula with its numbers."""
    return template.format(*map(_operand, values), **{name: _operand(v) for name, v in named.items()})


def _operand(value: float) -> str:
    return f"({number(value)})" if value < 0 else number(value)


def summed(template: str, *columns: Iterable[float], **named: float) -> str:
    """A term for each row of the columns."""
    return " + ".join(filled(template, *row, **named) for row in zip(*columns, strict=True))


def equation(name: str, *forms: str, result: float) -> list[str]:
    """`AUC = A + B = 1 + 2 = 3`; a long one has a line for each form."""
    forms = tuple(dict.fromkeys([*filter(None, forms), number(result)]))
    if len(line := " = ".join([name, *forms])) <= _WIDTH:
        return [line]
    lines, margin = list[str](), " " * len(name)
    for form in forms:
        first, *terms = re.split(r" (?=\+ )", form)
        lines.append(f"{margin if lines else name} = {first}")
        for term in terms:
            if len(lines[-1]) + len(term) < _WIDTH:
                lines[-1] += f" {term}"
            else:
                lines.append(f"{margin}   {term}")
    return lines


def prose(*sentences: str) -> list[str]:
    return textwrap.wrap(
        " ".join(filter(None, sentences)), _WIDTH, break_on_hyphens=False, break_long_words=False
    )


def table(columns: Mapping[str, Iterable[str | float]]) -> list[str]:
    """Without the columns that are empty."""
    texts = {head: [c if isinstance(c, str) else number(c) for c in cells] for head, cells in columns.items()}
    shown = [[head, *cells] for head, cells in texts.items() if any(cells)]
    widths = [max(map(len, column)) for column in shown]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*shown, strict=True)]


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]
