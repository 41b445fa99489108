"""`compat.qpnca.qpNCA` against the three tables that R returned."""

from collections.abc import Iterator

import pandas as pd

from sdtm_nca.compat.qpnca import Result, qpNCA
from sdtm_nca.qualification.checks import Checks, fact, tables
from sdtm_nca.qualification.stored.files import by_code, stopped_on, stored, with_settings

FOLDERS = ("classic", "rules", "random")
_ROUTES = {"EV": "extravascular", "IVB": "bolus", "IVI": "infusion"}
# The stored tables have one column for the areas that R names after their limits.
_NAMED_AFTER_LIMITS = {"aucteval": r"^auc[0-9.]+$", "aucpart": r"^auc[0-9.]+_[0-9.]+$"}


def result_of(folder: str) -> Result:
    return qpNCA(with_settings("qpnca", folder), by="profile", timevar="tad", exclvar="excl")


def routes_of(folder: str) -> "pd.Series[str]":
    return stored("qpnca", folder, "settings").set_index("profile").route.map(_ROUTES)


def parameters(result: Result, folder: str) -> Iterator[Checks]:
    ours, theirs = result.pkpar.set_index("profile"), stored("qpnca", folder, "pkpar").set_index("profile")
    for name, pattern in _NAMED_AFTER_LIMITS.items():
        named = ours.filter(regex=pattern)
        yield fact("pkpar", f"most values of {name} in a row", int(named.count(axis=1).max()), 1)
        position = list(ours.columns).index(named.columns[0])
        ours = ours.drop(columns=named.columns)
        ours.insert(position, name, named.max(axis=1))
    yield fact("pkpar", "columns", " ".join(ours.columns), " ".join(theirs.columns))
    yield from by_code(ours, theirs, "qpnca", routes_of(folder), "qpNCA()")


def corrected_samples(result: Result, folder: str) -> list[Checks]:
    keys = ["profile", "ntad"]
    theirs = stored("qpnca", folder, "ct_corr").sort_values(keys)
    return tables(_where_r_finished(result.ct_corr, folder), theirs.set_index(keys, drop=False), "ct_corr")


def corrections(result: Result, folder: str) -> list[Checks]:
    theirs = stored("qpnca", folder, "corrections").fillna("").sort_values("profile", kind="stable")
    ours = _where_r_finished(result.corrections, folder)
    return tables(ours, theirs.set_index(["profile", "ntad"], drop=False), "corrections")


def _where_r_finished(table: pd.DataFrame, folder: str) -> pd.DataFrame:
    return table[~table.profile.isin(stopped_on("qpnca", folder))]
