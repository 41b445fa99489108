"""Analyses a profile that is written out in a test."""

import pandas as pd
import pytest

from sdtm_nca.nca import CONVENTIONS
from sdtm_nca.table_analysis import analyze

EVERY_CONVENTION = pytest.mark.parametrize("convention", CONVENTIONS)

_PER_SAMPLE = ("nominal_time", "blq", "exclude_from_lambda_z", "lambda_z_samples")


def values_and_reasons(time, conc, **arguments):
    """Both by parameter. An argument that names a column of flags or times takes the cells themselves."""
    columns = {name: cells for name, cells in arguments.items() if name in _PER_SAMPLE}
    samples = pd.DataFrame({"time": time, "conc": conc, **columns})
    table = analyze(samples, None, long=True, **(arguments | {name: name for name in columns}))
    table = table.astype({"parameter": str, "reason": str}).set_index("parameter")
    return table.value, table.reason


def values(time, conc, **arguments):
    return values_and_reasons(time, conc, **arguments)[0]
