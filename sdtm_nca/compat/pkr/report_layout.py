"""pkr's names and units for the parameters, and RptCfg, which says which of them the results hold."""

import sys
from dataclasses import replace
from functools import cache
from itertools import count
from typing import NamedTuple

import pandas as pd

from sdtm_nca.compat.pkr.arguments import ADMINISTRATIONS, bad_argument
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Route
from sdtm_nca.terms import Parameter, UnitSystem, derive_unit, mapping, parameters, read_unit

_ORDER = """
    b0 CMAX CMAXD TMAX C0 AUCPBEO AUCPBEP TLAG CLST CLSTP TLST LAMZHL LAMZ LAMZLL LAMZUL LAMZNPT CORRXY R2
    R2ADJ AUCLST AUCALL AUCIFO AUCIFOD AUCIFP AUCIFPD AUCPEO AUCPEP AUMCLST AUMCIFO AUMCIFP AUMCPEO AUMCPEP
    MRTIVLST MRTIVIFO MRTIVIFP MRTEVLST MRTEVIFO MRTEVIFP VZO VZP VZFO VZFP CLO CLP CLFO CLFP VSSO VSSP
"""


@cache
def pkr_parameters() -> dict[str, list[Parameter]]:
    """Ours behind each name. The MRTIV names have two: one for a bolus and one for an infusion."""
    return {
        name: [parameters()[row["code"]] for row in mapping("other_tools") if row["pkr"] == name]
        for name in _ORDER.split()
    }


def quantity_of(name: str) -> str:
    """The parameter's name in the engine."""
    return pkr_parameters()[name][0].quantity


def routes_of(name: str) -> list[int]:
    if name == "TLAG":  # pkr gives it for an infusion too, though its manual says otherwise
        return [Route.EXTRAVASCULAR, Route.INFUSION]
    return [route for parameter in pkr_parameters()[name] for route in parameter.routes]


def description(name: str) -> str:
    first, *others = pkr_parameters()[name]
    return first.name.replace("IV Bolus", "Intravasc") if others else first.name


class ScaledUnit(NamedTuple):
    unit: str
    factor: float


def unit(code: str, uTime: str = "h", uConc: str = "ng/mL", uDose: str = "mg") -> ScaledUnit:
    """A parameter's unit, and what a value computed from the data is multiplied by to be in it.

    The factor is NaN for a clearance or volume that the units do not give.

    >>> unit("CLFO")
    ScaledUnit(unit='L/h', factor=1000.0)
    """
    parameter = pkr_parameters()[code][0] if code in pkr_parameters() else parameters().get(code)
    if parameter is None:
        raise bad_argument("code", f"{code!r} is not a parameter.", "Use a code from RptCfg.PPTESTCD.")
    # The caller's spelling stays: mg/L is not renamed ug/mL.
    concentration, dose = (replace(read_unit(text), text=text) for text in (uConc, uDose))
    system = UnitSystem(concentration, dose, time=uTime)
    derived = derive_unit(parameter.dimension, system, system)
    return ScaledUnit(derived.text, derived.factor)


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
