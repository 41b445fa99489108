"""The unit of a parameter, and the factor that scales clearance and volume to litres."""

from dataclasses import replace
from typing import NamedTuple

from sdtm_nca.compat.pkr.arguments import bad_argument
from sdtm_nca.compat.pkr.names import pkr_parameters
from sdtm_nca.terms import UnitSystem, derive_unit, parameters, read_unit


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
