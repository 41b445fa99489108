from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sdtm_nca.qualification.stored.files import our_codes
from sdtm_nca.table_analysis import analyze
from tests.conventions.stored_results import indometh, theoph
from tests.public_data import public

LOG_DOWN = {"auc_method": "linear-log-down"}
SETTINGS = {
    "theoph-linear": {"dose": 320},
    "theoph-log": {"dose": 320, **LOG_DOWN},
    "indometh-linear": {"dose": 25, "route": "bolus"},
    "indometh-log": {"dose": 25, "route": "bolus", **LOG_DOWN},
    "indometh-linear-infusion": {"dose": 25, "route": "infusion", "duration": 0.25},
    "indometh-linear-extravascular": {"dose": 25},
    "indometh-linear-nodose": {},
    "ten-subjects-single-dose": {"dose": 100},
    "ten-subjects-steady-logdown": {"dose": 100, "tau": 9, **LOG_DOWN},
    "ten-subjects-steady-bolus": {"dose": 120, "tau": 12, "route": "bolus"},
    "ten-subjects-steady-linlog": {"dose": 120, "tau": 12, "auc_method": "log-after-tmax"},
}
DOSE_TIMES = {"ten-subjects-steady-logdown": 0.25}
NEED_A_DOSE = ["Vz_F_obs", "Cl_F_obs", "Vz_F_pred", "Cl_F_pred"]


def samples_of(file):
    if file.startswith("theoph"):
        return theoph().rename(columns={"Time": "time"})
    if file.startswith("indometh"):
        return indometh()
    samples = pd.read_csv(public("winnonlin/ten-subjects-samples.tsv"), sep="\t", encoding="utf-8")
    return samples.rename(columns={"Time": "time", "Concentration": "conc"})


def on_the_input_axis(file):
    """WinNonlin reports times and the intercept on the axis of its input; ours count from the dose."""
    samples, dose_time = samples_of(file), DOSE_TIMES.get(file, 0)
    samples["time"] -= dose_time
    ours = analyze(samples, "Subject", convention="winnonlin", exact=True, **SETTINGS[file]).set_index(
        "Subject"
    )
    ours[ours.columns.intersection(["TMAX", "TMIN", "TLST", "LAMZLL", "LAMZUL"])] += dose_time
    ours["LAMZB0"] += ours.LAMZ * dose_time
    return ours


def half_a_last_digit(printed):
    return 0.5 * 10.0 ** Decimal(printed).as_tuple().exponent


@pytest.mark.parametrize("file", SETTINGS)
def test_every_column_agrees_with_winnonlin_to_the_digits_printed(file):
    printed = pd.read_csv(public(f"winnonlin/{file}.csv"), dtype=str, encoding="utf-8")
    ours = on_the_input_axis(file).loc[printed.Subject.astype(int)]
    if "dose" not in SETTINGS[file]:  # WinNonlin prints 0 for what needs a dose
        assert (printed[NEED_A_DOSE] == "0").all(axis=None)
        printed[NEED_A_DOSE] = np.nan
    codes = our_codes("winnonlin", SETTINGS[file].get("route", "extravascular"))

    for name in printed.columns.drop(["Subject", "Dose"], errors="ignore"):
        for value, text in zip(ours[codes[name]], printed[name], strict=True):
            if pd.isna(text):
                assert np.isnan(value), name
            else:
                # The 15th digit of a double depends on the order of the additions.
                assert abs(value - float(text)) <= half_a_last_digit(text) + 1e-13 * abs(value), name


def test_every_plasma_file_of_winnonlin_is_compared():
    assert {path.stem for path in public("winnonlin").glob("*.csv")} - {"urine"} == set(SETTINGS)
