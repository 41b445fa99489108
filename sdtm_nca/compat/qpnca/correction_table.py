"""tab.corr"""

import pandas as pd

from sdtm_nca.compat.qpnca.grouped import By, Grouped, require_columns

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
