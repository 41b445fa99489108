"""What the page shows, and finding one's way about it."""

import pytest
from playwright.sync_api import expect

from tests.report.page.review import example
from tests.small_studies import collections, dose, samples, scaled, study_of

VIEWS = ("attention", "design", "means", "summaries", "statistics", "gallery", "profiles", "choices")


def three_subjects():
    """The second has twice the first's concentrations. The third has a poor fit."""
    pc = samples() + samples(scaled(2), subject="2") + samples([0, 40, 90, 30, 44, 9, 7], subject="3")
    return study_of(pc, dose("1") + dose("2") + dose("3", EXDOSE=20))


def test_the_page_opens_on_messages_and_flagged_profiles_which_link_to_their_curves(review):
    page = review(three_subjects(), acceptance={"min_adjusted_r_squared": 0.9})
    assert "acceptance-limit" in page.text("warnings")
    page.page.locator("#findings .flagged", has_text="Adjusted R2 is under 0.9").get_by_role("link").click()
    expect(page.page.locator("#profile h2")).to_have_text("3 · DRUG · DRUG 20 mg ORAL · Day 1")


def test_every_view_of_the_example_draws_with_no_error_and_no_request(review):
    page = review(example())
    for name in VIEWS:
        view = page.view(name)
        assert not any(word in view.inner_html() for word in ("NaN", "undefined", "Infinity,"))
    assert page.view("gallery").locator(".card").count() == 44


def test_a_profile_shows_its_fit_its_blq_and_corrected_samples_and_the_extrapolated_area(review):
    page = review(example()).profile(2)
    own = page.result.samples[page.result.samples["PPGRPID"] == "2"]
    for chart in ("linear", "semi-log"):
        counts = [
            page.page.locator(f"#{chart} .{kind}").count() for kind in ("fitted", "blq", "corrected", "tail")
        ]
        assert counts == [own["in_lambda_z"].sum(), own["blq"].sum(), 2, 1]
    assert "The early predose sample was extrapolated to time 0" in page.text("profile")


def test_profiles_are_filtered_sorted_searched_and_stepped_through_by_keyboard(review):
    opened = review(three_subjects(), acceptance={"min_adjusted_r_squared": 0.9}).profile()
    page = opened.page
    listed, heading = page.locator("#list b"), page.locator("#profile h2")
    for key, subject in (("j", "2"), ("ArrowLeft", "1"), ("k", "1"), ("n", "3")):
        page.keyboard.press(key)
        expect(heading).to_contain_text(f"{subject} · DRUG")
    page.select_option("#order", "fit")
    expect(listed.first).to_have_text("3")
    page.select_option("#status", "flagged")
    expect(listed).to_have_text(["3"])
    page.click("#clear-filters")
    page.select_option("#order", "subject")
    heading.click()
    page.keyboard.type("/10 mg")
    expect(listed).to_have_text(["1", "2"])
    page.keyboard.type(" jk")
    expect(page.locator("#profile")).to_have_text("No profile passes the filters.")


def test_an_excretion_rate_is_shown_in_its_own_unit(review):
    urine = collections([(0, 2, 500, 100), (2, 4, 700, 120), (4, 8, 300, 260)])
    page = review(study_of(urine, dose(EXDOSU="ug"))).profile()
    # 500 ng/mL × 100 mL in 2 h
    assert "Rate (ug/h)" in page.text("profile")
    assert page.page.locator(".details tbody tr").first.locator("td").all_inner_texts()[3:6] == [
        "500",
        "100",
        "25",
    ]


@pytest.mark.parametrize(
    ("pc", "plan", "says"),
    [
        (samples(["BLQ"] * 7, PCLLOQ=1), {}, "Nothing measurable"),
        (samples([5], [2]), {}, "Too few measurable samples"),
        (samples([""] * 7) + samples(subject="2"), {}, "No results"),
        (samples(), {"override": [{"exclude_profile": True, "reason": "Vomited"}]}, "Excluded: Vomited"),
    ],
)
def test_a_profile_with_next_to_nothing_in_it_draws_and_says_why(review, pc, plan, says):
    page = review(study_of(pc, dose() + dose("2")), **plan)
    for name in VIEWS:
        assert not any(word in page.view(name).inner_html() for word in ("NaN", "undefined"))
    expect(page.view("profiles").locator("#profile")).to_contain_text(says)
