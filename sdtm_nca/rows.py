"""Tables as frozen dataclasses of arrays, and the operations on groups of rows that replace loops.

Copy a result before you write to it: many are views.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, Self, TypeAlias, get_type_hints

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sdtm_nca.formats import Column, factorized, is_uniform, uniform_if_alike
from sdtm_nca.nca import Bools, Codes, Entries, Flags, Floats, Ints
from sdtm_nca.nca import known as known
from sdtm_nca.nca import only as only

Texts: TypeAlias = NDArray[np.object_]
Array: TypeAlias = NDArray[Any]
Columns: TypeAlias = dict[str, Column | Array]
Statistic: TypeAlias = Literal["min", "max", "sum", "mean", "median", "last", "nunique"]

NONE = -1  # the position of a row that does not exist
_DENSE = 8  # up to so many possible values for each row, whole numbers are counted faster than hashed


def _endless(value: object, dtype: type) -> Array:
    return np.broadcast_to(np.array(value, dtype=dtype), 2**31 - 1)


_EMPTY: dict[object, Array] = {
    Texts: _endless("", object),
    Floats: _endless(np.nan, float),
    Ints: _endless(0, np.intp),
    Codes: _endless(0, np.int8),
    Bools: _endless(False, bool),
    Flags: _endless(0, np.int32),
}


@dataclass(frozen=True)
class Rows(Entries):
    """Every field is an array with one entry per row.

    The arrays cannot be written to. So tables share them, and a column of one value is a view of one cell.
    """

    def __post_init__(self) -> None:
        vars(self).update({name: _sealed(column) for name, column in vars(self).items()})

    @classmethod
    def of(cls, count: int, /, **columns: Any) -> Self:
        """One value stands for a whole column. One that is left out is empty: "", missing, 0 or false."""
        return cls(*(_spread(columns.get(name), count, kind) for name, kind in _kinds(cls).items()))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(_joined([getattr(part, name) for part in parts]) for name in _kinds(cls)))

    def __len__(self) -> int:
        return len(getattr(self, next(iter(_kinds(type(self))))))

    def take(self, entries: Array) -> Self:
        rows = np.asarray(entries)
        rows = np.arange(len(self))[rows] if rows.dtype == bool else rows
        if len(rows) == len(self) and (rows == np.arange(len(rows))).all():
            return self
        return type(self)(*(at_rows(getattr(self, name), rows) for name in _kinds(type(self))))

    def followed_by(self, other: Self) -> Self:
        return self.joined([self, other]) if len(other) else self

    def changed(self, where: Bools, **values: Any) -> Self:
        """With other values in the rows where the condition holds."""
        if not np.any(where):
            return self
        columns = {name: getattr(self, name) for name in values}
        return replace(
            self,
            **{
                name: uniform_if_alike(np.where(where, values[name], old).astype(old.dtype, copy=False))
                for name, old in columns.items()
            },
        )


_kinds: Callable[[type], dict[str, object]] = cache(get_type_hints)


def _sealed(column: Array) -> Array:
    """What may be shared, or a view of one cell, is never writable. A mistake then shows with any data."""
    if column.flags.writeable:
        column = column.view()
        column.flags.writeable = False
    return column


def _spread(values: Any, count: int, kind: object) -> Array:
    if values is None:
        return _EMPTY[kind][:count]
    array: Array = np.asarray(values, dtype=_EMPTY[kind].dtype)
    return uniform_if_alike(array) if array.ndim else _stretched(array.reshape(1), count)


def _stretched(column: Array, count: int) -> Array:
    """The column's first cell, so many times."""
    return (
        column[:count] if is_uniform(column) and count <= len(column) else np.broadcast_to(column[:1], count)
    )


def at_rows(column: Array, rows: Ints) -> Array:
    """`column[rows]`, for positions and not for a mask."""
    return _stretched(column, len(rows)) if is_uniform(column) else _sealed(column.take(rows, axis=0))


def _joined(columns: Sequence[Array]) -> Array:
    filled = [column for column in columns if len(column)]
    if all(map(is_uniform, filled)) and len({column[:1].tobytes() for column in filled}) == 1:
        return _stretched(filled[0], sum(map(len, filled)))
    return np.concatenate(columns)


def empty(count: int, kind: object) -> Array:
    """A column of `Texts` or `Floats` that has nothing in it."""
    return _EMPTY[kind][:count]


def texts(count: int, text: str = "") -> Texts:
    return np.full(count, np.array(text, dtype=object))  # of a bare text, each row would get a copy


def is_blank(column: Texts) -> Bools:
    """`column == ""`, which takes long for the many columns that are empty throughout."""
    blank: Bools = np.full(len(column), column[0] == "") if is_uniform(column) else column == ""
    return blank


def first_text(*choices: Texts) -> Texts:
    """In each row, the first text that is not empty."""
    chosen = choices[0]
    for choice in choices[1:]:
        if _is_empty(chosen) and np.shape(choice) == chosen.shape and choice.dtype == object:
            chosen = choice
        elif not (_is_empty(choice) and chosen.dtype == object):
            chosen = np.where(chosen == "", choice, chosen)
    return _sealed(chosen)


def _is_empty(column: Texts) -> bool:
    return isinstance(column, np.ndarray) and is_uniform(column) and column[0] == ""


def first_number(*choices: ArrayLike) -> Floats:
    """In each row, the first number that is not missing."""
    chosen = np.asarray(choices[0], dtype=float)
    for choice in choices[1:]:
        chosen = np.where(np.isnan(chosen), choice, chosen)
    return chosen


def spread(values: Array, rows: Ints) -> Column:
    """`values[rows]`, in a form in which a text that many rows share is handled once."""
    return Column.of("", values).compact().take(rows)


def spread_all(columns: Mapping[str, Array], rows: Ints) -> Columns:
    return {
        name: spread(each, rows) if each.dtype.kind in "OU" else at_rows(each, rows)
        for name, each in columns.items()
    }


def cells_of(column: Column | Array) -> Array:
    return column.cells() if isinstance(column, Column) else column


def frame_of(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """A frame whose text stays Python text, which pandas 3 would otherwise convert."""
    cells = {name: cells_of(each) for name, each in columns.items()}
    return pd.DataFrame(
        {
            name: pd.Series(values, dtype=object, copy=False) if values.dtype == np.object_ else values
            for name, values in cells.items()
        }
    )


def per_distinct(values: ArrayLike, function: Callable[[Any], object], dtype: type = float) -> Array:
    """The function of each value, called once for each distinct one. A tuple gives a column per item."""
    codes, distinct = _factorized(values)
    results: Array = np.array([function(value) for value in distinct], dtype=dtype)
    return _stretched(results, len(codes)) if results.shape == (1,) else _sealed(results.take(codes, axis=0))


def group_numbers(*keys: ArrayLike) -> Ints:
    """A number from 0 for each distinct combination of the keys, in their sorted order."""
    numbers, count = _ranked(np.asarray(keys[0]))
    has_gaps = False
    for key in keys[1:]:
        ranks, distinct = _ranked(np.asarray(key))
        if has_gaps and count * distinct >= _DENSE * len(numbers):
            (numbers, count), has_gaps = _ranked(numbers), False
        if distinct > 1:
            numbers, count, has_gaps = numbers * distinct + ranks, count * distinct, count > 1
    return _ranked(numbers)[0] if has_gaps else numbers


def _ranked(values: Array) -> tuple[Ints, int]:
    """The position of each value among the sorted distinct ones, and how many those are."""
    if is_uniform(values) or (values.dtype.kind == "f" and np.isnan(values).all()):
        return np.zeros(len(values), dtype=np.intp), 1
    if values.dtype.kind in "bi" and len(values):
        least, most = int(values.min()), int(values.max())
        if least == most:
            return np.zeros(len(values), dtype=np.intp), 1
        if most - least < _DENSE * len(values):
            above_least = values.astype(np.intp, copy=False) - least
            is_present = np.zeros(most - least + 1, dtype=bool)
            is_present[above_least] = True
            present = np.flatnonzero(is_present)
            if len(present) == len(is_present):
                return above_least, len(present)
            rank = np.empty(len(is_present), dtype=np.intp)
            rank[present] = np.arange(len(present))
            return rank[above_least], len(present)
        if (values[1:] >= values[:-1]).all():
            ranks = np.cumsum(np.append(0, values[1:] != values[:-1]))
        else:
            ranks = np.unique(values, return_inverse=True)[1]
        return ranks, int(ranks.max()) + 1
    codes, distinct = _factorized(values, sort=True)
    return codes, len(distinct)


def _factorized(values: ArrayLike, *, sort: bool = False) -> tuple[Ints, Array]:
    """With a missing value as one like any other."""
    array = np.asarray(values)
    codes, distinct = factorized(array, sort=sort)
    if codes.min(initial=0) >= 0:
        return codes, distinct
    if array.dtype == float:
        return np.where(codes < 0, len(distinct), codes), np.append(distinct, np.nan)
    return pd.factorize(array, sort=sort, use_na_sentinel=False)


def per_group(values: ArrayLike, groups: Ints, statistic: Statistic) -> Floats:
    """For each row, a statistic of its group that skips missing values: `max`, `median`, `nunique`."""
    ranks, count = _ranked(np.asarray(groups))
    return by_group(values, ranks, count, statistic)[ranks]


def by_group(values: ArrayLike, groups: Ints, count: int, statistic: Statistic) -> Floats:
    """The same for each of the groups 0 to `count`; missing for a group with no rows."""
    numbers, found = np.asarray(values, dtype=float), np.full(count, np.nan)
    groups = np.asarray(groups, dtype=np.intp)
    inside = (groups >= 0) & (groups < count)
    if statistic in ("sum", "nunique"):
        found[groups[inside]] = 0
    rows = np.flatnonzero(inside & known(numbers))
    numbers, groups = numbers[rows], groups[rows]
    if statistic in ("min", "max"):
        (np.fmin if statistic == "min" else np.fmax).at(found, groups, numbers)
    elif statistic == "nunique":
        found += np.bincount(groups[representatives(group_numbers(groups, numbers))], minlength=count)
    elif len(rows):
        by_pandas = pd.Series(numbers).groupby(groups).agg(statistic)
        found[by_pandas.index] = by_pandas.to_numpy(float)
    return found


def count_in_group(where: Bools, groups: Ints) -> Ints:
    """For each row, in how many rows of its group the condition holds."""
    return np.bincount(groups, weights=where)[groups].astype(np.intp)


def occurring(groups: Ints, count: int) -> Bools:
    """Which of the groups 0 to `count` have a row."""
    return np.bincount(groups, minlength=count) > 0


def first_rows(groups: Ints, count: int, where: Bools | None = None, by: Array | None = None) -> Ints:
    """For each of the groups 0 to `count`, its first row where the condition holds: the least by `by`."""
    counts = (groups >= 0) & (groups < count)
    rows = np.flatnonzero(counts if where is None else counts & where)
    rows = rows if by is None else rows[np.argsort(by[rows], kind="stable")]
    first = np.full(count, len(rows))  # one past the last, where `taken` has the absent value
    np.minimum.at(first, groups[rows], np.arange(len(rows)))
    return taken(rows, first, NONE)


def representatives(groups: Ints) -> Ints:
    """The first row of each group that `group_numbers` made."""
    ranks, count = _ranked(groups)
    first = np.full(count, len(groups))
    np.minimum.at(first, ranks, np.arange(len(groups)))
    return first


def commonest(values: Array, groups: Ints, count: int, where: Bools) -> Ints:
    """For each group, a row that holds its most frequent value among the rows where the condition holds."""
    frequency = count_in_group(where, group_numbers(groups, values))
    return first_rows(groups, count, where, by=-frequency.astype(float))


def by_frequency(values: Array) -> Array:
    """The distinct values, the most frequent first; of two as frequent, the lesser."""
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[np.argsort(-counts, kind="stable")]


def look_up(keys: ArrayLike, among: ArrayLike) -> Ints:
    """The position of each key's first occurrence in `among`, or NONE."""
    codes, distinct = _factorized(keys)
    return match([distinct], [np.asarray(among)])[codes]


def shared_numbers(left: Sequence[Array], right: Sequence[Array]) -> tuple[Ints, Ints]:
    """Numbers that are equal where a row of the left keys equals one of the right keys."""
    keys = (np.concatenate(pair) for pair in zip(left, right, strict=True))
    numbers = group_numbers(*(_factorized(key)[0] if key.dtype == object else key for key in keys))
    return numbers[: len(left[0])], numbers[len(left[0]) :]


def match(keys: Sequence[Array], among: Sequence[Array], where: Bools | None = None) -> Ints:
    """`look_up` by several keys, among the rows where the condition holds."""
    wanted, offered = shared_numbers(keys, among)
    return first_rows(offered, len(wanted) + len(offered), where)[wanted]


def pairs(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of a left and a right row with equal keys, in the order of the left rows."""
    order = np.argsort(right, kind="stable")
    start = np.searchsorted(right[order], left)
    row, step = repeated_rows(np.searchsorted(right[order], left, side="right") - start)
    return row, order[start[row] + step]


def repeated_rows(times: Ints) -> tuple[Ints, Ints]:
    """Each row so many times, and the count from 0 within each."""
    row = np.repeat(np.arange(len(times)), times)
    return row, np.arange(len(row)) - np.repeat(np.cumsum(times) - times, times)


def taken(values: ArrayLike, positions: Ints, absent: object = np.nan) -> Array:
    """The values at the positions, and `absent` at NONE."""
    array = np.asarray(values)
    if (
        array.dtype == object
        and absent == ""
        and np.ndim(positions) == 1
        and (_is_empty(array) or not len(array))
    ):
        return empty(len(positions), Texts)
    found: Array = np.append(array, np.array([absent], dtype=array.dtype))[positions]
    return _sealed(found) if isinstance(found, np.ndarray) else found


def sort_order(*keys: Array) -> Ints:
    """The rows by the first key, then the second, and so on. Mostly the first is enough to sort by."""
    order = np.argsort(keys[0], kind="stable")
    tied = np.ones(max(len(order) - 1, 0), dtype=bool)
    for key in keys:
        ordered = key[order]
        earlier, later = ordered[:-1], ordered[1:]
        is_same = (earlier == later) | ((earlier != earlier) & (later != later))
        if (tied & ~is_same & ~(earlier < later) & (later == later)).any():  # a missing number comes last
            return np.lexsort(keys[::-1])
        if not (tied := tied & is_same).any():
            break
    return order


def previous_rows(groups: Ints, *by: Array, where: Bools | None = None) -> Ints:
    """For each row where the condition holds, the one before it in its group when sorted by the keys."""
    order = sort_order(groups, *by)
    order = order if where is None else order[where[order]]
    follows = np.diff(groups[order]) == 0
    previous = np.full(len(groups), NONE)
    previous[order[1:][follows]] = order[:-1][follows]
    return previous


def next_rows(previous: Ints) -> Ints:
    return first_rows(previous, len(previous))


def numbered(groups: Ints) -> Ints:
    """Counts the rows of each group from 1."""
    ranks, order = group_numbers(groups), sort_order(np.asarray(groups))
    numbers = np.empty(len(order), dtype=np.intp)
    numbers[order] = repeated_rows(np.bincount(ranks))[1] + 1
    return numbers
