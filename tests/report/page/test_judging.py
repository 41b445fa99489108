"""The judgements other than the choice of a fit, and the marks of review."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sdtm_nca
from tests.public_data import public
from tests.report.page.review import AUTOMATIC, WAVERING, submitted, wavering
from tests.small_studies import daily_doses, dose, row, samples, study_of, value

JUDGE_AT_RANDOM = Path(__file__).with_name("judge_at_random.js").read_text(encoding="utf-8")


def summarised(result, code):
    return result.summary.set_index("PPTESTCD").loc[code, "n"]


def test_a_click_on_an_early_sample_asks_what_is_meant_and_can_exclude_it(review):
    page = review(wavering()).profile()
    page.click(1)
    expect(page.page.locator("#question")).to_contain_text("The sample at 1 h · PCSEQ 2")
    expect(page.page.locator("#choice-count")).to_be_hidden()
    page.page.click("#exclude-sample")
    page.page.keyboard.type("Mislabelled")
    again = page.run_again()
    times, conc = np.delete(list(WAVERING.items()), 1, axis=0).T
    assert value(again, "AUCLST", USUBJID="1") == pytest.approx(np.diff(times) @ (conc[1:] + conc[:-1]) / 2)
    assert submitted(again, page.folder)["1"] == (AUTOMATIC, "Mislabelled")


def test_a_profile_is_excluded_and_another_and_a_value_leave_only_the_summaries(review):
    page = review(wavering())
    for number, button in enumerate(
        ["Exclude the profile", "Leave the profile out", "Leave CMAX out"], start=1
    ):
        page.profile(number).page.get_by_role("button", name=button).click()
        page.page.keyboard.type(f"Reason {number}")
    again = page.run_again()
    found = submitted(again, page.folder)
    assert [found[each] for each in "123"] == [
        (None, "Reason 1"),
        (AUTOMATIC, "Reason 2"),
        (AUTOMATIC, "Reason 3"),
    ]
    assert (summarised(again, "CMAX"), summarised(again, "AUCLST")) == (3, 4)
    page.open_run(again)
    page.profile(1).page.locator("#judgements").get_by_role("button", name="Undo").click()
    assert submitted(page.run_again(), page.folder)["1"] == (AUTOMATIC, "")


def test_an_accepted_flag_brings_its_values_back_into_the_summaries(review):
    page = review(wavering(), acceptance={"min_adjusted_r_squared": 0.99999}).profile()
    page.page.get_by_label("Accept the flag poor-fit").click()
    page.page.keyboard.type("Straight by eye")
    again = page.run_again()
    assert (summarised(page.result, "LAMZHL"), summarised(again, "LAMZHL")) == (0, 1)
    assert "Adjusted R2" in row(again, "LAMZHL", USUBJID="1").flag
    assert submitted(again, page.folder)["1"] == (AUTOMATIC, "Straight by eye")


def test_one_of_two_results_at_one_time_is_excluded_alone(review):
    page = review(study_of(samples() + samples([640], [4]), dose())).profile()
    page.page.locator(".details tr", has_text="640").get_by_role("button", name="Exclude 4 h").click()
    page.page.keyboard.type("Diluted wrongly")
    assert value(page.run_again(), "CMAX") == pytest.approx(64 * 2**0.5)


def test_one_animal_is_excluded_from_a_pool(review):
    animals = {
        f"{time}-{n}": (time, conc + 10 * n) for time, conc in {1: 50, 2: 80, 4: 30}.items() for n in range(3)
    }
    pc = [samples([conc], [time], name)[0] for name, (time, conc) in animals.items()]
    page = review(
        study_of(pc, [daily_doses(1, name, EXROUTE="ORAL GAVAGE")[0] for name in animals])
    ).profile()
    page.page.get_by_label("Exclude 2-2 · 2 h").click()
    page.page.keyboard.type("Misdosed")
    assert (value(page.result, "CMAX"), value(page.run_again(), "CMAX")) == (90, 85)


def test_marks_of_review_travel_in_the_plan_and_lapse_on_a_profile_that_changes(review):
    page = review(wavering()).profile()
    page.page.keyboard.type("rjrj")
    page.page.check("#reviewed")
    assert page.text("reviewed-count") == "3 of 6 reviewed"
    page.choose(2, 8, "Afterwards")
    again = page.run_again()
    page.page.evaluate("localStorage.clear()")
    page.open_run(again)
    assert page.text("reviewed-count") == "2 of 6 reviewed"
    assert "has changed since it was reviewed" in page.profile(2).text("profile")
    page.page.select_option("#status", "unreviewed")
    expect(page.page.locator("#list b")).to_have_text(list("2456"))


@pytest.mark.parametrize("name", ["send-sparse", "send-antibody", "adnca"])
def test_judgements_of_a_real_study_come_into_force_and_to_undo_them_gives_the_first_pp(review, name):
    page = review(sdtm_nca.read_study(public(f"studies/{name}")))
    first, made = page.result.pp, page.page.evaluate(JUDGE_AT_RANDOM)
    page.open_run(page.run_again())
    assert not page.result.pp.equals(first)
    expect(page.view("choices").locator("#run-overrides .badge")).to_have_text(["In force"] * made)
    page.page.evaluate("draft.entries.forEach(withdraw), announce()")
    pd.testing.assert_frame_equal(page.run_again().pp, first)
