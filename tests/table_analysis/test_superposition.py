"""`superpose` against a one-compartment model, whose doses add up in closed form."""

import numpy as np
import pandas as pd
import pytest

from sdtm_nca import InputError, superpose

K, KA, TAU = 0.1, 1.2, 12
TIMES = np.array([0, 0.5, 1, 2, 3, 4, 6, 8, 12, 24, 36, 48])


def bolus(time):
    return np.where(time >= 0, 100 * np.exp(-K * time), 0)


def by_mouth(time):
    return bolus(time) - 100 * np.exp(-KA * time)


def table(curve, times=TIMES):
    return pd.DataFrame({"id": 1, "time": times, "conc": curve(times)})


def built_up(rate, doses):
    return (1 - (np.exp(-rate * TAU * doses) if doses else 0)) / (1 - np.exp(-rate * TAU))


@pytest.mark.parametrize("doses", [1, 2, 7, 40, None])
def test_a_bolus_gives_the_closed_form(doses):
    (found,) = superpose(table(bolus), tau=TAU, doses=doses).itertuples()
    peak = 100 * built_up(K, doses)
    trough = peak * np.exp(-K * TAU)
    assert pytest.approx((peak, trough, (peak - trough) / K), rel=1e-9) == (
        found.CMAX,
        found.CTROUGH,
        found.AUCTAU,
    )


@pytest.mark.parametrize("doses", [3, None])
def test_an_oral_dose_gives_the_closed_form_at_the_times_that_were_sampled(doses):
    times = TIMES[TIMES <= TAU]
    expected = 100 * (built_up(K, doses) * np.exp(-K * times) - built_up(KA, doses) * np.exp(-KA * times))
    assert superpose(table(by_mouth), tau=TAU, doses=doses, times=times).conc.tolist() == pytest.approx(
        expected, rel=1e-4
    )


def test_a_loading_dose_a_missed_dose_and_uneven_doses_add_up():
    times, factors, amounts = np.array([1, 5, 11, 30]), [2, 1, 0, 1], {0: 1, 4: 0.5}
    expected = sum(
        factor * amount * bolus(times + TAU * earlier - start)
        for earlier, factor in enumerate(reversed(factors))
        for start, amount in amounts.items()
    )
    found = superpose(table(bolus), tau=TAU, doses=factors, amount=amounts, times=times)
    assert found.conc.tolist() == pytest.approx(expected, rel=1e-9)


def test_profiles_of_unlike_length_are_each_predicted_as_they_are_alone():
    tables = [table(by_mouth).assign(id="B"), table(bolus, TIMES[:6]).assign(id="A")]
    alone = pd.concat([superpose(each, tau=TAU) for each in tables], ignore_index=True)
    pd.testing.assert_frame_equal(superpose(pd.concat(tables), tau=TAU), alone)


def test_without_lambda_z_there_is_no_prediction_past_the_samples():
    (found,) = superpose(table(by_mouth, TIMES[:5]), tau=TAU).itertuples()
    assert np.isnan([found.CMAX, found.CTROUGH, found.AUCTAU]).all()
    assert "lambda z" in found.reason


def test_a_prediction_that_is_mostly_extrapolated_is_flagged():
    assert "extrapolated" in superpose(table(bolus, TIMES[:6]), tau=TAU).flag[0]


@pytest.mark.parametrize(
    "wrong", [{"tau": 0}, {"tau": "x"}, {"doses": 1.5}, {"doses": 10**9}, {"amount": {13: 1}}, {"tau": 1e-9}]
)
def test_a_regimen_that_cannot_be_is_refused(wrong):
    with pytest.raises(InputError, match="table-bad-argument"):
        superpose(table(bolus), **{"tau": TAU} | wrong)
