"""Which doses are one regimen, and what their periods, treatments and sequences are called."""

import pandas as pd
import pytest

import sdtm_nca
from tests.study.small_studies import (
    TIMES,
    Run,
    at,
    changed,
    daily,
    dose,
    frame,
    on,
    profile,
    result,
    run,
    sample,
)

WEEK = 168


def table(found, *names):
    return [tuple(row) if len(names) > 1 else row[0] for row in found.result.doses[list(names)].to_numpy()]


def periods(count, predose="BLQ"):
    return [record for n in range(count) for record in changed(profile(n * WEEK), 0, **result(predose))]


def with_domains(pc, ex, **domains):
    others = {name: pd.DataFrame(records).assign(STUDYID="S1") for name, records in domains.items()}
    return Run(sdtm_nca.read_study(pc=frame(pc, "PCSEQ"), ex=frame(ex, "EXSEQ"), **others))


def test_once_describes_a_record_and_not_the_regimen():
    found = run(profile() + profile(144), daily(7, EXDOSFRQ="ONCE"))
    assert found.profiles("regimen", "tau") == [("first", 24), ("steady", 24)]


def test_a_new_treatment_after_a_washout_starts_a_regimen_on_the_next_day():
    found = run(profile(times=TIMES[:-1]) + profile(24), [dose(EXFAST="Y"), dose(24, EXFAST="N")])
    assert table(found, "treatment", "period", "regimen", "regimen_from") == [
        ("Fasted", 1, "single", "first-dose"),
        ("Fed", 2, "single", "new-treatment"),
    ]


def test_a_crossover_with_carry_over_stays_a_crossover_and_is_flagged():
    found = run(profile() + changed(profile(WEEK), 0, **result(9)), [dose(0), dose(WEEK)])
    assert (found.profiles("regimen"), found.warnings) == (["single"] * 2, {"measurable-predose"})
    flags = found.result.parameters.query("PPTESTCD == 'CMAX'")["flag"]
    assert ["predose" in flag for flag in flags] == [False, True]


@pytest.mark.parametrize("count", [2, 4, 7])
def test_a_crossover_of_an_endogenous_compound_stays_one_whatever_its_number_of_periods(count):
    found = run(periods(count, predose=3), [dose(n * WEEK) for n in range(count)])
    assert table(found, "regimen", "period") == [("single", n + 1) for n in range(count)]


def test_the_plan_can_say_that_these_are_single_doses():
    found = run(profile(times=TIMES[:-1]) + profile(24), daily(2), regimen="single")
    assert table(found, "regimen", "regimen_from", "period") == [("single", "plan", 1), ("single", "plan", 2)]
    assert None not in found.values("CLFO")


def test_an_override_of_the_dosing_shows_in_the_dose_table():
    override = {"dose": 2, "dose_amount": 50, "reason": "Half a tablet"}
    found = run(periods(2), [dose(0), dose(WEEK)], override=[override])
    assert table(found, "treatment", "amount_from") == [
        ("Alfazine 100 mg ORAL", "EX"),
        ("Alfazine 50 mg ORAL", "plan"),
    ]


def test_the_element_of_the_trial_design_names_the_treatment():
    ta = [{"ARMCD": "X", "EPOCH": f"Epoch {n}", "ELEMENT": name} for n, name in ((1, "Meal"), (2, "No meal"))]
    ex = [dose(0, EPOCH="Epoch 1"), dose(WEEK, EPOCH="Epoch 2")]
    found = with_domains(periods(2), ex, ta=ta, dm=[{"USUBJID": "A", "ARMCD": "X"}])
    assert table(found, "treatment", "treatment_from") == [("Meal", "element"), ("No meal", "element")]


def test_adsl_names_the_treatments_and_the_sequence():
    adsl = [{"USUBJID": "A", "TRT01A": "Test", "TRT02A": "Reference", "TRTSEQA": "TR"}]
    found = with_domains(periods(2), [dose(0), dose(WEEK)], adsl=adsl)
    assert table(found, "treatment", "sequence") == [("Test", "TR"), ("Reference", "TR")]


def test_a_subject_who_missed_the_first_period_has_the_second_treatment_of_the_arm():
    ex = [dose(WEEK, EXSTDTC=at(WEEK), VISIT="Period 2")]
    found = with_domains(profile(WEEK), ex, dm=[{"USUBJID": "A", "ARM": "Fasted - Fed"}])
    assert table(found, "period", "sequence") == [(2, "Fasted - Fed")]


def test_two_drugs_alone_and_together_are_three_periods():
    beta = {"PCTESTCD": "BETA", "PCTEST": "Betazole"}
    pc = profile() + profile(WEEK, **beta) + profile(2 * WEEK) + profile(2 * WEEK, **beta)
    ex = [dose(0), dose(WEEK, EXTRT="Betazole"), dose(2 * WEEK), dose(2 * WEEK, EXTRT="Betazole")]
    assert table(run(pc, ex), "treatment", "period") == [
        ("Alfazine 100 mg ORAL", 1),
        ("Alfazine 100 mg ORAL + Betazole", 3),
        ("Betazole 100 mg ORAL", 2),
        ("Betazole 100 mg ORAL + Alfazine", 3),
    ]


def test_doses_by_body_weight_are_one_treatment():
    amounts = {"A": 61, "B": 75, "C": 93}
    pc = [record for name in amounts for record in profile(USUBJID=name)]
    found = run(pc, [dose(USUBJID=name, EXDOSE=amount) for name, amount in amounts.items()])
    assert set(table(found, "treatment")) == {"Alfazine 61 to 93 mg ORAL"}
    assert found.said("summary-dose-range")


def test_like_doses_without_samples_are_one_row():
    found = run(profile() + profile(240), [dose(EXDOSFRQ="QD", EXENDTC=on(24 * 29))])
    assert table(found, "dose_number", "count", "regimen") == [
        (1, 1, "first"),
        (2, 9, "repeated"),
        (11, 1, "steady"),
        (12, 19, "repeated"),
    ]


def test_an_analyte_that_names_another_compound_is_not_taken_for_the_drug():
    found = run(profile(PCTEST="Compound 2"), [dose(EXTRT="Compound 3")])
    assert (found.values("CLFO"), found.warnings) == ([None], {"analyte-unclear"})


def test_free_payload_alone_has_no_initial_concentration_clearance_or_volume():
    found = run(profile(PCTEST="Free MMAE"), [dose(EXTRT="Alfamab vedotin", EXROUTE="INTRAVENOUS BOLUS")])
    assert found.values("C0") + found.values("V0") + found.values("CLO") == []


def test_a_sample_at_the_time_of_the_next_single_dose_shows_its_carry_over():
    pc = [*profile(), sample(WEEK, **result(9)), *profile(WEEK)[1:]]
    assert run(pc, [dose(0), dose(WEEK)]).warnings == {"measurable-predose"}
