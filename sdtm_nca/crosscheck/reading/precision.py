"""How far a reported value may lie from the number that it was rounded from.

A file does not say how it was rounded, and drops trailing zeros. So the digits are those of the longest value
of each parameter. A Tmax of 1, 2 or 4 is short without being rounded, and borrows the digits of the rest.
"""

import numpy as np

from sdtm_nca.estimates import listed_parameters
from sdtm_nca.formats import decimal_places, leading_power
from sdtm_nca.nca import Floats, Ints
from sdtm_nca.rows import only, per_group

_READ_OFF_TIMES = {
    "tmax",
    "tmin",
    "tlag",
    "tlast",
    "tau",
    "fit_start",
    "fit_end",
    "fit_points",
    "sample_count",
}
_READ_OFF_AMOUNTS = {"cmax", "cmin", "clast", "ctau", "c0", "end_of_infusion", "volume"}
_ENOUGH_VALUES = 4  # all of them end in a dropped zero once in 10,000 times
_FEWEST_DIGITS, _FEWEST_PLACES_OF_A_TIME = 3, 2
_ARITHMETIC, _ABOUT_ZERO = 1e-7, 1e-12


def margins(values: Floats, parameter: Ints, column: Ints) -> Floats:
    """Half of the last digit of each value, and a little for the arithmetic. `column` groups like values."""
    quantities = [each.quantity for each in listed_parameters()]
    is_time = np.array([each in _READ_OFF_TIMES for each in quantities])[parameter]
    read_off = is_time | np.array([each in _READ_OFF_AMOUNTS for each in quantities])[parameter]
    shown = only(np.isfinite(values) & (values != 0), values)
    own_places = only(~np.isnan(shown), decimal_places(values))
    places = per_group(own_places, column, "max")
    digits = per_group(own_places + leading_power(values) + 1, column, "max")

    tells = ~read_off & (per_group(shown, column, "nunique") >= _ENOUGH_VALUES)
    # Of the parameters that tell, the coarsest; where none does, the longest value in the file.
    lent = [each[tells].min() if tells.any() else np.nanmax(each, initial=0) for each in (places, digits)]
    places = np.where(tells, places, np.fmax(places, lent[0]))
    digits = np.where(tells, digits, np.fmax(digits, lent[1]))
    places = np.maximum(places, np.where(is_time, _FEWEST_PLACES_OF_A_TIME, 0))
    by_digits = np.where(
        np.isnan(shown), np.inf, np.maximum(digits, _FEWEST_DIGITS) - 1 - leading_power(values)
    )
    return _half(np.minimum(places, by_digits), values)


def half_a_digit(values: Floats) -> Floats:
    """The margins if one parameter was rounded to just the digits that it shows, and at least two."""
    places, power = decimal_places(values), leading_power(values)
    digits = max((places + power + 1).max(), 2)
    return _half(np.minimum(max(places.max(), 0), np.where(values == 0, np.inf, digits - 1 - power)), values)


def _half(places: Floats, values: Floats) -> Floats:
    return 0.5 * 10.0**-places + _ARITHMETIC * np.abs(np.nan_to_num(values)) + _ABOUT_ZERO
