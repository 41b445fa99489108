import pytest

import sdtm_nca
from tests.public_data import public
from tests.small_studies import codes, daily_doses, dose, run, samples, scaled

WEEK = 168


def groups(result):
    rows = result.summary.query("PPTESTCD == 'CMAX'")
    return [tuple(row) for row in rows[["treatment", "day", "n"]].to_numpy()]


def demographics(arms):
    return [{"STUDYID": "S", "USUBJID": name, "ARM": arm} for name, arm in arms.items()]


def parallel(amounts, arms=None):
    names = [str(number) for number in range(len(amounts))]
    pc = [record for name in names for record in samples(subject=name)]
    ex = [record for name, amount in zip(names, amounts, strict=True) for record in dose(name, EXDOSE=amount)]
    return run(pc, ex, arms and demographics(dict(zip(names, arms, strict=True))))


def crossover(arms, periods, with_dm=True):
    """`periods` gives, for each subject and period, a factor on the curve and the variables of EX."""
    pc, ex = [], []
    for name, given in periods.items():
        for period, (factor, variables) in enumerate(given):
            pc += samples(scaled(factor), subject=name, at=period * WEEK)
            ex += dose(name, period * WEEK, **variables)
    return run(pc, ex, demographics(arms) if with_dm else None)


FED, FASTED = (2, {}), (1, {})
FOOD = {"1": [FED, FASTED], "2": [FED, FASTED], "3": [FASTED, FED]}


def test_dose_levels_are_groups_in_order_of_dose():
    result = parallel([100, 100, 20, 20, 25, 25])
    assert groups(result) == [(f"DRUG {amount} mg ORAL", "Day 1", 2) for amount in (20, 25, 100)]


def test_an_escalation_with_one_subject_at_each_level_is_not_taken_for_doses_by_weight():
    assert [n for *_, n in groups(parallel([1, 2, 4, 6]))] == [1, 1, 1, 1]


def test_doses_by_body_weight_are_one_group_for_each_arm():
    result = parallel([61, 75, 93, 88, 110, 130], ["Low"] * 3 + ["High"] * 3)
    assert groups(result) == [
        ("DRUG 61 to 93 mg ORAL, Low", "Day 1", 3),
        ("DRUG 88 to 130 mg ORAL, High", "Day 1", 3),
    ]
    assert "summary-dose-range" in codes(result)


def test_without_arms_doses_by_body_weight_part_where_there_is_a_gap():
    assert groups(parallel([61, 66, 66, 70, 78, 190, 205, 221])) == [
        ("DRUG 61 to 78 mg ORAL", "Day 1", 5),
        ("DRUG 190 to 221 mg ORAL", "Day 1", 3),
    ]


def test_parallel_arms_on_one_dose_stay_apart():
    result = parallel([10, 10, 10], ["Fed", "Fasted", "Fed"])
    assert groups(result) == [("DRUG 10 mg ORAL, Fasted", "Day 1", 1), ("DRUG 10 mg ORAL, Fed", "Day 1", 2)]


@pytest.mark.parametrize("joint", [" - ", "/", " then "])
def test_the_periods_of_a_crossover_with_one_extrt_are_named_from_the_arms(joint):
    result = crossover({"1": f"Fed{joint}Fasted", "2": f"Fed{joint}Fasted", "3": f"Fasted{joint}Fed"}, FOOD)
    assert groups(result) == [(food, "Day 1, Day 8", 3) for food in ("Fasted", "Fed")]
    assert result.summary.query("PPTESTCD == 'CLST'")[["min", "max"]].to_numpy().tolist() == [[2, 2], [4, 4]]


def test_arms_that_do_not_spell_the_order_are_summarised_by_arm_and_period():
    result = crossover({"1": "Sequence 1", "2": "Sequence 1", "3": "Sequence 2"}, FOOD)
    assert groups(result) == [
        (f"DRUG 10 mg ORAL, Sequence {arm}", day, n)
        for arm, n in ((1, 2), (2, 1))
        for day in ("Day 1", "Day 8")
    ]


def test_a_crossover_that_nothing_tells_apart_is_summarised_by_period_and_says_so():
    result = crossover({}, FOOD, with_dm=False)
    assert groups(result) == [("DRUG 10 mg ORAL", "Day 1", 3), ("DRUG 10 mg ORAL", "Day 8", 3)]
    assert "summary-treatment-unclear" in codes(result)


@pytest.mark.parametrize("arms", [("Sequence 1", "Sequence 2"), ("TC", "CT")])
def test_treatments_that_ex_tells_apart_are_pooled_over_periods_and_sequences(arms):
    tablet, capsule = (1, {"EXDOSFRM": "TABLET"}), (2, {"EXDOSFRM": "CAPSULE"})
    result = crossover(dict(zip("12", arms, strict=True)), {"1": [tablet, capsule], "2": [capsule, tablet]})
    assert groups(result) == [
        (f"DRUG 10 mg ORAL, {form}", "Day 1, Day 8", 2) for form in ("CAPSULE", "TABLET")
    ]


def test_a_visit_is_one_group_though_subjects_came_on_different_days():
    pc, ex = [], []
    for name, last in (("1", 13), ("2", 14)):
        pc += samples(subject=name, VISIT="BASELINE") + samples(subject=name, at=24 * last, VISIT="WEEK 2")
        ex += daily_doses(last + 1, name)
    assert groups(run(pc, ex)) == [("DRUG 10 mg ORAL", "Day 1", 2), ("DRUG 10 mg ORAL", "WEEK 2", 2)]


def test_a_morning_and_an_evening_profile_are_two_groups():
    conc, times = [0, 8, 4, 2, 1], [0, 1, 2, 4, 8]
    result = run(samples(conc, times) + samples(conc, times, at=12), dose() + dose(at=12))
    assert [day for _, day, _ in groups(result)] == ["Day 1, profile 1", "Day 1, profile 2"]


@pytest.mark.parametrize(
    ("study", "sizes"),
    [
        ("food-effect", [20] * 4),
        ("infusion", [6] * 8),
        ("cdisc-pilot", [72, 96]),
        ("send-sparse", [1, 1, 2] * 6),
    ],
)
def test_a_public_study_has_the_groups_of_its_design(study, sizes):
    assert [n for *_, n in groups(sdtm_nca.run(public(f"studies/{study}")))] == sizes
