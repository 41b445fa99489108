"""The analysis of one subject's vectors, and of a table of many subjects."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdtm_nca.columns import Column
from sdtm_nca.compat.notices import warn
from sdtm_nca.compat.pkr.arguments import (
    ADMINISTRATIONS,
    bad_argument,
    choose,
    dosed_samples,
    partial_areas,
    points,
    rules_for,
)
from sdtm_nca.compat.pkr.results import Request, parameter_table
from sdtm_nca.compat.pkr.text_report import text_report
from sdtm_nca.nca import Dosing, Floats, solve
from sdtm_nca.table_analysis.dosing import read_amounts
from sdtm_nca.table_analysis.profiles import TableProfiles, find_profiles


def IndiNCA(
    x: ArrayLike,
    y: ArrayLike,
    dose: float = 0,
    fit: str = "Linear",
    adm: str = "Extravascular",
    dur: float = 0,
    report: str = "Table",
    iAUC: Any = "",
    uTime: str = "h",
    uConc: str = "ug/L",
    uDose: str = "mg",
) -> "pd.Series[float] | str":
    """One subject's parameters as a Series, or with report="Text" as a report. BLQ is given as 0."""
    result = NCA(points(x, y), "", "x", "y", "", fit, dose, adm, dur, report, iAUC, uTime, uConc, uDose)
    return result if isinstance(result, str) else result.iloc[0].rename(None)


def NCA(
    concData: pd.DataFrame,
    id: str,
    Time: str,
    conc: str,
    trt: str = "",
    fit: str = "Linear",
    dose: Any = 0,
    adm: str = "Extravascular",
    dur: Any = 0,
    report: str = "Table",
    iAUC: Any = "",
    uTime: str = "h",
    uConc: str = "ug/L",
    uDose: str = "mg",
) -> pd.DataFrame | str:
    """A row per subject and treatment, in order of first appearance; or with report="Text" a report.

    `dose` and `dur` are one number, a column's name, a mapping or Series by subject, or a vector with a
    value for each subject or each row of the result. `iAUC` has the columns Name, Start and End.
    Clearance and volume are in litres.
    """
    as_text = choose(report, {"Table": False, "Text": True}, "report")
    profiles = find_profiles(concData, [name for name in (id, trt) if name], "id or trt")
    count, dosing = len(profiles), dosing_of(concData, profiles, dose, adm, dur)
    samples = dosed_samples(concData, profiles, Time, conc)
    request = Request(
        samples, dosing, rules_for(fit), partial_areas(iAUC), uTime, [uConc] * count, [uDose] * count
    )
    solution = solve(request.problem)
    table = parameter_table(request, solution)
    return text_report(request, solution, profiles.keys, table) if as_text else profiles.keys.join(table)


def dosing_of(frame: pd.DataFrame, profiles: TableProfiles, dose: Any, adm: str, dur: Any) -> Dosing:
    return Dosing.of(
        len(profiles),
        dose=_per_profile(frame, profiles, dose, "dose"),
        route=choose(adm, ADMINISTRATIONS, "adm"),
        duration=_per_profile(frame, profiles, dur, "dur"),
    )


def _per_profile(frame: pd.DataFrame, profiles: TableProfiles, value: Any, argument: str) -> Floats:
    if not pd.api.types.is_list_like(value) or profiles.keys.columns.empty:
        return read_amounts(frame, profiles, value, argument)
    subjects = profiles.keys.iloc[:, 0]
    labelled = isinstance(value, Mapping | pd.Series)
    cells = pd.Series(value if labelled else list(value), name=argument)
    amounts = Column(cells).amounts(argument)
    if labelled:
        if not cells.index.is_unique or not subjects.isin(cells.index).all():
            raise bad_argument(
                argument,
                "Its labels do not name each subject once.",
                "Index it by subject, or give a plain list or the name of a column.",
            )
        return amounts[cells.index.get_indexer(pd.Index(subjects))]
    if len(amounts) == 1:
        return np.repeat(amounts, len(profiles))
    subject, distinct = pd.factorize(subjects)
    if len(amounts) not in (len(distinct), len(profiles)):
        raise bad_argument(
            argument,
            f"It has {len(amounts)} values, for {len(distinct)} subjects and {len(profiles)} profiles.",
            "Give one value, one for each subject or profile, or the name of a column.",
        )
    keys = pd.MultiIndex.from_frame(profiles.keys) if len(amounts) > len(distinct) else pd.Index(distinct)
    if not keys.is_monotonic_increasing and len(set(amounts)) > 1:
        warn(
            "pkr-order",
            f"argument {argument}",
            "The table is not sorted by subject. Took the values in the order in which the table has them.",
            "To leave no doubt, give a mapping by subject or the name of a column.",
        )
    return amounts if len(amounts) == len(profiles) else amounts[subject]
