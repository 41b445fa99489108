"""pkr's names for the parameters, in the order of its results."""

from functools import cache

from sdtm_nca.nca import Route
from sdtm_nca.terms import Parameter, mapping, parameters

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
