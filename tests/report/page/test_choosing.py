"""Choosing a terminal phase by clicking, and running the downloaded plan."""

import tomllib

import pandas as pd
import pytest
from playwright.sync_api import expect

import sdtm_nca
from tests.report.page.review import theoph_subject_1
from tests.small_studies import dose, row, samples, study_of, value


def test_theoph_subject_1_from_5_1_h_without_12_12_h_has_a_half_life_of_14_4_h(review, tmp_path):
    page = review(theoph_subject_1()).profile()
    assert page.text("half-life") == "14.3 h"
    page.click(12.12)
    page.click(5.1, shift=True)
    assert (page.text("half-life"), page.text("points")) == ("14.4 h", "4")

    page.run_again("Haemolysed sample").write(tmp_path / "again", only=["pp", "supppp"])
    pp, supppp = (
        pd.read_sas(tmp_path / "again" / name, encoding="ascii") for name in ("pp.xpt", "supppp.xpt")
    )
    values = pp.set_index("PPTESTCD")["PPSTRESN"]
    assert values["LAMZHL"] == pytest.approx(14.4, abs=0.05)
    assert values[["LAMZLL", "LAMZUL", "LAMZNPT"]].tolist() == pytest.approx([5.1, 24.37, 4])
    assert supppp.loc[supppp["QNAM"] == "PPOVRSN", "QVAL"].tolist() == ["Haemolysed sample"]


def test_the_figures_shown_are_those_of_the_next_run_in_the_plans_unit_of_time(review):
    page = review(theoph_subject_1(), units={"time": "min"}).profile()
    page.page.get_by_label("Fit from 3.82 h").click()
    page.page.get_by_label("7.03 h in the fit").uncheck()
    shown = [page.text(name) for name in ("half-life", "lambda-z", "adjusted", "extrapolated", "span")]
    again = page.run_again("Outlier")
    assert shown == [
        f"{value(again, 'LAMZHL'):.3g} min",
        f"{value(again, 'LAMZ'):#.3g} /min",
        f"{value(again, 'R2ADJ'):.4f}",
        f"{value(again, 'AUCPEO'):.1f} %",
        f"{value(again, 'LAMZSPN'):.2f}",
    ]


def test_the_download_is_the_applied_plan_with_the_override_after_it(review):
    page = review(theoph_subject_1(), convention="winnonlin", partial_areas=[[0, 12]]).profile()
    page.click(7.03, chart="linear")
    text = page.downloaded_plan("Linear from 7 h").read_text(encoding="utf-8")
    assert text.startswith((page.folder / "plan.toml").read_text(encoding="utf-8"))
    selection = {"subject": "1", "analyte": "DRUG", "specimen": "PLASMA", "dose": "1"}
    assert tomllib.loads(text)["override"] == [
        selection | {"lambda_z_samples": [7.03, 9.05, 12.12, 24.37], "reason": "Linear from 7 h"}
    ]


def test_a_second_review_replaces_the_samples_of_the_first_and_keeps_both_reasons(review):
    first = {"subject": "1", "lambda_z_samples": [5.1, 7.03, 9.05, 24.37], "reason": "First"}
    page = review(theoph_subject_1(), override=[first]).profile()
    page.click(12.12)
    page.click(9.05, shift=True)
    again = page.run_again("Second")
    assert (value(again, "LAMZLL"), value(again, "LAMZNPT")) == (9.05, 3)
    expect(
        review(page.study, **tomllib.loads(page.downloaded_plan().read_text("utf-8"))).view("profiles")
    ).to_contain_text("Override in the plan: First; Second")


def test_a_sample_that_the_plan_keeps_out_of_the_fit_cannot_be_clicked_in(review):
    page = review(theoph_subject_1(), override=[{"exclude_from_lambda_z": [12.12], "reason": "Clotted"}])
    page.profile().click(12.12)
    expect(page.page.locator("#download")).to_be_hidden()
    assert "The plan keeps it out of the fit" in page.text("profile")


def test_a_refused_fit_is_not_done_and_the_next_page_says_how_to_undo_it(review):
    page = review(theoph_subject_1()).profile()
    page.page.click("#refuse")
    plan = page.downloaded_plan("No terminal phase")
    assert "refused" in row(sdtm_nca.run(page.study, plan), "LAMZ").reason
    later = review(page.study, **tomllib.loads(plan.read_text("utf-8"))).profile()
    later.click(12.12)
    expect(later.page.locator("#download")).to_be_hidden()
    assert "remove that override" in later.text("profile")


def test_no_plan_is_downloaded_until_each_choice_has_two_samples_and_a_reason(review):
    page, downloads = review(theoph_subject_1()).profile(), []
    page.page.on("download", lambda download: downloads.append(download))
    page.click(24.37, shift=True)
    page.page.fill("#reason", " \t ")
    page.page.click("#download")
    expect(page.page.locator("#choices-view")).to_contain_text("Needs 2 samples")
    page.profile().click(12.12)
    page.page.click("#download")
    expect(page.page.locator("#choices-view")).to_contain_text("Needs a reason")
    page.page.locator("#choices-view input").fill("Two points")
    assert value(page.run_again(), "LAMZNPT") == 2
    assert len(downloads) == 1


def test_clicking_back_to_the_fit_of_the_run_leaves_no_choice(review):
    page = review(theoph_subject_1()).profile()
    page.click(12.12)
    expect(page.page.locator("#choice-count")).to_have_text("1")
    page.click(12.12)
    expect(page.page.locator("#choice-count")).to_be_hidden()


def test_the_preview_says_which_acceptance_limits_it_misses(review):
    limits = {"min_adjusted_r_squared": 0.99, "min_span": False, "max_percent_extrapolated": False}
    page = review(theoph_subject_1(), acceptance=limits).profile()
    expect(page.page.locator(".missed")).to_have_count(0)
    page.click(0.57, shift=True)
    expect(page.page.locator(".missed")).to_contain_text("under 0.99")


def test_leaving_asks_first_while_a_choice_is_not_downloaded(review):
    page, asked = review(theoph_subject_1()).profile(), []
    page.page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.click(12.12)
    with page.page.expect_event("dialog"):
        page.page.evaluate("location.reload()")
    assert asked == ["beforeunload"]
    may_leave = "dispatchEvent(new Event('beforeunload', { cancelable: true }))"
    page.downloaded_plan("Haemolysed")
    assert page.page.evaluate(may_leave)
    page.profile().page.fill("#reason", "Clotted")
    assert not page.page.evaluate(may_leave)


@pytest.mark.parametrize("text", ["</script><b>", "=1+1", "../x", "<!-- \"a\" \\ 'b' $c \u00b5 <img src=x>"])
def test_a_subject_or_reason_stays_text_on_the_page_and_in_the_downloaded_plan(review, text):
    pc = samples(subject=text, STUDYID=text, analyte=text)
    study = study_of(pc, dose(text, STUDYID=text, EXTRT=text))
    page = review(study, override=[{"exclude_from_lambda_z": [8], "reason": text}]).profile()
    page.click(4)
    plan = page.downloaded_plan(text)
    for name in ("attention", "means", "summaries", "gallery", "profiles", "choices"):
        expect(page.view(name)).to_contain_text(text)
    assert page.page.title() == f"{text}: NCA review"
    assert page.page.locator("img, b:not(.name > b)").count() == 0
    added = tomllib.loads(plan.read_text(encoding="utf-8"))["override"][-1]
    assert (added["subject"], added["analyte"], added["reason"]) == (text, text, text)
    assert value(sdtm_nca.run(study, plan), "LAMZNPT") == 3
