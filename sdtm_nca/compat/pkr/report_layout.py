"""RptCfg: which parameters the results hold, and in what order."""

import sys
from itertools import count

import pandas as pd

from sdtm_nca.compat.pkr.arguments import ADMINISTRATIONS
from sdtm_nca.compat.pkr.names import description, pkr_parameters, routes_of
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Route
from sdtm_nca.terms import mapping

_WINNONLIN_ORDER = """
    R2 R2ADJ CORRXY LAMZNPT LAMZ b0 LAMZLL LAMZUL LAMZHL TLAG TMAX CMAX CMAXD C0 TLST CLST CLSTP AUCLST AUCALL
    AUCIFO AUCIFOD AUCPEO AUCPBEO VZO VZFO CLO CLFO AUCIFP AUCIFPD AUCPEP AUCPBEP VZP VZFP CLP CLFP AUMCLST
    AUMCIFO AUMCPEO AUMCIFP AUMCPEP MRTIVLST MRTEVLST MRTIVIFO MRTEVIFO MRTIVIFP MRTEVIFP VSSO VSSP
"""


def _default_layout() -> pd.DataFrame:
    names = list(pkr_parameters())
    winnonlin = {row["pkr"]: row["winnonlin"] for row in mapping("other_tools")}
    layout = pd.DataFrame(
        {
            "PPTESTCD": names,
            "SYNONYM": [description(name) for name in names],
            "NCI": [ours[0].nci_code if len(ours) == 1 else "" for ours in pkr_parameters().values()],
            "WNL": [winnonlin[name] for name in names],
        }
    )
    for adm, route in ADMINISTRATIONS.items():
        for style, order in (("Default", names), ("WNL", _WINNONLIN_ORDER.split())):
            position = dict(zip((name for name in order if route in routes_of(name)), count(1)))
            layout[adm + style] = [position.get(name, 0) for name in names]
    return layout


RptCfg = _default_layout()


def _current_layout() -> pd.DataFrame:
    """The package's RptCfg, which a user may have edited or replaced."""
    layout: pd.DataFrame = sys.modules["sdtm_nca.compat.pkr"].RptCfg
    return layout


def table_columns() -> list[str]:
    """The parameters of a table: the rows of RptCfg."""
    names: list[str] = _current_layout()["PPTESTCD"].tolist()
    if unknown := [name for name in names if name not in pkr_parameters()]:
        raise InputError(
            "pkr-bad-argument",
            "RptCfg, column PPTESTCD",
            f"{unknown[0]} is not a parameter of pkr.",
            "Drop the row, or restore its code.",
        )
    return names


def report_rows(route: Route) -> dict[str, str]:
    """The parameters of a text report with their descriptions, in the order of the route's Default column."""
    layout, order = _current_layout(), f"{route.name.capitalize()}Default"
    shown = layout[layout[order] > 0].sort_values(order, kind="stable")
    return dict(zip(shown["PPTESTCD"], shown["SYNONYM"], strict=True))
