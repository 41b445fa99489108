"""The report's tables and the mean curves on the page, and on paper."""

import pytest
from playwright.sync_api import expect

from sdtm_nca.report.displays import ANALYSES, SUMMARIES
from tests.inferences.trials import AGAINST_R, crossover
from tests.report.displays.printing import lost_numbers, pages_of
from tests.report.displays.reports import STUDIES, study_and_plan, tables_of
from tests.small_studies import dose, samples, scaled, study_of


def test_summaries_and_mean_curves_show_the_statistics_of_each_treatment(review):
    page = review(study_of(samples() + samples(scaled(2), subject="2"), dose("1") + dose("2")))
    # At 4 h the subjects have 64 and 128: the mean is 96 and the SD is 64/√2.
    expect(page.view("means").locator("title", has_text=", 4 h").first).to_contain_text(
        "mean 96, SD 45.25, n = 2"
    )
    view = page.view("summaries")
    view.get_by_label("Summary of").select_option("CLST")
    row = ["2", "2", "3.00", "1.41", "47.1", "2.83", "52.1", "3.00", "2.00", "4.00"]
    expect(view.locator("tbody td")).to_have_text(["DRUG 10 mg ORAL", "Day 1", *row])
    page.page.reload()
    expect(view.get_by_label("Summary of")).to_have_value("CLST")


def test_a_mean_curve_breaks_where_all_are_blq(review):
    page = review(study_of(samples([1, 40, 90, "BLQ", 32, 16, 2]), dose()))
    line = page.view("means").locator("figure", has_text="Semi-log").locator("path.mean:not(.spread)").first
    assert line.get_attribute("d").count("M") == 2


def test_the_statistics_have_their_tables_and_plots(review):
    view = review(crossover(), **AGAINST_R).view("statistics")
    expect(view.locator("tbody tr", has_text="111.51").first).to_contain_text("104.09119.46")
    expect(view.locator("figure.rows")).to_contain_text("111.51 (104.09–119.46)")
    assert not any(word in view.inner_html() for word in ("NaN", "undefined"))


@pytest.mark.parametrize("name", STUDIES)
def test_the_tables_print_whole_on_a4(review, name, tmp_path):
    study, plan = study_and_plan(name)
    page = review(study, **plan)
    for view, entries in (("summaries", SUMMARIES), ("statistics", ANALYSES)):
        if tables := tables_of(page.result, *(entry.name for entry in entries)):
            page.view(view)
            page.page.pdf(
                path=tmp_path / f"{view}.pdf", format="A4", margin=dict.fromkeys(("left", "right"), "1cm")
            )
            assert lost_numbers(tables, pages_of(tmp_path / f"{view}.pdf")) == {}
