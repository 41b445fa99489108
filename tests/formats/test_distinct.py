"""The fast ways through long columns, against the plain ones."""

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.formats import (
    Column,
    factorized,
    is_uniform,
    joined_rows,
    number_text,
    number_texts,
    uniform_if_alike,
)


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


@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("run_length", [1, 5, 5000])
def test_long_columns_of_numbers_have_the_codes_of_pandas(sort, run_length):
    values = np.random.default_rng(1).choice([np.nan, -0.0, 0.0, 1.5, -2, np.inf], 5000)
    cells = np.repeat(values, run_length)[:5000]
    for column in (cells, uniform_if_alike(cells)):
        ours, theirs = factorized(column, sort=sort), pd.factorize(cells, sort=sort)
        assert [each.tolist() for each in ours] == [each.tolist() for each in theirs]


@pytest.mark.parametrize(
    ("usual", "odd"), [(1.0, np.nan), (0.0, -0.0), (np.int64(7), np.int64(8)), ("a", "b")]
)
@pytest.mark.parametrize("place", [0, 1, 4999])
def test_one_odd_cell_keeps_a_long_column_whole(usual, odd, place):
    pair = np.array([usual, odd], dtype=object if isinstance(usual, str) else None)
    assert is_uniform(uniform_if_alike(pair.take(np.zeros(5000, int))))
    cells = pair.take((np.arange(5000) == place).astype(int))
    assert uniform_if_alike(cells) is cells


def test_rows_are_joined_as_cell_by_cell_across_batches():
    chance = np.random.default_rng(1)
    columns = [
        Column("", [f"{place}:{n}" for n in range(count)], chance.integers(-1, count, 9000)).compact()
        for place, count in enumerate([1, 127, 3, 2, 9000, 200, 200])
    ]
    expected = [",".join(cells) for cells in zip(*(each.cells() for each in columns), strict=True)]
    assert [row for batch in joined_rows(columns, ",") for row in batch] == expected
