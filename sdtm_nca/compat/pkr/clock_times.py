"""Dates and times of SDTM as seconds."""

import numpy as np
import pandas as pd

from sdtm_nca.formats import Precision, parse_datetimes

HOUR = 3600
DAY = 24 * HOUR


def clock_times(texts: "pd.Series[str]") -> pd.DataFrame:
    """`moment` is NaN without a whole date; `timed` says whether it is known to the minute."""
    moments = parse_datetimes(texts.to_numpy(dtype=object))
    columns = {
        "moment": moments.seconds - np.nan_to_num(moments.offset),
        "day": np.floor(moments.seconds / DAY),
        "timed": moments.precision >= Precision.MINUTE,
        "zoned": ~np.isnan(moments.offset),
    }
    return pd.DataFrame(columns, index=texts.index)
