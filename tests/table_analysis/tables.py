"""Small tables of samples whose parameters can be worked out in the head."""

import numpy as np
import pandas as pd


def two_profiles(**columns):
    """Both halve every hour from the peak at 1 h. B is twice A, whose linear AUClast is 14.5."""
    conc = np.array([0.0, 8, 4, 2, 1])
    return pd.DataFrame(
        {"id": ["A"] * 5 + ["B"] * 5, "time": [0.0, 1, 2, 3, 4] * 2, "conc": [*conc, *(2 * conc)], **columns}
    )


def each(first, second):
    """A column of `two_profiles` with one value for each profile."""
    return [first] * 5 + [second] * 5


def changed(table, column, row, cell):
    cells = table[column].tolist()
    cells[row] = cell
    return table.assign(**{column: pd.Series(cells, index=table.index, dtype=object)})


def simulated(count, seed=0):
    """Noisy oral profiles that have lost samples, so that their lengths differ."""
    random, times = np.random.default_rng(seed), [0, 0.25, 0.5, 1, 2, 4, 6, 8, 12, 16, 24, 48]
    table = pd.DataFrame({"id": np.repeat(np.arange(count), len(times)), "time": np.tile(times, count)})
    shape = np.exp(-0.1 * table.time) - np.exp(-table.time)
    table["conc"] = 100 * shape * random.lognormal(0, 0.2, len(table))
    return table[(random.random(len(table)) > 0.2) | (table.time == 2)]
