"""`analyze` and `run` give the same values and flags for the same samples."""

import numpy as np
import pandas as pd
import pytest

import sdtm_nca
from sdtm_nca.nca import CONVENTIONS
from tests.small_studies import clock, dose, run, samples

ROUTES = {"extravascular": "ORAL", "bolus": "INTRAVENOUS BOLUS", "infusion": "INTRAVENOUS DRIP"}
PLANNED = np.array([-1, 0, 0.5, 1, 2, 4, 6, 8, 12, 24])


def untidy_table(seed, subjects=24):
    """With late, absent and lost samples, and BLQ as 0, as a reading and as text."""
    chance, rows = np.random.default_rng(seed), []
    for subject in range(subjects):
        time = PLANNED + chance.integers(-6, 7, len(PLANNED)) / 60
        rate, left = chance.uniform(0.04, 0.5), chance.choice([0, 0, 12])
        conc = left + 100 * (np.exp(-rate * time.clip(0)) - np.exp(-2 * time.clip(0))) * chance.lognormal(
            0, 0.15, len(time)
        )
        for planned, actual, value in zip(PLANNED, time, conc.round(3), strict=True):
            result = chance.choice(
                [str(value), "0", "BLQ", "<2.0", "", "absent"], p=[0.8, 0.04, 0.03, 0.03, 0.03, 0.07]
            )
            rows += [(f"{subject:02}", planned, actual, result)] * (result != "absent")
    return pd.DataFrame(rows, columns=["id", "nominal", "time", "conc"])


def as_study(table, route):
    pc = [
        samples([row.conc], [row.nominal], row.id, PCDTC=clock(round(row.time * 60) / 60 + 1e-6), PCLLOQ=2)[0]
        | {"PCELTM": f"{'-' * (row.nominal < 0)}PT{abs(row.nominal)}H"}
        for row in table.itertuples()
    ]
    return pc, [dose(name, EXROUTE=ROUTES[route])[0] for name in table["id"].unique()]


@pytest.mark.parametrize(
    "dosing",
    [
        {},
        {"tau": 24, "regimen": "first"},
        {"tau": 12, "regimen": "repeated"},
        {"tau": 24, "steady_state": True},
    ],
    ids=str,
)
@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("convention", CONVENTIONS)
def test_run_and_analyze_agree_in_every_value_reason_flag_and_unit(convention, route, dosing):
    seed = len(convention) + len(route) + len(str(dosing))
    plan = {
        "convention": convention,
        "partial_areas": [[1, 10]],
        "exact": seed % 3 == 0,
        "time": ["actual", "nominal"][seed % 5 == 0],
        **dosing,
    }
    plan |= {"units": {"concentration": "ng/mL", "dose": "mg", "time": "min"}} | (
        {"duration": 1} if route == "infusion" else {}
    )
    table = untidy_table(seed)
    ours = sdtm_nca.analyze(table, dose=10, route=route, nominal_time="nominal", lloq=2, plan=plan, long=True)
    theirs = run(*as_study(table, route), **plan).parameters
    theirs = theirs.assign(
        parameter=theirs["PPTESTCD"] + np.where(theirs["start"].isna(), "", "_1_10"), id=theirs["USUBJID"]
    )
    columns = ["id", "parameter", "value", "reason", "flag", "unit"]
    ours, theirs = (
        each[columns].astype(object).astype({"value": float}).sort_values(columns[:2], ignore_index=True)
        for each in (ours, theirs)
    )
    assert (ours["flag"] != "").any()
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)


def test_a_zero_between_measurable_values_is_blq_in_both():
    time, conc = [0, 1, 2, 4, 6, 8], [0, 10, 0, 8, 4, 2]
    result = sdtm_nca.analyze(pd.DataFrame({"time": time, "conc": conc}), by=None)
    assert (
        result["AUCLST"].item()
        == run(samples(conc, time)).parameters.query("PPTESTCD == 'AUCLST'")["value"].item()
        == 50
    )


def test_units_give_a_clearance_in_litres():
    table = pd.DataFrame({"id": 1, "time": [0, 1, 2, 3], "conc": [100, 50, 25, 12.5]})
    result = sdtm_nca.analyze(
        table, dose=1, route="bolus", convention="pknca", units={"concentration": "ng/mL", "dose": "mg"}
    )
    assert (result["V0"].item(), result["flag"].item()) == (pytest.approx(10), "")
