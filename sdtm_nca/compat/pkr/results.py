"""Runs the engine, and gives its parameters pkr's names and units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.pkr.arguments import PartialAreas, bad_argument
from sdtm_nca.compat.pkr.report_layout import pkr_parameters, quantity_of, routes_of, table_columns, unit
from sdtm_nca.messages import counted
from sdtm_nca.nca import Convention, Dosing, Floats, Interval, Problem, Samples, Solution
from sdtm_nca.terms import Dimension


@dataclass(frozen=True)
class Request:
    """What is to be analysed, whether it came from vectors, a table or SDTM."""

    samples: Samples
    dosing: Dosing
    rules: Convention
    partial_areas: PartialAreas
    time_unit: str
    conc_units: list[str]  # per profile
    dose_units: list[str]

    @property
    def problem(self) -> Problem:
        intervals = [Interval.of(len(self.dosing), *limits) for limits in self.partial_areas.values()]
        return Problem.of(self.samples, self.dosing, self.rules, intervals)


def values_of(name: str, solution: Solution) -> Floats:
    """The numbers that pkr prints, meaningful or not. Where there is no fit it counts 0 points."""
    values = solution.quantities[quantity_of(name)].value
    return np.nan_to_num(values) if name == "LAMZNPT" else values


def parameter_table(request: Request, solution: Solution) -> pd.DataFrame:
    """A row per profile. As in pkr every column is there, and empty where the route does not have it."""
    litres, columns = _to_litres(request), {}
    for name in table_columns():
        values = values_of(name, solution)
        if pkr_parameters()[name][0].dimension in (Dimension.CLEARANCE, Dimension.VOLUME):
            values = values * litres
        columns[name] = np.where(np.isin(request.dosing.route, routes_of(name)), values, np.nan)
    for name, quantities in zip(request.partial_areas, solution.partial_areas, strict=True):
        if name in columns:
            raise bad_argument("iAUC", f"{name} is the name of a parameter.", "Give the area another name.")
        columns[name] = quantities["auc_interval"].value
    return pd.DataFrame(columns)


def _to_litres(request: Request) -> Floats:
    """Each profile's factor for clearance and volume."""
    units = list(zip(request.conc_units, request.dose_units, strict=True))
    pairs = list(dict.fromkeys(units))
    pair = np.array([pairs.index(each) for each in units])
    factors = np.array([unit("VZO", request.time_unit, conc, dose).factor for conc, dose in pairs])
    for number in np.flatnonzero(np.isnan(factors)):
        if dosed := int(((pair == number) & (request.dosing.dose > 0)).sum()):
            conc, dose = (f'"{text}"' if text else "no stated unit" for text in pairs[number])
            warn(
                "pkr-units",
                counted(dosed, "profile"),
                f"A dose in {dose} and a concentration in {conc} give no litres. "
                "Clearance and volume are missing.",
                'State both as mass or both as moles, such as "mg" and "ng/mL".',
            )
    of_profile: Floats = factors[pair]
    return of_profile
