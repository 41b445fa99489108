"""Numbers and parameters as the report's tables show them."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from sdtm_nca.formats import decimal_places, leading_power, round_half_away, round_significant
from sdtm_nca.report.displays.model import Cell, Piece, marked_up, pieces
from sdtm_nca.terms import mapping, parameters

NOT_CALCULATED, BELOW_LIMIT = "NC", "BLQ"
_SMALLEST, _LARGEST = 1e-6, 1e10  # beyond these a number has an exponent
_MOST_NAMED = 12
# Later digits are the arithmetic's noise, which must not decide a half: 176.1/6 comes out as 29.349999….
SOUND_DIGITS = 12


def fixed_cells(values: ArrayLike, decimals: ArrayLike, missing: str = NOT_CALCULATED) -> list[Cell]:
    numbers = np.asarray(values, dtype=float)
    places = np.broadcast_to(np.asarray(decimals, dtype=int), numbers.shape)
    rounded = round_half_away(round_significant(numbers, SOUND_DIGITS), places) + 0.0
    return [
        Cell(f"{shown:.{max(count, 0)}f}", value) if finite else Cell(missing)
        for value, shown, count, finite in zip(
            numbers.tolist(), rounded.tolist(), places.tolist(), np.isfinite(numbers).tolist(), strict=True
        )
    ]


def significant_cells(values: ArrayLike, digits: int, missing: str = NOT_CALCULATED) -> list[Cell]:
    """Trailing zeros stay, since they tell the precision: 1.50, 99.9, 100, 63600."""
    numbers = np.asarray(values, dtype=float)
    rounded = round_significant(round_significant(numbers, SOUND_DIGITS), digits)
    cells = fixed_cells(numbers, np.where(rounded == 0, 0, digits - 1 - leading_power(rounded)), missing)
    size = np.abs(rounded)
    for row in np.flatnonzero(np.isfinite(size) & (size > 0) & ((size < _SMALLEST) | (size >= _LARGEST))):
        cells[row] = Cell(f"{rounded[row]:.{digits - 1}E}", float(numbers[row]))
    return cells


def stated_cells(values: ArrayLike, most_digits: int, missing: str = "") -> list[Cell]:
    """With the digits that the data have, and no more."""
    numbers = np.asarray(values, dtype=float)
    places = decimal_places(round_significant(numbers, most_digits))
    return fixed_cells(numbers, np.maximum(places, 0), missing)


def p_cells(values: ArrayLike) -> list[Cell]:
    return [Cell("<0.0001") if cell.value < 1e-4 else cell for cell in fixed_cells(values, 4, "")]


def noted(cells: Iterable[Cell], notes: Iterable[tuple[str, ...]]) -> list[Cell]:
    return [cell._replace(notes=own) if own else cell for cell, own in zip(cells, notes, strict=True)]


def text_cells(texts: Iterable[str]) -> list[Cell]:
    return [Cell(text) for text in texts]


def sentence(*parts: str) -> str:
    return " ".join(part.rstrip(". ") + "." for part in parts if part)


def named(subjects: Sequence[str]) -> str:
    rest = len(subjects) - _MOST_NAMED
    return ", ".join(subjects[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


@cache
def _symbols() -> dict[str, dict[str, str]]:
    return {row["code"]: row for row in mapping("symbols")}


def codes_shown_as(*kinds: str) -> list[str]:
    """`main` parameters are in the compact table, and `key` ones join them in the full table."""
    return [code for code, row in _symbols().items() if row["shown"] in kinds]


def label(code: str, unit: str = "", start: float = np.nan, end: float = np.nan) -> tuple[Piece, ...]:
    """The field's symbol and the unit. A parameter that has no symbol has its name."""
    markup = _symbols()[code]["symbol"] if code in _symbols() else parameters()[code].name
    interval = "" if np.isnan(start) else f"{start:.4g}–{end:.4g}h"
    if interval and "#" not in markup:
        markup += ", #"
    shown_unit = "" if unit in ("", "RATIO") else f" ({unit.replace('*', '·')})"
    return pieces(marked_up(markup.replace("#", interval)), shown_unit)
