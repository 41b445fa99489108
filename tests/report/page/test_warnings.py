"""From a warning to its profiles and samples, and from a profile to its doses."""

import pytest
from playwright.sync_api import expect

import sdtm_nca
from tests.public_data import public
from tests.small_studies import CURVE, dose, samples, study_of


def crossover():
    """Subjects 2 and 3 still have drug before their second dose."""
    pc, ex = [], []
    for subject, order in {"1": "AB", "2": "BA", "3": "AB"}.items():
        for period, treatment in enumerate(order):
            predose = 3 if period and subject != "1" else 0
            pc += samples([predose, *CURVE[1:]], subject=subject, at=336 * period)
            ex += dose(subject, 336 * period, EXCAT=f"Tablet {treatment}", EXDOSFRQ="ONCE")
    return study_of(pc, ex)


def follow(page, code):
    page.view("attention").locator("#warnings .message", has_text=code).get_by_role("link").click()
    expect(page.page.locator("#profile h2")).to_be_visible()


def test_a_warning_leads_to_each_of_its_profiles_at_the_right_dose_and_marks_its_sample(review):
    page = review(crossover())
    assert "2 profiles to review" in page.text("attention-view")
    follow(page, "measurable-predose")
    assert page.text("shown") == "2 of 6 profiles"
    for subject, treatment in ("2A", "3B"):
        expect(page.page.locator("#profile h2")).to_contain_text(f"{subject} · DRUG · ")
        expect(page.page.locator("#profile h2")).to_contain_text(f"Tablet {treatment} · Period 2 · Day 15")
        expect(page.page.locator("#profile .notice.warning")).to_contain_text("measurable-predose PCSEQ 8.")
        expect(page.page.locator("#linear .warned")).to_have_count(1)
        expect(page.page.locator(".details tr:has(.badge.warning) td").first).to_have_text("8")
        page.page.keyboard.press("j")


def test_the_design_and_a_subjects_time_line_come_from_the_dose_table(review):
    page = review(crossover())
    cells = [each.locator("td").all_inner_texts() for each in page.view("design").locator("tbody tr").all()]
    assert [(row[1], row[2][-1], row[-2]) for row in cells] == [
        tuple(each) for each in ("1A2", "2B2", "1B1", "2A1")
    ]
    line = page.profile(1).page.locator("#time-line .chart")
    assert [line.locator(f".{kind}").count() for kind in ("dose", "own", "sample")] == [2, 7, 7]
    line.locator(".sample").last.click()
    expect(page.page.locator("#profile h2")).to_contain_text("Period 2")


@pytest.mark.parametrize(
    ("name", "code", "shown", "heading"),
    [
        ("food-effect", "measurable-predose", "31 of 80", "Period 2"),
        ("send-sparse", "time-conflict", "6 of 12", "Day 1"),
    ],
)
def test_every_warning_of_a_real_study_leads_to_profiles(review, name, code, shown, heading):
    page = review(sdtm_nca.read_study(public(f"studies/{name}")))
    expect(page.page.locator("#warnings .message:not(:has(a))")).to_have_count(0)
    follow(page, code)
    assert page.text("shown") == f"{shown} profiles"
    expect(page.page.locator("#profile h2")).to_contain_text(heading)
    expect(page.page.locator("#profile .notice.warning", has_text=code)).to_contain_text("PCSEQ")
