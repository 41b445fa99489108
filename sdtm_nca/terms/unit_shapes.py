"""Which kinds of parameter a unit such as `h*ng/mL/(mg/kg)` can belong to.

Exponents would not do: in ng/g and mg/kg the masses cancel. So a unit is matched by its shape, in which
each time is T, each volume V, each area S and each amount of any kind A.
"""

import re
from functools import cache

from sdtm_nca.terms.units import Dimension, read_unit

_LETTERS = {"time": "T", "volume": "V", "area": "S"}
_COUNTS = frozenset({"copies", "DNA copies", "vg"})
_PURE_NUMBERS = frozenset({"%", "RATIO", "fraction of 1"})

_CONC = r"A/[VA]"
_AUC = rf"T\*{_CONC}"
_DOSE = r"(?:[AVS]|\([AV](?:/[AS])?(?:/T)?\))"
_SHAPES = {
    Dimension.TIME: "T",
    Dimension.RATE: "1?/T",
    Dimension.CONC: _CONC,
    Dimension.AUC: _AUC,
    Dimension.AUMC: rf"T2\*{_CONC}",
    Dimension.CONC_PER_DOSE: rf"(?:{_CONC}|\({_CONC}\))/{_DOSE}",
    Dimension.AUC_PER_DOSE: rf"(?:{_AUC}|\({_AUC}\))/{_DOSE}",
    Dimension.CLEARANCE: r"V/T|(?:V/T|\(V/T\))/[AS]",
    Dimension.RENAL_CLEARANCE: r"V/T|(?:V/T|\(V/T\))/[AS]",
    Dimension.VOLUME: "V|V/[AS]",
    Dimension.URINE_VOLUME: "V",
    Dimension.WEIGHT: "A",
    Dimension.AMOUNT: "A",
    Dimension.AMOUNT_PER_TIME: "A/T",
    Dimension.AMOUNT_PER_DOSE: f"A/{_DOSE}",
}


@cache
def dimensions_of(unit: str) -> frozenset[Dimension]:
    """Empty for a unit that is not understood."""
    if unit in _PURE_NUMBERS:
        return frozenset(Dimension) - _SHAPES.keys()
    shape = re.sub(r"[^*/()]+", lambda part: _letter(part[0].strip()), unit)
    return frozenset(dimension for dimension, pattern in _SHAPES.items() if re.fullmatch(pattern, shape))


def _letter(part: str) -> str:
    if part == "1":
        return part
    if part in _COUNTS:
        return "A"
    if part.endswith("2") and _letter(part.rstrip("2").removesuffix("^")) == "T":
        return "T2"
    unit = read_unit(part)
    if unit.amount is None:
        return "?"
    return "A/V" if unit.per else _LETTERS.get(unit.amount.kind, "A")  # nM is an amount per volume
