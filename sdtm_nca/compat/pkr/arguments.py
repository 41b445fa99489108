"""pkr's arguments in the engine's terms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdtm_nca.columns import Column
from sdtm_nca.compat.notices import warn
from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import CONVENTIONS, AucMethod, Convention, Route, Samples
from sdtm_nca.plan import Plan
from sdtm_nca.table_analysis.profiles import TableProfiles
from sdtm_nca.table_analysis.samples import SampleColumns, read_samples

Choice = TypeVar("Choice")
PartialAreas = dict[str, tuple[float, float]]

ADMINISTRATIONS = {"Extravascular": Route.EXTRAVASCULAR, "Bolus": Route.BOLUS, "Infusion": Route.INFUSION}
_FITS = {"Linear": AucMethod.LINEAR, "Log": AucMethod.LINEAR_LOG_DOWN}


def choose(value: str, choices: Mapping[str, Choice], argument: str) -> Choice:
    """In any letter case."""
    for name, choice in choices.items():
        if name.lower() == str(value).lower():
            return choice
    listed = " or ".join(f'"{name}"' for name in choices)
    raise bad_argument(argument, f"{value!r} is not a choice here.", f"Write {listed}.")


def bad_argument(argument: str, text: str, remedy: str) -> InputError:
    return InputError("pkr-bad-argument", f"argument {argument}", text, remedy)


def rules_for(fit: str = "Linear") -> Convention:
    return replace(CONVENTIONS["pkr"].exact(), auc_method=choose(fit, _FITS, "fit"))


def points(x: ArrayLike, y: ArrayLike) -> pd.DataFrame:
    """Two vectors as the columns x and y, paired by position."""
    if np.ndim(x) != 1 or np.shape(x) != np.shape(y) or not np.size(x):
        raise bad_argument(
            "x, y",
            f"Their shapes are {np.shape(x)} and {np.shape(y)}.",
            "Give two vectors of the same length, with one value or more.",
        )
    vectors: dict[str, Any] = {"x": x, "y": y}
    return pd.DataFrame({name: pd.Series(v).reset_index(drop=True) for name, v in vectors.items()})


AS_PKR_READS = Plan(convention="pkr", zero_is_blq=False)


def dosed_samples(frame: pd.DataFrame, profiles: TableProfiles, time: str, conc: str) -> Samples:
    """Samples whose times count from the dose."""
    samples = read_samples(frame, profiles, SampleColumns(time, conc), AS_PKR_READS)
    if early := int(((samples.time < 0) & ~np.isnan(samples.conc)).sum()):
        warn(
            "pkr-before-dose",
            f'column "{time}", {counted(early, "sample")}',
            "The time is before the dose. Left out.",
            "To use a predose sample, give it the time 0.",
        )
    return samples


def partial_areas(iAUC: Any) -> PartialAreas:
    """The limits by name, from a table with the columns Name, Start and End."""
    if iAUC is None or (isinstance(iAUC, str) and not iAUC):
        return {}
    try:
        table = pd.DataFrame(dict(iAUC))
    except (TypeError, ValueError):
        raise bad_argument(
            "iAUC", "It is not a table.", "Give a DataFrame with Name, Start and End."
        ) from None
    names, starts, ends = (Column.of(table, name, "iAUC") for name in ("Name", "Start", "End"))
    start, end = starts.amounts("start"), ends.numbers()
    ends.refuse(~(start < end), "pkr-bad-argument", "The end {} is not after a start.", "Correct iAUC.")
    names.refuse(
        names.cells.duplicated().to_numpy(),
        "pkr-bad-argument",
        "{} is used twice.",
        "Give each area its own name.",
    )
    return {str(name): (first, last) for name, first, last in zip(names.cells, start, end, strict=True)}
