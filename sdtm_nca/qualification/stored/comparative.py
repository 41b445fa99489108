"""The three functions of comparative statistics, against the results of R's lm, lmerTest and emmeans."""

import json
from collections.abc import Callable, Iterator

import pandas as pd

from sdtm_nca.qualification.checks import REML_TOLERANCE, TOLERANCE, Checks, Evidence, same_members, tables
from sdtm_nca.qualification.stored.files import stored
from sdtm_nca.resources import data_folder
from sdtm_nca.table_statistics import bioequivalence, dose_proportionality, time_to_steady_state


def comparisons() -> Evidence:
    yield _provenance("comparisons")
    studies, expected = _studies("comparisons"), stored("statistics", "comparisons", "expected")
    yield same_members("expected.csv", "study", expected.study, studies)
    for method, theirs in expected.groupby("method"):
        ours = pd.concat(
            [bioequivalence(studies[name], method=str(method)) for name in theirs.study.unique()]
        )
        tolerance = REML_TOLERANCE if method == "mixed" else TOLERANCE
        yield from tables(ours, theirs.set_index("study"), str(method), tolerance)


def proportionality() -> Evidence:
    yield _provenance("proportionality")
    yield from _by_study("proportionality", dose_proportionality)


def steady_state() -> Evidence:
    yield _provenance("steady-state")
    yield from _by_study("steady-state", time_to_steady_state)


def _by_study(folder: str, function: Callable[[pd.DataFrame], pd.DataFrame]) -> Iterator[Checks]:
    expected = stored("statistics", folder, "expected").set_index("study")
    for name, values in _studies(folder).items():
        tolerance = REML_TOLERANCE if values.subject.duplicated().any() else TOLERANCE
        yield from tables(function(values), expected.loc[[name]], folder, tolerance)


def _studies(folder: str) -> dict[str, pd.DataFrame]:
    return {str(name): values for name, values in stored("statistics", folder, "values").groupby("study")}


def _provenance(folder: str) -> str:
    path = data_folder("reference_outputs") / "statistics" / folder / "provenance.json"
    made = json.loads(path.read_bytes())
    return f"{len(_studies(folder))} studies, by {made['package']} {made['version']} under {made['r']}."
