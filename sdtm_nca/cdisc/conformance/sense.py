"""Values that cannot be true, alone or beside others of their profile."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdtm_nca.cdisc.conformance.records import repeated
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import decimal_places, leading_power
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.terms import conversion, read_unit

# Areas, residence times, clearances, volumes, the terminal rate and half-lives.
_NEVER_NEGATIVE = re.compile(r"(?:AUC|AUMC|AURC|MRT|CL(?!ST)|RENALCL|RNCL|VZ|VSS|V0).*|LAMZ|.*HL")
_RANGES = {
    "R2": (0, 1),
    "R2ADJ": (-math.inf, 1),
    "CORRXY": (-1, 1),
    "LAMZNPT": (2, math.inf),
    "AUCPEO": (-math.inf, 100),
    "AUCPEP": (-math.inf, 100),
}
# The first of each pair is never less than the second.
_ORDERED = {
    ("AUCIFO", "AUCLST"): Rule.AUC_INFINITY_UNDER_LAST,
    ("AUCIFP", "AUCLST"): Rule.AUC_INFINITY_UNDER_LAST,
    ("AUCALL", "AUCLST"): Rule.VALUES_OUT_OF_ORDER,
    ("CMAX", "CMIN"): Rule.VALUES_OUT_OF_ORDER,
    ("TLST", "TMAX"): Rule.VALUES_OUT_OF_ORDER,
    ("LAMZUL", "LAMZLL"): Rule.VALUES_OUT_OF_ORDER,
}
# For a value that was converted after it was rounded, and for ln 2 taken as 0.693.
_HALF_LIFE_SLACK = 0.002


@dataclass(frozen=True)
class _Values:
    pp: Reviewed

    @cached_property
    def numbers(self) -> Floats:
        return self.pp.number("PPSTRESN" if self.pp.has("PPSTRESN") else "PPSTRESC")

    def of(self, code: str) -> Bools:
        return self.pp.where("PPTESTCD", code.__eq__) & np.isfinite(self.numbers)

    def shown(self, record: int) -> str:
        code, unit = self.pp.value("PPTESTCD", record), self.pp.value("PPSTRESU", record)
        return f"{code} is {self.numbers[record]:.15g} {unit}".rstrip()

    def pairs(self, first: str, second: str) -> tuple[Ints, Ints]:
        """The records of the two parameters, in the profiles that have each exactly once."""
        profiles = self.pp.profiles
        left, right = (np.flatnonzero(self.of(code)) for code in (first, second))
        left, right = (rows[~repeated(profiles[rows])] for rows in (left, right))
        _, in_left, in_right = np.intersect1d(profiles[left], profiles[right], return_indices=True)
        return left[in_left], right[in_right]

    def flag_pairs(self, rule: Rule, left: Ints, right: Ints, joined_by: str) -> None:
        partner = np.full(len(self.pp), -1)
        partner[left] = right
        self.pp.flag(rule, partner >= 0, lambda n: f"{self.shown(n)}{joined_by} {self.shown(partner[n])}.")


def check_sense(pp: Reviewed) -> None:
    values = _Values(pp)
    negative = pp.where("PPTESTCD", _NEVER_NEGATIVE.fullmatch) & (values.numbers < 0)
    pp.flag(
        Rule.NEGATIVE_VALUE,
        negative,
        lambda n: f"{values.shown(n)}. Negative, though it cannot be: {pp.examples('PPTESTCD', negative)}.",
    )
    outside = np.zeros(len(pp), dtype=bool)
    for code, (lowest, highest) in _RANGES.items():
        outside |= values.of(code) & ((values.numbers < lowest - 1e-9) | (values.numbers > highest + 1e-9))
    pp.flag(Rule.VALUE_OUT_OF_RANGE, outside, lambda n: f"{values.shown(n)}, which it cannot be.")
    for (larger, smaller), rule in _ORDERED.items():
        _in_order(values, larger, smaller, rule)
    _partial_areas(values)
    _half_life(values)


def _rounding(numbers: Floats) -> Floats:
    """The most that rounding has changed each of a parameter's values, whether to digits or to decimals."""
    places, power = decimal_places(numbers), leading_power(numbers)
    by_digits = power - (places + power).max(initial=0)
    error: Floats = 10.0 ** np.maximum(by_digits, -places.max(initial=0)) / 2
    return error


def _in_order(values: _Values, larger: str, smaller: str, rule: Rule) -> None:
    left, right = values.pairs(larger, smaller)
    units, high, low = values.pp.text("PPSTRESU").codes, values.numbers[left], values.numbers[right]
    wrong = (units[left] == units[right]) & (low - high > _rounding(high) + _rounding(low))
    values.flag_pairs(rule, left[wrong], right[wrong], ", though")


def _partial_areas(values: _Values) -> None:
    """A part of the curve is never more than the whole, by whichever of its measures is the largest."""
    pp, numbers = values.pp, values.numbers
    profiles, units = pp.profiles, pp.text("PPSTRESU").codes
    parts = np.flatnonzero(values.of("AUCINT") | values.of("AUCTAU"))
    least = numbers[parts] - _rounding(numbers[parts])
    exceeded, is_explained = np.full(len(parts), -1), np.zeros(len(parts), dtype=bool)
    # Zeros after Tlast can close an area, so AUCALL is such a measure too.
    for code in ("AUCALL", "AUCIFP", "AUCIFO"):
        rows = np.flatnonzero(values.of(code))
        rows = rows[~repeated(profiles[rows])]
        record, most = np.full(len(pp), -1), np.full(len(pp), np.nan)  # by profile
        record[profiles[rows]], most[profiles[rows]] = rows, numbers[rows] + _rounding(numbers[rows])
        whole = record[profiles[parts]]
        is_over = (units[whole] == units[parts]) & (least > most[profiles[parts]])
        is_explained |= (whole >= 0) & ~is_over
        if code != "AUCALL":
            exceeded = np.where(is_over, whole, exceeded)
    wrong = (exceeded >= 0) & ~is_explained
    values.flag_pairs(Rule.PARTIAL_AREA_OVER_INFINITY, parts[wrong], exceeded[wrong], ", though")


def _half_life(values: _Values) -> None:
    left, right = values.pairs("LAMZHL", "LAMZ")
    hours = values.pp.text("PPSTRESU").mapped(_hours).cells(float)
    half_life, lambda_z = np.abs(values.numbers[left]), np.abs(values.numbers[right])
    scale = hours[left] / hours[right] / math.log(2)
    least = np.maximum(half_life - _rounding(half_life), 0) * (lambda_z - _rounding(lambda_z)) * scale
    most = (half_life + _rounding(half_life)) * (lambda_z + _rounding(lambda_z)) * scale
    wrong = (least > 1 + _HALF_LIFE_SLACK) | (most < 1 - _HALF_LIFE_SLACK)
    values.flag_pairs(Rule.HALF_LIFE_DISAGREES, left[wrong], right[wrong], ", which is not ln 2 / LAMZ where")


def _hours(unit: str) -> float:
    """The hours in the time of `h`, `/h` or `1/h`; NaN for any other unit."""
    return conversion(read_unit(unit.removeprefix("1").removeprefix("/")), read_unit("h"))
