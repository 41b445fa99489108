import math

import pandas as pd
import pytest

from sdtm_nca import analyze
from sdtm_nca.nca import FORMULAS, GIVEN, readings_behind
from sdtm_nca.terms import named_quantities


def test_every_formula_rests_on_quantities_that_have_a_row():
    assert {each for name in FORMULAS for each in readings_behind(name)} - named_quantities() == set(GIVEN)


@pytest.mark.parametrize("tau", [None, 12])
def test_the_effective_half_life_of_one_compartment_is_its_half_life(tau):
    samples = pd.DataFrame({"id": 1, "time": [1, 2, 4, 8, 12]}).eval("conc = 100 * 0.5 ** (time / 3)")
    result = analyze(samples, route="bolus", tau=tau, auc_method="linear-log-down", convention="winnonlin")
    assert result["EFFHL"].item() == pytest.approx(3) == math.log(2) * result["MRTIBIFO"].item()
