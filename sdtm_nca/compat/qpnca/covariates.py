"""The covariates of each profile, with its dose."""

from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd

from sdtm_nca.columns import Column
from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.qpnca.grouped import Grouped, is_absent
from sdtm_nca.formats import reachable
from sdtm_nca.messages import InputError, counted

Covariates: TypeAlias = pd.DataFrame | str | PathLike[str] | None


def read_covariates(table: Grouped, covariates: Covariates, dose: str) -> pd.DataFrame:
    """A row per profile, with the keys. Without covariates the dose is a column of the data, or else 1."""
    if is_absent(covariates):
        unstated = dose == "dose" and dose not in table.frame.columns
        found = pd.DataFrame({dose: np.ones(len(table)) if unstated else table.shared(dose, "dose")})
    else:
        given = _read_csv(covariates) if isinstance(covariates, str | PathLike) else covariates
        found = table.matched(given, "covariates", [dose])
    found = table.per_profile(found)
    amounts = Column.of(found, dose, "dose").amounts("dose")
    return found if dose in table.by else found.assign(**{dose: amounts})


def warn_of_missing_doses(table: Grouped, doses: "pd.Series[float]") -> None:
    if (missing := doses.isna().to_numpy()).any():
        warn(
            "qpnca-no-dose",
            f"{counted(int(missing.sum()), 'profile')} (first: {table.profiles.name(int(missing.argmax()))})",
            "The dose is not given, so clearance and volume are missing.",
            "Give every profile a row with its dose in the covariates.",
        )


def _read_csv(path: str | PathLike[str]) -> pd.DataFrame:
    try:
        # Opened here, so that a name is never taken for a web address.
        with reachable(path).open(encoding="utf-8-sig", newline="") as text:
            return pd.read_csv(text)
    except (OSError, ValueError) as error:
        raise InputError(
            "qpnca-unreadable-covariates",
            "argument covariates",
            f'"{path}" cannot be read as a CSV file: {error}.',
            "Give the path of a CSV file in UTF-8, or a DataFrame.",
        ) from error
