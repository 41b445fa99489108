"""Holds the page's regression, and the overrides that it writes, to the engine."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdtm_nca
from tests.public_data import public
from tests.report.page.review import example
from tests.small_studies import clock, collections, daily_doses, dose, samples, study_of

CHOOSE_AT_RANDOM = Path(__file__).with_name("choose_at_random.js").read_text(encoding="utf-8")
CODES = {
    "lambda_z": ["LAMZ"],
    "half_life": ["LAMZHL"],
    "adjusted_r_squared": ["R2ADJ"],
    "span": ["LAMZSPN"],
    "fit_points": ["LAMZNPT"],
    "auc_extrapolated_obs": ["AUCPEO", "AURCPEO"],
}


def values_of(result, name):
    table = result.parameters[result.parameters["PPTESTCD"].isin(CODES[name])]
    return table.set_index(table["PPGRPID"].astype(int) - 1)["value"]


def assert_previews_hold(page, seed=1, every=2):
    """Changes some profiles at random. The next run must give their previews, and leave the others alone."""
    previews = pd.DataFrame(page.page.evaluate(CHOOSE_AT_RANDOM, {"seed": seed, "every": every})).set_index(
        "id"
    )
    again = page.run_again()
    assert previews["lambda_z"].notna().any()
    for name in CODES:
        found, expected = values_of(again, name), values_of(page.result, name).copy()
        expected.loc[previews.index] = previews[name].astype(float)
        if name == "auc_extrapolated_obs":
            marked = previews.index[previews["approximate"].eq(True)]
            found, expected = found.drop(marked), expected.drop(marked)
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    "plan",
    [
        {},
        {"convention": "winnonlin", "time": "nominal"},
        {"convention": "pknca", "blq_rule": 3, "exact": True},
    ],
)
def test_previews_of_the_example_are_what_the_next_run_gives(review, plan):
    assert_previews_hold(review(example(), **plan), seed=len(str(plan)))


def test_previews_hold_where_the_plan_already_has_overrides(review):
    earlier = [
        {"lambda_z_range": [6, 72], "reason": "For all"},
        {"subject": "1002", "lambda_z_samples": [3, 4, 8], "reason": "Chosen"},
        {"subject": "1003", "exclude_from_lambda_z": [8], "reason": "Clotted"},
        {"subject": "2001", "exclude_samples": [12], "reason": "Mislabelled"},
        {"subject": "2002", "refuse_lambda_z": True, "reason": "No terminal phase"},
    ]
    assert_previews_hold(review(example(), override=earlier), every=1)


@pytest.mark.parametrize("name", ["send-sparse", "send-antibody", "adnca"])
def test_previews_of_real_studies_are_what_the_next_run_gives(review, name):
    assert_previews_hold(review(sdtm_nca.read_study(public(f"studies/{name}"))), every=3)


def unscheduled(conc, hours, subject):
    return samples([conc], [hours], subject, PCELTM="", PCTPT="UNSCHEDULED")


def test_previews_hold_for_unscheduled_samples_and_for_two_samples_at_one_planned_time(review):
    pc, subjects = [], [str(number) for number in range(24)]
    for subject in subjects:
        pc += samples([0, 40, 90, 64, 35, 15], [0, 1, 2, 4, 8, 12], subject) + unscheduled(41, 6.5, subject)
        # The time 12 names both samples planned for it, and 24 cannot name the one drawn at 24 h.
        pc += samples([14], [12], subject, PCDTC=clock(12.5))
        pc += samples([2], [24], subject, PCDTC=clock(25)) + unscheduled(2.6, 24, subject)
    assert_previews_hold(review(study_of(pc, [dose(subject)[0] for subject in subjects])), every=1)


def test_previews_hold_for_urine_and_leave_plasma_alone(review):
    urine = [(0, 2, 500, 100), (2, 4, 700, 120), (4, 8, 300, 260), (8, 12, 170, 210), (12, 24, 40, 700)]
    subjects = [str(number) for number in range(9)]
    pc = [record for each in subjects for record in samples(subject=each) + collections(urine, each)]
    assert_previews_hold(review(study_of(pc, [dose(subject)[0] for subject in subjects])), every=3)


def test_previews_hold_for_pools(review):
    points = [(1, 50), (2, 80), (4, 60), (8, 33), (12, 15), (24, 3)]
    animals = [
        (f"{day}-{time}-{n}", day, time, conc + n) for day in (0, 6) for time, conc in points for n in (0, 1)
    ]
    pc = [samples([conc], [time], name, at=24 * day)[0] for name, day, time, conc in animals]
    page = review(
        study_of(
            pc, [record for name, *_ in animals for record in daily_doses(7, name, EXROUTE="ORAL GAVAGE")]
        )
    )
    assert page.result.parameters["POOLID"].nunique() == 2
    assert_previews_hold(page)


def test_a_choice_for_one_dose_leaves_alone_a_dose_whose_visit_has_that_number(review):
    pc = samples(VISIT="3") + samples(at=24 * 14, VISIT="1") + samples(at=24 * 28, VISIT="2")
    assert_previews_hold(review(study_of(pc, dose() + dose(at=24 * 14) + dose(at=24 * 28))), every=3)


def test_a_choice_leaves_alone_the_same_subject_in_another_study(review):
    pc, ex = samples(STUDYID="A") + samples(STUDYID="B"), dose(STUDYID="A") + dose(STUDYID="B")
    assert_previews_hold(review(study_of(pc, ex)))
