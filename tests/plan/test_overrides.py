import math
from pathlib import Path

import pandas as pd
import pytest

from sdtm_nca import InputError
from tests.small_studies import AUC_LAST, CURVE, clock, daily_doses, dose, row, rows, run, samples, value

THEOPH = Path(__file__).parents[2] / "reference_outputs" / "pkr" / "classic" / "samples.csv"


def overridden(pc=None, ex=None, **override):
    return run(pc, ex, override=[override | {"reason": "Haemolysed"}])


@pytest.mark.parametrize(
    ("action", "fit"),
    [
        ({"time": "actual"}, (14.3, 3, 9.05, 1.07)),
        ({"exclude_from_lambda_z": [12.12]}, (14.4, 4, 5.1, 1.34)),
        ({"lambda_z_range": [3, 25]}, (14.6, 6, 3.82, 1.41)),
        ({"lambda_z_samples": [3.82, 5.1, 7.03, 9.05, 12.12, 24.37]}, (14.6, 6, 3.82, 1.41)),
    ],
)
def test_the_three_fits_of_theoph_subject_1_come_out_of_a_plan(action, fit):
    theoph = pd.read_csv(THEOPH).query("profile == 'theoph-Linear-01'")
    pc = samples(theoph["conc"], theoph["time"], PCDTC="")
    result = run(pc, convention="pknca", override=[action | {"reason": "Review"}])
    found = [value(result, code) for code in ("LAMZHL", "LAMZNPT", "LAMZLL", "LAMZSPN")]
    assert [float(f"{each:.3g}") for each in found] == list(fit)


def test_a_sample_left_out_of_the_fit_stays_in_the_area():
    result = overridden(exclude_from_lambda_z=[24])
    assert (value(result, "LAMZUL"), value(result, "AUCLST")) == (12, pytest.approx(AUC_LAST))


@pytest.mark.parametrize(
    "action", [{"exclude_samples": [8]}, {"exclude_records": [{"pcseq": 5, "time": 8, "result": 32}]}]
)
def test_an_excluded_sample_is_in_nothing(action):
    result = overridden(**action)
    assert value(result, "AUCLST") == pytest.approx(AUC_LAST - 192 - 96 + 8 * 40)
    assert list(result.samples["excluded"]).count("Haemolysed") == 1


def test_a_sample_is_named_by_its_nominal_or_its_actual_time():
    pc = samples()
    pc[-1]["PCDTC"] = clock(24.5)
    assert [value(overridden(pc, exclude_samples=[time]), "TLST") for time in (24, 24.5)] == [12, 12]


def test_an_excluded_trough_leaves_both_of_its_profiles():
    result = overridden(samples() + samples(at=24)[1:], daily_doses(2), dose=1, exclude_samples=[24])
    assert list(result.samples["excluded"]).count("Haemolysed") == 2


def test_a_refused_fit_costs_only_what_needs_it():
    result = overridden(refuse_lambda_z=True)
    assert "refused" in row(result, "AUCIFO").reason
    assert value(result, "AUCLST") == pytest.approx(AUC_LAST)


def test_an_excluded_profile_is_not_done_with_the_reason_and_spares_the_others():
    result = overridden(
        samples() + samples(subject="2"), dose() + dose("2"), subject="1", exclude_profile=True
    )
    first = result.pp[result.pp["USUBJID"] == "1"]
    assert (set(first["PPSTAT"]), set(first["PPREASND"])) == ({"NOT DONE"}, {"Excluded: Haemolysed"})
    assert value(result, "AUCLST", USUBJID="2") == pytest.approx(AUC_LAST)


@pytest.mark.parametrize("name", [2, "2024-01-22", clock(336), "period 2"])
def test_a_dose_is_named_by_its_number_its_date_or_its_epoch(name):
    pc, ex = samples() + samples(at=336), dose(EPOCH="PERIOD 1") + dose(at=336, EPOCH="PERIOD 2")
    assert list(rows(overridden(pc, ex, dose=name, refuse_lambda_z=True), "LAMZ")["value"].isna()) == [
        False,
        True,
    ]


def test_a_later_override_replaces_the_samples_that_an_earlier_one_named():
    fits = [{"lambda_z_samples": times, "reason": "Review"} for times in ([2, 4, 8], [8, 12, 24])]
    result = run(override=fits)
    assert (value(result, "LAMZLL"), value(result, "LAMZNPT")) == (8, 3)


def test_a_profile_without_the_named_samples_gets_no_fit_by_search():
    pc = samples() + samples(CURVE[:4], [0, 1, 2, 4], subject="2")
    result = overridden(pc, dose() + dose("2"), lambda_z_samples=[8, 12, 24])
    assert math.isnan(value(result, "LAMZ", USUBJID="2"))


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ({"subject": "7", "refuse_lambda_z": True}, 'subject "7"'),
        ({"subject": ["1", "7"], "refuse_lambda_z": True}, 'subject "7"'),
        ({"analyte": "DRUK", "refuse_lambda_z": True}, 'Did you mean "DRUG"'),
        ({"specimen": "SERUM", "refuse_lambda_z": True}, "PLASMA"),
        ({"dose": 2, "refuse_lambda_z": True}, 'dose "2"'),
        ({"subject": "2", "analyte": "M1", "refuse_lambda_z": True}, "together"),
        ({"exclude_samples": [8, 9]}, "at 9 h"),
        ({"lambda_z_range": [30, 40]}, "within"),
        ({"exclude_records": [99]}, "PCSEQ"),
    ],
)
def test_an_override_that_matches_nothing_is_an_error(override, words):
    with pytest.raises(InputError) as caught:
        overridden(samples() + samples(analyte="M1") + samples(subject="2"), dose() + dose("2"), **override)
    assert (caught.value.message.code, caught.value.message.place) == (
        "plan-no-match",
        "the plan, override 1",
    )
    assert words in str(caught.value)
