import math
from decimal import Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats import decimal_places


@given(st.integers(-(10**14), 10**14).filter(bool), st.integers(-60, 60))
def test_the_last_digit_is_where_the_decimal_has_it(digits, power):
    number = Decimal(digits).scaleb(power).normalize()
    assert decimal_places(np.array([float(number)]))[0] == -number.as_tuple().exponent


def test_zero_and_what_is_no_number_have_no_decimals():
    assert decimal_places(np.array([0, math.nan, math.inf])).tolist() == [0, 0, 0]
