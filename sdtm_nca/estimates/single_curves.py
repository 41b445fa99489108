"""The parameters that the engine gives for each curve and each of its partial areas."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sdtm_nca.estimates.curves import Curves
from sdtm_nca.estimates.relevance import applies
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import Trace
from sdtm_nca.nca import Analysis, Route
from sdtm_nca.study import Profiles, is_circulating
from sdtm_nca.study.rows import known
from sdtm_nca.terms import Scope, parameters_of

_BACK_EXTRAPOLATED = ("c0", "v0", "auc_back")


@dataclass(frozen=True)
class Analysed:
    study: Profiles
    curves: Curves
    analysis: Analysis
    trace: Trace

    def values(self, quantity: str, partial_area: int | None = None) -> Values:
        """One of the engine's quantities for every profile."""
        found = (
            self.analysis.quantities if partial_area is None else self.analysis.partial_areas[partial_area]
        )
        values, not_done = Values.from_engine(found[quantity]), self.study.profiles.not_done
        return values.changed(not_done != "", value=np.nan, reason=not_done, flags=0)


def curve_rows(analysed: Analysed) -> Iterator[ParameterRows]:
    study = analysed.study
    collected, circulating = study.profiles.collected, is_circulating(study.profiles.specimen)
    for scope, kind in ((Scope.CURVE, ~collected), (Scope.URINE, collected)):
        for parameter in parameters_of(scope):
            if parameter.quantity not in analysed.analysis.quantities:
                continue
            where = kind & applies(parameter, study) & (circulating | (not parameter.needs_own_dose))
            if parameter.routes == (Route.BOLUS,) and parameter.quantity.startswith(_BACK_EXTRAPOLATED):
                where &= ~study.is_metabolite
            if where.any():
                yield ParameterRows.listing(
                    parameter, np.flatnonzero(where), analysed.values(parameter.quantity).take(where)
                )


def partial_area_rows(analysed: Analysed) -> Iterator[ParameterRows]:
    for number, interval in enumerate(analysed.curves.problem.partial_areas):
        where = known(interval.start)
        for parameter in parameters_of(Scope.INTERVAL):
            values = analysed.values(parameter.quantity, number).take(where)
            limits = {"start": interval.start[where], "end": interval.end[where]}
            yield ParameterRows.listing(parameter, np.flatnonzero(where), values, **limits)
