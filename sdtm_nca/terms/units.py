"""Units: reading them as people write them, converting them, and deriving those of the parameters."""

import math
import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from sdtm_nca.terms.tables import mapping

# A mass of drug equivalents, as radioactivity is reported, converts as a mass.
_CONVERTS_AS = {"equivalents": "mass", "mole-equivalents": "mole"}
_MOLAR = re.compile(r"([fpnum]?)M")
_PER_DAY = re.compile(r"/(day|d)$", re.IGNORECASE)
_PER_DOSE = re.compile(r"/(dose|animal)$", re.IGNORECASE)
# A value per dose: any time, the amount, any volume, the dose's amount, and what the dose is per.
_OVER_DOSE = re.compile(r"(\w+\*|)(\w+)((?:/\w+)?/\(?)(\w+)(/\w+\)|)")


@dataclass(frozen=True)
class Measure:
    """A row of mappings/units.csv. The factor gives grams, moles, litres or hours."""

    text: str
    kind: str
    factor: float


@dataclass(frozen=True)
class Unit:
    """An amount, perhaps per volume, mass or area. One that is absent or not understood has no amount."""

    text: str
    amount: Measure | None = None
    per: Measure | None = None
    per_day: bool = False  # a daily dose; `text` leaves the day out

    @property
    def is_mass(self) -> bool:
        return self.amount is not None and self.amount.kind == "mass" and self.per is None

    @property
    def is_per_mass(self) -> bool:
        return self.per is not None and self.per.kind == "mass"

    @property
    def collected_in(self) -> str:
        """The unit in which the engine has the size of a collection with concentrations in this one."""
        return "kg" if self.is_per_mass else "L"


class Dimension(StrEnum):
    NONE = "none"
    RATIO = "ratio"
    PERCENT = "percent"
    TIME = "time"
    RATE = "rate"
    CONC = "conc"
    LOG_CONC = "log-conc"
    AUC = "auc"
    AUMC = "aumc"
    CONC_PER_DOSE = "conc/dose"
    AUC_PER_DOSE = "auc/dose"
    CLEARANCE = "clearance"
    VOLUME = "volume"
    URINE_VOLUME = "urine-volume"
    WEIGHT = "weight"
    AMOUNT = "amount"
    AMOUNT_PER_TIME = "amount/time"
    AMOUNT_PER_DOSE = "amount/dose"
    RECOVERED = "recovered"
    RENAL_CLEARANCE = "renal-clearance"


@cache
def _measures() -> dict[str, Measure]:
    spellings = {}
    for row in mapping("units"):
        measure = Measure(row["unit"], row["kind"], float(row["factor"]))
        for spelling in filter(None, [row["unit"], *row["synonyms"].split(";")]):
            # Upper case must not turn milli into mega.
            spellings[spelling if spelling == "MBq" else spelling.lower()] = measure
    return spellings


def _measure(text: str) -> Measure | None:
    return _measures().get(text) or _measures().get(text.lower())


@cache
def read_unit(text: str) -> Unit:
    """`ug/L`, `NG/ML` and `µg/l` all give `ng/mL`. What is not understood keeps its text."""
    plain = unicodedata.normalize("NFKC", text).replace("\u03bc", "u").replace("\u039c", "u")
    plain = re.sub(r"\s+", "", re.sub(r"\s+per\s+", "/", plain, flags=re.IGNORECASE))
    plain = re.sub(r"(?i)(?<=[gl])-?eq(uiv|uivalents?)?\.?", "Eq", _PER_DOSE.sub("", plain))
    if molar := _MOLAR.fullmatch(plain):
        plain = f"{molar[1]}mol/L"
    top, slash, bottom = _PER_DAY.sub("", plain).partition("/")
    amount, per = _measure(top), _measure(bottom)
    per_day = bool(_PER_DAY.search(plain))
    if amount is None or (slash and per is None) or (per_day and per and per.kind == "time"):
        return Unit(text.strip())
    if per is not None and per.kind == "volume":
        amount, per = _conventional(amount, per)
    return Unit(f"{amount.text}/{per.text}" if per else amount.text, amount, per, per_day)


def _conventional(amount: Measure, volume: Measure) -> tuple[Measure, Measure]:
    """The synonym that CDISC lists: moles per litre, and everything else per millilitre."""
    per = _measures()["l" if amount.kind.startswith("mole") or amount.kind == "units" else "ml"]
    synonym = _of_size(amount.kind, amount.factor * per.factor / volume.factor)
    return (synonym, per) if synonym else (amount, volume)


def _of_size(kind: str, factor: float) -> Measure | None:
    return next((m for m in _measures().values() if m.kind == kind and math.isclose(m.factor, factor)), None)


def conversion(source: Unit, target: Unit, molecular_weight: float = math.nan) -> float:
    """What a value in the source unit is multiplied by to give the target unit; NaN if nothing does."""
    if source.text == target.text:
        return 1.0
    per = 1.0 if source.per is None and target.per is None else _ratio(target.per, source.per)
    return _tidy(_ratio(source.amount, target.amount, molecular_weight) * per)


def _ratio(source: Measure | None, target: Measure | None, molecular_weight: float = math.nan) -> float:
    if source is None or target is None:
        return math.nan
    kinds = _CONVERTS_AS.get(source.kind, source.kind), _CONVERTS_AS.get(target.kind, target.kind)
    across = {("mole", "mass"): molecular_weight, ("mass", "mole"): 1 / molecular_weight}
    return source.factor / target.factor * (1.0 if kinds[0] == kinds[1] else across.get(kinds, math.nan))


def _tidy(factor: float) -> float:
    """1e-3/1e-9 is a million to the last digit."""
    power = float(f"{factor:.0e}")
    return power if math.isclose(power, factor, rel_tol=1e-14) else factor


def listed_spelling(per_dose: str, listed: Container[str]) -> str:
    """A listed unit of the same size for a value per dose, or else the unit as it is.

    CDISC lists one spelling of each size, so both amounts are taken a thousand times larger or smaller.

    >>> listed_spelling("h*pg/mL/ug", {"h*ng/mL/mg"})
    'h*ng/mL/mg'
    """
    if per_dose in listed or not (parts := _OVER_DOSE.fullmatch(per_dose)):
        return per_dose
    time, amount, between, dose, body = parts.groups()
    scaled = ((_times(amount, factor), _times(dose, factor)) for factor in (1e3, 1e-3, 1e6, 1e-6))
    spellings = (f"{time}{top}{between}{bottom}{body}" for top, bottom in scaled if top and bottom)
    return next((spelling for spelling in spellings if spelling in listed), per_dose)


def _times(text: str, factor: float) -> str:
    """The measure that is so many times as large, or "" if there is none."""
    measure = _measure(text)
    larger = _of_size(measure.kind, measure.factor * factor) if measure else None
    return larger.text if larger else ""


@dataclass(frozen=True)
class UnitSystem:
    """The units that those of the parameters are built from."""

    concentration: Unit
    dose: Unit
    time: str = "h"
    volume: str = "L"


@dataclass(frozen=True)
class Derived:
    text: str
    factor: float  # NaN where the units do not give the parameter


def derive_unit(
    dimension: Dimension, data: UnitSystem, target: UnitSystem, molecular_weight: float = math.nan
) -> Derived:
    """A parameter's unit in the target system, and the factor from the engine's number.

    The engine works in the data's units as they come, and in litres or kilograms of excreta.
    """
    conc, dose, time, volume = target.concentration, target.dose, target.time, target.volume
    t = conversion(read_unit(data.time), read_unit(time))
    c = conversion(data.concentration, conc, molecular_weight)
    d = conversion(data.dose, dose, molecular_weight)
    litre = conversion(read_unit("L"), read_unit(volume))
    # A litre of the data's concentration holds this many of its dose's amounts.
    doses_per_litre = (
        math.nan
        if data.concentration.is_per_mass
        else _amount_collected(data.concentration, data.dose.amount, molecular_weight)
    )
    body = data.dose.per
    per_body = f"/{body.text}" if body else ""
    dose_text = f"({dose.text})" if "/" in dose.text else dose.text
    amount = dose.amount if _amount_collected(data.concentration, dose.amount) > 0 else conc.amount
    doses_collected = _amount_collected(data.concentration, data.dose.amount, molecular_weight)
    a = _amount_collected(data.concentration, amount, molecular_weight)
    amount_text = amount.text if amount else ""

    def of(template: str, *parts: str) -> str:
        return template.format(*parts) if all(parts) else ""

    text, factor = {
        Dimension.NONE: ("", 1.0),
        Dimension.LOG_CONC: ("", 1.0 if c == 1 else math.nan),
        Dimension.RATIO: ("RATIO", 1.0),
        Dimension.PERCENT: ("%", 1.0),
        Dimension.TIME: (time, t),
        Dimension.RATE: (f"/{time}", 1 / t),
        Dimension.CONC: (conc.text, c),
        Dimension.AUC: (of("{}*{}", time, conc.text), t * c),
        Dimension.AUMC: (of("{}2*{}", time, conc.text), t * t * c),
        Dimension.CONC_PER_DOSE: (of("{}/{}", conc.text, dose_text), c / d),
        Dimension.AUC_PER_DOSE: (of("{}*{}/{}", time, conc.text, dose_text), t * c / d),
        Dimension.CLEARANCE: (
            f"({volume}/{time}){per_body}" if body else f"{volume}/{time}",
            litre / doses_per_litre / t,
        ),
        Dimension.VOLUME: (f"{volume}{per_body}", litre / doses_per_litre),
        Dimension.URINE_VOLUME: ("mL", 1000.0),
        Dimension.WEIGHT: ("g", 1000.0),
        Dimension.AMOUNT: (amount_text, a),
        Dimension.AMOUNT_PER_TIME: (of("{}/{}", amount_text, time), a / t),
        Dimension.AMOUNT_PER_DOSE: (of("{}/{}", amount_text, dose_text), a / d),
        Dimension.RECOVERED: ("%", math.nan if body else 100 * doses_collected),
        Dimension.RENAL_CLEARANCE: (f"{volume}/{time}", litre / t),
    }[dimension]
    return Derived("" if math.isnan(factor) else text, _tidy(factor))


def _amount_collected(
    concentration: Unit, amount: Measure | None, molecular_weight: float = math.nan
) -> float:
    """What a litre holds at a concentration of 1, or a kilogram if that is per mass."""
    size = _ratio(concentration.per, _measure(concentration.collected_in))
    return _ratio(concentration.amount, amount, molecular_weight) / size


def amount_conversion(source: Unit, target: Unit, molecular_weight: float = math.nan) -> float:
    """From concentration times litres or kilograms in the source unit to the same in the target unit."""
    if source.text == target.text:
        return 1.0
    return _tidy(
        _amount_collected(source, target.amount, molecular_weight) / _amount_collected(target, target.amount)
    )
