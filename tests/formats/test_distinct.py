"""The fast ways through long columns, against the plain ones."""

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.formats import factorized, number_text, number_texts


@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("step", [1, -2])
def test_equal_texts_are_one_value_whether_or_not_they_are_one_object(sort, step):
    chance = np.random.default_rng(1)
    objects = np.array([*(f"text {n % 7}" for n in range(30)), "", None, np.nan], dtype=object)
    cells = np.repeat(chance.choice(objects, 4000), chance.integers(1, 4, 4000))[::step]
    ours, theirs = factorized(cells, sort=sort), pd.factorize(cells, sort=sort)
    assert [each.tolist() for each in ours] == [each.tolist() for each in theirs]


def test_numbers_have_the_same_text_together_as_one_by_one():
    chance = np.random.default_rng(1)
    powers = np.concatenate([10.0 ** np.arange(-25, 25), 2.0 ** np.arange(-30, 60)])
    computed = chance.normal(size=5000) * 10.0 ** chance.integers(-8, 20, 5000)
    edges = [powers, np.nextafter(powers, 0), [0, -0.0, np.nan, np.inf, -np.inf, 5e-324]]
    numbers = np.concatenate([*edges, computed, computed.round(), computed.round(2)])
    assert number_texts(numbers) == list(map(number_text, numbers.tolist()))
    assert number_texts(numbers[:0]) == []
