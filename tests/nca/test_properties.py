from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sdtm_nca.nca import (
    CONVENTIONS,
    NUMBERED_BLQ_RULES,
    AucMethod,
    Boundaries,
    Dosing,
    Interval,
    Problem,
    Route,
    Samples,
    solve,
)
from sdtm_nca.terms import Scope, parameters_of
from tests.nca.simulated_profiles import SCHEDULE, simulate

pytestmark = pytest.mark.parametrize("convention", CONVENTIONS)
EACH_METHOD = pytest.mark.parametrize("method", AucMethod)

AREAS = [(0, 5), (0.75, 12), (8, 60)]
# The powers of concentration and of time in each dimension.
POWERS = {
    **dict.fromkeys(["none", "ratio", "percent"], (0, 0)),
    **dict.fromkeys(["conc", "conc/dose"], (1, 0)),
    **dict.fromkeys(["auc", "auc/dose"], (1, 1)),
    "time": (0, 1),
    "rate": (0, -1),
    "aumc": (1, 2),
    "clearance": (-1, -1),
    "volume": (-1, 0),
}


def rules_for(convention, method):
    """The third method also takes the BLQ rule that uses the LLOQ."""
    rules = replace(CONVENTIONS[convention], auc_method=method)
    return replace(rules, blq=NUMBERED_BLQ_RULES[4]) if method is AucMethod.LOG_AFTER_TMAX else rules


def results(samples, dosing, rules, areas=AREAS):
    intervals = [Interval.of(len(dosing), *limits) for limits in areas]
    solution = solve(Problem.of(samples, dosing, rules, intervals))
    found = {(p, None): solution.quantities[p.quantity] for p in parameters_of(Scope.CURVE)}
    for number, partial in enumerate(solution.partial_areas):
        found |= {(p, number): partial[p.quantity] for p in parameters_of(Scope.INTERVAL)}
    return found


def taken(samples, rows):
    return Samples(*(getattr(samples, field.name)[rows] for field in fields(samples)))


def assert_identical(ours, theirs):
    for key, quantity in ours.items():
        assert_array_equal(quantity.reportable, theirs[key].reportable, err_msg=key[0].code)
        assert_array_equal(quantity.reason, theirs[key].reason, err_msg=key[0].code)


@EACH_METHOD
@pytest.mark.parametrize(("by_conc", "by_time"), [(1e-6, 1), (1, 60)])
def test_scaling_concentration_or_time_scales_each_parameter_by_its_dimension(
    convention, method, by_conc, by_time
):
    samples, dosing = simulate(seed=1)
    rules = rules_for(convention, method)
    scaled = results(
        replace(
            samples,
            conc=samples.conc * by_conc,
            lloq=samples.lloq * by_conc,
            time=samples.time * by_time,
            nominal=samples.nominal * by_time,
        ),
        replace(dosing, tau=dosing.tau * by_time, duration=dosing.duration * by_time),
        rules,
        np.multiply(AREAS, by_time),
    )
    for (parameter, area), quantity in results(samples, dosing, rules).items():
        got = scaled[parameter, area].reportable
        if parameter.dimension == "log-conc":
            unscaled = got - np.log(by_conc)
        else:
            of_conc, of_time = POWERS[parameter.dimension]
            unscaled = got / (by_conc**of_conc * float(by_time) ** of_time)
        assert np.isfinite(unscaled).any(), parameter.code
        assert_allclose(unscaled, quantity.reportable, rtol=1e-9, atol=1e-12, err_msg=parameter.code)


@EACH_METHOD
def test_the_order_of_the_rows_changes_no_digit(convention, method):
    samples, dosing = simulate(seed=2)
    rules = rules_for(convention, method)
    shuffled = taken(samples, np.random.default_rng(0).permutation(len(samples.time)))
    assert_identical(results(shuffled, dosing, rules), results(samples, dosing, rules))


@EACH_METHOD
def test_the_other_profiles_of_a_batch_change_no_digit_and_no_reason(convention, method):
    samples, dosing = simulate(seed=3)
    rules = rules_for(convention, method)
    together = results(samples, dosing, rules)
    for profile in range(0, len(dosing), 15):
        own, position = taken(samples, samples.profile == profile), np.array([profile])
        alone = results(replace(own, profile=own.profile * 0), dosing.take(position), rules)
        assert_identical(alone, {key: quantity.take(position) for key, quantity in together.items()})


@pytest.mark.parametrize("method", [AucMethod.LINEAR, AucMethod.LINEAR_LOG_DOWN])
@pytest.mark.parametrize("middle", [0.1, 4, 5, 30])
def test_adjoining_partial_areas_add_up(convention, method, middle):
    rules = rules_for(convention, method)
    # A correction replaces a sample that was off schedule, so there the areas add up for punctual ones only.
    samples, dosing = simulate(seed=4, spoiled=rules.boundaries is Boundaries.INTERPOLATE)
    intervals = [Interval.of(len(dosing), *limits) for limits in [(0, middle), (middle, 40), (0, 40)]]
    solution = solve(Problem.of(samples, dosing, rules, intervals))
    first, second, both = (partial["auc_interval"].reportable for partial in solution.partial_areas)
    measured = (solution.quantities["tlast"].value >= 40) & np.isfinite(both)
    assert measured.sum() > 20
    assert_allclose((first + second)[measured], both[measured], rtol=1e-9)


@pytest.mark.parametrize("method", [AucMethod.LINEAR_LOG_DOWN, AucMethod.LOG_AFTER_TMAX])
@pytest.mark.parametrize("tau", [np.nan, 12])
def test_a_noiseless_exponential_gives_its_closed_forms(convention, method, tau):
    count, dose, times, steady = 50, 100, SCHEDULE[1:], not np.isnan(tau)
    rate, volume = np.random.default_rng(5).uniform([0.01, 1], [0.5, 50], (count, 2)).T
    accumulation = 1 / (1 - np.exp(-rate * tau)) if steady else 1
    c0 = accumulation * dose / volume
    conc = c0[:, None] * np.exp(-rate[:, None] * times)
    samples = Samples.of(np.repeat(np.arange(count), len(times)), np.tile(times, count), conc.ravel())
    dosing = Dosing.of(count, dose=dose, route=Route.BOLUS, repeated=steady, steady_state=steady, tau=tau)
    solution = solve(Problem.of(samples, dosing, rules_for(convention, method), [Interval.of(count, 2, 8)]))

    expected = {
        "c0": c0,
        "intercept": c0,
        "half_life": np.log(2) / rate,
        "fit_points": np.full(count, len(times) - (convention == "pknca")),
        "auc_last": c0 / rate * (1 - np.exp(-48 * rate)),
        "auc_inf_obs": c0 / rate,
        "auc_inf_pred": c0 / rate,
        "aumc_inf_obs": c0 / rate**2,
        "auc_extrapolated_obs": 100 * np.exp(-48 * rate),
        "auc_back_extrapolated_obs": 100 * (1 - np.exp(-0.25 * rate)),
        "mrt_inf_obs": 1 / rate,
        "vss_obs": volume,
    }
    if steady:
        expected |= {"clearance_tau": rate * volume, "vz_tau": volume, "accumulation_index": accumulation}
    else:
        expected |= {"clearance_obs": rate * volume, "vz_obs": volume, "v0": volume}
    for name, closed_form in expected.items():
        assert solution.quantities[name].reportable == pytest.approx(closed_form, rel=1e-9, abs=0), name
    partial = solution.partial_areas[0]["auc_interval"].reportable
    assert partial == pytest.approx(c0 / rate * (np.exp(-2 * rate) - np.exp(-8 * rate)), rel=1e-9)
