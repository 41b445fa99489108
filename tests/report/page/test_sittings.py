"""Whole reviews over several sittings and rounds. Each ends in a run whose PP and SUPPPP are read back."""

import pytest
from playwright.sync_api import expect

import sdtm_nca
from tests.report.page.chromium import chromium_path
from tests.report.page.review import AUTOMATIC, Review, fit_through, submitted, wavering
from tests.small_studies import codes

FROM_6, FROM_8, FROM_12 = fit_through(6, 8, 12, 24, 36), fit_through(8, 12, 24, 36), fit_through(12, 24, 36)
UNTOUCHED = dict.fromkeys("123456", (AUTOMATIC, ""))


def rerun(page):
    return submitted(page.run_again(), page.folder)


def next_round(page):
    page.open_run(page.run_again())
    assert "override-without-effect" not in codes(page.result)
    return submitted(page.result, page.folder)


def test_the_second_download_holds_the_choices_from_before_a_reload(review):
    page = review(wavering())
    for number in (1, 2, 3):
        page.choose(number, 8, f"Monday {number}")
    page.downloaded_plan()
    page.page.reload()
    for number in (4, 5):
        page.choose(number, 12, f"Tuesday {number}")
    assert rerun(page) == UNTOUCHED | {n: (FROM_8, f"Monday {n}") for n in "123"} | {
        n: (FROM_12, f"Tuesday {n}") for n in "45"
    }


def test_a_closed_tab_loses_nothing_not_even_half_a_reason(review, tab):
    page = review(wavering())
    page.page = tab.context.new_page()
    page.page.goto(tab.url)
    page.choose(1, 8, "Distribution")
    page.choose(2, 12, "Half a rea")
    page.page.close()
    page.page = tab.context.new_page()
    page.page.goto(tab.url)
    page.profile(2).page.locator("#reason").press("End")
    page.page.keyboard.type("son")
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "Distribution"), "2": (FROM_12, "Half a reason")}
    page.page.close()


def test_two_tabs_of_one_run_keep_each_others_choices(review, tab):
    page = review(wavering())
    page.page = tab.context.new_page()
    page.page.goto(tab.url)
    page.choose(1, 8, "There")
    expect(tab.locator("#reasons option")).to_have_attribute("value", "There")
    page.page.close()
    page.page = tab
    page.choose(2, 12, "Here")
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "There"), "2": (FROM_12, "Here")}


def test_a_refused_download_is_not_called_saved_and_the_choices_outlast_it(browser, tmp_path):
    with browser.new_context(accept_downloads=False, offline=True) as refusing:
        page = Review(refusing.new_page(), wavering(), {}, tmp_path / "results")
        page.choose(1, 8, "Distribution")
        with page.page.expect_download() as download:
            page.page.click("#download")
        assert download.value.failure()
        expect(page.page.locator("#choice-status")).to_contain_text("This page cannot see whether it did")
        page.page.reload()
        page.view("choices").get_by_text("The plan as it will be downloaded").click()
        (tmp_path / "copied.toml").write_text(page.text("draft-text"), encoding="utf-8")
    again = sdtm_nca.run(page.study, tmp_path / "copied.toml")
    assert submitted(again, page.folder) == UNTOUCHED | {"1": (FROM_8, "Distribution")}


def test_with_storage_switched_off_the_page_says_so_and_a_loaded_plan_carries_the_review_on(
    browser, tmp_path
):
    off = ["--disable-gpu", "--disable-local-storage"]
    with browser.browser_type.launch(executable_path=chromium_path(), args=off) as forgetful:
        page, asked = Review(forgetful.new_page(offline=True), wavering(), {}, tmp_path / "results"), []
        page.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
        assert "choices last only in this tab" in page.text("not-kept")
        expect(page.page.locator("#not-kept")).to_be_visible()
        page.choose(1, 8, "Monday")
        plan = page.downloaded_plan()
        page.page.reload()
        assert asked == ["beforeunload"]  # since the download may have failed
        expect(page.page.locator("#choice-count")).to_be_hidden()
        page.load(plan)
        assert "reviewed.toml held all of this" in page.text("choice-status")
        page.choose(2, 12, "Tuesday")
        assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "Monday"), "2": (FROM_12, "Tuesday")}


def test_an_unfinished_choice_waits_while_the_others_are_saved(review):
    page = review(wavering())
    page.choose(1, 8, "Finished")
    page.choose(2, 12, " ")
    page.choose(3, 36, "One point")
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "Finished")}
    assert "leaves out 2 unfinished choices" in page.text("choice-status")
    expect(page.page.locator("#new-choices .badge")).to_have_text(
        ["New", "Needs a reason", "Needs 2 samples"]
    )
    page.page.locator("#new-choices input").nth(1).fill("Later")
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "Finished"), "2": (FROM_12, "Later")}


def test_three_rounds_with_changes_and_undoing_leave_only_the_reasons_in_force(review):
    page = review(wavering())
    page.choose(1, 8, "First")
    page.choose(2, 8, "Mistaken")
    page.profile(3).page.click("#refuse")
    page.page.keyboard.type("Refused")
    page.choose(4, 6, "Mispelt")
    first = {
        "1": (FROM_8, "First"),
        "2": (FROM_8, "Mistaken"),
        "3": (None, "Refused"),
        "4": (FROM_6, "Mispelt"),
    }
    assert next_round(page) == UNTOUCHED | first

    listed = page.view("choices").locator("#run-overrides tbody tr")
    expect(listed.locator(".badge")).to_have_text(["In force"] * 4)
    for half_life in (AUTOMATIC, FROM_8):
        expect(listed.first).to_contain_text(f"t½ {half_life.expected:.2f} h")
    listed.nth(1).get_by_role("button", name="Undo").click()
    listed.nth(3).locator("input").fill("Misspelt")
    page.choose(1, 12, "Second")
    page.choose(3, 8, "It has a phase")
    page.view("choices")
    expect(listed.locator(".badge")).to_have_text(["Replaced", "Undone", "Replaced", "Changed"])
    second = {"1": (FROM_12, "Second"), "3": (FROM_8, "It has a phase"), "4": (FROM_6, "Misspelt")}
    assert next_round(page) == UNTOUCHED | second

    expect(page.page.locator("#stranded-banner")).to_be_hidden()
    assert page.profile(1).text("automatic-half-life") == f"automatic {AUTOMATIC.expected:.2f} h"
    page.page.click("#automatic")
    page.view("choices")
    listed.filter(has_text="Fit through 6").get_by_role("button", name="Undo").click()
    listed.get_by_role("button", name="Restore").first.click()
    page.choose(2, 6, "Third")
    del second["1"]
    assert next_round(page) == UNTOUCHED | second | {"2": (FROM_6, "Third")}


def test_a_choice_made_after_the_download_is_offered_on_the_page_of_the_next_run(review):
    page = review(wavering())
    page.choose(1, 8, "In time")
    again = page.run_again()
    page.choose(2, 12, "Too late")
    page.open_run(again)
    page.page.locator("#stranded-banner a").click()
    expect(page.page.locator("#stranded tbody tr")).to_contain_text(["Too late"])
    page.page.click("#take-over")
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "In time"), "2": (FROM_12, "Too late")}


def test_a_colleagues_plan_joins_the_choices_of_the_page_and_a_discard_can_be_taken_back(review):
    page = review(wavering())
    page.choose(1, 8, "Hers")
    hers = page.downloaded_plan().rename(page.folder.with_name("hers.toml"))
    page.page.click("#discard")
    page.choose(2, 12, "Mine")
    page.view("choices").locator("#discard").click()
    page.page.click("#step-back")
    assert "with 1 override" in page.load(hers)
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "Hers"), "2": (FROM_12, "Mine")}


COMMENTED = """\
# SAP version 2
auc_method = "linear"  # section 9.1

# Query 17
[[override]]
subject = 1  # of site A
lambda_z_samples = [8, 12, 24, 36]
reason = "By hand"
"""


@pytest.mark.parametrize("is_loaded", [False, True])
def test_the_comments_of_a_plan_outlast_a_review_that_replaces_its_override(review, tmp_path, is_loaded):
    plan = tmp_path / "sap.toml"
    plan.write_text(COMMENTED, encoding="utf-8-sig", newline="\r\n")
    page = review(wavering(), plan)
    if is_loaded:
        page.load(plan)
    page.choose(1, 12, "On the page")
    assert next_round(page) == UNTOUCHED | {"1": (FROM_12, "On the page")}
    applied = (page.folder / "plan.toml").read_text(encoding="utf-8")
    assert [
        applied.count(f"# {each}") for each in ("SAP version 2", "section 9.1", "Query 17", "of site A")
    ] == [1] * 4


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "holds no setting"),
        (b"USUBJID,PCSEQ\n1,1\n", "Line 1 is not valid TOML"),
        (b'[project]\nname = "x"\n', 'has no setting "project"'),
        (b'[[override]]\nsubject = "99"\nexclude_profile = true\nreason = "x"\n', "not in this study"),
        ("# µg\n".encode("cp1252"), "Save it as UTF-8"),
    ],
)
def test_a_file_that_is_no_plan_of_the_study_is_refused_and_changes_nothing(review, tmp_path, content, says):
    page = review(wavering())
    page.choose(1, 8, "Kept")
    (tmp_path / "other.toml").write_bytes(content)
    assert says in page.load(tmp_path / "other.toml")
    assert rerun(page) == UNTOUCHED | {"1": (FROM_8, "Kept")}
