"""Which parameters apply to a profile, and which of those go into PP."""

import numpy as np

from sdtm_nca.estimates.table import ParameterRows, listed_parameters
from sdtm_nca.nca import Bools
from sdtm_nca.plan import Settings
from sdtm_nca.study import Profiles, Role
from sdtm_nca.terms import ROUTES, Parameter, Regimen, Scope


def applies(parameter: Parameter, study: Profiles) -> Bools:
    """By route and regimen; and what needs the analyte's own dose, only if it has or may have one."""
    profiles = study.profiles
    by_route = np.isin(np.arange(len(ROUTES)), parameter.routes)[profiles.route]
    found: Bools = by_route & np.isin(list(Regimen), parameter.regimens)[profiles.regimen]
    if parameter.needs_own_dose:
        found &= (profiles.role != Role.METABOLITE) | has_stated_dose(study)
    return found


def has_stated_dose(study: Profiles) -> Bools:
    stated: Bools = np.array([analyte.has_stated_dose for analyte in study.analytes])[study.profiles.analyte]
    return stated


def goes_into_pp(rows: ParameterRows, study: Profiles) -> Bools:
    chosen = np.array(
        [
            [
                [_reported(parameter, regimen, analyte.settings) for regimen in Regimen]
                for parameter in listed_parameters()
            ]
            for analyte in study.analytes
        ]
    )
    in_pp: Bools = chosen[
        study.profiles.analyte[rows.profile], rows.parameter, study.profiles.regimen[rows.profile]
    ]
    return in_pp


def _reported(parameter: Parameter, regimen: Regimen, settings: Settings) -> bool:
    if parameter.code in (settings.extra_parameters or ()):
        return True
    if settings.parameters is None:
        return regimen in parameter.reported_for
    # Asking for a partial area asks for its AUC.
    is_partial_area = Scope.INTERVAL in parameter.scopes and parameter.quantity == "auc_interval"
    return parameter.code in settings.parameters or is_partial_area
