"""Simulated tables of values, for the tests and the benchmark."""

import numpy as np
import pandas as pd

from sdtm_nca.statistics import Observations


def simulated(sequences, subjects=8, *, seed=1, ratio=1.0, between=0.5, within=0.2, lost=0.0, groups=1):
    """`subjects` in each sequence. T is `ratio` times R, periods differ by group, and a share is lost."""
    rng = np.random.default_rng(seed)
    periods, count = len(sequences[0]), subjects * len(sequences)
    subject, period = np.divmod(np.arange(count * periods), periods)
    sequence, group = subject // subjects, subject % groups
    treatment = np.array([list(each) for each in sequences])[sequence, period]
    y = 5 + rng.normal(0, between, count)[subject] + rng.normal(0, within, len(subject))
    y += np.log(ratio) * (treatment == "T") + 0.1 * period * (group + 1) * (len(sequences) > 1)
    table = {
        "subject": subject,
        "group": group,
        "sequence": np.array(sequences)[sequence],
        "period": period + 1,
    }
    value = np.where(rng.random(len(y)) < lost, np.nan, np.exp(y))
    return pd.DataFrame(table | {"treatment": treatment, "value": value})


def observations(table):
    return Observations.of(
        table.value, table.subject, table.treatment, table.period, table.sequence, table.group
    )
