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


def crossover(orders, **variables):
    """`-` is a period that the subject missed. A variable is a function of the treatment's letter."""
    given = [
        (name, place * WEEK, letter)
        for name, order in orders.items()
        for place, letter in enumerate(order)
        if letter != "-"
    ]
    pc = [record for name, hour, _ in given for record in profile(hour, USUBJID=name)]
    return pc, [
        dose(hour, USUBJID=name, **{key: of(letter) for key, of in variables.items()})
        for name, hour, letter in given
    ]


def arms(**by_subject):
    return [{"USUBJID": name, "ARM": arm} for name, arm in by_subject.items()]


def test_a_missed_period_is_placed_by_when_the_others_had_theirs():
    pc, ex = crossover({"A": "ABC", "B": "BCA", "C": "CAB", "D": "A-C", "E": "-CA"})
    found = with_domains(pc, ex, dm=arms(A="A-B-C", B="B-C-A", C="C-A-B", D="A-B-C", E="B-C-A"))
    assert table(found, "period", "treatment")[-4:] == [(1, "A"), (3, "C"), (2, "C"), (3, "A")]
    assert found.warnings == {"period-inferred"}


def test_a_missed_period_is_placed_by_adsl_or_by_a_dose_of_zero():
    pc, ex = crossover({"A": "A-C"})
    by_adsl = with_domains(pc, ex, adsl=[{"USUBJID": "A", "TRT01A": "A", "TRT02A": "", "TRT03A": "C"}])
    by_zero = with_domains(pc, [*ex, dose(WEEK, EXDOSE=0)], dm=arms(A="A then B then C"))
    for found in (by_adsl, by_zero):
        assert (table(found, "period", "treatment")[:2], found.warnings) == ([(1, "A"), (3, "C")], set())


def test_a_period_with_only_a_drug_that_is_not_measured_counts():
    pc, ex = crossover({"A": "A-C"})
    others = [dose(hour, EXTRT="Betazole") for hour in (WEEK, 2 * WEEK)]
    assert table(with_domains(pc, ex + others, dm=arms(A="A then B then C")), "period") == [1, 3, 2, 3]


@pytest.mark.parametrize(
    ("one", "other", "joint"),
    [
        ("Fasted", "High-fat meal", " - "),
        ("AB-1 tablet", "AB-1 capsule", " - "),
        ("Fed", "Fasted", ", then "),
    ],
)
def test_an_arm_is_split_at_its_strongest_separator(one, other, joint):
    found = with_domains(
        *crossover({"A": "12", "B": "21"}), dm=arms(A=one + joint + other, B=other + joint + one)
    )
    assert table(found, "treatment") == [one, other, other, one]


def test_a_dropout_after_two_cycles_is_not_in_the_second_period_of_the_arm():
    found = with_domains(
        periods(2, 3),
        [dose(hour, EXDOSFRQ="QW") for hour in (0, WEEK)],
        dm=arms(A="Weekly followed by monthly"),
    )
    assert table(found, "period", "regimen") == [(1, "first"), (1, "repeated")]


def test_a_stated_period_holds_where_the_regimen_goes_on_without_a_washout():
    ex = [
        dose(start, EXDOSFRQ="QD", EXENDTC=at(start + 144), EPOCH=f"PERIOD {n}")
        for n, start in ((1, 0), (2, WEEK))
    ]
    found = run(changed(profile(144), 0, **result(2)) + profile(312), ex)
    assert [period for period, count in table(found, "period", "count") if count == 1][-1] == 2


def test_a_dose_hold_is_no_period_and_leaves_the_arms_apart():
    spans = {"A": [(0, 9), (18, 28)], "B": [(0, 28)], "C": [(0, 28)]}
    ex = [
        dose(24 * first, USUBJID=name, EXDOSFRQ="QD", EXENDTC=at(24 * last))
        for name, own in spans.items()
        for first, last in own
    ]
    pc = [record for name in spans for record in profile(USUBJID=name) + profile(672, USUBJID=name)]
    found = with_domains(pc, ex, dm=arms(A="Normal", B="Normal", C="Severe"))
    assert set(table(found, "period", "treatment")) == {
        (1, f"Alfazine 100 mg ORAL, {arm}") for arm in ("Normal", "Severe")
    }


def test_screening_and_recovery_are_no_treatments():
    se = [
        {"USUBJID": "A", "ELEMENT": name, "SESTDTC": on(hour)}
        for name, hour in (("Screening", 0), ("Low", 0), ("Recovery", WEEK))
    ]
    assert set(table(with_domains(periods(2), [dose(0), dose(WEEK)], se=se), "treatment")) == {
        "Alfazine 100 mg ORAL"
    }


def test_a_dose_against_its_arm_is_what_ex_says_with_a_warning():
    pc, ex = crossover({"A": "YN", "B": "NY", "C": "NY"}, EXFAST=str)
    found = with_domains(pc, ex, dm=arms(A="Fasted - Fed", B="Fed - Fasted", C="Fasted - Fed"))
    assert (table(found, "treatment")[-2:], found.warnings) == (["Fed", "Fasted"], {"treatment-conflict"})


def test_a_visit_that_numbers_the_treatment_is_no_period():
    assert table(run(*crossover({"A": "21"}, VISIT="Treatment {}".format)), "period") == [1, 2]


def test_a_perpetrator_is_named_beside_a_cocktail():
    beta = {"PCTESTCD": "BETA", "PCTEST": "Betazole"}
    pc = [record for hour in (0, WEEK) for record in profile(hour) + profile(hour, **beta)]
    ex = [dose(hour, EXTRT=name) for hour in (0, WEEK) for name in ("Alfazine", "Betazole")]
    assert table(run(pc, [*ex, dose(WEEK, EXTRT="Gammavir")]), "treatment")[:2] == [
        "Alfazine 100 mg ORAL",
        "Alfazine 100 mg ORAL + Gammavir",
    ]


def test_a_short_name_of_a_cycle_continues_the_regimen():
    found = run(periods(2), [dose(0, VISIT="C1D1"), dose(WEEK, VISIT="C2D1")])
    assert table(found, "period", "tau") == [(1, WEEK), (1, WEEK)]


def test_two_injections_minutes_apart_are_one_dose():
    found = run(ex=[dose(hour, EXROUTE="SUBCUTANEOUS") for hour in (0, 0.1)])
    assert (found.profiles("dose", "regimen"), found.warnings) == ([(200, "single")], {"doses-added"})


def test_a_bolus_and_the_infusion_that_follows_it_are_one_dose():
    found = run(
        ex=[dose(EXROUTE="INTRAVENOUS BOLUS"), dose(0.25, EXROUTE="INTRAVENOUS DRIP", EXENDTC=at(0.75))]
    )
    assert (found.profiles("dose", "route"), found.values("MRTICIFO")) == ([(200, "infusion")], [None])


def test_a_dose_by_another_route_within_hours_has_no_single_dose_clearance():
    found = run(profile(2), [dose(EXROUTE="INTRAVENOUS BOLUS"), dose(2)])
    assert "CLFO" not in set(found.result.pp["PPTESTCD"])


def test_samples_with_only_clock_times_go_to_a_product_of_another_name_after_which_the_analyte_appears():
    found = run([each | {"PCTPT": ""} for each in periods(2)], [dose(0), dose(WEEK, EXTRT="Test")])
    assert found.values("TLST") == [24, 24]
