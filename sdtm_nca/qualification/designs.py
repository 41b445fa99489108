"""Simulated studies, spelt as sponsors spell them, must give their true dose table and lose no value."""

from collections.abc import Iterator
from dataclasses import astuple
from functools import cache
from itertools import product

import pandas as pd

from sdtm_nca.pipeline import run
from sdtm_nca.qualification.checks import Checks, exactly, fact, tables
from sdtm_nca.result import Result
from sdtm_nca.simulation.conduct import simulate
from sdtm_nca.simulation.spellings import (
    SPELLINGS,
    SPELT_DESIGNS,
    SPELT_TRIALS,
    Spelling,
    domains_of,
    true_doses,
)
from sdtm_nca.study import read_study

_STEP = 233  # shares no factor with the number of spellings, so it meets each way of spelling many times


def spelt_designs() -> Iterator[Checks]:
    designs = [name for name in SPELT_DESIGNS if name not in SPELT_TRIALS]
    for design, spelling in list(product(designs, SPELLINGS))[::_STEP]:
        yield from checks_of(design, spelling)


def checks_of(design: str, spelling: Spelling) -> list[Checks]:
    label, result = (
        f"{design} ({', '.join(filter(None, map(str, astuple(spelling))))})",
        _run(design, spelling),
    )
    truth = true_doses(simulate(SPELT_DESIGNS[design]))
    doses = result.doses.replace({"regimen": {"steady": "repeated"}})
    doses = doses.drop_duplicates(truth.index.names).set_index(truth.index.names).reindex(truth.index)
    # A treatment may go by any name, as long as no name stands for two.
    names = truth["treatment"].groupby([doses["treatment"], truth.index.get_level_values("drug")]).nunique()
    expected = _fully_stated(design)
    values = _values(result).reindex(expected.index)
    return [
        *tables(doses, truth.drop(columns="treatment"), label),
        fact(label, "treatments under one name", int(names.max()), 1),
        exactly("value", [f"{label} {key}" for key in expected.index], values, expected),
    ]


def _run(design: str, spelling: Spelling) -> Result:
    return run(read_study(**domains_of(simulate(SPELT_DESIGNS[design]), spelling)))  # type: ignore[arg-type]


@cache
def _fully_stated(design: str) -> "pd.Series[float]":
    return _values(_run(design, Spelling())).dropna()


def _values(result: Result) -> "pd.Series[float]":
    return result.parameters.set_index(["USUBJID", "PPCAT", "dose_number", "PPTESTCD"])["value"]
