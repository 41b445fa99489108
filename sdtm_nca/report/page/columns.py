"""Packs a table's columns as base64 arrays, which are small and which a browser reads without parsing."""

import base64
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdtm_nca.formats import factorized
from sdtm_nca.nca import Ints
from sdtm_nca.rows import Array

Packed = dict[str, object]


def packed(columns: Mapping[str, Array]) -> Packed:
    """`scripts/study.js` unpacks it. Numbers keep every bit."""
    return {name: _column(values) for name, values in columns.items()}


def offsets(profile: Ints, count: int) -> Ints:
    """Where each profile's rows end, in a table that is sorted by profile."""
    return np.cumsum(np.bincount(profile, minlength=count))


def _column(values: Array) -> Packed:
    is_text = values.dtype.kind in "OU"
    codes, distinct = (
        factorized(values) if is_text else pd.factorize(values.astype(float), use_na_sentinel=False)
    )
    if not is_text and 2 * len(distinct) > len(values):
        return {"numbers": _numbers(values)}
    width = np.min_scalar_type(len(distinct)).itemsize
    listed = {"texts": distinct.tolist()} if is_text else {"numbers": _numbers(distinct)}
    return listed | {"width": width, "codes": _base64(codes.astype(f"<u{width}"))}


def _numbers(values: Array) -> str:
    # Processors differ in the bits of a NaN that they compute.
    numbers = values.astype(float)
    return _base64(np.where(np.isnan(numbers), np.nan, numbers).astype("<f8"))


def _base64(values: Array) -> str:
    return base64.b64encode(values.tobytes()).decode("ascii")
