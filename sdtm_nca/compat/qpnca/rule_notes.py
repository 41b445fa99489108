"""The engine's corrections in R's words: beside the records that they changed, and as tab.corr lists them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdtm_nca.compat.qpnca.grouped import By, Grouped, require_columns
from sdtm_nca.nca import Bools, Corrections, Ints, Step

_SINGLE = np.array([step.single for step in Step], dtype=object)
_REPEATED = np.array([step.repeated for step in Step], dtype=object)
_TEXT = np.array([step.text for step in Step], dtype=object)

Texts = NDArray[np.object_]


def rule_numbers(corrections: Corrections, repeated: Bools) -> Texts:
    """`repeated` has an entry per profile."""
    return np.where(repeated[corrections.profile], _REPEATED[corrections.step], _SINGLE[corrections.step])


def sentences(corrections: Corrections) -> Texts:
    return _TEXT[corrections.step]


def last_of_row(rows: Ints, texts: Texts, length: int) -> Texts:
    """A column that has, for each row, the last of its texts; empty where it has none."""
    column = np.full(length, "", dtype=object)
    last = ~pd.Index(rows).duplicated(keep="last")
    column[rows[last]] = texts[last]
    return column


def rule_columns(
    kind: str, corrections: Corrections, repeated: Bools, corrected_at: Mapping[str, Bools], length: int
) -> dict[str, Texts]:
    """R's three columns for a rule of `kind` time or conc. `corrected_at` has the rows of each limit."""
    limits = np.full(length, "", dtype=object)
    for name, rows in corrected_at.items():
        limits[rows] = np.where(limits[rows] == "", name.upper(), limits[rows] + f" {name.upper()}")
    return {
        f"{kind[0]}rule.nr": last_of_row(corrections.sample, rule_numbers(corrections, repeated), length),
        f"{kind[0]}rule.txt": last_of_row(corrections.sample, sentences(corrections), length),
        f"applies.to.{kind}": limits,
    }


def rows_changed(corrections: Corrections, length: int) -> Bools:
    changed = np.zeros(length, dtype=bool)
    changed[corrections.sample] = True
    return changed


def of_steps(corrections: Corrections, steps: Sequence[Step]) -> Corrections:
    return corrections.take(np.isin(corrections.step, steps))


# The columns with the limits, the rule and the sentence of each kind of change, in the order of the steps.
_KINDS = (
    (None, "loqrule.nr", "loqrule.txt"),
    (None, "create.nr", "create.txt"),
    ("applies.to.time", "trule.nr", "trule.txt"),
    ("applies.to.conc", "crule.nr", "crule.txt"),
)


def tab_corr(x: pd.DataFrame, by: By = (), nomtimevar: str = "time") -> pd.DataFrame:
    """A row per change, with `applies.to`, `rule.nr` and `rule.txt`, by profile and nominal time.

    A record has up to four: its BLQ rule, its being added, and its last time and concentration rules.
    """
    table = Grouped.of(x, by)
    table.column(nomtimevar, "nomtimevar")
    require_columns(x, ["trule.nr"], "x", "Pass the result of correct_conc.")
    keys = list(dict.fromkeys([*table.by, nomtimevar]))
    listed = []
    for limits, rule, sentence in _KINDS:
        if rule in x.columns:
            changed = x[x[rule].fillna("") != ""]
            columns = {
                "applies.to": changed[limits].fillna("") if limits else "",
                "rule.nr": changed[rule],
                "rule.txt": changed[sentence],
            }
            listed.append(changed[keys].assign(**columns))
    listed = [part for part in listed if len(part)] or listed[:1]
    return pd.concat(listed).sort_values(keys, kind="stable").reset_index(drop=True)
