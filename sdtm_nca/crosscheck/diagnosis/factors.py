"""Values that are ours but for a factor or for their digits."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from sdtm_nca.crosscheck.diagnosis.attempts import Attempt, within
from sdtm_nca.crosscheck.diagnosis.changes import Change, change_of
from sdtm_nca.crosscheck.diagnosis.mislabels import best_reading, columns_of
from sdtm_nca.crosscheck.reading import half_a_digit, unit_ratio
from sdtm_nca.estimates import listed_parameters
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import known, taken
from sdtm_nca.terms import Dimension, mapping, read_unit

_OF_TIME = (1, 60, 1 / 60, 24, 1 / 24, 60**2, 1 / 60**2, 24**2, 1 / 24**2)
_FACTORS = np.array([time * 10.0**power for time, power in product(_OF_TIME, range(-9, 10))])
_NEVER_NEGATIVE = (
    Dimension.AUC,
    Dimension.AUC_PER_DOSE,
    Dimension.AUMC,
    Dimension.CLEARANCE,
    Dimension.VOLUME,
)
_MOST_ROUNDING = 0.05
_SHORT_LN_2 = 0.693 / math.log(2)
_OF_HALF_LIFE = {"half_life": _SHORT_LN_2, "span": 1 / _SHORT_LN_2}


def other_factors(attempt: Attempt) -> Iterator[tuple[Change, ...]]:
    """First as units that a plan can ask for, and then as bare factors."""
    found: dict[float, list[tuple[str, Ints]]] = {}
    for name, rows in columns_of(attempt):
        quantity = listed_parameters()[attempt.claims.parameter[rows[0]]].quantity
        ours = attempt.ours.value[rows]
        # Undoing the conversion finds a unit that is mislabelled by any factor.
        extra = [_OF_HALF_LIFE.get(quantity, 1.0), *(1 / np.unique(attempt.ours.factor[rows])[:5])]
        factors = np.array([*_FACTORS, *extra])
        near = np.isclose(factors[:, None] * ours, attempt.claims.value[rows], rtol=0.1, atol=0).any(axis=1)
        if near.any() and (best := best_reading(attempt, rows, factors[near, None] * ours)):
            factor, theirs = float(f"{factors[near][best[0]]:.12g}"), attempt.claims.value[rows]
            # Also the values that it only brings nearer, which may have a second cause.
            nearer = attempt.open[rows] & _nearer(ours * factor, ours, theirs)
            found.setdefault(factor, []).append((name, np.union1d(best[1], rows[nearer])))
    changes = tuple(_scaled(attempt, factor, columns) for factor, columns in found.items())
    if units := _units_giving(attempt, found):
        yield (change_of(units),)
    if changes:
        yield changes


def _nearer(scaled: Floats, ours: Floats, theirs: Floats) -> Bools:
    with np.errstate(all="ignore"):
        nearer: Bools = np.abs(np.log(scaled / theirs)) < np.abs(np.log(ours / theirs))
    return nearer


def _scaled(attempt: Attempt, factor: float, columns: list[tuple[str, Ints]]) -> Change:
    rows, names = np.concatenate([each for _, each in columns]), ", ".join(name for name, _ in columns)
    read_as = {"scale": attempt.claims.scale * factor}
    if any(math.isclose(factor, each) for each in _OF_HALF_LIFE.values()):
        return Change("constant", f"In {names} they took ln 2 as 0.693.", claims=rows, read_as=read_as)
    times = f"times {factor:,.10g}" if factor > 1 else f"divided by {1 / factor:,.10g}"
    text = f"Their {names} {'is' if len(columns) == 1 else 'are'} ours {times}"
    if np.allclose(attempt.ours.factor[rows] * factor, 1):
        ours = attempt.estimates.rows.unit[attempt.ours.row[rows[0]]]
        first = columns[0][0]
        text = f"Their {first} is labelled {attempt.claims.unit[rows[0]]}, but the numbers are in {ours}"
        text += "".join(f", and likewise {name}" for name, _ in columns[1:])
    return Change("unit", f"{text}.", claims=rows, read_as=read_as)


def _units_giving(attempt: Attempt, found: dict[float, list[tuple[str, Ints]]]) -> dict[str, str]:
    """The standard units of a plan that would give these factors, where they state no unit."""
    ours = attempt.estimates.rows
    units: dict[str, str] = {}
    for factor, columns in found.items():
        for row in (rows[0] for _, rows in columns if not attempt.claims.unit[rows[0]]):
            unit, dimension = (
                ours.unit[attempt.ours.row[row]],
                listed_parameters()[attempt.claims.parameter[row]].dimension,
            )
            top, _, bottom = unit.partition("/")
            setting, names, written = {
                Dimension.CONC: (
                    "concentration",
                    [f"{each['unit']}/{bottom}" for each in mapping("units")],
                    unit,
                ),
                Dimension.TIME: ("time", ["h", "min", "day"], unit),
                Dimension.VOLUME: ("volume", ["L", "mL"], top),
                Dimension.CLEARANCE: ("volume", ["L", "mL"], top.lstrip("(")),
            }.get(dimension, ("", [], ""))
            if name := next((each for each in names if math.isclose(unit_ratio(written, each), factor)), ""):
                units.setdefault(f"units.{setting}", read_unit(name).text)
    return units


def other_signs(attempt: Attempt) -> tuple[Change, ...]:
    """Some programs mark a doubtful area with a minus sign."""
    claims = attempt.claims
    is_size = np.array([each.dimension in _NEVER_NEGATIVE for each in listed_parameters()])
    rows = np.flatnonzero(attempt.open & (claims.value < 0) & taken(is_size, claims.parameter, False))
    text = f"Some of their {', '.join(dict.fromkeys(claims.name[rows]))} have a minus sign before the value."
    return (Change("sign", text, claims=rows, read_as={"scale": -claims.scale}),) if len(rows) else ()


def other_unit_labels(attempt: Attempt) -> tuple[Change, ...]:
    """Units that do not convert, on numbers that are the same."""
    claims, ours = attempt.claims, attempt.ours
    same = (
        attempt.open & ours.other_unit & known(ours.value) & within(ours.value, claims.value, claims.margin)
    )
    own = taken(attempt.estimates.rows.unit, ours.row, "")
    return tuple(
        Change(
            "unit",
            f"Their {name} is labelled {theirs}, but the numbers are in {unit}.",
            claims=np.flatnonzero(same & (claims.name == name) & (claims.unit == theirs) & (own == unit)),
            read_as={"unit": ""},
        )
        for name, theirs, unit in sorted(
            set(zip(claims.name[same], claims.unit[same], own[same], strict=True))
        )
    )


def fewer_digits(attempt: Attempt) -> tuple[Change, ...]:
    """A parameter that is rounded more than the rest of the file, in every one of its values."""
    claims, margin, columns = attempt.claims, attempt.claims.margin.copy(), {}
    for name, rows in columns_of(attempt):
        # A Tmax of 2 is not taken for one of 1.5.
        wider = np.minimum(half_a_digit(claims.value[rows]), _MOST_ROUNDING * np.abs(claims.value[rows]))
        margin[rows] = np.maximum(margin[rows], wider)
        if within(attempt.ours.value[rows], claims.value[rows], margin[rows]).all():
            columns[name] = rows[attempt.open[rows] & ~attempt.ours.other_unit[rows]]
    if not (names := [name for name, rows in columns.items() if len(rows)]):
        return ()
    text = f"They rounded {', '.join(names)} to fewer digits than the other parameters."
    return (Change("rounding", text, claims=np.concatenate([*columns.values()]), read_as={"margin": margin}),)
