"""The inputs and results stored from R, and other tools' names for our parameters."""

import numpy as np
import pandas as pd

from sdtm_nca.resources import data_folder
from sdtm_nca.terms import ROUTES, mapping, parameters


def stored(tool, cases, table):
    path = data_folder("reference_outputs") / tool / cases / f"{table}.csv"
    return pd.read_csv(path, encoding="utf-8")


def theoph():
    """Boeckmann, Sheiner and Beal (1994), with the column names that it has in R."""
    return _published("theoph-Linear-").rename(columns={"time": "Time"})


def indometh():
    """Kwan and others (1976)."""
    return _published("indometh-Bolus-Linear-")


def _published(prefix):
    samples = stored("pkr", "classic", "samples")
    samples = samples[samples.profile.str.startswith(prefix)].reset_index(drop=True)
    assert len(samples)
    return samples.assign(Subject=samples.profile.str.removeprefix(prefix).astype(int)).drop(
        columns="profile"
    )


def our_codes(tool, route):
    """The code for each of a tool's names that applies to a route."""
    return {
        row[tool]: row["code"]
        for row in mapping("other_tools")
        if row[tool] and ROUTES.index(route) in parameters()[row["code"]].routes
    }


def assert_agrees(ours, theirs):
    """To 1e-9 of each value, and missing in the same places."""
    for name in theirs:
        np.testing.assert_allclose(ours[name], theirs[name].astype(float), rtol=1e-9, atol=0, err_msg=name)
