"""Fits users' text to the figure's font and width."""

from functools import cache
from typing import TYPE_CHECKING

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
    lines, line = [], ""
    for character in legible(text).strip():
        if width_of(line + character, size) > width:
            full, _, line = line.rpartition(" ") if " " in line else (line, "", "")
            lines.append(full)
        line += character
    return [*lines, line] if line else lines
