"""Fits users' text to the figure's font and width."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdtm_nca.nca import Floats

if TYPE_CHECKING:
    from matplotlib.ft2font import FT2Font


@cache
def _font() -> "FT2Font":
    """The one that matplotlib ships, so every machine has it. A copy, whose size nothing else changes."""
    from matplotlib import font_manager, ft2font

    font = ft2font.FT2Font(font_manager.findfont("DejaVu Sans"))
    font.set_size(100, 72)
    return font


@cache
def _drawable(character: str) -> str:
    if character.isspace():
        return " "
    is_drawable = character.isprintable() and _font().get_char_index(ord(character))
    return character if is_drawable else f"<U+{ord(character):04X}>"


def legible(text: str) -> str:
    """A character that the font lacks is shown by its number, as R does, and not as an empty box."""
    return "".join(map(_drawable, text))


@cache
def _inches_per_point(character: str) -> float:
    _font().set_text(f"|{character}|")
    with_it = _font().get_width_height()[0]
    _font().set_text("||")
    return (with_it - _font().get_width_height()[0]) / 64 / 100 / 72


def width_of(text: str, size: float) -> float:
    """In inches, of legible text."""
    return size * sum(map(_inches_per_point, text))


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Legible lines of at most `width` inches, broken at spaces where there are any."""
    lines, line, filled = [], "", 0.0
    for character in legible(text).strip():
        if filled + size * _inches_per_point(character) > width:
            full, _, line = line.rpartition(" ") if " " in line else (line, "", "")
            lines.append(full)
            filled = width_of(line, size)
        line, filled = line + character, filled + size * _inches_per_point(character)
    return [*lines, line] if line else lines


class Outline(NamedTuple):
    """The shapes of letters, as matplotlib's Path takes them."""

    corners: Floats
    codes: NDArray[np.uint8]


@cache
def _letter(character: str) -> Outline:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextToPath

    corners, codes = TextToPath().get_text_path(FontProperties("DejaVu Sans"), character)
    return Outline(np.reshape(corners, (-1, 2)) / TextToPath.FONT_SCALE / 72, np.array(codes, dtype=np.uint8))


@lru_cache(maxsize=1000)
def outline(text: str, size: float) -> Outline:
    """Of legible text, in inches from the start of its baseline."""
    letters = [_letter(character) for character in text or " "]
    starts = np.cumsum([0, *map(_inches_per_point, text[:-1])])
    corners = np.concatenate([each.corners for each in letters])
    corners[:, 0] += starts.repeat([len(each.codes) for each in letters])
    return Outline(size * corners, np.concatenate([each.codes for each in letters]))
