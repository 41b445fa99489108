import pandas as pd
import pytest

import sdtm_nca
from tests.small_studies import codes, dose, run, samples


@pytest.mark.parametrize(("evening", "warned"), [(10, True), (12.5, False)])
def test_a_steady_state_interval_that_is_not_tau_is_a_warning(evening, warned):
    ex = [record for hour in (*range(0, 73, 12), 72 + evening) for record in dose(at=hour)]
    result = run(samples([2, 9, 8, 5, 3], [0, 1, 2, 4, 8], at=72), ex)
    assert (set(result.samples["tau"]), "interval-uneven" in codes(result)) == ({12}, warned)


@pytest.mark.parametrize(
    ("dosing", "amount"),
    [
        ({"DOSEU": "mg/day", "ROUTE": "ORAL", "TRTRINT": 12}, 5),
        ({"DOSEU": "mg/h", "ROUTE": "INTRAVENOUS DRIP", "ADOSEDUR": 2}, 20),
    ],
)
def test_a_dose_per_day_or_hour_in_adnca_becomes_one_dose(dosing, amount):
    keys = {"STUDYID": "S", "USUBJID": "1", "PARAMCD": "DRUG", "DOSEA": 10}
    adnca = pd.DataFrame(keys | dosing | {"NRRLT": [0, 1, 2, 4], "AVAL": [0, 4, 8, 2]})
    found = sdtm_nca.run(sdtm_nca.read_study(adnca=adnca)).samples
    assert (set(found["dose"]), set(found["dose_unit"])) == ({amount}, {"mg"})
