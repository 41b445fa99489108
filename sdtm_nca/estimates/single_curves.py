"""The parameters of each curve and of its partial areas: which of them apply, and which go into PP."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sdtm_nca.estimates.curves import Curves
from sdtm_nca.estimates.table import ParameterRows, Values, listed_parameters
from sdtm_nca.nca import Bools, Ints, Solution, readings_behind
from sdtm_nca.plan import Settings
from sdtm_nca.rows import first_rows, known, per_distinct, shared_numbers
from sdtm_nca.study import NcaData, Role, is_circulating
from sdtm_nca.terms import Dimension, Parameter, Regimen, Scope, parameters_of


def applies(parameter: Parameter, data: NcaData) -> Bools:
    """By route and regimen; and what needs the analyte's own dose, only if it has or may have one."""
    profiles = data.profiles
    found = parameter.applies_to(profiles.route, profiles.regimen)
    if parameter.needs_own_dose:
        found &= (profiles.role != Role.METABOLITE) | has_stated_dose(data)
        if parameter.dimension is not Dimension.RECOVERED:  # a sum of compounds has no clearance or volume
            found &= profiles.role != Role.LABEL
        if Scope.UNBOUND not in parameter.scopes:
            found &= ~data.is_unbound
    return found


def has_stated_dose(data: NcaData) -> Bools:
    stated: Bools = np.array([analyte.has_stated_dose for analyte in data.analytes])[data.profiles.analyte]
    return stated


def circulating_profiles(data: NcaData, analyte: Ints) -> Ints:
    """For each profile, that of the same dose and this analyte in plasma, or else serum or blood; or NONE."""
    profiles = data.profiles
    dose = [profiles.cohort, profiles.occasion]
    wanted, own = shared_numbers([*dose, analyte], [*dose, profiles.analyte])
    rank = per_distinct(
        profiles.specimen, lambda name: 2 * ("PLASMA" not in name) + 2 * ("BLOOD" in name) + (" " in name)
    )
    return first_rows(own, 2 * len(data), is_circulating(profiles.specimen), by=rank)[wanted]


def goes_into_pp(rows: ParameterRows, data: NcaData) -> Bools:
    chosen = np.array(
        [
            [
                [_reported(parameter, regimen, analyte.settings) for regimen in Regimen]
                for parameter in listed_parameters()
            ]
            for analyte in data.analytes
        ]
    )
    in_pp: Bools = chosen[
        data.profiles.analyte[rows.profile], rows.parameter, data.profiles.regimen[rows.profile]
    ]
    return in_pp


def _reported(parameter: Parameter, regimen: Regimen, settings: Settings) -> bool:
    if parameter.code in (settings.extra_parameters or ()):
        return True
    if Scope.SPECIMEN in parameter.scopes:
        asked = bool(settings.reference_specimen) and regimen in parameter.reported_for
        return asked or parameter.code in (settings.parameters or ())
    if settings.parameters is None:
        return regimen in parameter.reported_for
    # Asking for a partial area asks for its AUC, and a threshold for what is measured against it.
    is_partial_area = Scope.INTERVAL in parameter.scopes and parameter.quantity == "auc_interval"
    is_of_threshold = Scope.THRESHOLD in parameter.scopes and regimen in parameter.reported_for
    return parameter.code in settings.parameters or is_partial_area or is_of_threshold


_BACK_EXTRAPOLATED = {"c0", "auc_back"}  # which a metabolite, being formed after the dose, does not have


@dataclass(frozen=True)
class SolvedCurves:
    data: NcaData
    curves: Curves
    solution: Solution

    def values(self, quantity: str, partial_area: int | None = None) -> Values:
        """One of the engine's quantities for every profile."""
        found = (
            self.solution.quantities if partial_area is None else self.solution.partial_areas[partial_area]
        )
        values, not_done = Values.from_engine(found[quantity]), self.data.profiles.not_done
        return values.changed(not_done != "", value=np.nan, reason=not_done, flags=0)


def curve_rows(solved: SolvedCurves) -> Iterator[ParameterRows]:
    data = solved.data
    collected, circulating = data.profiles.collected, is_circulating(data.profiles.specimen)
    has_threshold = known(data.setting(lambda settings: settings.threshold))
    kinds = {Scope.CURVE: ~collected, Scope.URINE: collected, Scope.THRESHOLD: ~collected & has_threshold}
    for scope, kind in kinds.items():
        for parameter in parameters_of(scope):
            if parameter.quantity not in solved.solution.quantities:
                continue
            where = kind & applies(parameter, data) & (circulating | (not parameter.needs_own_dose))
            if _BACK_EXTRAPOLATED.intersection(readings_behind(parameter.quantity)):
                where &= ~data.is_metabolite
            if where.any():
                yield ParameterRows.listing(
                    parameter, np.flatnonzero(where), solved.values(parameter.quantity).take(where)
                )


def partial_area_rows(solved: SolvedCurves) -> Iterator[ParameterRows]:
    for number, interval in enumerate(solved.curves.problem.partial_areas):
        where = known(interval.start)
        for parameter in parameters_of(Scope.INTERVAL):
            values = solved.values(parameter.quantity, number).take(where)
            limits = {"start": interval.start[where], "end": interval.end[where]}
            yield ParameterRows.listing(parameter, np.flatnonzero(where), values, **limits)
