"""The operations on groups of rows, against the loops that they replace."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.rows import (
    NONE,
    by_group,
    first_rows,
    group_numbers,
    match,
    per_group,
    representatives,
    sort_order,
)

SMALL = st.integers(-2, 3)
FAR_APART = st.sampled_from([-(2**63), 0, 2**63 - 1])
KINDS = {np.int8: st.sampled_from([-128, 0, 127]), np.intp: SMALL | FAR_APART, bool: st.booleans()}


def columns(rows, *kinds):
    return [np.array([row[place] for row in rows], dtype=kind) for place, kind in enumerate(kinds)]


@given(st.lists(st.tuples(*KINDS.values(), st.sampled_from(["", "a", "B"]))), st.sampled_from([1, 40]))
def test_groups_are_numbered_in_the_order_of_their_keys(rows, copies):
    rows, ordered = rows * copies, sorted(set(rows))
    assert group_numbers(*columns(rows, *KINDS, object)).tolist() == list(map(ordered.index, rows))


@given(st.lists(st.tuples(SMALL, st.booleans(), SMALL)), st.integers(0, 5))
def test_the_first_row_of_a_group_is_the_least_and_earliest_that_qualifies(rows, count):
    groups, where, by = columns(rows, np.intp, bool, float)
    expected = [
        min(np.flatnonzero(where & (groups == group)), key=by.__getitem__, default=NONE)
        for group in range(count)
    ]
    assert first_rows(groups, count, where, by).tolist() == expected


@given(st.lists(st.tuples(SMALL, SMALL)), st.lists(st.tuples(SMALL, SMALL, st.booleans())))
def test_a_key_matches_the_first_equal_row_that_qualifies(wanted, offered):
    *among, where = columns(offered, np.intp, float, bool)
    expected = [offered.index((*key, True)) if (*key, True) in offered else NONE for key in wanted]
    assert match(columns(wanted, np.intp, float), among, where).tolist() == expected


@pytest.mark.parametrize("statistic", ["min", "max", "sum", "mean", "median", "last", "nunique"])
@given(st.lists(st.tuples(SMALL, st.sampled_from([np.nan, -1.5, 0.0, 2.0, 7.0]))))
def test_a_statistic_of_groups_is_that_of_pandas(statistic, rows):
    groups, values = columns(rows, np.intp, float)
    grouped = pd.Series(values).groupby(groups)
    np.testing.assert_equal(
        per_group(values, groups, statistic), grouped.transform(statistic).to_numpy(float)
    )
    expected = grouped.agg(statistic).reindex(range(3)).to_numpy(float)
    np.testing.assert_equal(by_group(values, groups, 3, statistic), expected)


@given(st.lists(SMALL | FAR_APART))
def test_a_group_is_represented_by_its_first_row(groups):
    expected = [groups.index(group) for group in sorted(set(groups))]
    assert representatives(np.array(groups, dtype=np.intp)).tolist() == expected


@given(st.lists(st.tuples(SMALL, st.sampled_from([np.nan, -1, 0, 0.5]), st.booleans())), st.booleans())
def test_rows_are_sorted_as_by_every_key_with_a_missing_number_last(rows, presorted):
    keys = columns(rows, np.intp, float, bool)
    if presorted:
        keys = [key[np.lexsort(keys[::-1])] for key in keys]
    for some in (keys, keys[1:]):
        assert sort_order(*some).tolist() == np.lexsort(some[::-1]).tolist()
