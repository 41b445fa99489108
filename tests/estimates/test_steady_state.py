"""Steady state needs evidence from the subject's own samples."""

import pytest

from sdtm_nca.simulation.kinetics import Body, Input
from tests.small_studies import TIMES, codes, daily_doses, rows, run, samples


def dosed(days, half_life, times=TIMES, profiles=(), **plan):
    """The last of so many daily doses, and the other days that have a profile."""
    doses, body = [Input(24 * day, 10, 0, True) for day in range(days)], Body(half_life, litres=40)
    pc = [
        record
        for at in (24 * (day - 1) for day in (*profiles, days))
        for record in samples([body.concentration(doses, at + time) for time in times], times, at=at)
    ]
    return run(pc, daily_doses(days), **plan)


def is_steady(result):
    return result.samples["regimen"].iloc[-1] == "steady"


@pytest.mark.parametrize(
    ("days", "half_life", "steady"), [(3, 4, True), (6, 24, True), (4, 24, False), (21, 48, True)]
)
def test_steady_state_takes_five_half_lives(days, half_life, steady):
    result = dosed(days, half_life)
    assert is_steady(result) == steady == (not rows(result, "CLFTAU").empty)
    assert ("steady-state" if steady else "steady-state-not-shown") in codes(result)


def test_the_small_rise_of_a_long_half_life_is_no_evidence():
    """The trough rises by 4% a day, and is little over half of what it will be."""
    assert not is_steady(dosed(14, 300, profiles=(12, 13)))


def test_level_troughs_are_evidence_where_there_is_no_fit():
    flat = {"half_life": 40, "times": (0, 4, 8, 24)}
    assert not is_steady(dosed(21, **flat))
    assert is_steady(dosed(21, **flat, profiles=(10, 15)))


def test_the_plan_can_state_it_and_is_told_if_the_samples_disagree():
    result = dosed(4, 100, steady_state=True)
    assert (is_steady(result), "steady-state-doubtful" in codes(result)) == (True, True)
