"""Converts between two spellings of a parameter's unit: `h*ng/mL/(mg/kg)` and `kg*hr*ug/L/mg`."""

import math
import re
import unicodedata
from collections import Counter
from functools import cache

from sdtm_nca.terms import read_unit

_PART = re.compile(r"([^\W\d]+)(?:\^?(-?\d))?|1|[*/()]|\S")
_COUNTED_AS = {"equivalents": "mass", "mole-equivalents": "mole"}

Product = tuple[float, Counter[str]]  # the size in grams, moles, litres and hours, and the power of each


@cache
def unit_ratio(source: str, target: str, molecular_weight: float | None = None) -> float:
    """What a value in the source unit is multiplied by to give the target unit; NaN if nothing does."""
    if source.casefold() == target.casefold():
        return 1.0
    try:
        size, powers = _times(_read(source), _read(target), -1)
    except ValueError:
        return math.nan
    if molecular_weight and (moles := powers.pop("mole", 0)):
        size, powers["mass"] = size * molecular_weight**moles, powers["mass"] + moles
    return math.nan if any(powers.values()) else size


def _read(text: str) -> Product:
    plain = unicodedata.normalize("NFKC", text).replace("**", "^").replace("−", "-")
    parts = list(_PART.finditer(re.sub("[.·⋅•×]", "*", plain)))[::-1]
    product = _product(parts)
    if parts:
        raise ValueError(text)
    return product


def _product(parts: list[re.Match[str]]) -> Product:
    """Takes parts off the end of the list, up to a closing bracket."""
    product: Product = (1.0, Counter())
    sign = 1
    while parts and parts[-1][0] != ")":
        part = parts.pop()
        if part[0] in "*/":
            sign = -1 if part[0] == "/" else 1
            continue
        if part[0] == "(":
            product = _times(product, _product(parts), sign)
            del parts[-1:]
        elif part[1]:
            product = _times(product, _word(part[1]), sign * int(part[2] or 1))
        elif part[0] != "1":
            raise ValueError(part[0])
        sign = 1
    return product


def _word(word: str) -> Product:
    """A word that is not known, such as `copies`, cancels against itself."""
    # A header is read in upper case, which turns nM into NM.
    unit = read_unit(f"{word[0].lower()}M" if len(word) == 2 and word.endswith("M") else word)
    if unit.amount is None:
        return 1.0, Counter({word.casefold(): 1})
    product = unit.amount.factor, Counter({_COUNTED_AS.get(unit.amount.kind, unit.amount.kind): 1})
    return _times(product, _word(unit.per.text), -1) if unit.per else product


def _times(left: Product, right: Product, power: int) -> Product:
    powers = left[1].copy()
    powers.update({kind: count * power for kind, count in right[1].items()})
    return left[0] * right[0] ** power, powers
