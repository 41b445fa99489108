"""filenamefun and titlefun, which name the figure of one profile."""

import re

import pandas as pd

from sdtm_nca.compat.qpnca.grouped import By, Grouped
from sdtm_nca.messages import InputError
from sdtm_nca.table_analysis.profiles import key_text

_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def filenamefun(x: pd.DataFrame, by: By) -> str:
    """Such as "subject_1_day_1". A character that Windows bars from a file's name becomes "-"."""
    return file_name(_one_profile(x, by), 0)


def titlefun(x: pd.DataFrame, by: By) -> str:
    """Such as "subject: 1, day: 1"."""
    return title(_one_profile(x, by), 0)


def file_name(table: Grouped, profile: int) -> str:
    return _NOT_IN_FILE_NAMES.sub("-", "_".join(f"{name}_{key}" for name, key in _keys(table, profile)))


def title(table: Grouped, profile: int) -> str:
    return ", ".join(f"{name}: {key}" for name, key in _keys(table, profile))


def _one_profile(x: pd.DataFrame, by: By) -> Grouped:
    table = Grouped.of(x, by)
    if len(table) > 1:
        fault = f"The table holds {len(table):,} profiles, and a label is for one."
        raise InputError("qpnca-bad-argument", "argument x", fault, "Pass the rows of one profile.")
    return table


def _keys(table: Grouped, profile: int) -> list[tuple[str, str]]:
    keys = {name: table.profiles.keys[name].iloc[profile] for name in table.by}
    return [(name, key_text(key)) for name, key in keys.items()]
