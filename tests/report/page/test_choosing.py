"""Choosing a terminal phase by clicking, and running the downloaded plan."""

import tomllib

import pandas as pd
import pytest
from playwright.sync_api import expect

import sdtm_nca
from tests.report.page.review import AUTOMATIC, fit_through, submitted, theoph_subject_1, wavering
from tests.small_studies import dose, samples, study_of, value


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
    page.page.click("#toggle-point")
    text = page.downloaded_plan("Linear from 7 h").read_text(encoding="utf-8")
    assert text.startswith((page.folder / "plan.toml").read_text(encoding="utf-8"))
    selection = {"subject": "1", "analyte": "DRUG", "specimen": "PLASMA", "dose": "1"}
    assert tomllib.loads(text)["override"] == [
        selection | {"lambda_z_samples": [7.03, 9.05, 12.12, 24.37], "reason": "Linear from 7 h"}
    ]


def test_a_refusal_on_several_profiles_must_be_undone_before_samples_are_chosen(review):
    page = review(wavering(), override=[{"refuse_lambda_z": True, "reason": "Too short"}]).profile()
    assert "undo that override" in page.text("profile")
    page.page.get_by_role("button", name="Undo for all").click()
    page.click(8, shift=True)
    assert submitted(page.run_again("From 8 h"), page.folder) == {
        "1": (fit_through(8, 12, 24, 36), "From 8 h"),
        **dict.fromkeys("23456", (AUTOMATIC, "")),
    }


def test_a_sample_that_the_plan_keeps_out_of_several_fits_cannot_be_clicked_in(review):
    page = review(wavering(), override=[{"exclude_from_lambda_z": [12], "reason": "Clotted"}]).profile()
    page.click(12)
    expect(page.page.locator("#question button")).to_have_text(["Exclude the sample", "Cancel"])
    assert "The plan keeps it out of the fit" in page.text("profile")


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
