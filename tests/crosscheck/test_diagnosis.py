import tomllib
from random import Random

import pytest

import sdtm_nca
from tests.crosscheck import trial
from tests.crosscheck.simulated import as_pp, as_winnonlin, simulated_study


@pytest.mark.parametrize("cause", trial.CAUSES)
def test_a_planted_cause_is_named_and_its_plan_reconciles_the_values(cause):
    case = trial.planted(cause, Random(cause))
    # A fall to 0 that has no area gives the same numbers as a BLQ value that is left out.
    assert trial.verdict(cause, case) in ({"named", "same numbers"} if cause == "defect" else {"named"})
    assert trial.reconciles(case)


@pytest.mark.parametrize("seed", range(2))
def test_values_changed_at_random_are_unexplained(seed):
    found = trial.changed_at_random(Random(seed))
    assert set(found.values.cause[found.values.status == "differs"]) == {"unexplained"}
    assert found.plan_lines == ""


@pytest.fixture(scope="module")
def study():
    return simulated_study(Random(1))


def test_several_causes_are_told_apart_and_the_widest_comes_first(study):
    override = {"subject": "S-01-002", "exclude_samples": [3], "reason": "Haemolysed"}
    theirs = as_pp(sdtm_nca.run(study, {"auc_method": "linear-log-down", "override": [override]}))
    found = sdtm_nca.compare(sdtm_nca.run(study), theirs)
    assert found.causes.kind.tolist() == ["trapezoids", "sample-left-out"]
    assert found.causes.profiles.tolist() == [6, 1]
    assert sdtm_nca.compare(sdtm_nca.run(study, tomllib.loads(found.plan_lines)), theirs).agrees


def test_two_causes_are_found_though_neither_reproduces_a_value_alone(study):
    theirs = as_pp(sdtm_nca.run(study, {"time": "nominal", "auc_method": "linear-log-down"}), 6)
    found = sdtm_nca.compare(sdtm_nca.run(study), theirs[theirs.PPTESTCD == "AUCLST"])
    assert tomllib.loads(found.plan_lines) == {"time": "nominal", "auc_method": "linear-log-down"}


def test_zeros_are_not_taken_for_another_parameter_that_is_zero(study):
    run = sdtm_nca.run(study)
    zeros = as_pp(run).query("PPTESTCD in ['LAMZHL', 'AUCLST']").assign(PPSTRESN=0.0)
    assert sdtm_nca.compare(run, zeros).causes.empty


def test_a_parameter_that_is_rounded_more_than_the_rest_is_explained_by_that(study):
    run = sdtm_nca.run(study)
    pp = as_pp(run, 6)
    pp.loc[pp.PPTESTCD == "CMAX", "PPSTRESN"] = pp.PPSTRESN.round(-1)
    assert sdtm_nca.compare(run, pp).causes.kind.tolist() == ["rounding"]


def test_units_that_a_plan_can_ask_for_become_plan_lines(study):
    units = {"concentration": "ug/mL", "volume": "mL"}
    found = sdtm_nca.compare(sdtm_nca.run(study), as_winnonlin(as_pp(sdtm_nca.run(study, {"units": units}))))
    assert tomllib.loads(found.plan_lines) == {"units": units}


def test_a_defect_that_only_our_run_has_is_switched_off():
    study = simulated_study(Random(2), "infusion")
    theirs = as_pp(sdtm_nca.run(study))
    found = sdtm_nca.compare(sdtm_nca.run(study, exact=True), theirs)
    assert found.causes.what.tolist() == ["They do not have the defect infusion_mrt."]
    assert sdtm_nca.compare(sdtm_nca.run(study, tomllib.loads(found.plan)), theirs).agrees


def test_the_change_goes_into_the_section_of_an_analyte_that_has_its_own_rule(study):
    theirs = as_pp(sdtm_nca.run(study, {"auc_method": "linear-log-down"}))
    found = sdtm_nca.compare(sdtm_nca.run(study, {"analyte": {"drug": {"auc_method": "linear"}}}), theirs)
    assert sdtm_nca.compare(sdtm_nca.run(study, tomllib.loads(found.plan)), theirs).agrees
