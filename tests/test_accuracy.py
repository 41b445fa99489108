"""On simulated studies with everyday mishaps, a run with no plan flags or withholds what it gets wrong."""

from dataclasses import replace

import pytest

import sdtm_nca
from sdtm_nca.simulation.accuracy import EVERYDAY, TRIALS, held_against_truth, true_values
from sdtm_nca.simulation.conduct import simulate
from sdtm_nca.simulation.tabulation import Writing, ex_of, pc_of


def values_of(name, listed):
    trial, writing = TRIALS[name], Writing(lost_samples_listed=listed)
    seed = 2 * list(TRIALS).index(name) + listed
    subjects = simulate(replace(trial.design, subjects_per_arm=40), seed, mishaps=EVERYDAY)
    study = sdtm_nca.read_study(pc=pc_of(subjects, writing), ex=ex_of(subjects, writing))
    result = sdtm_nca.run(study, {"partial_areas": [trial.partial_area]})
    return held_against_truth(result.parameters, true_values(subjects, trial.partial_area))


@pytest.mark.parametrize("listed", [True, False], ids=["lost samples listed", "lost samples absent"])
@pytest.mark.parametrize("name", TRIALS)
def test_no_unflagged_value_is_over_20_percent_off_and_complete_profiles_have_no_flag(name, listed):
    values = values_of(name, listed)
    unflagged = values["value"].notna() & (values["flag"] == "")
    assert unflagged.sum() > 20
    assert values[unflagged & (values["error"].abs() > 0.2)].empty
    if TRIALS[name].well_sampled:
        assert unflagged[~values["spoiled"]].all()


@pytest.mark.parametrize(
    "name", ["daily", "daily, short half-life", "loading dose", "three-weekly infusions"]
)
def test_a_complete_profile_at_steady_state_has_its_clearance(name):
    values = values_of(name, True).query("dose_number > 1 and not spoiled")
    assert values["PPTESTCD"].isin(["CLTAU", "CLFTAU"]).sum() == (values["PPTESTCD"] == "CMAX").sum() > 0
