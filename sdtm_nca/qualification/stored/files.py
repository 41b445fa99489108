"""The inputs and results stored from R, and the codes of R's names for the parameters."""

import json
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from sdtm_nca.qualification.checks import Checks, same_members, tables
from sdtm_nca.resources import data_folder
from sdtm_nca.terms import ROUTES, mapping, parameters

_PARTIAL_AREAS = {"aucteval": "AUCINT", "aucpart": "AUCINT"}


def stored(tool: str, folder: str, table: str) -> pd.DataFrame:
    return pd.read_csv(data_folder("reference_outputs") / tool / folder / f"{table}.csv", encoding="utf-8")


def with_settings(tool: str, folder: str) -> pd.DataFrame:
    """The samples, with each profile's settings as columns."""
    return stored(tool, folder, "samples").merge(stored(tool, folder, "settings"))


def stopped_on(tool: str, folder: str) -> list[str]:
    """The profiles on which R stopped with an error, and so gave no result."""
    if not (data_folder("reference_outputs") / tool / folder / "failures.csv").exists():
        return []
    return list(stored(tool, folder, "failures").profile)


def provenance(tool: str, folder: str) -> str:
    made = json.loads((data_folder("reference_outputs") / tool / folder / "provenance.json").read_bytes())
    text = f"{len(stored(tool, folder, 'settings'))} profiles, by {made['package']} {made['version']}"
    stopped = len(stopped_on(tool, folder))
    return f"{text} under {made['r']}." + (f" R stopped on {stopped}, which have no result." * bool(stopped))


def is_complete(tool: str, folder: str, results: str) -> Checks:
    """Every profile has a stored result, unless R stopped on it."""
    accounted = [*stored(tool, folder, results).profile, *stopped_on(tool, folder)]
    return same_members(f"{results}.csv", "profile", accounted, stored(tool, folder, "settings").profile)


def our_codes(tool: str, route: str) -> dict[str, str]:
    """The code for each of a tool's names that applies to a route."""
    return {
        row[tool]: row["code"]
        for row in mapping("other_tools")
        if row[tool] and ROUTES.index(route) in parameters()[row["code"]].routes
    }


def by_code(
    ours: pd.DataFrame, theirs: pd.DataFrame, tool: str, routes: "pd.Series[str]", source: str
) -> Iterator[Checks]:
    """Two tables by profile with a tool's column names. The checks are named by our code for the route."""
    for route, alike in theirs.groupby(routes[theirs.index]):
        codes = our_codes(tool, str(route)) | _PARTIAL_AREAS
        for checks in tables(ours.loc[alike.index], alike, source):
            yield replace(checks, quantity=codes.get(checks.quantity, checks.quantity))
