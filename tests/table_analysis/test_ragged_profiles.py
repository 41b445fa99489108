import numpy as np
import pandas as pd
import pytest

from sdtm_nca.nca import CONVENTIONS, AucMethod
from sdtm_nca.table_analysis import analyze

CAN_BE_NEGATIVE = {"CORRXY", "LAMZB0", "R2ADJ"}


def ragged(count=1500):
    """Noise instead of kinetics: ties, zeros, gaps and BLQ anywhere, under every route and regimen."""
    random = np.random.default_rng(0)
    dosing = {
        "id": np.arange(count),
        "way": random.choice(["extravascular", "bolus", "infusion"], count),
        "hours": random.choice([0.5, 3, np.nan], count),
        "interval": random.choice([4, 10, 30, np.nan, np.nan], count),
        "steady": random.choice([1, 0, np.nan, np.nan], count),
    }
    table = pd.DataFrame(dosing).merge(pd.Series([-1, 0, 0.5, 1, 2, 4, 8, 12], name="planned"), how="cross")
    rows = len(table)
    table["time"] = table.planned + random.choice([0, 0, -0.1, 0.1], rows)
    table["conc"] = random.choice([0, np.nan, 1, 2, 3, 5, 8, 13], rows) * 2.0 ** -(table.planned // 4)
    table["flag"] = random.random(rows) < 0.1
    return table[random.random(rows) < 0.75]


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("method", AucMethod)
@pytest.mark.parametrize("exact", [False, True])
def test_every_value_is_a_possible_one_or_has_a_reason(convention, method, exact):
    result = analyze(
        ragged(),
        dose=1,
        route="way",
        duration="hours",
        tau="interval",
        steady_state="steady",
        nominal_time="planned",
        blq="flag",
        partial_areas=[(0, 3), (1, 20)],
        convention=convention,
        auc_method=method,
        exact=exact,
        long=True,
    )
    assert (np.isfinite(result.value) == (result.reason == "")).all()
    fit_from_predose = {"LAMZLL"} if exact and convention == "qpnca" else set()  # the defect predose_peak
    assert set(result.parameter[result.value < 0]) <= CAN_BE_NEGATIVE | fit_from_predose
