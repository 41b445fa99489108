"""The operations on groups of rows, against the loops that they replace."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.rows import NONE, first_rows, group_numbers, match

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
