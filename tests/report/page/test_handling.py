"""The keyboard, the focus, and what must stay in sight."""

from playwright.sync_api import expect

from tests.report.page.review import wavering
from tests.small_studies import dose, samples, study_of


def test_typing_after_a_click_goes_into_the_reason_which_outlasts_further_clicks(review):
    page = review(wavering()).profile()
    page.click(36)
    page.page.keyboard.type("junk near ")
    for time in (36, 24, 12):  # the first returns to the fit of the run
        page.click(time)
    page.page.keyboard.type("the limit")
    expect(page.page.locator("#reason")).to_have_value("junk near the limit")
    assert page.text("profile").startswith("1 · DRUG")


def test_the_keys_step_through_the_profiles_and_leave_a_filter_that_was_just_picked(review):
    page = review(wavering(), acceptance={"min_adjusted_r_squared": 0.99999}).profile().page
    for key, subject in (("ArrowRight", "2"), ("n", "3"), ("ArrowLeft", "2")):
        page.focus("#status")
        page.select_option("#status", "flagged")
        page.focus("#status")
        page.keyboard.press(key)
        expect(page.locator("#profile h2")).to_contain_text(f"{subject} · DRUG")
        expect(page.locator("#status")).to_have_value("flagged")


def test_the_focus_outlasts_refuse_and_undo_and_the_changed_filter_follows_them(review):
    page = review(wavering()).profile().page
    page.press("#refuse", "Enter")
    expect(page.locator("#reason")).to_be_focused()
    page.select_option("#status", "changed")
    expect(page.locator("#list b")).to_have_text(["1"])
    page.press("#undo", "Enter")
    expect(page.locator("#refuse")).to_be_focused()
    expect(page.locator("#list b")).to_have_count(0)


def test_the_heading_and_the_end_of_a_long_id_stay_in_sight(review):
    name = "A-STUDY-WITH-A-VERY-LONG-NAME-SITE-0001-SUBJECT-1042"
    page = review(study_of(samples([0, 40, 90, 30, 44, 9, 7], subject=name), dose(name))).profile().page
    holder, text = (page.locator(f"#list {tag}").bounding_box() for tag in ("b", "bdi"))
    assert text["width"] > holder["width"]
    assert text["x"] + text["width"] <= holder["x"] + holder["width"] + 1
    page.locator("#time-line").scroll_into_view_if_needed()
    expect(page.locator("#linear")).not_to_be_in_viewport()
    expect(page.locator("#profile h2")).to_be_in_viewport(ratio=1)


def test_a_click_does_not_move_the_chart_on_a_small_screen(review):
    page = review(study_of(samples([9, 40, 90, 30, 44, 9, 7]), dose()))
    page.page.set_viewport_size({"width": 1366, "height": 680})
    before = page.profile().page.locator("#semi-log").bounding_box()
    page.click(12)
    after = page.page.locator("#semi-log").bounding_box()
    page.page.set_viewport_size({"width": 1400, "height": 900})
    assert after == before


def test_a_fit_of_two_points_sorts_as_the_weakest(review):
    page = review(wavering(), override=[{"subject": "4", "lambda_z_samples": [24, 36], "reason": "Late"}])
    page.profile().page.select_option("#order", "fit")
    expect(page.page.locator("#list b").first).to_have_text("4")


def test_a_dragged_box_zooms_a_chart_and_chooses_nothing(review):
    page = review(wavering()).profile().page
    marks = [page.locator(f'#linear [data-time="{time}"]') for time in (2, 8)]
    start, end = (mark.bounding_box() for mark in marks)
    page.mouse.move(start["x"] - 5, start["y"] - 5)
    page.mouse.down()
    page.mouse.move(end["x"] + 15, end["y"] + 15)
    page.mouse.up()
    assert marks[1].bounding_box()["x"] - marks[0].bounding_box()["x"] > 3 * (end["x"] - start["x"])
    expect(page.locator("#choice-count")).to_be_hidden()
    page.locator("#linear").get_by_role("button", name="Show all").click()
    assert marks[0].bounding_box() == start


def test_a_table_is_copied_cell_by_cell_and_no_cell_is_a_formula(review):
    page = review(wavering())
    page.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.choose(1, 8, "=1+1")
    button = page.view("choices").locator("#new-choices .copy")
    button.click()
    expect(button).to_have_text("Copied")
    head, body = (
        line.split("\t") for line in page.page.evaluate("navigator.clipboard.readText()").splitlines()
    )
    copied = dict(zip(head, body, strict=True))
    assert (copied["Judgement"], copied["Reason"]) == ("Fit through 8, 12, 24, 36 h", "'=1+1")
